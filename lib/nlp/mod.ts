/**
 * Nonlinear programs.
 *
 * @module
 */
export {};
