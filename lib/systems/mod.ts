/**
 * State-space models: responses, norms and model reduction.
 *
 * @module
 */
export { discretize } from "./discretize.ts";
export type { StateSpace, SystemLike, SystemMatrices } from "./system.ts";
