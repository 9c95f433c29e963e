/**
 * Nonlinear optimal control and model predictive control.
 *
 * @module
 */
export {};
