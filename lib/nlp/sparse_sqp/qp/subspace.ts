// What the active-set method needs of the Hessian, and of a way to move the superbasic variables.

/** A positive semidefinite H. Vectors may be longer than n, and the rest of `out` is then left alone. */
export interface HessianOperator {
  times(v: Float64Array, out: Float64Array): void;
  diagonal(out: Float64Array): void;
}

/** Vectors in the subspace have one entry for each superbasic variable, in the working set's order. */
export interface Subspace {
  /** How many steps in a row, none of them blocked, are worth taking towards the minimiser. */
  readonly patience: number;
  /** Whether many variables should be released at once. */
  readonly batch: boolean;
  /** Begins with the present superbasic variables, which it may reorder or make nonbasic. */
  start(): void;
  /** One more variable has become superbasic. */
  add(): void;
  /** Variable k is about to leave. If it becomes basic, `pivotRow` is the row of B⁻¹S that it takes over. */
  remove(k: number, pivotRow?: Float64Array): void;
  direction(gradient: Float64Array, p: Float64Array): void;
  /** A step was taken along Z p, with the curvature pᵀZᵀHZp. `Hp` is H Z p. */
  moved(p: Float64Array, Hp: Float64Array, curvature: number, blocked: boolean): void;
}
