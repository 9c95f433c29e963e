import { Check } from "../core/check.ts";
import { identity } from "../linalg/dense/build.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import type { ModelEquations } from "./dynamics/equations.ts";
import { type Dynamics, insideOf } from "./dynamics/model.ts";
import { type OperatingPoint, readPoint } from "./dynamics/point.ts";
import { consistencyEquations } from "./integrators/stage_equations.ts";

/** A model's linear approximation, in deviations from a point. It is a system whose outputs are its states. */
export interface Linearization {
  /** The derivative in the state. */
  A: Matrix;
  /** The derivative in the input. */
  B: Matrix;
  /** The identity. */
  C: Matrix;
  /** Zero. */
  D: Matrix;
  /** The sampling time, for a discrete model only. */
  dt?: number;
}

const check: Check = new Check("linearize");

/** ∂ẋ/∂w of implicit equations: the leading rows of −F_K⁻¹ F_w, at the rates and algebraic variables that fit w. */
function implicitJacobian(model: ModelEquations, w: Float64Array, p: Float64Array, J: Float64Array): void {
  const equations = consistencyEquations(model), record = equations.newRecord(), { m } = equations.F;
  if (!equations.solve(record, w, p)) throw check.rangeError(`the point must fix the rates: ${equations.failure}`);
  const lu = equations.factor(record, p), X = lu.solve(new Matrix(m, w.length, equations.jacobians[0].slice(m * m)));
  for (let j = 0; j < w.length; j++) for (let i = 0; i < model.nx; i++) J[i + j * model.nx] = 0 - X.get(i, j);
}

/**
 * The Jacobians of a model at a point, as a system. The point need not be an equilibrium. Algebraic variables are
 * eliminated.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { dynamics, linearize } from "@costate/costate/model";
 *
 * const { A, B } = linearize(dynamics({ inputs: ["u"], rates: { x: "x^2 u" } }), { x: [3], u: [2] });
 * assertEquals([A.get(0, 0), B.get(0, 0)], [12, 9]);
 * ```
 * @throws {RangeError} If the model or its derivative is not finite at the point.
 */
export function linearize(model: Dynamics, point: OperatingPoint): Linearization {
  const { equations } = insideOf(check, model), { nx, nu } = equations;
  const { w, p } = readPoint(check, model, check.fields("the point", point, ["x", "u", "parameters"]));
  const J = new Float64Array(nx * w.length), value = new Float64Array(nx);
  if (equations.form === "equations") implicitJacobian(equations, w, p, J);
  else equations.map.jacobian(w, p, value, J);
  const i = value.findIndex((entry) => !Number.isFinite(entry)), k = J.findIndex((entry) => !Number.isFinite(entry));
  if (i >= 0) {
    throw check.rangeError(`the model must be finite at the point: it gives ${value[i]} for ${model.states[i]}`);
  }
  if (k >= 0) {
    const entry = `${model.states[k % nx]} in ${[...model.states, ...model.inputs][Math.floor(k / nx)]}`;
    throw check.rangeError(`the model must be differentiable at the point: the derivative for ${entry} is ${J[k]}`);
  }
  const A = new Matrix(nx, nx, J.slice(0, nx * nx)), B = new Matrix(nx, nu, J.slice(nx * nx));
  return { A, B, C: identity(nx), D: new Matrix(nx, nu), ...model.dt === undefined ? {} : { dt: model.dt } };
}
