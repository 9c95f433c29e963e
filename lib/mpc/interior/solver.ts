import { InteriorPoint } from "../../convex/interior/loop.ts";
import { Point } from "../../convex/interior/point.ts";
import { type Assessment, iterate, stalledOutcome, UNBOUNDED } from "../../convex/interior/termination.ts";
import { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { withScratch } from "../../linalg/kernels/workspace.ts";
import { axpy, maxNorm, scale } from "../../linalg/vector.ts";
import type { RecursionOptions } from "../riccati/recursion.ts";
import { StageOperators } from "../stage/operators.ts";
import { createPoint, type StagePoint, type StageQp } from "../stage/qp.ts";
import { rayProblem } from "../stage/recession.ts";
import type { OcpQpRow, StageOutcome, StageSolver } from "../stage/solver.ts";
import { chooseUnits, fromUnits, inUnits } from "../stage/units.ts";
import { CoupledKkt } from "./coupled_kkt.ts";
import { StageJudge } from "./judge.ts";
import { RiccatiKkt, type StageKkt } from "./kkt.ts";
import { followPaper } from "./paper_rules.ts";
import { place, startCold, startWarm } from "./start.ts";
import { StageSystem } from "./system.ts";

/** Options for {@linkcode StageInteriorPoint}. */
export interface StageInteriorOptions extends RecursionOptions {
  /** Products with the problem's matrices, if not the plain ones. */
  operators?: StageOperators;
  /** Makes the linear solver, if not the Riccati recursion. */
  kkt?: (operators: StageOperators) => StageKkt;
  /** Adds condition numbers to the history. */
  conditioning?: boolean;
  /** Takes the start, the step rule and the stopping test from Wahlgreen and Jørgensen. */
  paperRules?: boolean;
  /** Whether a breakdown is followed by a search for a ray, and by an attempt in other units. @default {true} */
  lastResorts?: boolean;
}

/** All that depends on which bounds are finite. */
interface Machinery {
  system: StageSystem;
  loop: InteriorPoint;
  judge: StageJudge;
  best: Point;
}

const UNDECIDED = ["inaccurate", "breakdown"];
// Iterations without progress after which each attempt gives way to the next.
const WARM_PATIENCE = 4, COLD_PATIENCE = 6, LAST_PATIENCE = 10;
/** A multiplier below this share of the costates belongs to an inactive constraint. */
const INACTIVE = 1e-6;
const RAY_SETTINGS = { tolerance: 1e-11, maxIterations: 50, timeLimit: Infinity, progress: false };
/** This far along a ray, the bounds and references are lost to rounding. */
const FAR = 1e30;

/** Solves a related problem, with no last resorts of its own. */
function solveAside(qp: StageQp, run: Run<OcpQpRow>): { outcome: StageOutcome; point: StagePoint } {
  return withScratch((workspace) => {
    const solver = new StageInteriorPoint(qp, { workspace, lastResorts: false });
    return { outcome: solver.solve(run), point: solver.point };
  });
}

function errorOf({ primal, dual, gap }: Assessment): number {
  const error = Math.max(primal, dual, gap);
  return Number.isNaN(error) ? Infinity : error;
}

/**
 * The interior-point method on a stage form, for any number of solves. Its vectors are allocated once, and again only
 * if a bound turns finite, infinite, equal or soft.
 *
 * ```ts ignore
 * const qp = createStageQp(StageLayout.uniform(N, nx, nu), stages), solver = new StageInteriorPoint(qp);
 * // Overwrite qp.gradient, qp.offsets, qp.lower, …, and the entries of the matrices, then:
 * solver.reload();
 * const { status } = solver.solve(new Run("QP", settings), solver.point);
 * ```
 */
export class StageInteriorPoint implements StageSolver {
  readonly point: StagePoint;
  readonly operators: StageOperators;
  readonly #kkt: StageKkt;
  #machinery?: Machinery;
  #trial?: StagePoint;
  /** Whether the recursion still holds the factors of the problem without constraints. */
  #unconstrainedFactored = false;

  constructor(readonly qp: StageQp, readonly options: StageInteriorOptions = {}) {
    const operators = this.operators = options.operators ?? new StageOperators(qp, options);
    this.#kkt = options.kkt?.(operators) ?? (qp.coupling?.rows ? new CoupledKkt(operators) : new RiccatiKkt(operators));
    this.point = createPoint(qp);
  }

  reload(): void {
    this.operators.reload();
    this.#unconstrainedFactored = false;
  }

  /** The errors of any point, such as another method's answer. A soft constraint counts as broken by the least v. */
  assess(point: StagePoint): Assessment {
    return this.#assess(this.#prepare(), point);
  }

  solve(run: Run<OcpQpRow>, guess?: StagePoint): StageOutcome {
    const machinery = this.#prepare(), { system, loop, judge } = machinery;
    system.refine = system.sides.equations > 0 || this.#kkt instanceof CoupledKkt;
    loop.options = {};
    let outcome: Outcome | undefined;
    if (this.options.paperRules) {
      const assess = followPaper(system, loop, judge, guess);
      outcome = this.#iterate(machinery, run, LAST_PATIENCE, assess);
      return this.#conclude(machinery, outcome, assess());
    }
    if (guess) outcome = this.#tryUnconstrained(machinery, run, guess);
    if (guess && !outcome) {
      startWarm(system, loop, judge, guess);
      outcome = this.#iterate(machinery, run, WARM_PATIENCE);
    }
    if (!outcome || UNDECIDED.includes(outcome.status)) {
      startCold(system, loop, judge);
      outcome = this.#iterate(machinery, run, COLD_PATIENCE);
    }
    if (UNDECIDED.includes(outcome.status)) outcome = this.#retryEmbedded(machinery, run);
    const ended = this.#conclude(machinery, outcome, judge.assess(loop));
    if (ended.status !== "breakdown" || this.options.kkt || this.options.lastResorts === false) return ended;
    return this.#seekRay(machinery, ended) ?? this.#retryInOtherUnits(machinery, run) ?? ended;
  }

  /** Where the cost is linear, the iterates can lose their accuracy before they have gone far enough to show a ray. */
  #seekRay(machinery: Machinery, ended: StageOutcome): StageOutcome | undefined {
    if (!(ended.objective < 0)) return undefined;
    const search = rayProblem(this.qp, this.operators.hessianSize),
      { point: ray } = solveAside(search, new Run("Ray", RAY_SETTINGS));
    const length = maxNorm(ray.z), far = createPoint(this.qp);
    scale(1 / length, ray.z);
    axpy(FAR, ray.z, far.z);
    if (!(this.#assess(machinery, far).unboundedness <= 1e-8)) return undefined;
    ray.y.fill(0);
    ray.multipliers.fill(0);
    return { ...ended, ...UNBOUNDED, certificate: ray };
  }

  /** An answer is judged again in the caller's units; a certificate holds in any. */
  #retryInOtherUnits(machinery: Machinery, run: Run<OcpQpRow>): StageOutcome | undefined {
    const { qp } = this, units = chooseUnits(qp), { outcome, point } = solveAside(inUnits(qp, units), run);
    fromUnits(qp, units, point);
    const assessment = this.#assess(machinery, point), { certificate } = outcome;
    if (certificate) {
      fromUnits(qp, units, certificate);
      return { ...this.#conclude(machinery, outcome, assessment), certificate };
    }
    const earned = stalledOutcome(errorOf(assessment), run.settings.tolerance);
    return earned.status === "breakdown" ? undefined : this.#conclude(machinery, earned, assessment);
  }

  #prepare(): Machinery {
    if (!this.#machinery?.system.sides.fits(this.qp)) {
      const system = new StageSystem(this.operators, this.#kkt), loop = new InteriorPoint(system, system.cones);
      this.#machinery = {
        system,
        loop,
        judge: new StageJudge(system),
        best: new Point(system.c.length, system.b.length),
      };
    }
    this.#machinery.system.update();
    this.#machinery.judge.update();
    return this.#machinery;
  }

  #assess({ system, loop, judge }: Machinery, point: StagePoint): Assessment {
    const { s } = loop.point;
    place(system, loop, point);
    for (let i = 0; i < s.length; i++) s[i] = Math.max(0, s[i]);
    loop.options.homogeneous = false;
    loop.warmStart();
    return judge.assess(loop);
  }

  /** Where the guess had no active constraint, one Riccati solve on kept factors is likely to be the answer. */
  #tryUnconstrained(machinery: Machinery, run: Run<OcpQpRow>, guess: StagePoint): Outcome | undefined {
    const { qp, operators: { recursion } } = this, { system, judge } = machinery, { tolerance } = run.settings;
    if (this.options.kkt || maxNorm(guess.multipliers) > INACTIVE * (judge.slope + maxNorm(guess.y))) return undefined;
    if (!this.#unconstrainedFactored) recursion.factor();
    this.#unconstrainedFactored = true;
    const trial = this.#trial ??= createPoint(qp), { z, y } = trial;
    for (let i = 0; i < y.length; i++) y[i] = -system.b[i];
    recursion.solve(qp.gradient, y, z, y);
    axpy(1, qp.reference, z);
    const { objective, primal, dual, gap } = this.#assess(machinery, trial), error = Math.max(primal, dual, gap);
    if (!(error <= tolerance)) return undefined;
    run.record({ iteration: run.iterations, objective, primal, dual, gap, step: 0 });
    return stalledOutcome(error, tolerance);
  }

  /** The slower and surer way: the homogeneous embedding, with refinement. The better of the two ends is kept. */
  #retryEmbedded(machinery: Machinery, run: Run<OcpQpRow>): Outcome {
    const { system, loop, judge } = machinery, first = new Point(system.c.length, system.b.length);
    const firstError = errorOf(judge.assess(loop));
    first.copy(loop.point);
    system.refine = loop.options.homogeneous = true;
    startCold(system, loop, judge);
    const outcome = this.#iterate(machinery, run, LAST_PATIENCE);
    if (!UNDECIDED.includes(outcome.status) || errorOf(judge.assess(loop)) <= firstError) return outcome;
    loop.point.copy(first);
    loop.evaluate();
    return stalledOutcome(firstError, run.settings.tolerance);
  }

  #iterate(machinery: Machinery, run: Run<OcpQpRow>, patience: number, assess?: () => Assessment): Outcome {
    const { system, loop, judge, best } = machinery;
    const curvature = this.operators.gradientSize(judge.length) / judge.length || 1;
    this.#unconstrainedFactored = false;
    const beforeStep = (): Assessment => {
      const assessment = assess?.() ?? judge.assess(loop);
      if (this.options.conditioning && loop.stepLength > 0) run.history.at(-1)!.condition = this.#kkt.condition?.();
      if (loop.stepLength > 0) this.#kkt.annotate?.(run.history.at(-1)!);
      // Going ever closer to the boundary makes the last steps superlinear.
      loop.options.stepFraction = 1 - Math.min(5e-3, Math.max(errorOf(assessment), 1e-6));
      system.capWeights(loop.point.y, curvature, 1e-2 / (loop.point.tau * judge.length));
      return assessment;
    };
    return iterate(loop, run, { judge: beforeStep, patience, best });
  }

  #conclude({ system, loop }: Machinery, outcome: Outcome, assessment: Assessment): StageOutcome {
    const { objective, primal, dual, gap } = assessment, { x, y, tau } = loop.point, { point, qp } = this;
    const read = (target: StagePoint, primalScale: number, dualScale: number): StagePoint => {
      target.multipliers.set(system.gatherMultipliers(y));
      for (let j = 0; j < target.z.length; j++) target.z[j] = primalScale * x[j];
      for (let i = 0; i < target.y.length; i++) target.y[i] = dualScale * y[i];
      for (let i = 0; i < target.multipliers.length; i++) target.multipliers[i] *= dualScale;
      return target;
    };
    read(point, 1 / tau, 1 / tau);
    for (let j = 0; j < point.z.length; j++) point.z[j] += qp.reference[j];
    const certificate = outcome.status === "infeasible"
      ? read(createPoint(qp), 0, 1 / maxNorm(y))
      : outcome.status === "unbounded"
      ? read(createPoint(qp), 1 / maxNorm(x), 0)
      : undefined;
    return {
      status: outcome.status,
      message: outcome.message,
      objective,
      residuals: { primal, dual, gap },
      certificate,
    };
  }
}
