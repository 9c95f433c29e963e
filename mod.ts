/**
 * costate: solvers for control and optimisation, made to be used from Jupyter notebooks.
 *
 * @module
 */
export * from "./lib/core/mod.ts";
export * from "./lib/linalg/mod.ts";
export * from "./lib/model/mod.ts";
export * from "./lib/equations/mod.ts";
export * from "./lib/systems/mod.ts";
export * from "./lib/convex/mod.ts";
export * from "./lib/mpc/mod.ts";
export * from "./lib/nlp/mod.ts";
export * from "./lib/nmpc/mod.ts";
export * from "./lib/io/mod.ts";
export * from "./lib/plot/mod.ts";
