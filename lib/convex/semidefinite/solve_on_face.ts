import type { Run } from "../../core/run.ts";
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { applyScaling, equilibrate } from "../conic/equilibration.ts";
import { ConicJudge } from "../conic/judge.ts";
import type { Conic } from "../conic/problem.ts";
import { type ConicSolution, ConicSolver } from "../conic/solver.ts";
import { InteriorPoint } from "../interior/loop.ts";
import { type InteriorPointRow, stalledOutcome } from "../interior/termination.ts";
import { type ConicPoint, findFace } from "./face.ts";

/** The share of the tolerance that the reduced program may use up, and the share left for lifting its solution. */
const REDUCED_SHARE = 0.5, LIFTING_SHARE = 0.1;

/** A lifted slack is large along the face's normal, and a plain sum would lose sᵀy in the cancellation (Kahan, 1965). */
function compensatedDot(s: Float64Array, y: Float64Array): number {
  let sum = 0, lost = 0;
  for (let i = 0; i < s.length; i++) {
    const term = s[i] * y[i] - lost, next = sum + term;
    lost = next - sum - term;
    sum = next;
  }
  return sum;
}

/** The residuals of a point by the solver's own measures. */
function residualsAt(problem: Conic, { x, s, y }: ConicPoint): ConicSolution["residuals"] {
  const scaling = equilibrate(problem), scaled = applyScaling(problem, scaling), { H, c, A, b } = scaled;
  const loop = new InteriorPoint({
    c,
    b,
    applyH: (v, out) => addProduct(1, H, v, out.fill(0)),
    applyA: (v, out) => addProduct(1, A, v, out.fill(0)),
    applyAt: (v, out) => addTransposedProduct(1, A, v, out.fill(0)),
    factor: () => false,
    solve(): void {},
  }, []);
  loop.point.x.set(x.map((entry, j) => entry / scaling.columns[j]));
  loop.point.s.set(s.map((entry, i) => entry * scaling.rows[i]));
  loop.point.y.set(y.map((entry, i) => entry * scaling.cost / scaling.rows[i]));
  loop.evaluate();
  loop.sy = compensatedDot(loop.point.s, loop.point.y);
  const { primal, dual, gap } = new ConicJudge(scaled, scaling, 0).assess(loop);
  return { primal, dual, gap };
}

/** Solves a program on a face of its cones. Nothing if it has none in plain sight, or that does not settle it. */
export function solveOnFace(problem: Conic, run: Run<InteriorPointRow>): ConicSolution | undefined {
  const face = findFace(problem), { tolerance } = run.settings;
  if (!face?.reduced) return undefined;
  run.settings.tolerance *= REDUCED_SHARE;
  const { outcome, x, s, y, certificate } = new ConicSolver().solve(face.reduced, run);
  run.settings.tolerance = tolerance;

  const allowance = LIFTING_SHARE * Math.max(tolerance, 1e-12), point = face.lift({ x, s, y }, allowance);
  const residuals = residualsAt(problem, point);
  residuals.primal += allowance;
  const error = Math.max(...Object.values(residuals));
  if (error <= tolerance) return { ...point, residuals, outcome: stalledOutcome(error, tolerance) };
  if (outcome.status === "infeasible") {
    return { ...point, residuals, outcome, certificate: face.liftMultipliers(certificate!) };
  }
  return ["iteration-limit", "time-limit", "stopped"].includes(outcome.status)
    ? { ...point, residuals, outcome }
    : undefined;
}
