// Whole sweeps over the stages of a linear-quadratic problem. lib/mpc/riccati/recursion.ts lays out the memory.
export { factor } from "./factor";
export {
  addRowsTransposed,
  multiplyDynamics,
  multiplyDynamicsTransposed,
  multiplyHessian,
  multiplyRows,
} from "./multiply";
export { gain, solve } from "./solve";
