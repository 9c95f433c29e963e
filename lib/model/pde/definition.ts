// What a user gives to `pdeDynamics`, and gets back.
import type { VectorLike } from "../../core/check.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { ModelNames, ModelParameters } from "../dynamics/definition.ts";
import type { Dynamics } from "../dynamics/model.ts";
import type { Formula } from "../formula/expression.ts";

/** A point of the grid, with an entry for each axis. */
export interface PdePoint {
  /** Its indices, from zero. */
  readonly index: readonly number[];
  /** Its coordinates. */
  readonly position: readonly number[];
}

/** A formula in the inputs and parameters, or a function that makes one from the field's value `w` at a point. */
export type PdeCoefficient = Formula | ((w: Formula, point: PdePoint) => Formula);

/** The condition on one side. It has exactly one of the two fields. */
export interface PdeBoundary {
  /** Dirichlet: the field's value there. */
  value?: Formula | ((point: PdePoint) => Formula);
  /** Neumann, or Robin if it depends on `w`: the field's derivative along the outward normal. */
  slope?: PdeCoefficient;
}

/** The equation a·w_tt + b·w_t = c·Δw + d on a box with one corner at the origin. */
export interface PdeDefinition {
  /** The number of points along each of one, two or three axes. */
  grid: readonly number[];
  /** The box's length along each axis. @default {1} */
  size?: number | readonly number[];
  /** Whether the points are the centres of equal cells. Otherwise the outer points lie on the boundary. @default {false} */
  centered?: boolean;
  /** Left out, the equation is of first order in time. It must not vanish. */
  a?: PdeCoefficient;
  /** By default 1 without `a`, when it must not vanish, and 0 with it. */
  b?: PdeCoefficient;
  /** The factor of the Laplacian. */
  c: PdeCoefficient;
  /** The source. @default {0} */
  d?: PdeCoefficient;
  /** One condition for all sides, or the lower and upper side's for each axis. @default {{ slope: 0 }} */
  boundary?: PdeBoundary | readonly (readonly [PdeBoundary, PdeBoundary])[];
  /** The value of a point that is set directly, such as an input, or `undefined`. Such a point has no state. */
  prescribed?: (point: PdePoint) => Formula | undefined;
  /** The inputs, as for `dynamics`. */
  inputs?: ModelNames;
  /** The parameters, as for `dynamics`. */
  parameters?: ModelParameters;
}

/** A point with the field there. */
export interface PdeNode extends PdePoint {
  /** The field's value, for use in costs and constraints: a state such as `w_3_4`, or what is prescribed. */
  readonly value: Formula;
  /** The place of that state in x, or `undefined` if the value is prescribed. */
  readonly state: number | undefined;
}

/** What {@linkcode pdeDynamics} returns. */
export interface PdeModel {
  /** Its states are the free values `w_i_j` and then, with `a`, their rates `wt_i_j`. */
  readonly model: Dynamics;
  /** All points. The last index runs fastest. */
  readonly nodes: readonly PdeNode[];
  /** The field at all points, with a row for each index of the first axis. Parameters not given are the model's. */
  field(x: VectorLike, u?: VectorLike, parameters?: ModelParameters): Matrix;
}
