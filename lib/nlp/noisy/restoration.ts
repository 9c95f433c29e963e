// Levenberg–Marquardt steps on the violations alone. They end a noisy run at a feasible point, and tell a problem that is
// locally infeasible from an iteration that has merely failed.
import { ActiveSetQp } from "../../convex/active_set/solver.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { dot } from "../../linalg/vector.ts";
import { type Nlp, Point } from "../shared/nlp.ts";

const MOST_STEPS = 100, LEAST_DAMPING = 1e-10, MOST_DAMPING = 1e8;

/** "stuck" means that the violations are least, to first order. */
export type Restored = "feasible" | "stuck" | "unfinished";

export interface RestorationHooks {
  isFeasible(point: Point): boolean;
  differentiate(point: Point): boolean;
  interrupt(): boolean;
}

function violations({ rowLower, rowUpper }: Nlp, { c }: Point): Float64Array {
  return c.map((value, i) => value - Math.min(Math.max(value, rowLower[i]), rowUpper[i]));
}

/** Moves a differentiated point. The unknowns of each subproblem are the step and what is left of the violations. */
export function restoreFeasibility(nlp: Nlp, point: Point, hooks: RestorationHooks): Restored {
  if (hooks.isFeasible(point)) return "feasible";
  const { n, m } = nlp, size = n + m, trial = new Point(nlp), qp = new ActiveSetQp(size, m), c = new Float64Array(size);
  const H = new Matrix(size, size), A = new Matrix(m, size);
  const lower = new Float64Array(size).fill(-Infinity), upper = new Float64Array(size).fill(Infinity);
  for (let i = 0; i < m; i++) H.data[(n + i) * (size + 1)] = A.data[i + (n + i) * m] = 1;
  for (let steps = 0, damping = 1e-4, slow = 0; steps < MOST_STEPS && !hooks.interrupt(); steps++) {
    const { x } = point, r = violations(nlp, point), before = dot(r, r);
    forEachEntry(point.J, (i, j, value) => A.data[i + j * m] = value);
    for (let j = 0; j < n; j++) {
      H.data[j * (size + 1)] = Math.max(damping * Math.sqrt(before), 1e-14) / Math.max(1, Math.abs(x[j])) ** 2;
      lower[j] = nlp.lower[j] - x[j];
      upper[j] = nlp.upper[j] - x[j];
    }
    const [rowLower, rowUpper] = [nlp.rowLower, nlp.rowUpper].map((v) => v.map((bound, i) => bound - point.c[i]));
    qp.solve({ H, c, A, lower, upper, rowLower, rowUpper }, { warmStart: qp.active, interrupt: hooks.interrupt });
    for (let j = 0; j < n; j++) trial.x[j] = x[j] + qp.x[j];
    const reached = qp.status === "solved" && nlp.evaluate(trial) ? violations(nlp, trial) : r;
    const after = dot(reached, reached), left = qp.x.subarray(n);
    if (after < before && hooks.differentiate(trial)) {
      point.copyFrom(trial);
      if (hooks.isFeasible(point)) return "feasible";
      damping = before - after > 0.25 * (before - dot(left, left)) ? Math.max(damping / 5, LEAST_DAMPING) : 2 * damping;
      slow = after > (1 - 1e-6) * before ? slow + 1 : 0;
    } else damping *= 10;
    if (damping > MOST_DAMPING || slow >= 5) return "stuck";
  }
  return "unfinished";
}
