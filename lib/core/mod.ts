/**
 * The types that all solvers share: options, results and statuses.
 *
 * @module
 */
export type { BoundLike, VectorLike } from "./check.ts";
export type { Complex } from "./complex.ts";
export type { HistoryRow, SolverOptions } from "./options.ts";
export type { SolverResult } from "./result.ts";
export type { Outcome, Status } from "./status.ts";
