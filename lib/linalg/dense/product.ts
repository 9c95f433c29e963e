import { nativeFor } from "../kernels/native.ts";
import { blasModule } from "../kernels/wasm/blas.js";
import { withScratch } from "../kernels/workspace.ts";
import { checkInnerSizes } from "../shape.ts";
import { Matrix } from "./matrix.ts";

/** Below this many multiplications, copying into the kernel's memory costs more than it saves. */
const KERNEL_THRESHOLD = 256;

/** Which operands of a product are transposed. */
export type Transposition = "NN" | "TN" | "NT" | "TT";

function plainProduct(A: Matrix, B: Matrix, C: Matrix, k: number, transposeA: boolean, transposeB: boolean): void {
  const a = A.data, b = B.data, c = C.data, m = C.rows;
  const alongB = transposeB ? B.rows : 1, acrossB = transposeB ? 1 : B.rows;
  for (let j = 0; j < C.cols; j++) {
    if (transposeA) {
      for (let i = 0; i < m; i++) {
        let sum = 0;
        for (let l = 0; l < k; l++) sum += a[l + i * k] * b[l * alongB + j * acrossB];
        c[i + j * m] = sum;
      }
    } else {
      for (let l = 0; l < k; l++) {
        const factor = b[l * alongB + j * acrossB];
        for (let i = 0; i < m; i++) c[i + j * m] += a[i + l * m] * factor;
      }
    }
  }
}

/** A·B, with the operands transposed as `form` says: "TN" is Aᵀ·B. */
export function multiply(A: Matrix, B: Matrix, form: Transposition = "NN"): Matrix {
  const transposeA = form[0] === "T", transposeB = form[1] === "T";
  const m = transposeA ? A.cols : A.rows, k = transposeA ? A.rows : A.cols;
  const n = transposeB ? B.rows : B.cols, inner = transposeB ? B.cols : B.rows;
  checkInnerSizes({ rows: m, cols: k }, { rows: inner, cols: n });
  const C = new Matrix(m, n), symmetric = A === B && transposeA !== transposeB, native = nativeFor(m * n * k);
  if (m * n * k < KERNEL_THRESHOLD) plainProduct(A, B, C, k, transposeA, transposeB);
  else if (native && symmetric) native.gram(transposeA, n, k, A.data, C.data);
  else if (native) native.product(transposeA, transposeB, m, n, k, A.data, B.data, C.data);
  else {
    withScratch((workspace) => {
      const a = workspace.put(A.data), b = B === A ? a : workspace.put(B.data), c = workspace.allocate(m * n);
      const { gemm, gemmLower } = workspace.kernels(blasModule);
      (symmetric ? gemmLower : gemm)(transposeA, transposeB, m, n, k, 1, a, A.rows, b, B.rows, 0, c, m);
      C.data.set(workspace.f64.subarray(c, c + m * n));
    });
  }
  if (symmetric) mirrorLower(C);
  return C;
}

/** Overwrites the upper triangle of a square matrix with the lower one. */
export function mirrorLower({ rows: n, data }: Matrix): void {
  for (let j = 1; j < n; j++) {
    for (let i = 0; i < j; i++) data[i + j * n] = data[j + i * n];
  }
}
