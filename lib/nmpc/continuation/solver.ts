// Particle continuation: Knyazev and Malyshev (2015), section 3.
import type { Check } from "../../core/check.ts";
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { sharedVector, type WorkerPool, workerPool } from "../../core/worker_pool.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import type { OcpForm } from "../shared/form.ts";
import { CONVERGED, type OcpMethod, type OcpOutcome, type OcpSolver } from "../shared/method.ts";
import { type Choices, readChoices } from "./choices.ts";
import { EXTRA_PARAMETERS, FIXED, Formulation, INTERVAL } from "./formulation.ts";
import { directSolver, refreshPreconditioner } from "./jacobian.ts";
import { type ContinuationExtras, type ContinuationOptions, OPTION_NAMES, resolveSettings } from "./options.ts";
import { Particle, PARTICLE_HELPERS, setUpParticles, type Swarm } from "./particle.ts";
import { Prediction } from "./prediction.ts";
import { Verdict } from "./verdict.ts";

type Options = ContinuationOptions & { warmStart?: object };

/** The first solve holds several dense matrices of this order, and takes cubic time in it. */
const MOST_UNKNOWNS = 3000;
const STEPPED: Outcome = {
  status: "iteration-limit",
  message: "One continuation step was taken, as realTime asks; the residuals are those after it",
};

class Continuation implements OcpSolver {
  readonly point: StagePoint;
  readonly #choices: Choices;
  readonly #swarm: Swarm;
  readonly #verdict: Verdict;
  readonly #predictions: Prediction[];
  readonly #pool?: WorkerPool;
  readonly #firstTheta: number[];
  /** The parameters as the last solve left them. */
  readonly #left: Float64Array;
  /** Whether the shared U is a solution to continue from. */
  #tracking = false;
  #mode = 0;
  /** Samples since the preconditioner was made. */
  #age = Infinity;

