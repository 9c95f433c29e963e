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
export { hockSchittkowski, type NlpTestProblem } from "./hock_schittkowski/mod.ts";
export {
  classifyRun,
  compareSolvers,
  type ComparisonOptions,
  type CostedRun,
  type JudgedRun,
  priorityValues,
  type RunClass,
  type SolverComparison,
  type SolverScore,
} from "./scoring.ts";
export { randomRobustMpc, type RandomRobustOptions, randomRobustTracking, uncertainFilter } from "./robust.ts";
export { type CuterName, cuterProblem } from "./cuter.ts";
export { ellipticControl } from "./elliptic_control.ts";
export { type AveragedChain, averagedChain } from "./averaged_chain.ts";
export { aircraft, type FlightOptions, type FlightProblem, hoveringQuadrotor } from "./flight.ts";
export { type HangingChain, hangingChain } from "./hanging_chain.ts";
export { type LaneChange, laneChange } from "./lane_change.ts";
export { cartPole, discretePendulum } from "./swing_up.ts";
export { type FreeMaterial, freeMaterial, type FreeMaterialOptions, type PointLoad } from "./free_material/mod.ts";
export { liftGas, segmentedBeam } from "./safe_sets.ts";
export { mixedIntegerProblems, wellRelinking } from "./mixed_integer.ts";
export { withNoise } from "./noise.ts";
export { type CopsName, copsProblem } from "./cops/mod.ts";
export { manneGrowth, type ManneOptions, sqpGuideExamples } from "./sqp_guide.ts";
export { type HeatedPlate, heatedPlate, type HeatedPlateOptions } from "./heated_plate.ts";
export { helicopter, quadrotor, type QuadrotorOptions } from "./deng_nmpc.ts";
export { robotArm } from "./robot_arm.ts";
export { type HydroValley, hydroValley } from "./hydro_valley.ts";
export { coneTutorial } from "./parametric.ts";
export { switchedMinimumTime } from "./minimum_time.ts";
