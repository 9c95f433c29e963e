// The rows e(x) ≤ 0, which every subproblem keeps exact.
import { Triplets } from "../../linalg/sparse/build.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addTransposedProduct } from "../../linalg/sparse/product.ts";
import { Differences } from "../../smooth/differences.ts";
import { type Block, linearBlock, type WeightedHessian, zerosLike } from "../shared/block.ts";
import type { Model } from "../shared/model.ts";

/** The relative step for second derivatives, which leaves room for first ones that are differences too. */
const STEP = 1e-4;

export function densePattern(n: number): SparseMatrix {
  const starts = new Int32Array(n + 1).map((_, j) => j * n), rows = new Int32Array(n * n).map((_, k) => k % n);
  return new SparseMatrix(n, n, starts, rows, new Float64Array(n * n));
}

function differenceHessian(block: Block, { n, lower, upper }: Model): WeightedHessian {
  const J = zerosLike(block.pattern), centre = new Float64Array(n), y = new Float64Array(J.rows);
  const gradient = (x: Float64Array, out: Float64Array): void => {
    block.jacobian!(x, J.values);
    addTransposedProduct(1, J, y, out.fill(0));
  };
  const differences = new Differences(gradient, n, { scheme: "forward", step: STEP, lower, upper });
  return {
    pattern: densePattern(n),
    evaluate(x, weights, entries): void {
      y.set(weights);
      gradient(x, centre);
      differences.jacobian(x, centre, entries);
    },
  };
}

/** A model's safe set, which has no rows if there is none. */
export class ExactRows {
  readonly count: number;
  readonly J: SparseMatrix;
  /** The Hessian of yᵀe. */
  readonly H: SparseMatrix;
  readonly #block: Block;
  readonly #hessian: WeightedHessian | undefined;
  readonly #x: Float64Array;

  constructor(readonly model: Model) {
    const { safeSet, n } = model;
    this.#block = safeSet ?? linearBlock(new Triplets(0, n).toSparse());
    this.#hessian = safeSet && (safeSet.hessian() ?? differenceHessian(safeSet, model));
    this.J = zerosLike(this.#block.pattern);
    this.H = zerosLike(this.#hessian?.pattern ?? new Triplets(n, n).toSparse());
    this.count = this.J.rows;
    this.#x = new Float64Array(n);
  }

  values(origin: Float64Array, d: Float64Array, out: Float64Array): void {
    if (this.count > 0) this.#block.values(this.#at(origin, d), out);
  }

  differentiate(origin: Float64Array, d: Float64Array, y?: Float64Array): void {
    if (this.count === 0) return;
    const x = this.#at(origin, d);
    this.#block.jacobian!(x, this.J.values);
    if (y) this.#hessian!.evaluate(x, y, this.H.values);
  }

  #at(origin: Float64Array, d: Float64Array): Float64Array {
    const x = this.#x, { lower, upper } = this.model;
    for (let j = 0; j < x.length; j++) x[j] = Math.min(Math.max(origin[j] + d[j], lower[j]), upper[j]);
    return x;
  }
}
