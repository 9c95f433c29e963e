// An iterate of the subproblem's interior-point method, and its Newton step. A side with model c is written
// c + s − t = 0 with s, t > 0. The excess t costs `weights` a unit, and so does s for an equation, so that the subproblem
// is never inconsistent. The rows of the safe set have no slack of their own: they hold strictly at every iterate.
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { zerosLike } from "../shared/block.ts";
import type { Approximation } from "./approximation.ts";
import { NewtonMatrix, type Placed } from "./newton_matrix.ts";
import { densePattern, type ExactRows } from "./safe_rows.ts";

/** The diagonal entry that holds a fixed variable still. */
const RIGID = 1e40;
/** Up to this many variables, pivoting costs too little to go without. */
const SMALL = 200;

/** One number for each inequality, as a whole and by kind. */
export type Pairs = Record<"all" | "lower" | "upper" | "s" | "t" | "safe", Float64Array>;

export function pairs(n: number, sides: number, safe: number): Pairs {
  const all = new Float64Array(2 * n + 2 * sides + safe);
  let end = 0;
  const next = (length: number): Float64Array => all.subarray(end, end += length);
  return { all, lower: next(n), upper: next(n), s: next(sides), t: next(sides), safe: next(safe) };
}

export class BarrierPoint {
  readonly d: Float64Array;
  /** The sides' multipliers and then 1, and the models' values in the same order. */
  readonly y: Float64Array;
  readonly values: Float64Array;
  readonly weights: Float64Array;
  readonly slack: Pairs;
  readonly dual: Pairs;
  /** The Newton step. */
  readonly dd: Float64Array;
  readonly dy: Float64Array;
  readonly dSlack: Pairs;
  readonly dDual: Pairs;
  /** The second-order term of the step, which follows the curved edge of the safe set. */
  readonly arc: Float64Array;
  readonly arcSlack: Pairs;
  readonly #step: Float64Array;
  readonly #gradient: Float64Array;
  readonly #A: SparseMatrix;
  readonly #B: SparseMatrix | undefined;
  readonly #matrix: NewtonMatrix;

