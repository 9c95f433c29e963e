/**
 * Models from formulas: expressions, dynamics, simulation and linearisation.
 *
 * @module
 */
export {
  checkDerivatives,
  type DerivativeMismatch,
  type DerivativeReport,
  type Differentiated,
} from "./check_derivatives.ts";
export type {
  DynamicsDefinition,
  ImplicitFunction,
  ModelFunction,
  ModelNames,
  ModelParameters,
} from "./dynamics/definition.ts";
export { dynamics } from "./dynamics/dynamics.ts";
export { Dynamics } from "./dynamics/model.ts";
export type { OperatingPoint } from "./dynamics/point.ts";
export { expr, Expression, type Formula, sum, Variable, variables } from "./formula/expression.ts";
export type { Integrator, IntegratorMethod, IntegratorOptions } from "./integrators/integrator.ts";
export { type Linearization, linearize } from "./linearize.ts";
export { type Scenario, simulate, type SimulateOptions, type Simulation } from "./simulate.ts";
export { toMathjs } from "./to_mathjs.ts";
export type { PdeBoundary, PdeCoefficient, PdeDefinition, PdeModel, PdeNode, PdePoint } from "./pde/definition.ts";
export { pdeDynamics } from "./pde/pde_dynamics.ts";
