import { addTransposedProduct } from "../../linalg/sparse/product.ts";
import type { Point } from "../shared/nlp.ts";

/** A step p and the change q of the Lagrangian's gradient along it. */
export class SecantPair {
  readonly p: Float64Array;
  readonly q: Float64Array;

  constructor(n: number) {
    this.p = new Float64Array(n);
    this.q = new Float64Array(n);
  }

  measure(from: Point, to: Point, y: Float64Array): void {
    const { p, q } = this;
    for (let j = 0; j < p.length; j++) {
      p[j] = to.x[j] - from.x[j];
      q[j] = to.g[j] - from.g[j];
    }
    addTransposedProduct(1, to.J, y, q);
    addTransposedProduct(-1, from.J, y, q);
  }
}