  constructor(readonly models: Approximation, readonly exact: ExactRows) {
    const n = models.slopes.cols, sides = models.sides.length, size = n + sides + 1 + exact.count;
    [this.d, this.#gradient] = [new Float64Array(n), new Float64Array(n)];
    [this.y, this.values, this.weights] = Array.from({ length: 3 }, () => new Float64Array(sides + 1));
    this.y[sides] = 1;
    [this.slack, this.dual, this.dSlack, this.dDual] = Array.from({ length: 4 }, () => pairs(n, sides, exact.count));
    this.#step = new Float64Array(size);
    this.arc = new Float64Array(size);
    this.arcSlack = pairs(n, sides, exact.count);
    this.dd = this.#step.subarray(0, n);
    this.dy = this.#step.subarray(n, n + sides + 1);
    this.#A = zerosLike(models.slopes);
    this.#B = models.B && densePattern(n);
    const blocks: Placed[] = [[0, exact.H], [n, this.#A], [n + sides + 1, exact.J]];
    this.#matrix = new NewtonMatrix(
      n,
      size,
      this.#B ? [...blocks, [0, this.#B]] : blocks,
      n <= SMALL || models.sides.some((side) => side.equation),
    );
  }

  /** Finds the Newton step towards the point of the central path at μ, for the step d from x. */
  findStep(x: Float64Array, mu: number): boolean {
    const { models, exact, d, y, slack, dual, dd, dy, dSlack, dDual } = this, { diagonal } = this.#matrix;
    const n = d.length, sides = models.sides.length, top = n + sides + 1, step = this.#step;
    const { lower, upper } = models.asymptotes;
    models.differentiate(d, y, this.#A.values, this.#gradient, diagonal);
    exact.differentiate(x, d, dual.safe);
    this.#B?.values.set(models.B!.data);
    for (let j = 0; j < n; j++) {
      diagonal[j] += lower[j] === upper[j] ? RIGID : dual.lower[j] / slack.lower[j] + dual.upper[j] / slack.upper[j];
      dd[j] = mu / slack.lower[j] - mu / slack.upper[j] - this.#gradient[j];
    }
    addTransposedProduct(-1, this.#A, y, dd);
    addTransposedProduct(-1, exact.J, dual.safe, dd);
    for (let i = 0; i < sides; i++) {
      diagonal[n + i] = -slack.s[i] / dual.s[i] - slack.t[i] / dual.t[i];
      dy[i] = mu / dual.t[i] - mu / dual.s[i] - this.values[i];
    }
    diagonal[top - 1] = -1;
    dy[sides] = 0;
    for (let i = 0; i < exact.count; i++) {
      diagonal[top + i] = -slack.safe[i] / dual.safe[i];
      step[top + i] = slack.safe[i] - mu / dual.safe[i];
    }
    if (!this.#matrix.factor()) return false;
    this.#matrix.solve(step);
    for (let j = 0; j < n; j++) {
      if (lower[j] === upper[j]) dd[j] = 0;
      dSlack.lower[j] = dd[j];
      dSlack.upper[j] = -dd[j];
      dDual.lower[j] = (mu - dual.lower[j] * dd[j]) / slack.lower[j] - dual.lower[j];
      dDual.upper[j] = (mu + dual.upper[j] * dd[j]) / slack.upper[j] - dual.upper[j];
    }
    for (let i = 0; i < sides; i++) {
      dDual.s[i] = dy[i];
      dDual.t[i] = -dy[i];
      dSlack.s[i] = (mu - slack.s[i] * dy[i]) / dual.s[i] - slack.s[i];
      dSlack.t[i] = (mu + slack.t[i] * dy[i]) / dual.t[i] - slack.t[i];
    }
    dDual.safe.set(step.subarray(top));
    addProduct(-1, exact.J, dd, dSlack.safe.fill(0));
    return true;
  }

  /** Finds the arc from the rows of the safe set, given their true slacks after a straight step of this length. */
  findArc(step: number, reached: Float64Array): void {
    const { arc, arcSlack, slack, dual, dSlack } = this, { lower, upper } = this.models.asymptotes;
    const n = lower.length, top = n + this.y.length;
    arc.fill(0);
    for (let i = 0; i < reached.length; i++) {
      arcSlack.safe[i] = arc[top + i] = (reached[i] - slack.safe[i] - step * dSlack.safe[i]) / step ** 2 || 0;
    }
    this.#matrix.solve(arc);
    for (let j = 0; j < n; j++) {
      if (lower[j] === upper[j]) arc[j] = 0;
      arcSlack.lower[j] = arc[j];
      arcSlack.upper[j] = -arc[j];
    }
    for (let i = 0; i < slack.s.length; i++) {
      arcSlack.s[i] = -slack.s[i] * arc[n + i] / dual.s[i];
      arcSlack.t[i] = slack.t[i] * arc[n + i] / dual.t[i];
    }
  }

  /** The cost of a change in s and t. */
  elasticCost(dSlack: Pairs): number {
    const { weights, models: { sides } } = this;
    let sum = 0;
    for (let i = 0; i < sides.length; i++) sum += weights[i] * (dSlack.t[i] + (sides[i].equation ? dSlack.s[i] : 0));
    return sum;
  }

  /** The derivative of the barrier function along the step. */
  slope(mu: number): number {
    const slack = this.slack.all, change = this.dSlack.all;
    let sum = 0;
    for (let k = 0; k < slack.length; k++) sum += change[k] / slack[k];
    return dot(this.#gradient, this.dd) + this.elasticCost(this.dSlack) - mu * sum;
  }

  /** The residuals of the sides, each weighted a little above its next multiplier, which makes the step one of descent. */
  penalty(values: Float64Array, { s, t }: Pairs): number {
    let sum = 0;
    for (let i = 0; i < s.length; i++) sum += 1.1 * Math.abs((this.y[i] + this.dy[i]) * (values[i] + s[i] - t[i]));
    return sum;
  }

  /** Forgets the multipliers, and stops trusting a fixed order of pivots. */
  forget(): void {
    this.dual.all.fill(0);
    this.y.fill(0, 0, -1);
    this.#matrix.choosePivots();
  }

  moveDuals(step: number): void {
    axpy(step, this.dDual.all, this.dual.all);
    axpy(step, this.dy, this.y);
  }
}
