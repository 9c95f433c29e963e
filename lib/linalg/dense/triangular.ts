import { blasModule } from "../kernels/wasm/blas.js";
import { withScratch } from "../kernels/workspace.ts";
import { checkInnerSizes } from "../shape.ts";
import { Matrix } from "./matrix.ts";

/** Which triangle of T is read, and how it is applied. The default is T⁻¹·B with the upper one. */
export interface TriangularForm {
  lower?: boolean;
  transposed?: boolean;
  side?: "left" | "right";
}

/** op(T)⁻¹·B, or B·op(T)⁻¹ from the right. */
export function solveTriangular(T: Matrix, B: Matrix, form: TriangularForm = {}): Matrix {
  const { lower = false, transposed = false, side = "left" } = form;
  if (side === "left") checkInnerSizes(T, B);
  else checkInnerSizes(B, T);
  return withScratch((workspace) => {
    const t = workspace.put(T.data),
      b = workspace.put(B.data),
      { solveLeft, solveRight } = workspace.kernels(blasModule);
    (side === "left" ? solveLeft : solveRight)(lower, transposed, false, B.rows, B.cols, t, T.rows, b, B.rows);
    return new Matrix(B.rows, B.cols, workspace.take(b, B.data.length));
  });
}

/** The first `rows` rows of A, with zeros below the diagonal. */
export function upperTriangle(A: Matrix, rows: number = Math.min(A.rows, A.cols)): Matrix {
  const U = new Matrix(rows, A.cols);
  for (let j = 0; j < A.cols; j++) {
    for (let i = 0; i <= j && i < rows; i++) U.data[i + j * rows] = A.data[i + j * A.rows];
  }
  return U;
}

/** The first `cols` columns of A, with zeros above the diagonal. */
export function lowerTriangle(A: Matrix, cols: number = Math.min(A.rows, A.cols)): Matrix {
  const L = new Matrix(A.rows, cols, A.data.slice(0, A.rows * cols));
  for (let j = 1; j < cols; j++) L.data.fill(0, j * A.rows, j * A.rows + j);
  return L;
}
