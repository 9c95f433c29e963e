/**
 * Linear, quadratic, conic and KYP programs.
 *
 * @module
 */
export type { ConeSpec, ConicProgram } from "./conic/problem.ts";
export { type ConicOptions, type ConicResult, solveConic } from "./conic/solve_conic.ts";
export type { InteriorPointRow } from "./interior/termination.ts";
export type { QuadraticProgram } from "./qp/problem.ts";
export type { QpCertificate, QpResult } from "./qp/result.ts";
export { type QpOptions, solveQp } from "./qp/solve_qp.ts";
