import { column, columns } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { axpy, dot, norm } from "../../linalg/vector.ts";
import { typicalSize } from "./frames.ts";

/** A new direction counts if it keeps this share of the size of A, or of its own size for a column of B. */
const NEW_DIRECTION = 1e-11;

/**
 * An orthonormal basis of the controllable subspace, in the order in which the inputs reach it. This is the staircase
 * of Van Dooren (1981) by Arnoldi's process: the rank of [B AB A²B …] itself is lost to rounding from n ≈ 15 on.
 */
export function controllableBasis(A: Matrix, B: Matrix): Matrix {
  const n = A.rows, basis = new Matrix(n, n), v = new Float64Array(n), size = typicalSize(A);
  const found: Float64Array[] = [], columnsOfA = Array.from({ length: n }, (_, j) => column(A, j));
  const offer = (reference: number): void => {
    for (let pass = 0; pass < 2; pass++) for (const u of found) axpy(-dot(u, v), u, v);
    const length = norm(v);
    if (!(length > NEW_DIRECTION * reference) || found.length === n) return;
    found.push(column(basis, found.length));
    axpy(1 / length, v, found.at(-1)!);
  };
  for (let a = 0; a < B.cols; a++) {
    v.set(column(B, a));
    offer(norm(v));
  }
  for (let k = 0; k < found.length && found.length < n; k++) {
    v.fill(0);
    found[k].forEach((entry, j) => axpy(entry, columnsOfA[j], v));
    offer(size);
  }
  return columns(basis, 0, found.length);
}
