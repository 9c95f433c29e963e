// Scales a conic program, runs the interior-point loop on it and undoes the scaling.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm, scale } from "../../linalg/vector.ts";
import type { Cone } from "../interior/cone.ts";
import { InteriorPoint } from "../interior/loop.ts";
import { NonnegativeCone } from "../interior/nonnegative_cone.ts";
import { SecondOrderCone } from "../interior/second_order_cone.ts";
import { type Assessment, INFEASIBLE, type InteriorPointRow, iterate, UNBOUNDED } from "../interior/termination.ts";
import { ZeroCone } from "../interior/zero_cone.ts";
import { SemidefiniteCone } from "../semidefinite/cone.ts";
import { SchurNewtonSystem } from "../semidefinite/newton_system.ts";
import { tuneSemidefiniteStep } from "../semidefinite/tuning.ts";
import { applyScaling, equilibrate } from "./equilibration.ts";
import { ConicJudge } from "./judge.ts";
import type { ConeBlock, Conic } from "./problem.ts";
import { SparseNewtonSystem } from "./sparse_system.ts";
import { feasibilityProblem, recessionProblem } from "./subproblems.ts";

/** The end of a solve, in the caller's units. */
export interface ConicSolution {
  outcome: Outcome;
  x: Float64Array;
  s: Float64Array;
  y: Float64Array;
  residuals: { primal: number; dual: number; gap: number };
  /** When infeasible, y with bᵀy = −1; when unbounded, a ray with cᵀx = −1. */
  certificate?: Float64Array;
}

export const CONVEX_DEFAULTS = { tolerance: 1e-8, maxIterations: 400 };

/** How one run of the loop is set up. */
interface Attempt {
  homogeneous: boolean;
  dampHugeBounds: boolean;
}

/** The plain iteration is the fastest. The others are tried when it stalls. */
const PLAIN: Attempt = { homogeneous: false, dampHugeBounds: true };
const EMBEDDED: Attempt = { homogeneous: true, dampHugeBounds: true };
const UNDAMPED: Attempt = { homogeneous: true, dampHugeBounds: false };

/** A certificate this good ends a run at once. A problem can look infeasible to 1e-8 when its solution is only large. */
const SURE_PROOF = 1e-13;
/** A certificate this good is accepted when the run can get no further. */
const FAIR_PROOF = 1e-8;

function makeCone({ kind, start, size, order }: ConeBlock): Cone {
  if (kind === "semidefinite") return new SemidefiniteCone(start, order);
  if (kind === "zero") return new ZeroCone(start, size);
  return kind === "nonnegative" ? new NonnegativeCone(start, size) : new SecondOrderCone(start, size);
}

function sameList(u: Int32Array, v: Int32Array): boolean {
  return u === v || (u.length === v.length && u.every((entry, k) => entry === v[k]));
}

function samePattern(M: SparseMatrix, N: SparseMatrix): boolean {
  return sameList(M.columnStarts, N.columnStarts) && sameList(M.rowIndices, N.rowIndices);
}

function sameStructure(p: Conic, q: Conic): boolean {
  return p.blocks.length === q.blocks.length && samePattern(p.A, q.A) && samePattern(p.H, q.H) &&
    p.blocks.every(({ kind, size }, k) => kind === q.blocks[k].kind && size === q.blocks[k].size);
}

function errorOf({ residuals: { primal, dual, gap } }: ConicSolution): number {
  return Math.max(primal, dual, gap);
}

function stalled({ outcome: { status } }: ConicSolution): boolean {
  return status === "inaccurate" || status === "breakdown";
}

function interrupted({ outcome: { status } }: ConicSolution): boolean {
  return status === "iteration-limit" || status === "time-limit" || status === "stopped";
}

/** Asks of the linear solves an error well below the residuals, or else one too small to show in the gap. */
function setAccuracy({ solver }: SparseNewtonSystem, loop: InteriorPoint): void {
  const { x, y, tau, kappa } = loop.point, gap = loop.sy + tau * kappa;
  let xSum = tau, ySum = tau;
  for (let j = 0; j < x.length; j++) xSum += Math.abs(x[j]);
  for (let i = 0; i < y.length; i++) ySum += Math.abs(y[i]);
  // Regularisation errs in proportion to the unknowns, so the larger group gets less of it.
  solver.balance = Math.sqrt(ySum / xSum);
  // Near a certificate one of x and y vanishes, and the residuals must be small beside the other.
  if (loop.options.homogeneous) xSum = ySum = Math.max(xSum, ySum);
  solver.firstAccuracy = 1e-3 * Math.max(maxNorm(loop.dualResidual), gap / xSum, 1e-12 * tau);
  solver.secondAccuracy = 1e-3 * Math.max(maxNorm(loop.primalResidual), gap / ySum, 1e-12 * tau);
}

/** Solves checked conic programs. The ordering and the workspace are kept for as long as the structure stays the same. */
export class ConicSolver {
  /** How many times a structure has been analysed. */
  analyses = 0;
  #kept?: { structure: Conic; loop: InteriorPoint };

