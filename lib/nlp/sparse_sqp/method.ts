// The method "sparse-sqp": sequential quadratic programming with elastic mode, after Gill, Murray and Saunders (2005).
import { count } from "../../core/format.ts";
import type { Outcome } from "../../core/status.ts";
import { type NlpAnswer, type NlpContext, type NlpMethod, undefinedStart } from "../shared/method.ts";
import { gradientScaling, ScaledNlp } from "../shared/scaling.ts";
import { nudged } from "../shared/start.ts";
import { enlargeSmallFunctions, variableUnits } from "../shared/units.ts";
import { readState, restoreHessian, saveState, solutionTable, type SparseSqpDetails } from "./details.ts";
import { Hessian } from "./hessian.ts";
import { MajorIteration } from "./major.ts";
import { OPTION_NAMES, readOptions, type SparseSqpOptions, type SparseSqpSettings } from "./options.ts";
import type { QpSettings } from "./qp/phases.ts";
import { equilibrate, proximalPoint } from "./start.ts";
import { Subproblem } from "./subproblem.ts";
import { wrongDerivative } from "./verify.ts";

const DENSE_VARIABLES = 75;

function solveFrom(
  start: Float64Array,
  { model, run, options, warmStart }: NlpContext<SparseSqpSettings>,
  earlierMinors = 0,
): NlpAnswer<SparseSqpDetails> {
  const { n, m } = model, { tolerance, timeLimit } = run.settings, saved = readState(warmStart?.details, model);
  const { maxMinorIterations = Math.max(1e5, 50 * (n + m)) } = options;
  const settings: QpSettings = {
    feasibilityTolerance: Math.max(1e-3 * Math.min(tolerance, 1e-6), 1e-13),
    pricingSections: options.pricingSections,
    mode: options.reducedHessian,
    maxReducedHessian: options.maxReducedHessian,
    interrupted: (minors) => minors >= maxMinorIterations || (timeLimit < Infinity && run.seconds >= timeLimit),
    onMinor: options.onMinorIteration,
  };
  const interruption = (): Outcome =>
    run.limitReached() ?? {
      status: "iteration-limit",
      message: `The tolerance was not reached in ${
        count(maxMinorIterations, "minor iteration")
      }; raise maxMinorIterations`,
    };

  const { x, status, minors } = proximalPoint(model, start, settings);
  const details: SparseSqpDetails = {
    version: 1,
    minorIterations: minors,
    superbasics: 0,
    factorizations: 0,
    repairs: 0,
    elasticWeight: 0,
    solution: [],
  };
  if (status === "interrupted") return { ...interruption(), x: start, details };
  if (status === "infeasible") {
    const message =
      "The linear rows and the bounds contradict each other, which is not merely local. x misses the rows by the least sum";
    return { status, message, x, details };
  }
  const first = model.point(x);
  if (!model.evaluate(first) || !model.differentiate(first)) {
    // The point nearest to the linear rows may be outside the functions' domain where the user's start is not.
    first.x.set(start);
    if (minors === 0 || !model.evaluate(first) || !model.differentiate(first)) return undefinedStart(x);
  }
  const fault = options.verify !== "none" && wrongDerivative(model, first.x, options.verify === "entries");
  if (fault) return { status: "breakdown", message: fault, x, details };

  const sizes = variableUnits(first);
  const scaling = options.scaling === "none"
    ? gradientScaling(first, sizes ? 100 : Infinity, sizes)
    : equilibrate(model, first, options.scaling === "all");
  const enlarged = enlargeSmallFunctions(model, first, scaling);
  const scaled = enlarged || sizes || options.scaling !== "none" ? new ScaledNlp(model, scaling) : undefined;
  const nlp = scaled ?? model, point = scaled?.scalePoint(first) ?? first;
  const units = scaled?.scaling.variables ?? new Float64Array(n).fill(1), curved = nlp.nonlinearVariables;
  const automatic = curved.reduce((sum, flag) => sum + flag, 0) <= DENSE_VARIABLES ? "dense" : "rolling";
  const H = new Hessian(curved, options.hessian === "automatic" ? automatic : options.hessian, options.memory);
  const subproblem = new Subproblem(nlp, H, options, settings, point), { qp } = subproblem;
  qp.phases.minors = earlierMinors + minors;
  if (saved) {
    qp.set.state.set(saved.states);
    qp.set.collect();
    restoreHessian(saved, H, units);
  } else qp.crash(curved, warmStart?.y.map((y) => Math.abs(y) > tolerance ? y : 0));

  const major = new MajorIteration(model, nlp, run, subproblem, point), outcome = major.iterate(interruption);
  const answer = scaled?.unscale(major.point.x, qp.y, qp.z) ?? { x: major.point.x, y: qp.y, z: qp.z };
  const c = major.point.c.map((value, i) => value / (scaled?.scaling.rows[i] ?? 1));
  return {
    status: outcome.status,
    message: (outcome.status === "breakdown" && wrongDerivative(model, answer.x, false)) || outcome.message,
    ...answer,
    details: {
      ...details,
      ...qp.set.counts,
      minorIterations: qp.phases.minors,
      superbasics: qp.set.superbasic.length,
      elasticWeight: subproblem.gamma < Infinity ? subproblem.gamma : 0,
      solution: solutionTable(model, { ...answer, c }, qp.set.state),
      ray: outcome.status === "unbounded" ? subproblem.ray?.map((entry, j) => entry * units[j]) : undefined,
      saved: saveState(qp.set.state, H, units),
    },
  };
}

/** A step can land where the rows' gradients vanish, so a local "infeasible" has to hold from a nearby point too. */
function solve(context: NlpContext<SparseSqpSettings>): NlpAnswer<SparseSqpDetails> {
  const { model, run } = context, answer = solveFrom(model.start, context);
  if (answer.status !== "infeasible" || run.history.length === 0 || run.limitReached()) return answer;
  const nearby = nudged(answer.x, model.upper).map((value, j) => Math.max(value, model.lower[j]));
  const second = solveFrom(nearby, { ...context, warmStart: undefined }, answer.details?.minorIterations);
  return ["solved", "unbounded", "stopped"].includes(second.status) || model.best ? second : answer;
}

export const sparseSqp: NlpMethod<SparseSqpOptions, SparseSqpDetails, SparseSqpSettings> = {
  optionNames: OPTION_NAMES,
  maxIterations: 3000,
  differences: { scheme: "forward" },
  configure: readOptions,
  solve,
};
