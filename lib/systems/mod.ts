/**
 * State-space models: responses, norms and model reduction.
 *
 * @module
 */
export {};
