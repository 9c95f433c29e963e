/**
 * Linear, quadratic, conic and KYP programs.
 *
 * @module
 */
export {};
