// What a user gives to `dynamics`.
import type { MatrixLike } from "../../linalg/arguments.ts";
import type { Formula } from "../formula/expression.ts";

/** Parameters by name. One that varies is a function of the stage or step number. */
export type ModelParameters = Readonly<Record<string, number | ((stage: number) => number)>>;

/** Names, given as text or as the result of `variables`, or only their number. */
export type ModelNames = number | readonly (string | { readonly name: string })[];

/** A model as a plain function. It must not keep or change its arguments. */
export type ModelFunction<Value = ArrayLike<number>> = (
  x: Float64Array,
  u: Float64Array,
  parameters: Readonly<Record<string, number>>,
) => Value;

/** The residuals of implicit equations as a plain function, one for each state and algebraic variable. */
export type ImplicitFunction = (
  rates: Float64Array,
  x: Float64Array,
  u: Float64Array,
  parameters: Readonly<Record<string, number>>,
  z: Float64Array,
) => ArrayLike<number>;

/** The argument of `dynamics`. It has exactly one of `rates`, `next` and `equations`. */
export interface DynamicsDefinition {
  /** The states. Not needed where `rates` or `next` names them. A number n stands for `x_0` to `x_{n−1}`. */
  states?: ModelNames;
  /** The inputs. A number m stands for `u_0` to `u_{m−1}`. */
  inputs?: ModelNames;
  /** Values that can later be changed without recompiling. */
  parameters?: ModelParameters;
  /** Names for intermediate formulas. Each may use those before it. */
  definitions?: Readonly<Record<string, Formula>>;
  /** The time derivative of each state. The keys name the states, in order. */
  rates?: Readonly<Record<string, Formula>> | ModelFunction;
  /** The next value of each state, in discrete time. */
  next?: Readonly<Record<string, Formula>> | ModelFunction;
  /** Implicit equations of index 1, such as `"m v' == -k x"`, where `v'` is the rate of the state `v`. */
  equations?: readonly Formula[] | ImplicitFunction;
  /** The algebraic variables of `equations`: their names, or a first guess for each by name. */
  algebraic?: readonly string[] | Readonly<Record<string, number>>;
  /** The derivatives of a plain `rates` or `next` function in x and in u. Without it, differences are used. */
  jacobian?: ModelFunction<{ A: MatrixLike; B?: MatrixLike }>;
  /** The sampling time of a model with `next`. @default {1} */
  dt?: number;
}
