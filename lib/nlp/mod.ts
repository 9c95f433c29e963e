/**
 * Nonlinear programs, with or without integer variables.
 *
 * @module
 */
export { askTellNlp, type AskTellProblem, type AskTellSolver, type NlpEvaluation } from "./ask_tell.ts";
export type { NlpMethods } from "./methods.ts";
export type { FormulaNlp, FunctionNlp, LinearRows, NlpVariable, NonlinearProgram, SafeSet } from "./problem.ts";
export type { NlpCounts, NlpResult, NlpRow } from "./result.ts";
export { toFunctionNlp } from "./to_functions.ts";
export { type NlpOptions, type NlpWarmStart, solveNlp } from "./solve_nlp.ts";
export type { SqpIpmDetails } from "./sqp_ipm/method.ts";
export type { SqpIpmOptions, SymmetricSolver } from "./sqp_ipm/options.ts";
export type { FeasibleScpOptions } from "./feasible_scp/options.ts";
export type { MixedIntegerDetails, MixedIntegerOptions } from "./mixed_integer/method.ts";
export type { TrustRegionOptions, TrustRegionSettings } from "./trust_region/method.ts";
export type { NoisySqpDetails, NoisySqpOptions } from "./noisy/options.ts";
export type { SolutionEntry, SparseSqpDetails } from "./sparse_sqp/details.ts";
export type { SparseSqpOptions } from "./sparse_sqp/options.ts";
export type { MinorRow } from "./sparse_sqp/qp/phases.ts";
