/**
 * What all solvers share: options, results, statuses and stored warm starts.
 *
 * @module
 */
export type { BoundLike, VectorLike } from "./check.ts";
export type { Complex } from "./complex.ts";
export type { HistoryRow, SolverOptions } from "./options.ts";
export type { SolverResult } from "./result.ts";
export type { Outcome, Status } from "./status.ts";
export { loadWarmStart, saveWarmStart } from "./warm_start.ts";
export { type PoolTask, sharedVector, type WorkerPool, workerPool, type WorkerPoolOptions } from "./worker_pool.ts";
