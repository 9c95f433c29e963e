/**
 * One factor of the cone that holds the slacks s; the multipliers y lie in its dual. Every method takes whole vectors
 * and touches only its own rows.
 *
 * A cone keeps the scaling W of Nesterov and Todd (1997) at the current point: W y = W⁻ᵀs = λ, so that WᵀW y = s.
 * A step (ds, dy) linearises the complementarity condition as ds + WᵀW dy = −offset.
 */
export interface Cone {
  /** The first row. */
  readonly start: number;
  /** The number of rows. */
  readonly size: number;
  /** ⟨e, e⟩ for the identity e: on the central path sᵀy = degree · μ. It is 0 for equations, which are never shifted. */
  readonly degree: number;
  /** The least eigenvalue of v, which is positive inside the cone. */
  margin(v: Float64Array): number;
  /** v += amount · e. */
  shift(v: Float64Array, amount: number): void;
  /** Sets W = I, for the starting point. */
  resetScaling(): void;
  /** Computes W for this pair. False if either is not inside the cone. */
  updateScaling(s: Float64Array, y: Float64Array): boolean;
  /** offset = s + Wᵀ(λ \ (weight · (W⁻ᵀds) ∘ (W dy) − target · e)), where (ds, dy) is the predictor's step. */
  correctorOffset(
    s: Float64Array,
    ds: Float64Array,
    dy: Float64Array,
    weight: number,
    target: number,
    offset: Float64Array,
  ): void;
  /**
   * ds = −offset − WᵀW dy. A cone that leaves this out gets ds from the linearised A x + s = b instead, which is the
   * more accurate way when the Newton system has computed dy from dx.
   */
  slackStep?(dy: Float64Array, offset: Float64Array, ds: Float64Array): void;
  /** The largest α ≤ limit that keeps s + α ds in the cone. s is the point of the last `updateScaling`. */
  primalStepLength(s: Float64Array, ds: Float64Array, limit: number): number;
  /** The same for y + α dy and the dual cone. */
  dualStepLength(y: Float64Array, dy: Float64Array, limit: number): number;
}
