// Starts, judges and runs the interior-point loop for both robust problems. The data stay unscaled: the method is
// invariant under scaling once the start and the stopping tests are in the problem's own units.
import { InteriorPoint } from "../../convex/interior/loop.ts";
import type { NewtonSystem } from "../../convex/interior/newton_system.ts";
import type { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";
import { Point } from "../../convex/interior/point.ts";
import { type Assessment, type InteriorPointRow, iterate } from "../../convex/interior/termination.ts";
import { ZeroCone } from "../../convex/interior/zero_cone.ts";
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";

/** A Newton system of equations followed by inequalities, whose objective is bounded below. */
export interface RobustSystem extends NewtonSystem {
  readonly inequalities: NonnegativeCone;
  /** Whether `solve` refines its answers. */
  careful: boolean;
  /** Whether `factor` regularises, if it can. That slows some solves, so it is only the second resort. */
  regularized?: boolean;
}

/** What the driver needs to know besides the system. */
export interface Plan {
  /** A typical size of each row, of each variable and of the objective. */
  rowUnits: Float64Array;
  variableUnits: Float64Array;
  costUnit: number;
  /** The gap is relative to the objective, or to this if it is more. */
  leastCost: number;
  mayBeInfeasible: boolean;
  separateSteps: boolean;
  /** Writes the first attempt's start. Left out, it is the origin with centred slacks. */
  start?(point: Point): void;
  /** The relative error of x in the problem as the caller stated it. */
  verify(x: Float64Array, objective: number): number;
}

/** The last iterate. When the problem is infeasible, `y` is the proof. */
export interface Ending {
  outcome: Outcome;
  x: Float64Array;
  y: Float64Array;
  residuals: { primal: number; dual: number; gap: number };
}

/** A sum may err by this share of its largest term, times the tolerance. */
const CANCELLATION = 1e-4;
/** Solves are refined once the gap is below this. */
const CAREFUL_GAP = 1e-4;

function judge(loop: InteriorPoint, system: RobustSystem, plan: Plan, tolerance: number): Assessment {
  const { point: { x, y, tau }, Ax, Hx, Aty, primalResidual, dualResidual, cx, by } = loop, { b, c } = system;
  const { rowUnits, variableUnits, costUnit } = plan, quadratic = loop.xHx / tau / tau;
  const objective = quadratic / 2 + cx / tau, cost = Math.max(plan.leastCost, Math.abs(objective));
  let reach = 0, imbalance = 0, dualError = 0, dualSize = tau * Math.min(cost, costUnit), primal = 0, terms = 0;
  for (let j = 0; j < x.length; j++) {
    const unit = variableUnits[j];
    reach = Math.max(reach, Math.abs(x[j]) / unit);
    imbalance = Math.max(imbalance, Math.abs(Aty[j]) * unit);
    dualError = Math.max(dualError, Math.abs(dualResidual[j]) * unit);
    dualSize = Math.max(dualSize, Math.max(tau * Math.abs(c[j]), Math.abs(Hx[j])) * unit);
  }
  const floor = Math.max(tau, CANCELLATION * reach);
  let weight = 0, heaviest = 0;
  for (let i = 0; i < b.length; i++) {
    const size = Math.max(floor * rowUnits[i], tau * Math.abs(b[i]), Math.abs(Ax[i]));
    primal = Math.max(primal, Math.abs(primalResidual[i]) / size);
    terms += Math.abs(b[i] * y[i]);
    weight += Math.abs(y[i]) * rowUnits[i];
    heaviest = Math.max(heaviest, Math.abs(y[i]) * rowUnits[i]);
  }
  const dual = dualError / Math.max(dualSize, imbalance, CANCELLATION * heaviest);
  const gap = Math.max(Math.abs(quadratic + (cx + by) / tau), loop.sy / tau / tau) / cost;
  if (Math.max(primal, dual, gap) <= Math.sqrt(tolerance)) {
    primal = Math.max(primal, plan.verify(tau === 1 ? x : x.map((entry) => entry / tau), objective));
  }
  system.careful = gap < CAREFUL_GAP || loop.options.homogeneous === true;
  const proves = plan.mayBeInfeasible && -by > 1e-11 * terms;
  const infeasibility = proves ? imbalance * Math.max(1, terms / weight) / -by : Infinity;
  return { objective, primal, dual, gap, infeasibility, unboundedness: Infinity };
}

function centredStart({ x, s, y }: Point, { b, inequalities }: RobustSystem, plan: Plan): void {
  x.fill(0);
  y.fill(0);
  const mu = plan.costUnit / Math.max(1, inequalities.size);
  for (let i = inequalities.start; i < b.length; i++) {
    s[i] = Math.max(Math.abs(b[i]), plan.rowUnits[i]);
    y[i] = mu / s[i];
  }
}

/** Runs the plain iteration and, while that stalls, the regularised one and the homogeneous embedding. */
export function drive(system: RobustSystem, plan: Plan, run: Run<InteriorPointRow>): Ending {
  const { inequalities } = system, { tolerance } = run.settings;
  const loop = new InteriorPoint(system, [new ZeroCone(0, inequalities.start), inequalities]), { point } = loop;
  const best = new Point(point.x.length, point.y.length);
  const attempt = (homogeneous: boolean): Ending => {
    loop.options = { homogeneous, separateSteps: plan.separateSteps };
    if (plan.start && !homogeneous) plan.start(point);
    else centredStart(point, system, plan);
    loop.warmStart();
    let last: Assessment | undefined;
    const outcome = iterate(loop, run, { judge: () => last = judge(loop, system, plan, tolerance), best });
    const { primal, dual, gap } = stalled(outcome) ? judge(loop, system, plan, tolerance) : last!;
    const [x, y] = [point.x, point.y].map((vector) => vector.map((entry) => entry / point.tau));
    return { outcome, x, y, residuals: { primal, dual, gap } };
  };
  let ending = attempt(false);
  if (stalled(ending.outcome) && system.regularized === false) {
    system.regularized = true;
    ending = better(ending, attempt(false));
  }
  return stalled(ending.outcome) ? better(ending, attempt(true)) : ending;
}

export function stalled({ status }: Outcome): boolean {
  return status === "inaccurate" || status === "breakdown";
}

/** The second ending, unless it stalled too and got no closer. */
export function better(first: Ending, second: Ending): Ending {
  const error = ({ residuals }: Ending): number => maxNorm(Float64Array.from(Object.values(residuals)));
  return stalled(second.outcome) && !(error(second) < error(first)) ? first : second;
}
