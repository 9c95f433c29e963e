/**
 * Linear model predictive control.
 *
 * @module
 */
export {};
