// What happens before the first major iteration: the nearest point that meets the linear rows, and the scaling.
import { addProduct } from "../../linalg/sparse/product.ts";
import { zerosLike } from "../shared/block.ts";
import { largestViolation, type Nlp, type Point } from "../shared/nlp.ts";
import type { Scaling } from "../shared/scaling.ts";
import { Hessian } from "./hessian.ts";
import type { QpSettings, QpStatus } from "./qp/phases.ts";
import { SparseQp } from "./qp/solver.ts";

/**
 * Problem PP2 of Gill, Murray and Saunders (2005), section 6.1, solved loosely. If the linear rows cannot be met, x
 * minimises the sum of their violations within the bounds. No function is called.
 */
export function proximalPoint(
  nlp: Nlp,
  start: Float64Array,
  settings: QpSettings,
): { x: Float64Array; status: QpStatus; minors: number } {
  const { n, pattern, linearRows } = nlp, x = start.slice(), A = zerosLike(pattern), c = nlp.linearOffsets.slice();
  pattern.values.forEach((value, k) => A.values[k] = linearRows[pattern.rowIndices[k]] ? value : 0);
  addProduct(1, A, x, c);
  const lower = nlp.rowLower.map((bound, i) => linearRows[i] ? bound : -Infinity);
  const upper = nlp.rowUpper.map((bound, i) => linearRows[i] ? bound : Infinity);
  if (largestViolation(c, lower, upper) <= settings.feasibilityTolerance) return { x, status: "solved", minors: 0 };
  const solve = (curved: Uint8Array, cost: number, minors: number): [SparseQp, QpStatus] => {
    const qp = new SparseQp(A, new Hessian(curved, "product", 1), settings);
    qp.setBounds(0, x, nlp.lower, nlp.upper);
    qp.setBounds(n, c, lower, upper);
    qp.phases.elastic.fill(cost);
    qp.crash(curved);
    const effort = { tolerance: cost < Infinity ? 1e-9 : 1e-2, minors, newSuperbasics: minors };
    const status = qp.solve(new Float64Array(n), effort);
    return [qp, status === "failed" ? (qp.forgetBasis(), qp.solve(new Float64Array(n), effort)) : status];
  };
  let [qp, status] = solve(nlp.nonlinearVariables, Infinity, 100), { minors } = qp.phases;
  if (status === "infeasible" || status === "failed") {
    [qp, status] = solve(new Uint8Array(n), 1, Infinity);
    minors += qp.phases.minors;
    const missed = largestViolation(qp.Ap, qp.set.lower.subarray(n), qp.set.upper.subarray(n));
    if (status === "solved" && missed > qp.phases.forgiven) status = "infeasible";
  }
  if (qp.p.every(Number.isFinite)) {
    const { lower: least, upper: most } = qp.set;
    qp.p.forEach((p, j) => x[j] = p <= least[j] ? nlp.lower[j] : p >= most[j] ? nlp.upper[j] : x[j] + p);
  }
  return { x, status, minors };
}

/** Brings the geometric mean of the extreme entries of each row and column of the Jacobian near 1. */
export function equilibrate(nlp: Nlp, { J }: Point, all: boolean): Scaling {
  const rows = new Float64Array(nlp.m).fill(1), variables = new Float64Array(nlp.n).fill(1);
  const balance = (factors: Float64Array, byRow: boolean): void => {
    const least = factors.map(() => Infinity), most = factors.map(() => 0);
    for (let j = 0; j < nlp.n; j++) {
      for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
        const i = J.rowIndices[k], size = Math.abs(J.values[k]) * rows[i] * variables[j], at = byRow ? i : j;
        if (size === 0 || !(all || (byRow ? nlp.linearRows[i] : !nlp.nonlinearVariables[j]))) continue;
        least[at] = Math.min(least[at], size);
        most[at] = Math.max(most[at], size);
      }
    }
    most.forEach((size, at) => factors[at] /= Math.sqrt(size * Math.max(least[at], 1e-4 * size)) || 1);
  };
  for (let pass = 0; pass < 4; pass++) balance(rows, true), balance(variables, false);
  const limited = (factor: number): number => Math.min(Math.max(factor, 1e-6), 1e6);
  return { objective: 1, rows: rows.map(limited), variables: variables.map(limited) };
}
