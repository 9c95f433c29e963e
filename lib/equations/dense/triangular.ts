// Sylvester equations with quasi-triangular coefficients, by the recursion of Jonsson and Kågström (2002).
import { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { withScratch } from "../../linalg/kernels/workspace.ts";

/** Up to this order, back substitution beats further calls of the product kernel. */
const LEAF = 8;

/** The Kronecker system of one pair of diagonal blocks, by rows of five: four coefficients and the right-hand side. */
const small = new Float64Array(20);

/** Gaussian elimination with partial pivoting, which leaves the solution in place of the right-hand side. */
function solveSmall(size: number): void {
  for (let k = 0; k < size - 1; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(small[5 * i + k]) > Math.abs(small[5 * pivot + k])) pivot = i;
    for (let j = k; pivot !== k && j < 5; j++) {
      const entry = small[5 * k + j];
      small[5 * k + j] = small[5 * pivot + j];
      small[5 * pivot + j] = entry;
    }
    for (let i = k + 1; i < size; i++) {
      const factor = small[5 * i + k] / small[6 * k];
      for (let j = k + 1; j < 5; j++) small[5 * i + j] -= factor * small[5 * k + j];
    }
  }
  for (let k = size - 1; k >= 0; k--) {
    for (let j = k + 1; j < size; j++) small[5 * k + 4] -= small[5 * k + j] * small[5 * j + 4];
    small[5 * k + 4] /= small[6 * k];
  }
}

/** Back substitution for rows `top` up to `bottom` and columns `left` up to `right` of y. */
function substitute(
  { rows: m, data: s }: Matrix,
  { rows: n, data: t }: Matrix,
  y: Float64Array,
  discrete: boolean,
  top: number,
  bottom: number,
  left: number,
  right: number,
): void {
  for (let jEnd = right, j0; jEnd > left; jEnd = j0) {
    j0 = jEnd - 1 > left && t[jEnd - 1 + (jEnd - 2) * n] !== 0 ? jEnd - 2 : jEnd - 1;
    for (let iEnd = bottom, i0; iEnd > top; iEnd = i0) {
      i0 = iEnd - 1 > top && s[iEnd - 1 + (iEnd - 2) * m] !== 0 ? iEnd - 2 : iEnd - 1;
      let row = 0;
      for (let j = j0; j < jEnd; j++) {
        for (let i = i0; i < iEnd; i++, row += 5) {
          let sum = y[i + j * m];
          if (discrete) {
            for (let l = j0; l < right; l++) {
              for (let k = l < jEnd ? iEnd : i0; k < bottom; k++) sum -= s[i + k * m] * y[k + l * m] * t[j + l * n];
            }
          } else {
            for (let k = iEnd; k < bottom; k++) sum -= s[i + k * m] * y[k + j * m];
            for (let l = jEnd; l < right; l++) sum -= y[i + l * m] * t[j + l * n];
          }
          small[row + 4] = sum;
          for (let l = j0, at = row; l < jEnd; l++) {
            for (let k = i0; k < iEnd; k++) {
              small[at++] = discrete
                ? s[i + k * m] * t[j + l * n] - (k === i && l === j ? 1 : 0)
                : (l === j ? s[i + k * m] : 0) + (k === i ? t[j + l * n] : 0);
            }
          }
        }
      }
      solveSmall(row / 5);
      for (let j = j0, at = 4; j < jEnd; j++) {
        for (let i = i0; i < iEnd; i++, at += 5) y[i + j * m] = small[at];
      }
    }
  }
}

/** The middle of a range, moved so that it does not cut a 2 × 2 block. */
export function middle({ rows, data }: Matrix, start: number, end: number): number {
  const k = (start + end) >> 1;
  return data[k + (k - 1) * rows] === 0 ? k : k + 1;
}

/**
 * The Y with S·Y + Y·Tᵀ = C, or with S·Y·Tᵀ − Y = C if `discrete`, for upper quasi-triangular S and T. No pivot is
 * perturbed: a singular equation gives entries that are huge or not finite.
 */
export function solveTriangularSylvester(S: Matrix, T: Matrix, C: Matrix, discrete = false): Matrix {
  const m = S.rows, n = T.rows;
  return withScratch((workspace) => {
    const s = workspace.put(S.data), t = T === S ? s : workspace.put(T.data), y = workspace.put(C.data);
    const w = workspace.allocate(discrete ? m * n : 0), { gemm } = workspace.kernels(blasModule);
    const entries = workspace.f64.subarray(y, y + m * n);

    function recurse(top: number, bottom: number, left: number, right: number): void {
      const height = bottom - top, width = right - left, corner = y + top + left * m;
      if (height <= LEAF && width <= LEAF) return substitute(S, T, entries, discrete, top, bottom, left, right);
      if (height >= width) {
        const k = middle(S, top, bottom), known = bottom - k, y2 = y + k + left * m;
        recurse(k, bottom, left, right);
        if (discrete) gemm(false, true, known, width, width, 1, y2, m, t + left * (n + 1), n, 0, w, m);
        gemm(false, false, k - top, width, known, -1, s + top + k * m, m, discrete ? w : y2, m, 1, corner, m);
        recurse(top, k, left, right);
      } else {
        const k = middle(T, left, right), known = right - k, y2 = y + top + k * m;
        recurse(top, bottom, k, right);
        if (discrete) gemm(false, false, height, known, height, 1, s + top * (m + 1), m, y2, m, 0, w, m);
        gemm(false, true, height, k - left, known, -1, discrete ? w : y2, m, t + left + k * n, n, 1, corner, m);
        recurse(top, bottom, left, k);
      }
    }

    if (m > 0 && n > 0) recurse(0, m, 0, n);
    return new Matrix(m, n, entries.slice());
  });
}
