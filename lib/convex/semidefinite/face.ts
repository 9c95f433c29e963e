// One step of facial reduction (Borwein and Wolkowicz, 1981). If a variable costs nothing and its matrix is
// semidefinite, then tr(AⱼY) = 0 confines Y to the null space of Aⱼ. Y then has no interior, x grows without end, and
// the iteration loses half its digits. Graph partitioning is the classic case, with Aⱼ all ones.
import { columns, selectRows } from "../../linalg/dense/blocks.ts";
import { choleskyFactor, pivotedCholesky } from "../../linalg/dense/cholesky.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { asSparse, forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";
import type { ConeBlock, Conic } from "../conic/problem.ts";
import { congruence } from "./congruence.ts";

/** Below this share of the largest entry, a pivot of a semidefinite matrix is zero. */
const ZERO_PIVOT = 1e-13;

/** How many times more entries than A the reduced matrix may have. */
const MOST_FILL = 8;

export type ConicPoint = Record<"x" | "s" | "y", Float64Array>;

/** The matrix of variable j in a block. */
function matrixOf(A: SparseMatrix, j: number, { start, order }: ConeBlock): Matrix {
  const M = new Matrix(order, order);
  for (let k = A.columnStarts[j]; k < A.columnStarts[j + 1]; k++) M.data[A.rowIndices[k] - start] = A.values[k];
  return M;
}

/** The sign with which variable j adds a semidefinite matrix to this block's slack and changes nothing else, or 0. */
function freeSign({ H, c, A }: Conic, j: number, block: ConeBlock): number {
  const { start, size, order } = block, first = A.columnStarts[j], end = A.columnStarts[j + 1];
  if (c[j] !== 0 || H.get(j, j) !== 0 || first === end) return 0;
  if (A.rowIndices[first] < start || A.rowIndices[end - 1] >= start + size) return 0;
  // The first entry of a semidefinite matrix is on its diagonal.
  if ((A.rowIndices[first] - start) % (order + 1) !== 0) return 0;
  const sign = -Math.sign(A.values[first]), M = matrixOf(A, j, block).times(-sign);
  return pivotedCholesky(M, ZERO_PIVOT).remainder <= ZERO_PIVOT * maxNorm(M.data) ? sign : 0;
}

/** A program with one block confined to a face, Y = U·Y′·Uᵀ. The variables that caused it stay, with empty columns. */
export class Face {
  /** The reduced program; missing if it would be much denser. */
  readonly reduced: Conic | undefined;
  readonly #U: Matrix;
  /** The rows in which U is the identity. */
  readonly #kept: Int32Array;

  /** Moving x along `ray` adds the semidefinite matrix K to the block's slack. */
  constructor(readonly problem: Conic, readonly block: ConeBlock, readonly ray: Float64Array, readonly K: Matrix) {
    const n = block.order, { L, order, rank } = pivotedCholesky(K, ZERO_PIVOT), Lt = L.transpose();
    const top = solveTriangular(columns(Lt, 0, rank), columns(Lt, rank, n));
    this.#kept = order.slice(rank);
    this.#U = new Matrix(n, n - rank);
    this.#kept.forEach((row, j) => {
      this.#U.set(row, j, 1);
      for (let l = 0; l < rank; l++) this.#U.set(order[l], j, -top.get(l, j));
    });
    this.reduced = this.#reduce();
  }

  #reduce(): Conic | undefined {
    const { problem: { A, b, blocks }, block, ray } = this, { start, size, order: n } = block;
    const k = this.#U.cols, lost = size - k * k, entries = new Triplets(A.rows - lost, A.cols);
    const { columnStarts: starts, rowIndices: places, values } = asSparse(this.#U.transpose());
    let room = MOST_FILL * (A.values.length + size);
    forEachEntry(A, (i, j, value) => {
      if (i < start || i >= start + size) return entries.add(i < start ? i : i - lost, j, value);
      const row = (i - start) % n, col = (i - start - row) / n;
      if (ray[j] !== 0 || row < col) return;
      if ((room -= (starts[row + 1] - starts[row]) * (starts[col + 1] - starts[col])) < 0) return;
      for (let p = starts[row]; p < starts[row + 1]; p++) {
        for (let q = starts[col]; q < starts[col + 1]; q++) {
          const share = (row === col ? value / 2 : value) * values[p] * values[q];
          entries.add(start + places[p] + places[q] * k, j, share);
          entries.add(start + places[q] + places[p] * k, j, share);
        }
      }
    });
    if (room < 0 || k === 0) return undefined;
    const moved = (other: ConeBlock): ConeBlock =>
      other.start > start ? { ...other, start: other.start - lost } : other;
    return {
      ...this.problem,
      A: entries.toSparse(),
      b: this.#withBlock(b, size, congruence(this.#U, this.#blockOf(b, n))),
      blocks: blocks.map((other) => other === block ? { ...block, order: k, size: k * k } : moved(other)),
    };
  }

  #blockOf(v: Float64Array, order: number): Matrix {
    return new Matrix(order, order, v.subarray(this.block.start, this.block.start + order * order));
  }

  /** v with M in the place of the block's `size` rows. */
  #withBlock(v: Float64Array, size: number, M: Matrix): Float64Array {
    const { start } = this.block, out = new Float64Array(v.length - size + M.data.length);
    out.set(v.subarray(0, start));
    out.set(M.data, start);
    out.set(v.subarray(start + size), start + M.data.length);
    return out;
  }

  liftMultipliers(y: Float64Array): Float64Array {
    const k = this.#U.cols;
    return this.#withBlock(y, k * k, congruence(this.#U, this.#blockOf(y, k), true));
  }

  /** Moves x along the ray until no eigenvalue of the block's slack is below −allowance times its size. */
  lift(point: ConicPoint, allowance: number): ConicPoint {
    const { problem: { A, b }, block: { order: n }, ray, K } = this, k = this.#U.cols;
    const x = point.x.map((entry, j) => ray[j] === 0 ? entry : 0), y = this.liftMultipliers(point.y), slack = b.slice();
    addProduct(-1, A, x, slack);
    const S = this.#blockOf(slack, n), size = maxNorm(S.data) || 1, selection = selectRows(identity(n), this.#kept);
    const exact = S.plus(congruence(selection, this.#blockOf(point.s, k).minus(congruence(this.#U, S))));
    const shift = identity(n).times(allowance * size), unit = size / maxNorm(K.data);
    for (let distance = 0; distance < unit / allowance; distance = 4 * distance || unit) {
      const lifted = exact.plus(K.times(distance));
      if (!choleskyFactor(lifted.plus(shift))) continue;
      axpy(distance, ray, x);
      return { x, s: this.#withBlock(point.s, k * k, lifted), y };
    }
    // The slack on the face alone is still in the cone, and the residual shows what it lacks.
    return { x, s: this.#withBlock(point.s, k * k, congruence(selection, this.#blockOf(point.s, k))), y };
  }
}

/** The face of the first block that has one. */
export function findFace(problem: Conic): Face | undefined {
  for (const block of problem.blocks) {
    if (block.kind !== "semidefinite") continue;
    const ray = new Float64Array(problem.c.length), K = new Matrix(block.order, block.order);
    for (let j = 0; j < ray.length; j++) {
      const sign = freeSign(problem, j, block);
      if (sign === 0) continue;
      const M = matrixOf(problem.A, j, block).data;
      axpy(-(ray[j] = sign / maxNorm(M)), M, K.data);
    }
    if (maxNorm(ray) > 0) return new Face(problem, block, ray, K);
  }
}
