import { NODE_SELECTIONS } from "../../convex/integer/branch_and_bound.ts";
import { BRANCHING_RULES } from "../../convex/integer/branching.ts";
import { Check } from "../../core/check.ts";
import { Random } from "../../core/random.ts";
import type { Outcome } from "../../core/status.ts";
import { type NlpMethod, undefinedStart } from "../shared/method.ts";
import type { Model } from "../shared/model.ts";
import { descend } from "../trust_region/descend.ts";
import { Engine, fitDifferencesToRanges, scaleProblem } from "../trust_region/engine.ts";
import { readSettings, type TrustRegionSettings } from "../trust_region/method.ts";
import { branchAndBound } from "./branch.ts";
import { solveWithIntegersFixed } from "./fixed.ts";
import { Master } from "./master.ts";
import { interleavedApproximation, outerApproximation } from "./outer.ts";
import { bestSeen, IntegerSearch, type SearchRules } from "./search.ts";

/** Options of the method "mixed-integer-sqp" (Exler, Lehmann and Schittkowski, 2012). */
export interface MixedIntegerOptions extends TrustRegionSettings {
  /**
   * "trust-region" is MISQP. "outer-approximation" (MISQPOA) goes on from its answer with a linear master program, and
   * "interleaved" (MISQPN) calls the master between single steps. "branch-and-bound" evaluates at fractional values.
   * @default {"trust-region"}
   */
  variant?: "trust-region" | "outer-approximation" | "interleaved" | "branch-and-bound";
  /** Second-order corrections, or else an augmented Lagrangian for steps that leave the integers. @default {true} */
  corrections?: boolean;
  /**
   * Slopes in the integers. "given" uses exact derivatives where there are any, and else the neighbours x ± 1. "grid"
   * always uses the neighbours, and a list of indices does so for those variables. "small-step" evaluates at fractional
   * values.
   * @default {"given"}
   */
  integerSlopes?: "given" | "grid" | "small-step" | readonly number[];
  /**
   * The search ends after so many fruitless restarts in a row. Those after the second are random. "automatic" is 4, or
   * 2 once a feasible point is known and 1000 evaluations are spent.
   * @default {"automatic"}
   */
  restarts?: number | "automatic";
  /** For the random restarts. @default {1} */
  seed?: number;
  /** Whether to flatten the quasi-Newton matrix and go on, when no step promises a gain. @default {true} */
  scaleHessian?: boolean;
  /** Whether the trust region limits how many binary variables change. @default {true} */
  binaryRegion?: boolean;
  /** In "outer-approximation", one subproblem in so many is a full search. @default {6} */
  cycle?: number;
  /** Most relaxations for each mixed-integer QP or master. @default {1000} */
  maxNodes?: number;
  /** Which variable those subproblems branch on. @default {"pseudo-cost"} */
  branching?: "pseudo-cost" | "most-fractional" | "least-fractional";
  /** Which node they expand next. @default {"best-of-two"} */
  selection?: "best-of-two" | "best-first" | "depth-first";
}

/** The `details` of a result of "mixed-integer-sqp". */
export interface MixedIntegerDetails {
  /** Master programs solved. */
  masters: number;
  /** Continuous relaxations solved by "branch-and-bound". */
  nodes: number;
  /** The last master's limit on the objective. It is a bound only for a convex problem with exact derivatives. */
  masterBound?: number;
}

type Resolved = Required<MixedIntegerOptions>;

const VARIANTS = ["trust-region", "outer-approximation", "interleaved", "branch-and-bound"] as const;

/** Runs the variant, and leaves the engine at its last point. It returns an outcome only if it was cut short. */
function explore(engine: Engine, options: Resolved, details: MixedIntegerDetails): Outcome | undefined {
  const { scaled, run, settings } = engine, { variant, maxNodes, branching, selection } = options;
  const rules: SearchRules = { ...options, random: new Random(options.seed), miqp: { maxNodes, branching, selection } };
  if (variant === "trust-region") return new IntegerSearch(engine, rules).run();
  if (variant === "branch-and-bound") {
    const relaxed = new Engine(scaled, run, { ...settings, carrySlopes: false }, scaled, new Int32Array());
    relaxed.point.copyFrom(engine.point);
    const early = branchAndBound(relaxed, details), { x } = relaxed.point;
    if (early?.status !== "unbounded") return early;
    for (const j of scaled.integer) x[j] = Math.round(x[j]);
    if (engine.jumpTo(x, "branch") && engine.satisfies(engine.point.c)) return early;
    return { status: "breakdown", message: "A relaxation is unbounded; add bounds" };
  }
  const master = new Master(engine, rules.miqp);
  const early = variant === "interleaved"
    ? interleavedApproximation(engine, master, rules)
    : outerApproximation(engine, master, rules, options.cycle);
  details.masters = master.solves;
  if (Number.isFinite(master.bound)) details.masterBound = scaled.model.sign * master.bound / scaled.scaling.objective;
  return early;
}

