/**
 * Models from formulas: expressions, dynamics, simulation and linearisation.
 *
 * @module
 */
export { expr, Expression, type Formula, sum, Variable, variables } from "./formula/expression.ts";
export { toMathjs } from "./to_mathjs.ts";
