/**
 * costate: solvers for control and optimisation, made to be used from Jupyter notebooks.
 *
 * @module
 */
export * from "./lib/core/mod.ts";
export * from "./lib/linalg/mod.ts";
export * from "./lib/model/mod.ts";
export * from "./lib/equations/mod.ts";
export * from "./lib/io/mod.ts";
export * from "./lib/plot/mod.ts";
