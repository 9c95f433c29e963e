/**
 * The papers' models and other test problems, as plain data for the solvers.
 *
 * @module
 */
export {
  convectionDiffusion,
  type ConvectionDiffusionOptions,
  type FiniteElementSystem,
} from "./convection_diffusion.ts";
export { gridLaplacian } from "./grid_laplacian.ts";
