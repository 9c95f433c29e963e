/**
 * Linear, quadratic, conic and KYP programs.
 *
 * @module
 */
export type { ConeSpec, ConicProgram } from "./conic/problem.ts";
export { type ConicOptions, type ConicResult, solveConic } from "./conic/solve_conic.ts";
export type { InteriorPointRow } from "./interior/termination.ts";
export type { QpWarmStart } from "./qp/active_set_qp.ts";
export type { QuadraticProgram } from "./qp/problem.ts";
export type { QpCertificate, QpResult } from "./qp/result.ts";
export { type QpOptions, solveQp } from "./qp/solve_qp.ts";
export type { KypMethod } from "./kyp/attempt.ts";
export type { KypConstraint, KypProblem } from "./kyp/problem.ts";
export { type KypCertificate, type KypOptions, type KypResult, solveKyp } from "./kyp/solve.ts";
