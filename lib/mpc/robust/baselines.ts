// The routes that Goulart, Kerrigan and Ralph timed: the same problem, written out for a general sparse solver.
import type { InteriorPointRow } from "../../convex/interior/termination.ts";
import { stalledOutcome } from "../../convex/interior/termination.ts";
import { InteriorQp } from "../../convex/qp/interior_qp.ts";
import type { Qp } from "../../convex/qp/problem.ts";
import { qpObjective } from "../../convex/qp/residuals.ts";
import type { Run } from "../../core/run.ts";
import { asColumn } from "../../linalg/dense/blocks.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { axpy } from "../../linalg/vector.ts";
import { condense } from "./condensing.ts";
import type { Chain } from "./chain.ts";
import type { Ending, Plan } from "./driver.ts";
import type { RobustProgram } from "./program.ts";

/** Adds `factor` times the outputs of a chain to the rows that `rowsOf` lists for each. */
function addOutputs(A: Triplets, { layout, stages, at }: Chain, rowsOf: (output: number) => [number, number][]): void {
  stages.forEach(({ C, D }, k) => {
    const n = layout.states[k], first = at.variable + layout.variableStart[k];
    for (let i = 0; i < layout.rows[k]; i++) {
      for (const [row, factor] of rowsOf(layout.rowStart[k] + i)) {
        for (let j = 0; j < n + layout.inputs[k]; j++) {
          const entry = j < n ? C!.get(i, j) : D!.get(i, j - n);
          if (entry !== 0) A.add(row, first + j, factor * entry);
        }
      }
    }
  });
}

/** The matrix of the constraints, without the first `skipped` rows, which is none or all of the dynamics. */
function constraintMatrix(program: RobustProgram, skipped: number): SparseMatrix {
  const { nominal, responses, sides, soft, firstBound, firstViolation } = program;
  const A = new Triplets(program.b.length - skipped, program.c.length);
  for (const { layout, stages, at } of skipped ? [] : [nominal, ...responses]) {
    stages.forEach(({ A: Ak, B }, k) => {
      const first = at.variable + layout.variableStart[k], next = at.equation + layout.stateStart[k + 1];
      for (let i = 0; i < layout.states[k]; i++) A.add(at.equation + layout.stateStart[k] + i, first + i, -1);
      if (Ak) A.addBlock(next, first, Ak);
      if (B) A.addBlock(next, first + layout.states[k], B);
    });
  }
  const firstSide = program.inequalities.start - skipped,
    sideRows = Array.from(nominal.rows, (): [number, number][] => []);
  sides.forEach(({ place, sign }, i) => sideRows[place].push([firstSide + i, sign]));
  addOutputs(A, nominal, (output) => sideRows[output]);
  for (const chain of responses) {
    const { pair, output } = chain.at, first = program.firstPair - skipped + 2 * pair;
    addOutputs(A, chain, (i) => [[first + 2 * i, 1], [first + 2 * i + 1, -1]]);
    for (let i = 0; i < chain.rows.length; i++) {
      for (const row of [first + 2 * i, first + 2 * i + 1]) A.add(row, firstBound + pair + i, -1);
      for (const [row] of sideRows[output + i]) A.add(row, firstBound + pair + i, 1);
    }
  }
  soft.forEach((side, i) => {
    for (const row of [firstSide + side, firstSide + sides.length + i]) A.add(row, firstViolation + i, -1);
  });
  return A.toSparse();
}

function hessian({ nominal: { layout, stages }, sides, soft, c, firstViolation }: RobustProgram): SparseMatrix {
  const H = new Triplets(c.length, c.length);
  stages.forEach(({ Q, S, R }, k) => {
    const x = layout.variableStart[k], u = layout.inputStart(k);
    for (const [top, left, block] of [[x, x, Q], [x, u, S], [u, x, S?.transpose()], [u, u, R]] as const) {
      if (block) H.addBlock(top, left, block);
    }
  });
  soft.forEach((side, i) => H.add(firstViolation + i, firstViolation + i, sides[side].quadratic));
  return H.toSparse();
}

function freeQp(H: SparseMatrix, c: Float64Array, A: SparseMatrix, b: Float64Array, equations: number): Qp {
  const [lower, upper] = [-Infinity, Infinity].map((bound) => new Float64Array(c.length).fill(bound));
  return { H, c, constant: 0, A, rowLower: b.slice().fill(-Infinity, equations), rowUpper: b, lower, upper };
}

/** The program in the variables w, where x = T w + origin meets the dynamics. */
function substituted(whole: Qp, T: SparseMatrix, origin: Float64Array): Qp {
  const { H, A } = whole, Tt = T.transpose(), b = whole.rowUpper.slice(), gradient = H.times(asColumn(origin));
  axpy(-1, A.times(asColumn(origin)).data, b);
  axpy(1, whole.c, gradient.data);
  const product = Tt.times(H.times(T)), symmetric = product.plus(product.transpose()).times(0.5);
  return { ...freeQp(symmetric, Tt.times(gradient).data, A.times(T), b, 0), constant: qpObjective(whole, origin) };
}

export function solveBaseline(
  program: RobustProgram,
  method: "sparse" | "dense" | "dense-reduced",
  plan: Plan,
  run: Run<InteriorPointRow>,
): Ending {
  const { start } = program.inequalities, skipped = method === "sparse" ? 0 : start;
  const A = constraintMatrix(program, skipped);
  const whole = freeQp(hessian(program), program.c, A, program.b.slice(skipped), start - skipped);
  const map = method === "sparse" ? undefined : condense(program, method === "dense-reduced");
  const result = new InteriorQp().solveIn(map ? substituted(whole, map.T, map.origin) : whole, run);
  const x = map ? map.T.times(asColumn(result.x)).plus(asColumn(map.origin)).data : result.x;
  const y = new Float64Array(program.b.length), { status, message } = result, { dual, gap } = result.residuals;
  y.set(result.certificate?.y ?? result.y, skipped);
  const primal = Math.max(result.residuals.primal, plan.verify(x, result.objective));
  const outcome = status === "solved"
    ? stalledOutcome(Math.max(primal, dual, gap), run.settings.tolerance)
    : { status, message };
  return { outcome, x, y, residuals: { primal, dual, gap } };
}
