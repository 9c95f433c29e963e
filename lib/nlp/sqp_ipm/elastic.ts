// The restoration problem of Wächter and Biegler (2006, section 3.3).
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import { zerosLike } from "../shared/block.ts";
import { type LagrangianHessian, Point } from "../shared/nlp.ts";
import type { Program } from "./box.ts";

/** The price of a unit of violation. */
export const PRICE = 1000;

function extended(head: ArrayLike<number>, length: number, rest: number): Float64Array {
  const all = new Float64Array(length).fill(rest);
  all.set(head);
  return all;
}

/** How violations add up. Their moduli are quicker to reach zero, and their squares have fewer local minima. */
export type Measure = "moduli" | "squares";

/**
 * Minimise PRICE·Σ(p + q) + ½ζ‖D(x − anchor)‖² over (x, p, q), with c(x) − p + q within the rows' bounds and p, q ≥ 0.
 * For squares, the first term is ½·`bend`·Σ(p² + q²).
 */
export class ElasticProgram implements Program {
  readonly n: number;
  readonly m: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly pattern: SparseMatrix;
  readonly nonlinearVariables: Uint8Array;
  /** The original problem at the point that was last evaluated. */
  readonly original: Point;
  readonly anchor: Float64Array;
  zeta = 0;
  bend = 0;

  constructor(readonly base: Program, readonly measure: Measure) {
    const { n, m, pattern: { columnStarts, rowIndices } } = base, size = this.n = n + 2 * m, stored = rowIndices.length;
    ({ m: this.m, rowLower: this.rowLower, rowUpper: this.rowUpper } = base);
    this.lower = extended(base.lower, size, 0);
    this.upper = extended(base.upper, size, Infinity);
    this.nonlinearVariables = new Uint8Array(size).fill(1, 0, measure === "squares" ? size : n);
    this.pattern = new SparseMatrix(
      m,
      size,
      new Int32Array(size + 1).map((_, j) => j <= n ? columnStarts[j] : stored + j - n),
      new Int32Array(stored + 2 * m).map((_, k) => k < stored ? rowIndices[k] : (k - stored) % m),
      new Float64Array(stored + 2 * m),
    );
    this.original = new Point(base);
    this.anchor = new Float64Array(n);
  }

  evaluate(point: Point): boolean {
    const { original } = this;
    original.x.set(point.x.subarray(0, this.base.n));
    if (!this.base.evaluate(original)) return false;
    this.restate(point);
    return true;
  }

  differentiate({ J }: Point): boolean {
    const { values } = this.original.J, finite = this.base.differentiate(this.original);
    J.values.fill(-1, values.length).fill(1, values.length + this.m).set(values);
    return finite;
  }

  /** Sets f, g and c from the original's values, which costs no evaluation. */
  restate(point: Point): void {
    const { n, m } = this.base, { x, g, c } = point;
    point.f = 0;
    for (let j = 0; j < n; j++) {
      g[j] = this.#stiffness(j) * (x[j] - this.anchor[j]);
      point.f += 0.5 * g[j] * (x[j] - this.anchor[j]);
    }
    for (let i = 0; i < m; i++) c[i] = this.original.c[i] - x[n + i] + x[n + m + i];
    const price = this.measure === "moduli" ? PRICE : 0;
    for (let j = n; j < this.n; j++) {
      g[j] = price + this.bend * x[j];
      point.f += 0.5 * (price + g[j]) * x[j];
    }
  }

  hessian(): LagrangianHessian | undefined {
    const source = this.base.hessian(), { n } = this.base;
    if (!source) return undefined;
    const inner = zerosLike(source.pattern), entries = new Triplets(this.n, this.n);
    entries.addBlock(0, 0, inner);
    for (let j = 0; j < this.n; j++) entries.add(j, j, 0);
    const pattern = entries.toSparse(), { columnStarts, rowIndices } = pattern;
    return {
      pattern,
      evaluate: (x, weight, y, H) => {
        const finite = source.evaluate(x.subarray(0, n), 0, y, inner);
        for (let j = 0, from = 0; j < n; j++) {
          for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
            const stored = from < inner.columnStarts[j + 1] && inner.rowIndices[from] === rowIndices[k];
            H.values[k] = (stored ? inner.values[from++] : 0) + (rowIndices[k] === j ? weight * this.#stiffness(j) : 0);
          }
        }
        H.values.fill(weight * this.bend, columnStarts[n]);
        return finite;
      },
    };
  }

  #stiffness(j: number): number {
    return this.zeta / Math.max(1, this.anchor[j] ** 2);
  }
}
