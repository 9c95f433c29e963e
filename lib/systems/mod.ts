/**
 * State-space models: responses, norms and model reduction.
 *
 * @module
 */
export { discretize } from "./discretize.ts";
export type { StateSpace, SystemLike, SystemMatrices } from "./system.ts";
export { frequencyResponse } from "./frequency_response.ts";
export type { Preserved, ReductionRow } from "./gramians.ts";
export { h2Norm } from "./h2_norm.ts";
export { hankelSingularValues } from "./hankel.ts";
export { hinfNorm } from "./hinf_norm.ts";
export { type PoleOptions, poles } from "./poles.ts";
export { type StepOptions, type StepResponse, stepResponse } from "./step_response.ts";
export { balancedTruncation, type TruncationOptions, type TruncationResult } from "./truncation.ts";
