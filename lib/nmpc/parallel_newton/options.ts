import type { Check } from "../../core/check.ts";
import { type Integrator, type IntegratorOptions, resolveIntegrator } from "../../model/integrators/integrator.ts";
import { EXPLICIT_TABLEAUX } from "../../model/integrators/tableau.ts";
import { type Discretization, resolveDiscretization } from "../reverse_time/discretization.ts";
import type { OcpForm } from "../shared/form.ts";

/** Deng's (2020) Algorithm 5.3: solve at one barrier weight, keep that point for the next sample, then cut the weight. */
export interface TwoPhaseBarrier {
  /** The weight of the first phase. */
  start: number;
  /** The weight at which the solve may end. */
  end: number;
  /** What the weight is multiplied by at each iteration of the second phase. @default {0.1} */
  factor?: number;
  /** The error that ends the first phase. @default {0.1} */
  tolerance?: number;
  /** The most iterations of the first phase. @default {10} */
  maxIterations?: number;
}

/** The options of the method "parallel-newton". */
export interface ParallelNewtonOptions {
  /** The segments that the horizon is cut into and that are factored independently. 1 is Newton's method. @default {1} */
  parallelism?: number;
  /** The threads, with the caller's. The iterates do not depend on it. @default {1} */
  workers?: number;
  /** "reverse-time" steps back from x_{k+1}. It is the default for rates with an explicit integrator. */
  discretization?: "reverse-time" | "explicit";
  /** A cheaper integrator, such as "euler", from which the exact Hessian takes the curvature of the dynamics. */
  hessianIntegrator?: Integrator;
  /** A multiple of the identity that is always added to the Hessian. More is added where it is needed. @default {0} */
  regularization?: number;
  /** A fixed barrier weight, or two phases. Left out, the weight goes to zero. */
  barrier?: number | TwoPhaseBarrier;
  /** Whether a constraint G ≥ 0 has the weight z/G in the Hessian, or ρ/G². @default {"primal-dual"} */
  barrierHessian?: "primal-dual" | "primal";
  /** The share of each slack and multiplier that a step must leave. @default {0.005} */
  boundaryFraction?: number;
  /** What the line search judges a step by: a filter, or an ℓ1 merit function. @default {"filter"} */
  merit?: "filter" | "l1";
  /** "neumann" replaces each inverse of the reverse-time map's Jacobian by two terms of a series. @default {"exact"} */
  inverse?: "exact" | "neumann";
  /** The first cost-to-go matrices at the cuts: from a Newton step, or sums of state weights. @default {"newton"} */
  initialCurvature?: "newton" | "weights";
  /**
   * What `tolerance` bounds. "scaled" is the thesis's largest absolute residual and "euclidean" the 2-norm of all of
   * them; with these two every solve takes at least one step. @default {"relative"}
   */
  errorMeasure?: "relative" | "scaled" | "euclidean";
}

/** With the options whose names other methods use too. */
export type GivenOptions = ParallelNewtonOptions & { hessian?: string; lineSearch?: boolean };

export interface NewtonSettings
  extends Required<Omit<ParallelNewtonOptions, "barrier" | "merit" | "hessianIntegrator">> {
  hessian: "exact" | "gauss-newton";
  hessianIntegrator?: Required<IntegratorOptions>;
  lineSearch: "filter" | "l1" | "none";
  discretization: Discretization;
  barrier?: number | Required<TwoPhaseBarrier>;
}

const CHOICES = {
  hessian: ["exact", "gauss-newton"],
  barrierHessian: ["primal-dual", "primal"],
  merit: ["filter", "l1"],
  inverse: ["exact", "neumann"],
  initialCurvature: ["newton", "weights"],
  errorMeasure: ["relative", "scaled", "euclidean"],
} as const;

export const OPTION_NAMES: readonly string[] = [
  ...["parallelism", "workers", "discretization", "regularization", "barrier", "boundaryFraction"],
  ...["lineSearch", "hessianIntegrator"],
  ...Object.keys(CHOICES),
];

function resolveBarrier(check: Check, barrier: ParallelNewtonOptions["barrier"]): NewtonSettings["barrier"] {
  if (barrier === undefined) return undefined;
  if (typeof barrier !== "object") return check.number("barrier", barrier, { above: 0 });
  const fields = check.fields("barrier", barrier, ["start", "end", "factor", "tolerance", "maxIterations"]);
  const start = check.number("barrier.start", fields.start, { above: 0 });
  return {
    start,
    end: check.number("barrier.end", fields.end, { above: 0, max: start }),
    factor: check.number("barrier.factor", fields.factor ?? 0.1, { above: 0, below: 1 }),
    tolerance: check.number("barrier.tolerance", fields.tolerance ?? 0.1, { min: 0 }),
    maxIterations: check.integer("barrier.maxIterations", fields.maxIterations ?? 10, { min: 1 }),
  };
}

export function resolveSettings(check: Check, form: OcpForm, options: GivenOptions): NewtonSettings {
  const choose = <Name extends keyof typeof CHOICES>(name: Name): typeof CHOICES[Name][number] =>
    check.choice(name, options[name] ?? CHOICES[name][0], CHOICES[name]);
  const merit = choose("merit");
  const settings: NewtonSettings = {
    parallelism: check.integer("parallelism", options.parallelism ?? 1, { min: 1, max: form.horizon }),
    workers: check.integer("workers", options.workers ?? 1, { min: 1, max: 256 }),
    discretization: resolveDiscretization(form, options.discretization),
    hessian: choose("hessian"),
    regularization: check.number("regularization", options.regularization ?? 0, { min: 0 }),
    barrier: resolveBarrier(check, options.barrier),
    barrierHessian: choose("barrierHessian"),
    boundaryFraction: check.number("boundaryFraction", options.boundaryFraction ?? 0.005, { above: 0, below: 1 }),
    lineSearch: check.boolean("lineSearch", options.lineSearch ?? true) ? merit : "none",
    inverse: choose("inverse"),
    initialCurvature: choose("initialCurvature"),
    errorMeasure: choose("errorMeasure"),
  };
  if (options.hessianIntegrator !== undefined) {
    const cheaper = settings.hessianIntegrator = resolveIntegrator(
      check,
      form.equations,
      options.hessianIntegrator,
      "hessianIntegrator",
    );
    if (settings.hessian !== "exact" || !(cheaper.method in EXPLICIT_TABLEAUX)) {
      const seen = `they are "${cheaper.method}" and "${settings.hessian}"`;
      throw check.rangeError(`hessianIntegrator must be explicit with fixed steps, and hessian "exact": ${seen}`);
    }
  }
  if (settings.inverse === "neumann" && settings.discretization === "explicit") {
    throw check.rangeError(
      `inverse must be "exact" for an explicit discretization, which inverts nothing: it is "neumann"`,
    );
  }
  return settings;
}
