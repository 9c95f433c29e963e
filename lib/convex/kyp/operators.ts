// The linear maps of a KYP constraint and their adjoints: Vandenberghe et al. (2005), equations (30) to (32).
import type { RealMatrix } from "../../linalg/arguments.ts";
import { columns, fromBlocks, setBlock } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower, multiply } from "../../linalg/dense/product.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { congruence } from "../semidefinite/congruence.ts";
import type { Block, KypData, KypPoint, Pair } from "./problem.ts";

/** The leading n × n block. */
export function leading(S: Matrix, n: number): Matrix {
  return S.slice({ rows: [0, n], cols: [0, n] });
}

/** X in the top left corner of a square matrix of zeros. */
export function padded(X: Matrix, order: number): Matrix {
  const S = new Matrix(order, order);
  setBlock(S, 0, 0, X);
  return S;
}

/** X + Xᵀ. */
export function plusTranspose(X: Matrix): Matrix {
  const S = X.transpose();
  axpy(1, X.data, S.data);
  return S;
}

/** 𝒦(P). */
export function kypMap({ A, B, discrete }: Pair, P: Matrix): Matrix {
  const AB = fromBlocks([[A, B]]);
  return discrete ? congruence(AB, P).minus(padded(P, AB.cols)) : plusTranspose(padded(multiply(P, AB), AB.cols));
}

/** 𝒦*(Z). */
export function kypAdjoint({ A, B, discrete }: Pair, Z: Matrix): Matrix {
  const AB = fromBlocks([[A, B]]), n = A.rows;
  return discrete ? congruence(AB, Z, true).minus(leading(Z, n)) : plusTranspose(multiply(AB, columns(Z, 0, n)));
}

/** The dense Mᵢ, four at a time and padded with repeats at index −1, and the indices of the sparse ones. */
function groups(M: Block["M"]): { dense: { indices: number[]; data: Float64Array[] }[]; sparse: number[] } {
  const dense: number[] = [], sparse: number[] = [];
  M.forEach((Mi, i) => Mi && (Mi instanceof Matrix ? dense : sparse).push(i));
  const group = (_: unknown, g: number): { indices: number[]; data: Float64Array[] } => {
    const indices = [0, 1, 2, 3].map((l) => dense[4 * g + l] ?? -1);
    return { indices, data: indices.map((i) => (M[i < 0 ? indices[0] : i] as Matrix).data) };
  };
  return { dense: Array.from({ length: Math.ceil(dense.length / 4) }, group), sparse };
}

/** ℳ(x) = Σ xᵢMᵢ. Reading the Mᵢ is most of the work, so only their lower triangles are read, and several at once. */
export function combination({ M, N }: Block, x: Float64Array): Matrix {
  const n = N.rows, sum = new Matrix(n, n), s = sum.data, { dense, sparse } = groups(M);
  for (const { indices, data: [a, b, c, d] } of dense) {
    const [xa, xb, xc, xd] = indices.map((i) => i < 0 ? 0 : x[i]);
    if (xa === 0 && xb === 0 && xc === 0 && xd === 0) continue;
    for (let j = 0; j < n; j++) {
      for (let k = j * (n + 1), end = (j + 1) * n; k < end; k++) s[k] += xa * a[k] + xb * b[k] + xc * c[k] + xd * d[k];
    }
  }
  for (const i of sparse) forEachEntry(M[i]!, (row, col, value) => s[row + col * n] += x[i] * value);
  mirrorLower(sum);
  return sum;
}

/** tr(M·Z) for symmetric matrices. */
export function inner(M: RealMatrix | undefined, Z: Matrix): number {
  if (M instanceof Matrix) return dot(M.data, Z.data);
  let sum = 0;
  if (M) forEachEntry(M, (row, col, value) => sum += value * Z.data[row + col * Z.rows]);
  return sum;
}

/** y += alpha·ℳ*(Z). */
export function addTraces(alpha: number, { M }: Block, Z: Matrix, y: Float64Array): void {
  const { rows: n, data: z } = Z, { dense, sparse } = groups(M);
  for (const { indices, data: [a, b, c, d] } of dense) {
    let sa = 0, sb = 0, sc = 0, sd = 0;
    for (let j = 0; j < n; j++) {
      for (let k = j * (n + 1), end = (j + 1) * n, weight = 1; k < end; k++, weight = 2) {
        const entry = weight * z[k];
        sa += a[k] * entry;
        sb += b[k] * entry;
        sc += c[k] * entry;
        sd += d[k] * entry;
      }
    }
    [sa, sb, sc, sd].forEach((trace, l) => indices[l] >= 0 && (y[indices[l]] += alpha * trace));
  }
  for (const i of sparse) y[i] += alpha * inner(M[i], Z);
}

/** qᵀx + Σ tr(QP). */
export function primalObjective({ q, blocks }: KypData, { x, P }: Pick<KypPoint, "x" | "P">): number {
  return blocks.reduce((sum, { Q }, k) => sum + inner(Q, P[k]), dot(q, x));
}

/** Σ tr(NZ). */
export function dualObjective({ blocks }: KypData, Z: Matrix[]): number {
  return blocks.reduce((sum, { N }, k) => sum + inner(N, Z[k]), 0);
}
