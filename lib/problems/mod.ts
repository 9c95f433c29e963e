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
export {
  chainLyapunov,
  complexTridiagonalLyapunov,
  heatLyapunov,
  type IndefiniteLyapunov,
  tridiagonalLyapunov,
} from "./indefinite_lyapunov.ts";
export { type FourTanks, fourTanks } from "./four_tanks.ts";
export { type OscillatingMasses, oscillatingMasses } from "./oscillating_masses.ts";
export { randomKyp, type RandomKypOptions } from "./kyp.ts";
