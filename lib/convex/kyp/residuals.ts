// How well a point solves a KYP problem, or proves that nothing does, from the caller's own matrices.
import { scaled } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { Assessment } from "../interior/termination.ts";
import type { KypIterate } from "./formulation.ts";
import {
  addTraces,
  combination,
  dualObjective,
  inner,
  kypAdjoint,
  kypMap,
  leading,
  primalObjective,
} from "./operators.ts";
import type { Block, KypData, KypPoint } from "./problem.ts";
import { reciprocals, type Units, weightedNorm } from "./units.ts";

/** The size of the terms that cancel in 𝒦*(Z). */
function adjointTerms({ A, discrete }: Block, Z: Matrix): number {
  const Z11 = leading(Z, A.rows);
  return (discrete ? Z11 : multiply(A, Z11)).norm();
}

/** The share of the largest row that any row is allowed, which covers the rounding of products. */
const LEAST_ROW = 1e-6;

/** How far one objective must outweigh the other in a proof. On the way to a large solution they keep pace. */
const DOMINANCE = 100;

/**
 * S with each row and column divided by the root of the size of its terms. In a plain norm a large weight on the
 * input would hide a violation among the states.
 */
function relativeTo(S: Matrix, terms: readonly Matrix[], floor: number): Matrix {
  const norms = terms.map(columnNorms);
  const sizes = norms[0].map((_, j) => Math.sqrt(S.rows) * Math.max(...norms.map((each) => each[j])));
  const least = Math.max(floor, LEAST_ROW * maxNorm(sizes));
  const factors = sizes.map((size) => 1 / Math.sqrt(Math.max(size, least)));
  return scaled(S, factors, factors);
}

/** The errors of an iterate. Each is relative to its terms, or to its unit or 1, whichever is less, if they vanish. */
export function assessIterate(data: KypData, units: Units, iterate: KypIterate): Assessment {
  const { q, blocks } = data, { x, P, S, Z, tau } = iterate;
  const traces = new Float64Array(q.length), floor = (unit: number): number => tau * Math.min(1, unit);
  let primal = 0, dual = 0, products = 0, traceTerms = tau * maxNorm(q), proofError = 0, proofSize = 0, rayError = 0;
  blocks.forEach((block, k) => {
    const { weights, slack, P: unitP } = units.blocks[k], { N, Q } = block;
    const KP = kypMap(block, P[k]), Mx = combination(block, x), KZ = kypAdjoint(block, Z[k]);
    const offRay = KP.plus(Mx).minus(S[k]), given = N.times(tau);
    primal = Math.max(primal, relativeTo(offRay.minus(given), [given, KP, Mx], floor(slack)).norm());
    const dualTerms = Math.max(tau * Q.norm(), adjointTerms(block, Z[k]), floor(units.objective / unitP));
    dual = Math.max(dual, KZ.minus(Q.times(tau)).norm() / dualTerms);
    addTraces(1, block, Z[k], traces);
    traceTerms = Math.max(traceTerms, maxNorm(traces));
    products += inner(S[k], Z[k]);
    proofError += unitP * weightedNorm(KZ, reciprocals(weights));
    proofSize += slack * weightedNorm(Z[k], reciprocals(weights));
    rayError += weightedNorm(offRay, weights) / slack * units.objective;
  });
  traces.forEach((trace, i) => {
    dual = Math.max(dual, Math.abs(trace - tau * q[i]) / Math.max(traceTerms, floor(units.objective / units.x[i])));
    proofError += units.x[i] * Math.abs(trace);
  });
  const cost = primalObjective(data, iterate), bound = dualObjective(data, Z);
  // A narrow infeasibility has a small bound, but its proof still counts if it is exact to nearly all digits of Z.
  const proofScale = Math.max(bound, Math.min(1e5 * bound, 1e-4 * proofSize));
  return {
    objective: cost / tau,
    primal,
    dual,
    gap: Math.max(Math.abs(cost - bound), Math.abs(products) / tau) / Math.max(Math.abs(cost), floor(units.objective)),
    infeasibility: bound > DOMINANCE * Math.max(0, cost) ? proofError / proofScale : Infinity,
    unboundedness: cost < DOMINANCE * Math.min(0, bound) ? rayError / -cost : Infinity,
  };
}

function shortfall(S: Matrix): number {
  return Math.max(0, -symmetricEigenvalues(S)[0]);
}

/** The errors of an answer. The slack is 𝒦(P) + ℳ(x) − N itself, and is judged by its least eigenvalue, as Z is. */
export function residualsOf(data: KypData, units: Units, point: KypPoint): Record<"primal" | "dual" | "gap", number> {
  const { x, P, Z } = point;
  let primal = 0, indefinite = 0;
  data.blocks.forEach((block, k) => {
    const KP = kypMap(block, P[k]), Mx = combination(block, x), { N } = block;
    const S = relativeTo(KP.plus(Mx).minus(N), [N, KP, Mx], Math.min(1, units.blocks[k].slack));
    primal = Math.max(primal, shortfall(S));
    indefinite = Math.max(indefinite, shortfall(Z[k]) / (Z[k].norm() || 1));
  });
  const { dual, gap } = assessIterate(data, units, { ...point, S: Z.map((Zk) => Zk.times(0)), tau: 1 });
  return { primal, dual: Math.max(dual, indefinite), gap };
}

/** The error of a proof of infeasibility Z, or of a ray (x, P). */
export function certificateError(data: KypData, units: Units, { x, P, Z }: Partial<KypPoint>): number {
  const { q, blocks } = data;
  if (Z) {
    const nothing = { x: q.map(() => 0), P: blocks.map(({ Q }) => Q.times(0)), S: Z.map((Zk) => Zk.times(0)) };
    return assessIterate(data, units, { ...nothing, Z, tau: 1 }).infeasibility;
  }
  return blocks.reduce((sum, block, k) => {
    const { weights, slack } = units.blocks[k], S = kypMap(block, P![k]).plus(combination(block, x!));
    return sum + shortfall(scaled(S, weights, weights)) / slack * units.objective;
  }, 0);
}