  /** `constant` is added to the objective in the history, and bears on the scale of the gap. */
  solve(problem: Conic, run: Run<InteriorPointRow>, constant = 0): ConicSolution {
    // On semidefinite cones the embedding is the steadier of the two, and the other is only for a breakdown.
    const semidefinite = problem.blocks.some(({ kind }) => kind === "semidefinite");
    const [first, ...others] = semidefinite ? [EMBEDDED, PLAIN] : [PLAIN, EMBEDDED, UNDAMPED];
    let best = this.#attempt(problem, run, constant, first), last = best;
    if (best.outcome.status === "breakdown" || best.outcome.status === "unbounded") {
      const verdict = this.#seekCertificate(problem, run, best);
      if (verdict) return verdict;
    }
    for (const attempt of others) {
      if (!stalled(last) || (semidefinite && last.outcome.status === "inaccurate")) break;
      last = this.#attempt(problem, run, constant, attempt);
      if (last.outcome.status === "unbounded") return this.#seekCertificate(problem, run, last)!;
      if (!stalled(last) || errorOf(last) < errorOf(best)) best = last;
    }
    return best;
  }

  /** Settles whether the problem is infeasible or unbounded. Returns nothing if it finds neither. */
  #seekCertificate(problem: Conic, run: Run<InteriorPointRow>, found: ConicSolution): ConicSolution | undefined {
    const start = this.#attempt(feasibilityProblem(problem), run, 0, EMBEDDED);
    if (start.outcome.status === "infeasible") return start;
    if (interrupted(start)) return { ...found, outcome: start.outcome, certificate: undefined };
    const ray = found.certificate ? found : this.#attempt(recessionProblem(problem), run, 0, EMBEDDED);
    if (interrupted(ray)) return { ...found, outcome: ray.outcome };
    if (ray.outcome.status !== "unbounded") return undefined;
    // A ray proves unboundedness only if there is a point for it to start from.
    if (start.residuals.primal <= run.settings.tolerance) {
      return { ...start, outcome: UNBOUNDED, certificate: ray.certificate };
    }
    const message = "The problem is unbounded or infeasible: it has a ray of descent, but no feasible point was found";
    return { ...start, outcome: { status: "breakdown", message } };
  }

  #prepare(scaled: Conic): InteriorPoint {
    const kept = this.#kept;
    if (kept?.loop.system instanceof SparseNewtonSystem && sameStructure(kept.structure, scaled)) {
      kept.loop.system.load(scaled);
      return kept.loop;
    }
    const cones = scaled.blocks.map(makeCone), semidefinite = cones.some((cone) => cone instanceof SemidefiniteCone);
    const loop = new InteriorPoint(new (semidefinite ? SchurNewtonSystem : SparseNewtonSystem)(scaled, cones), cones);
    this.#kept = { structure: scaled, loop };
    this.analyses++;
    return loop;
  }

  #attempt(problem: Conic, run: Run<InteriorPointRow>, constant: number, attempt: Attempt): ConicSolution {
    const scaling = equilibrate(problem, attempt), scaled = applyScaling(problem, scaling);
    const loop = this.#prepare(scaled),
      { system, point } = loop,
      conicJudge = new ConicJudge(scaled, scaling, constant);
    loop.options = {
      homogeneous: attempt.homogeneous,
      separateSteps: !system.applyH && system instanceof SparseNewtonSystem,
      stepFraction: 0.995,
    };
    const judge = (): Assessment => {
      if (system instanceof SparseNewtonSystem) setAccuracy(system, loop);
      else tuneSemidefiniteStep(loop);
      return conicJudge.assess(loop);
    };
    let outcome: Outcome = loop.coldStart() ? iterate(loop, run, { judge, certainty: SURE_PROOF }) : {
      status: "breakdown",
      message: "The first Newton system could not be factored; check the scaling of the data",
    };
    const { primal, dual, gap } = conicJudge.assess(loop), { farkas, ray } = conicJudge;
    if (attempt.homogeneous && (outcome.status === "inaccurate" || outcome.status === "breakdown")) {
      if (farkas.error <= FAIR_PROOF) outcome = INFEASIBLE;
      else if (ray.error <= FAIR_PROOF) outcome = UNBOUNDED;
    }
    const { columns, rows, cost } = scaling;
    const solution: ConicSolution = {
      outcome,
      x: point.x.map((entry, j) => entry * columns[j] / point.tau),
      s: point.s.map((entry, i) => entry / rows[i] / point.tau),
      y: point.y.map((entry, i) => entry * rows[i] / cost / point.tau),
      residuals: { primal, dual, gap },
    };
    if (outcome.status === "infeasible") solution.certificate = normalized(farkas.vector, rows, problem.b);
    if (outcome.status === "unbounded") solution.certificate = normalized(ray.vector, columns, problem.c);
    return solution;
  }
}

/** Unscales a certificate and makes its product with `data` −1. */
function normalized(scaled: Float64Array, scales: Float64Array, data: Float64Array): Float64Array {
  const vector = scaled.map((entry, k) => entry * scales[k]);
  scale(-1 / vector.reduce((sum, entry, k) => sum + entry * data[k], 0), vector);
  return vector;
}