/** Solves for the continuous variables at the best integers found, to the accuracy of the final check. */
function polish(engine: Engine): Outcome {
  const best = bestSeen(engine), { differences } = engine.scaled.model, { integers } = differences;
  differences.integers = "skip";
  if (best) engine.jumpTo(best.x, "polish");
  else engine.reopen("polish");
  differences.integers = integers;
  const outcome = solveWithIntegersFixed(engine, "kkt");
  if (engine.scaled.model.best || !["infeasible", "breakdown"].includes(outcome.status)) return outcome;
  return { status: "infeasible", message: "The search found no feasible point; try another start, or more restarts" };
}

export const mixedIntegerSqp: NlpMethod<MixedIntegerOptions, MixedIntegerDetails, Resolved> = {
  optionNames: [
    ...["variant", "corrections", "integerSlopes", "restarts", "scaleHessian", "binaryRegion", "cycle"] as const,
    ...["maxNodes", "branching", "selection", "radius", "memory", "scaling", "seed"] as const,
  ],
  maxIterations: 10_000,
  integers: true,
  differences: { scheme: "forward" },
  configure(check, options): Resolved {
    const { variant = "trust-region", integerSlopes = "given", restarts = "automatic", cycle = 6, maxNodes = 1000 } =
      options;
    const { corrections = true, scaleHessian = true, binaryRegion = true } = options;
    const { branching = "pseudo-cost", selection = "best-of-two", seed = 1 } = options;
    return {
      ...readSettings(check, options),
      variant: check.choice("variant", variant, VARIANTS),
      corrections: check.boolean("corrections", corrections),
      integerSlopes: Array.isArray(integerSlopes)
        ? integerSlopes.map((j, k) => check.integer(`integerSlopes[${k}]`, j, { min: 0 }))
        : check.choice("integerSlopes", integerSlopes, ["given", "grid", "small-step"]),
      restarts: restarts === "automatic" ? restarts : check.integer("restarts", restarts, { min: 0 }),
      seed: check.integer("seed", seed),
      scaleHessian: check.boolean("scaleHessian", scaleHessian),
      binaryRegion: check.boolean("binaryRegion", binaryRegion),
      cycle: check.integer("cycle", cycle, { min: 1 }),
      maxNodes: check.integer("maxNodes", maxNodes, { min: 3 }),
      branching: check.choice("branching", branching, BRANCHING_RULES),
      selection: check.choice("selection", selection, NODE_SELECTIONS),
    };
  },
  solve({ model, run, options }) {
    chooseSlopes(model, options);
    if (options.scaling) fitDifferencesToRanges(model);
    const first = model.point();
    for (const j of model.integer) first.x[j] = Math.round(first.x[j]) + 0;
    model.memory = new Map();
    if (!model.evaluate(first) || !model.differentiate(first)) {
      model.memory = undefined;
      return undefinedStart(first.x);
    }
    const nlp = scaleProblem(model, first, options.scaling), details = { masters: 0, nodes: 0 };
    const carrySlopes = model.integer.length > 0 && (model.usesDifferences || options.integerSlopes === "grid");
    const engine = new Engine(nlp, run, { ...options, binaryBall: options.binaryRegion, carrySlopes });
    nlp.scalePoint(first, engine.point);
    const outcome = model.integer.length === 0
      ? descend(engine, { variant: options.corrections ? "corrected" : "combined", stop: "kkt" })
      : explore(engine, options, details) ?? polish(engine);
    // The final check must call the functions afresh.
    model.memory = undefined;
    return { ...outcome, ...nlp.unscale(engine.point.x, engine.step.y, engine.step.z), details };
  },
};

function chooseSlopes({ differences, integer }: Model, { variant, integerSlopes }: Resolved): void {
  if (typeof integerSlopes !== "string") {
    const stray = integerSlopes.find((j) => !integer.includes(j));
    if (stray !== undefined) {
      throw new Check("solve the nonlinear program").rangeError(
        `integerSlopes must list integer variables: ${stray} is not one`,
      );
    }
    differences.alwaysGrid = integerSlopes;
  }
  const relaxable = variant === "branch-and-bound" || integerSlopes === "small-step";
  differences.integers = relaxable ? "small-step" : integerSlopes === "grid" ? "always-grid" : "grid";
}
