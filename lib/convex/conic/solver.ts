// Scales a conic program, runs the interior-point loop on it and undoes the scaling.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { scale } from "../../linalg/vector.ts";
import type { Cone } from "../interior/cone.ts";
import { InteriorPoint } from "../interior/loop.ts";
import { NonnegativeCone } from "../interior/nonnegative_cone.ts";
import { SecondOrderCone } from "../interior/second_order_cone.ts";
import { type Assessment, INFEASIBLE, type InteriorPointRow, iterate, UNBOUNDED } from "../interior/termination.ts";
import { ZeroCone } from "../interior/zero_cone.ts";
import { SemidefiniteCone } from "../semidefinite/cone.ts";
import { SchurNewtonSystem } from "../semidefinite/newton_system.ts";
import { tuneSemidefiniteStep } from "../semidefinite/tuning.ts";
import { applyScaling, equilibrate, type Reading } from "./equilibration.ts";
import { ConicJudge, FAIR_PROOF, SURE_PROOF } from "./judge.ts";
import type { ConeBlock, Conic } from "./problem.ts";
import { SparseNewtonSystem } from "./sparse_system.ts";
import { sameStructure } from "./structure.ts";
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
  /** The certificate rules out all points up to the reciprocal of this, in the units that the data suggest. */
  proofError?: number;
}

export const CONVEX_DEFAULTS = { tolerance: 1e-8, maxIterations: 400 };

/** How one run of the loop is set up. */
interface Attempt extends Reading {
  homogeneous: boolean;
}

/** The plain iteration is the fastest on polyhedra, but can stick to a curved boundary. */
const PLAIN: Attempt = { homogeneous: false, dampHugeBounds: true };
const EMBEDDED: Attempt = { homogeneous: true, dampHugeBounds: true };
const UNDAMPED: Attempt = { homogeneous: true, dampHugeBounds: false };
const COARSE: Attempt = { homogeneous: true, coarse: true };

/** The plain iteration sharpens a certificate slowly, so it hands over to the embedding at this error. */
const HINT_OF_PROOF = 1e-5;

function makeCone({ kind, start, size, order }: ConeBlock): Cone {
  if (kind === "semidefinite") return new SemidefiniteCone(start, order);
  if (kind === "zero") return new ZeroCone(start, size);
  return kind === "nonnegative" ? new NonnegativeCone(start, size) : new SecondOrderCone(start, size);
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

/** Whether a point could break the constraints that y combines by less than the tolerance, in the caller's units. */
function narrow(y: Float64Array, tolerance: number): boolean {
  return y.reduce((sum, entry) => sum + Math.abs(entry), 0) * tolerance > 1;
}

/** Whether the contradiction yᵀA·x ≤ −1 is lost at x, in the error of Aᵀy = 0 and the rounding of its terms. */
function escapes({ A }: Conic, y: Float64Array, x: Float64Array): boolean {
  let sum = 0, terms = 0;
  forEachEntry(A, (i, j, value) => {
    sum += y[i] * value * x[j];
    terms += Math.abs(y[i] * value * x[j]);
  });
  return Math.abs(sum) + SURE_PROOF * terms > 0.1;
}

/** Solves checked conic programs. The ordering and the workspace are kept for as long as the structure stays the same. */
export class ConicSolver {
  /** How many times a structure has been analysed. */
  analyses = 0;
  #kept?: { structure: Conic; loop: InteriorPoint };

  /** `constant` is added to the objective in the history, and bears on the scale of the gap. */
  solve(problem: Conic, run: Run<InteriorPointRow>, constant = 0): ConicSolution {
    const found = this.#search(problem, run, constant);
    if (found.outcome.status !== "infeasible" || !narrow(found.certificate!, run.settings.tolerance)) return found;
    // Tiny right-hand sides suggest a tiny x, and the certificate may rule out no other.
    const second = this.#attempt(problem, run, constant, COARSE);
    return second.outcome.status === "solved" && escapes(problem, found.certificate!, second.x) ? second : found;
  }

  #search(problem: Conic, run: Run<InteriorPointRow>, constant: number): ConicSolution {
    // On semidefinite cones the embedding is the steadier of the two, and the other is only for a breakdown.
    const semidefinite = problem.blocks.some(({ kind }) => kind === "semidefinite");
    const curved = problem.blocks.some(({ kind }) => kind === "secondOrder");
    const [first, ...others] = semidefinite
      ? [EMBEDDED, PLAIN, COARSE]
      : curved
      ? [EMBEDDED, PLAIN, COARSE, UNDAMPED]
      : [PLAIN, EMBEDDED, COARSE, UNDAMPED];
    let best = this.#attempt(problem, run, constant, first), last = best;
    if (best.outcome.status === "breakdown" || best.outcome.status === "unbounded") {
      const verdict = this.#seekCertificate(problem, run, best);
      if (verdict) return verdict;
    }
    for (const attempt of others) {
      if (!stalled(last) || (semidefinite && last.outcome.status === "inaccurate")) break;
      last = this.#attempt(problem, run, constant, attempt);
      // A certificate is only as good as the scaling, and the coarse one may have taken small entries for noise.
      if (attempt.coarse && last.certificate) {
        last = best;
        continue;
      }
      if (last.outcome.status === "unbounded") return this.#seekCertificate(problem, run, last)!;
      if (last.certificate || last.outcome.status === "solved" || !(errorOf(best) <= errorOf(last))) best = last;
      if (interrupted(last)) return { ...best, outcome: last.outcome };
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
      return { ...start, outcome: UNBOUNDED, certificate: ray.certificate, proofError: ray.proofError };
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
      if (system instanceof SparseNewtonSystem) system.setAccuracy(loop);
      else tuneSemidefiniteStep(loop);
      return conicJudge.assess(loop);
    };
    const suspicion = attempt === PLAIN && system instanceof SparseNewtonSystem ? HINT_OF_PROOF : 0;
    let outcome: Outcome = loop.coldStart() ? iterate(loop, run, { judge, certainty: SURE_PROOF, suspicion }) : {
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
    if (solution.certificate) solution.proofError = (outcome.status === "infeasible" ? farkas : ray).error;
    return solution;
  }
}

/** Unscales a certificate and makes its product with `data` −1. */
function normalized(scaled: Float64Array, scales: Float64Array, data: Float64Array): Float64Array {
  const vector = scaled.map((entry, k) => entry * scales[k]);
  scale(-1 / vector.reduce((sum, entry, k) => sum + entry * data[k], 0), vector);
  return vector;
}
