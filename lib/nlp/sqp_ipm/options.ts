import type { Check } from "../../core/check.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** A solver for the symmetric indefinite Newton systems of one problem. */
export interface SymmetricSolver {
  /** Factors the matrix with these stored values, and counts its negative and zero eigenvalues. */
  factor(values: Float64Array): { negative: number; zero: number };
  /** Overwrites a right side with the solution. */
  solve(x: Float64Array): void;
}

/** The options of the method "sqp-ipm". */
export interface SqpIpmOptions {
  /** Primal-dual steps for each quadratic subproblem. 1 is an interior-point method, and many is SQP. @default {1} */
  innerIterations?: number;
  /** Default: "exact" if the problem has second derivatives. */
  hessian?: "exact" | "limited-memory";
  /** Pairs kept by the limited-memory update. Default: 7, or 30 for up to 100 variables. */
  memory?: number;
  /** What judges a step: a filter, the flexible penalty function or the ℓ₂ penalty function. @default {"filter"} */
  merit?: "filter" | "flexible" | "l2";
  /** The first weight of a penalty function. @default {1} */
  penalty?: number;
  /** What a rejected step is divided by, from 2 to 20. @default {2} */
  backtracking?: number;
  /** The most trial points in one line search. @default {40} */
  maxTrials?: number;
  /** The first barrier weight μ. Default: 0.1, or less after a warm start. */
  barrier?: number;
  /**
   * The next μ, with c the error in the barrier problem. "superlinear" is min(μ/5, μ^1.5) once c ≤ 10μ. Once c < 5μ,
   * "tenth" is μ/10, "hundredth" is μ/100 and "error" is min(c/5, c^1.5). "always" is min(c/5, μ).
   * @default {"superlinear"}
   */
  barrierUpdate?: "superlinear" | "tenth" | "hundredth" | "error" | "always";
  /** Where the inner loop's barrier weight ends: at μ, μ/100, μ², tolerance/100 or a number. @default {"outer"} */
  innerBarrier?: "outer" | "hundredth" | "square" | "tolerance" | number;
  /** Inner steps centre by a constant share, by a predictor, or by Mehrotra's predictor and corrector. @default {"corrector"} */
  innerStep?: "central" | "predictor" | "corrector";
  /** The inner loop starts at the outer iterate, there with centred multipliers, or off the bounds. @default {"outer"} */
  innerStart?: "outer" | "centered" | "shifted";
  /** Whether inner primal and dual steps have one length. @default {false} */
  equalSteps?: boolean;
  /** The shift of the rows' diagonal: only where it is singular, in step with the violation, or a number. @default {"automatic"} */
  regularization?: "automatic" | "violation" | number;
  /** The solve ends after this many iterations in a row that change neither objective nor errors. @default {30} */
  stallIterations?: number;
  /** Replaces the sparse LDLᵀ. It is given the pattern of the lower triangle of the Newton matrix. */
  linearSolver?: (lower: SparseMatrix) => SymmetricSolver;
}

type Open = "hessian" | "memory" | "barrier" | "linearSolver";

export type SqpIpmSettings = Required<Omit<SqpIpmOptions, Open>> & Pick<SqpIpmOptions, Open>;

const DEFAULTS: SqpIpmSettings = {
  innerIterations: 1,
  hessian: undefined,
  memory: undefined,
  merit: "filter",
  penalty: 1,
  backtracking: 2,
  maxTrials: 40,
  barrier: undefined,
  barrierUpdate: "superlinear",
  innerBarrier: "outer",
  innerStep: "corrector",
  innerStart: "outer",
  equalSteps: false,
  regularization: "automatic",
  stallIterations: 30,
  linearSolver: undefined,
};

export const OPTION_NAMES = Object.keys(DEFAULTS) as (keyof SqpIpmOptions)[];

export function readOptions(check: Check, options: SqpIpmOptions): SqpIpmSettings {
  type Reader = (name: string, value: unknown) => unknown;
  const count: Reader = (name, value) => check.integer(name, value, { min: 1 });
  const positive: Reader = (name, value) => check.number(name, value, { above: 0 });
  const oneOf = (...choices: string[]): Reader => (name, value) => check.choice(name, value, choices);
  const numberOr = (other: Reader): Reader => (name, value) =>
    (typeof value === "number" ? positive : other)(name, value);
  const readers: Record<keyof SqpIpmOptions, Reader> = {
    innerIterations: count,
    hessian: oneOf("exact", "limited-memory"),
    memory: count,
    merit: oneOf("filter", "flexible", "l2"),
    penalty: positive,
    backtracking: (name, value) => check.number(name, value, { min: 2, max: 20 }),
    maxTrials: count,
    barrier: positive,
    barrierUpdate: oneOf("superlinear", "tenth", "hundredth", "error", "always"),
    innerBarrier: numberOr(oneOf("outer", "hundredth", "square", "tolerance")),
    innerStep: oneOf("central", "predictor", "corrector"),
    innerStart: oneOf("outer", "centered", "shifted"),
    equalSteps: (name, value) => check.boolean(name, value),
    regularization: numberOr(oneOf("automatic", "violation")),
    stallIterations: count,
    linearSolver: (name, value) => check.function(name, value),
  };
  const given = OPTION_NAMES.filter((name) => options[name] !== undefined);
  return { ...DEFAULTS, ...Object.fromEntries(given.map((name) => [name, readers[name](name, options[name])])) };
}
