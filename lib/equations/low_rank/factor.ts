// Low-rank factors: collecting their columns, and keeping them no wider than they are tall.
import { column, fromBlocks, scaled, selectColumns } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms, triangularFactor } from "../../linalg/dense/qr.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { type Field, REAL } from "./field.ts";

/** The symmetric matrix L·diag(signs)·Lᵀ, where each sign is 1 or −1. */
export interface SignedFactor {
  L: Matrix;
  signs: Float64Array;
}

/** A signed factor that grows by blocks of columns. */
export class GrowingFactor {
  /** The trace of the matrix that the factor stands for. */
  trace = 0;
  readonly #columns: Float64Array[] = [];
  readonly #signs: number[] = [];

  /** `narrow` brings a factor down to at most as many columns as rows. */
  constructor(readonly rows: number, readonly narrow: (factor: SignedFactor) => SignedFactor = narrowed) {}

  get cols(): number {
    return this.#columns.length;
  }

  /** Adds the columns of `block` without copying them. `signs` repeats if it is shorter than they are. */
  append(block: Matrix, signs: ArrayLike<number> = [1]): void {
    for (let j = 0; j < block.cols; j++) {
      const added = column(block, j), sign = signs[j % signs.length];
      this.#columns.push(added);
      this.#signs.push(sign);
      this.trace += sign * dot(added, added);
    }
  }

  /** The product of the columns with Y, without gathering them. */
  times(Y: Matrix): Matrix {
    const product = new Matrix(this.rows, Y.cols);
    for (let j = 0; j < Y.cols; j++) {
      const sum = column(product, j);
      this.#columns.forEach((entries, k) => axpy(Y.data[k + j * Y.rows], entries, sum));
    }
    return product;
  }

  /** The newest columns, at most `count` of them. */
  last(count: number): Matrix {
    const taken = this.#columns.slice(Math.max(0, this.cols - count)), L = new Matrix(this.rows, taken.length);
    taken.forEach((entries, j) => L.data.set(entries, j * this.rows));
    return L;
  }

  /** The whole factor, with at most as many columns as rows. */
  toFactor(): SignedFactor {
    return this.narrow({ L: this.last(this.cols), signs: Float64Array.from(this.#signs) });
  }
}

/** A signed factor of a Hermitian matrix, largest column first. Eigenvalues up to `tolerance` times the largest count as zero. */
export function signedFactor(S: Matrix, tolerance = 0, field: Field = REAL): SignedFactor {
  const { values, vectors } = field.eigen(S), floor = tolerance * Math.max(0, ...values.map(Math.abs));
  const kept = [...values.keys()].filter((j) => Math.abs(values[j]) > floor)
    .sort((i, j) => Math.abs(values[j]) - Math.abs(values[i]));
  return {
    L: scaled(selectColumns(vectors, kept), undefined, kept.map((j) => Math.sqrt(Math.abs(values[j])))),
    signs: Float64Array.from(kept, (j) => Math.sign(values[j])),
  };
}

/** L·diag(signs)·Lᵀ. */
export function expand({ L, signs }: SignedFactor): Matrix {
  return multiply(scaled(L, undefined, signs), L, "NT");
}

/** The same matrix from at most as many columns as rows. Errors are small row by row, so graded states survive. */
export function narrowed(factor: SignedFactor): SignedFactor {
  const { L, signs } = factor;
  if (L.cols <= L.rows) return factor;
  if (signs.every((sign) => sign === signs[0])) {
    return { L: triangularFactor(L.transpose()).transpose(), signs: signs.slice(0, L.rows) };
  }
  const sizes = columnNorms(L.transpose()).map((size) => size || 1);
  const balanced = signedFactor(expand({ L: scaled(L, sizes.map((size) => 1 / size)), signs }));
  return { L: scaled(balanced.L, sizes), signs: balanced.signs };
}

/** The blocks in the coordinates of one orthonormal basis of their joint span, which keeps all inner products. */
export function inJointBasis(blocks: Matrix[]): Matrix[] {
  const width = blocks.reduce((sum, block) => sum + block.cols, 0);
  if (width === 0 || width >= blocks[0].rows) return blocks;
  const T = triangularFactor(fromBlocks([blocks]));
  let end = 0;
  return blocks.map((block) => T.slice({ cols: [end, end += block.cols] }));
}
