import type { Check } from "../../core/check.ts";
import type { OcpForm } from "../shared/form.ts";

/** Options of the method `"adjoint-sqp"`. */
export interface AdjointSqpOptions {
  /**
   * The Jacobians of the dynamics in each subproblem. All start exact, and all lead to exact solutions. "block-tr1"
   * updates each stage's by rank one and "frozen" keeps them. The other three update one dense matrix, and are slow
   * baselines that take full steps. @default {"exact"}
   */
  jacobian?: "exact" | "block-tr1" | "frozen" | "dense-tr1" | "good-broyden" | "bad-broyden";
  /** Which secant condition a TR1 update meets; "dynamic" takes the one with the larger denominator. @default {"dynamic"} */
  tr1?: "forward" | "adjoint" | "dynamic";
  /** A TR1 update is skipped unless its denominator exceeds this share of the norms in its test. @default {0.01} */
  skipThreshold?: number;
  /**
   * The Hessian of each stage. "adaptive" starts with Gauss–Newton and adds second derivatives once progress is slow. It
   * is the default with a line search; otherwise the default is "gauss-newton".
   */
  hessian?: "adaptive" | "gauss-newton" | "exact" | "sr1" | "bfgs";
  /** Keeps the collocation variables as unknowns, with one Newton step on them per iteration. @default {false} */
  lifted?: boolean;
  /** Without it every step is a full step, and an infeasible subproblem ends the solve. @default {true} */
  lineSearch?: boolean;
  /**
   * One full step per call, with all but the quadratic program done in `prepare`. The status is then "iteration-limit",
   * and the residuals are those before the step. @default {false}
   */
  realTime?: boolean;
  /** Adds `contraction`, the local rate of Gauss–Newton steps, to a solved result. It takes dense algebra. @default {false} */
  contraction?: boolean;
}

export type SqpSettings = Required<AdjointSqpOptions> & { dense: boolean };

export const SQP_OPTIONS = [
  "jacobian",
  "tr1",
  "skipThreshold",
  "hessian",
  "lifted",
  "lineSearch",
  "realTime",
  "contraction",
];
const DENSE = ["dense-tr1", "good-broyden", "bad-broyden"] as const;

export function resolveSqpOptions(check: Check, form: OcpForm, options: AdjointSqpOptions): SqpSettings {
  const jacobian = check.choice("jacobian", options.jacobian ?? "exact", ["exact", "block-tr1", "frozen", ...DENSE]);
  const dense = DENSE.some((name) => name === jacobian),
    realTime = check.boolean("realTime", options.realTime ?? false);
  const lineSearch = check.boolean("lineSearch", options.lineSearch ?? !(realTime || dense));
  const lifted = check.boolean("lifted", options.lifted ?? false);
  const fallback = lineSearch ? "adaptive" : "gauss-newton";
  const hessians = ["adaptive", "gauss-newton", "exact", "sr1", "bfgs"] as const;
  const hessian = check.choice("hessian", options.hessian ?? fallback, hessians);
  if (lineSearch && (realTime || dense)) {
    throw check.rangeError(`lineSearch must be false with ${realTime ? "realTime" : `"${jacobian}"`}: it is true`);
  }
  if (dense && (lifted || hessian !== "gauss-newton")) {
    throw check.rangeError(`"${jacobian}" takes Gauss–Newton Hessians and no lifting: the options ask for more`);
  }
  if (lifted && (form.equations.form === "next" || form.integrator.method !== "gauss-legendre")) {
    const seen = form.equations.form === "next" ? "the model is discrete" : `it is "${form.integrator.method}"`;
    throw check.rangeError(`lifted needs the integrator "gauss-legendre": ${seen}`);
  }
  for (const name of ["tr1", "skipThreshold"] as const) {
    if (options[name] === undefined || jacobian.endsWith("tr1")) continue;
    throw check.typeError(`${name} must be left out unless jacobian is a TR1 update: jacobian is "${jacobian}"`);
  }
  return {
    jacobian,
    tr1: check.choice("tr1", options.tr1 ?? "dynamic", ["forward", "adjoint", "dynamic"]),
    skipThreshold: check.number("skipThreshold", options.skipThreshold ?? 0.01, { min: 0, below: 1 }),
    hessian,
    lifted,
    lineSearch,
    realTime,
    contraction: check.boolean("contraction", options.contraction ?? false),
    dense,
  };
}
