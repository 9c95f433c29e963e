import type { Check } from "../../core/check.ts";
import type { MinorRow } from "./qp/phases.ts";

/** The options of the method "sparse-sqp". */
export interface SparseSqpOptions {
  /**
   * How the quasi-Newton Hessian is kept: whole; as a product of updates that restarts from its diagonal; or as the last
   * few updates of a scaled identity. The default is "dense" for up to 75 nonlinear variables, and then "rolling".
   */
  hessian?: "automatic" | "dense" | "product" | "rolling";
  /** The updates that "product" and "rolling" keep. @default {10} */
  memory?: number;
  /** How the QP finds its directions in the subspace of the superbasic variables. @default {"cholesky"} */
  reducedHessian?: "cholesky" | "quasi-newton" | "cg";
  /** With more superbasic variables than this, conjugate gradients take over. @default {300} */
  maxReducedHessian?: number;
  /** The first cost of a unit of violation in elastic mode, as a multiple of 1 + ‖∇f‖∞. @default {1e4} */
  elasticWeight?: number;
  /** The first value of the merit function's penalties. @default {0} */
  penalty?: number;
  /** A search first tries to change the nonlinear variables by at most this times 1 + ‖x‖∞. @default {2} */
  stepLimit?: number;
  /** No row is ever violated by more than this times the larger of 1 and its first violation. @default {1e6} */
  violationLimit?: number;
  /** Minor iterations from its first feasible point after which a QP releases no more variables. @default {500} */
  minorsPerQp?: number;
  /** New superbasic variables after which a QP releases no more. @default {99} */
  newSuperbasics?: number;
  /** The most minor iterations of the whole solve. Default: the larger of 100,000 and 50 (n + m). */
  maxMinorIterations?: number;
  /** Partial pricing: the QP scans one of this many sections of the variables at a time. @default {1} */
  pricingSections?: number;
  /** Equilibrates the linear rows and the linear variables, or all. Extreme units are mended in any case. @default {"none"} */
  scaling?: "none" | "linear" | "all";
  /**
   * Compares the given derivatives with differences at the first point, along one direction or entry by entry. The
   * cheap check is always made before a failed line search is reported. @default {"none"}
   */
  verify?: "none" | "cheap" | "entries";
  /** Called after each minor iteration. */
  onMinorIteration?: (row: MinorRow) => void;
}

type Open = "maxMinorIterations" | "onMinorIteration";
export type SparseSqpSettings = Required<Omit<SparseSqpOptions, Open>> & Pick<SparseSqpOptions, Open>;

export function readOptions(check: Check, options: SparseSqpOptions): SparseSqpSettings {
  const { maxMinorIterations, onMinorIteration } = options, unlimited = { above: 0, infinite: true };
  const given = (name: keyof SparseSqpOptions, missing: unknown): [string, unknown] => [
    name,
    options[name] === undefined ? missing : options[name],
  ];
  return {
    hessian: check.choice(...given("hessian", "automatic"), ["automatic", "dense", "product", "rolling"]),
    memory: check.integer(...given("memory", 10), { min: 1 }),
    reducedHessian: check.choice(...given("reducedHessian", "cholesky"), ["cholesky", "quasi-newton", "cg"]),
    maxReducedHessian: check.integer(...given("maxReducedHessian", 300), { min: 0, infinite: true }),
    elasticWeight: check.number(...given("elasticWeight", 1e4), { above: 0 }),
    penalty: check.number(...given("penalty", 0), { min: 0 }),
    stepLimit: check.number(...given("stepLimit", 2), unlimited),
    violationLimit: check.number(...given("violationLimit", 1e6), { min: 1, infinite: true }),
    minorsPerQp: check.integer(...given("minorsPerQp", 500), unlimited),
    newSuperbasics: check.integer(...given("newSuperbasics", 99), unlimited),
    pricingSections: check.integer(...given("pricingSections", 1), { min: 1, max: 1000 }),
    scaling: check.choice(...given("scaling", "none"), ["none", "linear", "all"]),
    verify: check.choice(...given("verify", "none"), ["none", "cheap", "entries"]),
    maxMinorIterations: maxMinorIterations === undefined
      ? undefined
      : check.integer("maxMinorIterations", maxMinorIterations, unlimited),
    onMinorIteration: onMinorIteration === undefined ? undefined : check.function("onMinorIteration", onMinorIteration),
  };
}

export const OPTION_NAMES: readonly (keyof SparseSqpOptions)[] = [
  "hessian",
  "memory",
  "reducedHessian",
  "maxReducedHessian",
  "elasticWeight",
  "penalty",
  "stepLimit",
  "violationLimit",
  "minorsPerQp",
  "newSuperbasics",
  "maxMinorIterations",
  "pricingSections",
  "scaling",
  "verify",
  "onMinorIteration",
];