  constructor(check: Check, readonly form: OcpForm, options: Options) {
    const choices = this.#choices = readChoices(form), formulation = new Formulation(form, choices);
    const settings = resolveSettings(check, options, formulation.symbolic), { shape } = formulation, m = shape.size;
    if (m > MOST_UNKNOWNS) {
      throw check.rangeError(
        `the method "continuation" takes at most ${MOST_UNKNOWNS} inputs, slacks and multipliers: there are ${m}`,
      );
    }
    const earlier = (options.warmStart as ContinuationExtras | undefined)?.free;
    this.#firstTheta = choices.free.map((i, j) => {
      const name = choices.names[i], rule = j === 0 && choices.hasFinalTime ? { above: 0 } : {};
      return check.number(`warmStart.free.${name}`, earlier?.[name] ?? form.p[0][i], rule);
    });
    const workers = Math.min(settings.workers, choices.modes.length);
    const vector = workers > 1 ? sharedVector : (length: number): Float64Array => new Float64Array(length);
    const swarm: Swarm = this.#swarm = {
      ...{ shape, settings, x0: vector(form.nx), U: vector(m) },
      inverse: vector(settings.linearSolver === "preconditioned" ? m * m : 0),
      modes: choices.modes.map(() => ({
        p: form.p.map(({ length }) => vector(length + EXTRA_PARAMETERS)),
        U: vector(m),
        report: vector(4),
      })),
    };
    this.point = form.createPoint();
    this.#left = form.p[0].slice();
    const verdict = this.#verdict = new Verdict(form, choices, this.point), programs = formulation.compile();
    const direct = settings.linearSolver === "direct" ? directSolver(m, settings.differenceStep) : undefined;
    this.#predictions = swarm.modes.map((_, q) => new Prediction(new Particle(swarm, q, programs, direct), q, verdict));
    if (workers === 1) return;
    const data = { swarm, sources: formulation.sources() }, tasks = swarm.modes.length;
    this.#pool = workerPool({ workers, tasks, data, setup: setUpParticles, helpers: PARTICLE_HELPERS });
  }

  start(): void {
    const { form: { layout, horizon }, point } = this, { U, shape } = this.#swarm;
    for (let k = 0; k < horizon; k++) U.set(layout.u(point.z, k), shape.primalStart[k]);
    U.set(this.#firstTheta, shape.primalStart[horizon + 1]);
    this.#tracking = false;
  }

  shift(): void {
    const { U, shape: { primalStart, dualStart, program, nu } } = this.#swarm;
    for (let k = 0; k + 1 < this.form.horizon; k++) {
      const alike = program[k] === program[k + 1];
      U.copyWithin(primalStart[k], primalStart[k + 1], alike ? primalStart[k + 2] : primalStart[k + 1] + nu);
      if (alike) U.copyWithin(dualStart[k], dualStart[k + 1], dualStart[k + 2]);
    }
  }

  prepare(): void {
    const { form } = this, { names, free, switched } = this.#choices;
    const changed = [...free, ...switched].find((i) => form.p[0][i] !== this.#left[i]);
    if (changed === undefined) return;
    form.setParameters(Object.fromEntries([...free, ...switched].map((i) => [names[i], this.#left[i]])));
    throw form.check.rangeError(`changes must leave "${names[changed]}" to the solver, which chooses it: they set it`);
  }

  solve(run: Run<OcpRow>): OcpOutcome {
    const tracking = this.#tracking, { settings } = this.#swarm;
    this.#tracking = false;
    this.#load();
    try {
      if (tracking && settings.linearSolver === "preconditioned" && ++this.#age >= settings.refreshEvery) {
        refreshPreconditioner(this.#predictions[this.#mode].particle);
        this.#age = 0;
      }
      if (!tracking) { for (const { report } of this.#swarm.modes) report.fill(0); }
      return (tracking && settings.realTime ? this.#particleStep(run) : undefined) ?? this.#solveModes(run, tracking);
    } finally {
      this.#left.set(this.form.p[0]);
    }
  }

  dispose(): void {
    this.#pool?.[Symbol.dispose]();
  }

  /** Equation (8): every mode steps from the same U, and the cheapest admissible one is kept. */
  #particleStep(run: Run<OcpRow>): OcpOutcome | undefined {
    const { modes, settings } = this.#swarm;
    if (this.#pool) this.#pool.run();
    else for (const { particle } of this.#predictions) particle.advance();
    const admissible = modes.map(({ report }) => report[1] <= settings.discardAbove);
    if (!admissible.includes(true)) return undefined;
    const outcome = this.#adopt(this.#cheapest(admissible), admissible, STEPPED), { report } = modes[this.#mode];
    const { objective, primal, dual, complementarity, error } = outcome.assessment!;
    run.record({ iteration: report[2], objective, primal, dual, complementarity, step: 1, innerIterations: report[3] });
    if (settings.refreshesEarly && (report[2] > 1 || report[3] >= settings.gmres.maxIterations)) this.#age = Infinity;
    return error <= run.settings.tolerance ? { ...outcome, ...CONVERGED } : outcome;
  }

  /** Solves each mode to the tolerance. */
  #solveModes(run: Run<OcpRow>, tracking: boolean): OcpOutcome {
    const outcomes: Outcome[] = [], follows = tracking && !this.#swarm.settings.realTime;
    let limit: Outcome | undefined;
    for (const prediction of this.#predictions) {
      let outcome = follows ? prediction.follow(run) : undefined;
      if (!outcome && (!tracking || this.#swarm.settings.refreshesEarly)) this.#age = Infinity;
      outcomes.push(outcome ??= prediction.solve(run, tracking));
      if (["stopped", "iteration-limit", "time-limit"].includes(outcome.status)) limit = outcome;
      else if (outcomes.length < this.#predictions.length) limit = prediction.limit;
      if (limit) break;
    }
    const best = ["solved", "inaccurate"].find((wanted) => outcomes.some(({ status }) => status === wanted));
    const admissible = this.#predictions.map((_, q) => best !== undefined && outcomes[q]?.status === best);
    const mode = best ? this.#cheapest(admissible) : outcomes.length - 1, outcome = { ...limit ?? outcomes[mode] };
    const failed = outcomes.flatMap(({ status }, q) => status === best ? [] : [`modes[${q}]`]);
    if (best && !limit && failed.length > 0) outcome.message += `; left out as unsolved: ${failed.join(", ")}`;
    return this.#adopt(mode, admissible, outcome);
  }

  #cheapest(admissible: boolean[]): number {
    const costs = this.#swarm.modes.map(({ report }, q) => admissible[q] ? report[0] : Infinity);
    return costs.indexOf(Math.min(...costs));
  }

  /** Makes one mode's candidate the answer, and the start of the next sample. */
  #adopt(mode: number, admissible: boolean[], outcome: Outcome): OcpOutcome {
    const { particle, weight } = this.#predictions[mode], { names, free, hasFinalTime } = this.#choices;
    particle.evaluate();
    const assessment = this.#verdict.assess(particle, mode), { theta } = particle.residual;
    const { settings } = this.#swarm;
    this.#swarm.U.set(particle.U);
    for (const prediction of this.#predictions) prediction.weight = weight;
    this.#mode = mode;
    this.#tracking = admissible[mode];
    const extras: ContinuationExtras = {
      candidates: this.#swarm.modes.map(({ report: [cost, residual, steps, innerIterations] }, q) => (
        { cost, residual, admissible: admissible[q], steps, innerIterations }
      )),
    };
    if (settings.slackWeight > 0) extras.slackWeight = settings.slackWeight;
    if (hasFinalTime) extras.finalTime = theta[0];
    if (free.length > 0) extras.free = Object.fromEntries(free.map((i, j) => [names[i], theta[j]]));
    if (this.form.problem.modes) extras.mode = mode;
    return { ...outcome, assessment, extras };
  }

  /** Gives each mode the state and the present parameters. */
  #load(): void {
    const { form } = this, { switched, modes, intervals } = this.#choices, swarm = this.#swarm;
    swarm.x0.set(form.x0);
    swarm.modes.forEach(({ p }, q) =>
      form.p.forEach((values, k) => {
        p[k].set(values);
        for (let j = 0; j < switched.length; j++) p[k][switched[j]] = modes[q][j];
        p[k][values.length + INTERVAL] = intervals[Math.min(k, form.horizon - 1)];
        p[k][values.length + FIXED] = swarm.settings.slackWeight;
      })
    );
  }
}

export const CONTINUATION: OcpMethod<Options> = {
  options: OPTION_NAMES,
  fields: ["finalTime", "free", "modes", "grid"],
  defaults: { tolerance: 1e-6, maxIterations: 500, shift: false },
  create: (check, form, options) => new Continuation(check, form, options),
};
