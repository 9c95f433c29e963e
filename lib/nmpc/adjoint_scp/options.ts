import type { Check } from "../../core/check.ts";
import type { Integrator } from "../../model/integrators/integrator.ts";

/** Options of sequential convex programming. */
export interface ScpStepOptions {
  /**
   * The matrix A that stands for the Jacobian. It starts exact. "frozen" keeps it, and the other two update it by rank
   * one, stage by stage. An adjoint product makes the solution exact whatever A is. @default {"exact"}
   */
  jacobian?: "exact" | "frozen" | "block-tr1" | "good-broyden";
  /**
   * The curvature H of the linearised constraints: none for "gauss-newton", their second derivatives projected on the
   * semidefinite cone for "exact", or damped "bfgs" updates. "adaptive" adds second derivatives once progress is slow. It
   * is the default with a line search; otherwise the default is "gauss-newton".
   */
  hessian?: "adaptive" | "gauss-newton" | "exact" | "bfgs";
  /** This multiple of the identity is added to H. @default {0} */
  regularization?: number;
  /** Shortens steps that do not lower an ℓ₁ merit. It needs exact Jacobians, and is on with them unless `realTime` is. */
  lineSearch?: boolean;
  /** One convex program per call. @default {false} */
  realTime?: boolean;
  /** Linearises ellipsoids and norms too, as SQP does. Iterates may then leave them. @default {false} */
  linearizeCones?: boolean;
}

/** Options of the method `"adjoint-scp"`, which also takes `jacobian`, `hessian`, `lineSearch` and `realTime`. */
export interface AdjointScpOptions extends Pick<ScpStepOptions, "regularization" | "linearizeCones"> {
  /** Eliminates the states from each convex program. By default it does so if they far outnumber the inputs. */
  condense?: boolean;
  /** A cheaper integrator for the Jacobians alone. The solution stays that of `integrator`. */
  jacobianIntegrator?: Integrator;
}

export type ScpSettings = Required<ScpStepOptions>;

export const SCP_OPTIONS = ["jacobian", "hessian", "regularization", "lineSearch", "realTime", "linearizeCones"];
export const SCP_DEFAULTS = { tolerance: 1e-6, maxIterations: 200 };

/** `coarse` says that even fresh Jacobians are inexact. */
export function resolveScpOptions(
  check: Check,
  options: Partial<Record<keyof ScpStepOptions, unknown>>,
  coarse = false,
): ScpSettings {
  const jacobians = ["exact", "frozen", "block-tr1", "good-broyden"] as const;
  const jacobian = check.choice("jacobian", options.jacobian ?? "exact", jacobians);
  const realTime = check.boolean("realTime", options.realTime ?? false), exact = jacobian === "exact" && !coarse;
  const lineSearch = check.boolean("lineSearch", options.lineSearch ?? (exact && !realTime));
  if (lineSearch && (realTime || !exact)) {
    throw check.rangeError(`lineSearch must be false with ${realTime ? "realTime" : "inexact Jacobians"}: it is true`);
  }
  const hessians = ["adaptive", "gauss-newton", "exact", "bfgs"] as const;
  return {
    jacobian,
    hessian: check.choice("hessian", options.hessian ?? (lineSearch ? "adaptive" : "gauss-newton"), hessians),
    regularization: check.number("regularization", options.regularization ?? 0, { min: 0 }),
    lineSearch,
    realTime,
    linearizeCones: check.boolean("linearizeCones", options.linearizeCones ?? false),
  };
}
