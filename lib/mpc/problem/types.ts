import type { BoundLike, VectorLike } from "../../core/check.ts";
import type { MatrixLike } from "../../linalg/arguments.ts";

/** One value for all stages, or a function that gives the value at stage k. */
export type Staged<T> = T | ((k: number) => T | undefined);

/** General rows, lower ≤ C x + D u ≤ upper. */
export interface OcpRows {
  /** Rows × states. Zero if left out. */
  C?: Staged<MatrixLike>;
  /** Rows × inputs. Zero if left out. */
  D?: Staged<MatrixLike>;
  /** Lower bounds. */
  lower?: Staged<BoundLike>;
  /** Upper bounds. */
  upper?: Staged<BoundLike>;
}

/** The price of breaking a state bound or a row by v: linear·v + ½ quadratic·v². At least one must be positive. */
export interface OcpSoft {
  /** Above the largest multiplier of the hard problem, it makes the penalty exact. @default {0} */
  linear?: Staged<number>;
  /** The weight of ½ v². @default {0} */
  quadratic?: Staged<number>;
}

/** Hard rows across stages, lower ≤ A·(x₀, u₀, …, x_N) ≤ upper. */
export interface OcpCoupling {
  /** A column for each entry of (x₀, u₀, …, x_N). */
  A: MatrixLike;
  /** Lower bounds. */
  lower?: BoundLike;
  /** Upper bounds. */
  upper?: BoundLike;
}

/** Hard limits on the moves Δu_k = u_k − u_{k−1}, k < N, and their cost. */
export interface OcpSlew {
  /** Lower bounds on a move. */
  lower?: Staged<BoundLike>;
  /** Upper bounds on a move. */
  upper?: Staged<BoundLike>;
  /** W in the cost ½ ΔuᵀW Δu. Zero if left out. */
  weight?: Staged<MatrixLike>;
  /** The input before the first. A controller sets it to its last input. @default {zeros} */
  previous?: VectorLike | number;
}

/** The last stage. A weight, reference or state bound that is left out is as for the stages, taken at k = N. */
export interface OcpTerminal {
  /** The weight of x_N. */
  Q?: MatrixLike;
  /** The linear cost of x_N. */
  q?: VectorLike | number;
  /** The reference for x_N. */
  xReference?: VectorLike | number;
  /** Lower bounds on x_N. */
  xLower?: BoundLike;
  /** Upper bounds on x_N. */
  xUpper?: BoundLike;
  /** A terminal set, lower ≤ C x_N ≤ upper. */
  rows?: { C: MatrixLike; lower?: BoundLike; upper?: BoundLike };
}

/**
 * Minimise Σ_{k<N} (½ xᵀQ x + xᵀS u + ½ uᵀR u + qᵀx + rᵀu) plus the terminal cost, with x⁺ = A x + B u + b. The cost is
 * taken in deviations from the references. The numbers of states and inputs may change from stage to stage.
 */
export interface OcpQpProblem {
  /** The number of stages N. */
  horizon: number;
  /** The initial state. */
  x0: VectorLike | number;
  /** Next states × states. */
  A: Staged<MatrixLike>;
  /** Next states × inputs. */
  B: Staged<MatrixLike>;
  /** The offset of the dynamics. */
  b?: Staged<VectorLike | number>;
  /** The weight of the state. [Q S; Sᵀ R] must be positive semidefinite. */
  Q: Staged<MatrixLike>;
  /** The weight of the input. */
  R: Staged<MatrixLike>;
  /** The cross weight, states × inputs. */
  S?: Staged<MatrixLike>;
  /** The linear cost of the state. */
  q?: Staged<VectorLike | number>;
  /** The linear cost of the input. */
  r?: Staged<VectorLike | number>;
  /** Lower bounds on the input. */
  uLower?: Staged<BoundLike>;
  /** Upper bounds on the input. */
  uUpper?: Staged<BoundLike>;
  /** Lower bounds on the state, for k = 1, …, N. */
  xLower?: Staged<BoundLike>;
  /** Upper bounds on the state, for k = 1, …, N. */
  xUpper?: Staged<BoundLike>;
  /** The state to follow. */
  xReference?: Staged<VectorLike | number>;
  /** The input to follow. */
  uReference?: Staged<VectorLike | number>;
  /** General rows, for k < N. */
  rows?: Staged<OcpRows>;
  /** Lets state bounds and rows, terminal ones too, be broken at a price. */
  soft?: Staged<OcpSoft>;
  /** Rows across stages. */
  coupling?: OcpCoupling;
  /**
   * A semidefinite W that adds the cost ½ dᵀW d, where d is (x₀, u₀, …, x_N) less its references. It is a matrix, or a
   * function from d to W d. Only `solveOcpQp` and `linearMpc` take it, by default with the method `"projected-cg"`.
   */
  couplingWeight?: MatrixLike | ((d: Float64Array) => VectorLike);
  /** Slew-rate limits and the cost of moves. */
  slew?: OcpSlew;
  /** The last stage. */
  terminal?: OcpTerminal;
}

/** Multipliers by constraint: positive at an upper bound and negative at a lower one. */
export interface OcpMultipliers {
  /** Of x0 − x₀ = 0. At a solution it is the gradient of the optimal cost in x0. */
  initial: Float64Array;
  /** Of F(x_k, u_k) − x_{k+1} = 0, for k < N, where F is the step of the dynamics. These are the costates. */
  dynamics: Float64Array[];
  /** Of the bounds on x_k, for k = 0, …, N. The first are zero. In a formula, a bound is linear in one variable. */
  x: Float64Array[];
  /** Of the bounds on u_k, for k < N. */
  u: Float64Array[];
  /** Of the other constraints that hold at each stage k = 0, …, N, in the order given. */
  rows: Float64Array[];
}

/** The multipliers of a linear-quadratic problem. */
export interface OcpQpMultipliers extends OcpMultipliers {
  /** Of the slew-rate limits, for k < N. Empty without `slew`. */
  slew: Float64Array[];
  /** Of the coupling rows. */
  coupling: Float64Array;
}

/** A plan, and the multipliers that go with it. */
export interface OcpPlan {
  /** The states x₀, …, x_N. */
  x: Float64Array[];
  /** The inputs u₀, …, u_{N−1}. */
  u: Float64Array[];
  /** The multipliers. */
  multipliers: OcpMultipliers;
}

/** The plan of a linear-quadratic problem. */
export interface OcpQpPlan extends OcpPlan {
  /** The multipliers. */
  multipliers: OcpQpMultipliers;
}
