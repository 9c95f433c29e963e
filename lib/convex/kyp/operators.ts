// The linear maps of a KYP constraint and their adjoints: Vandenberghe et al. (2005), equations (30) to (32).
import type { RealMatrix } from "../../linalg/arguments.ts";
import { columns, fromBlocks, setBlock } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower, multiply } from "../../linalg/dense/product.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { congruence } from "../semidefinite/congruence.ts";
import { packed } from "./packed.ts";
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
  const { rows: n, data: x } = X, S = new Matrix(n, n), s = S.data;
  for (let j = 0; j < n; j++) for (let i = j; i < n; i++) s[i + j * n] = s[j + i * n] = x[i + j * n] + x[j + i * n];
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

/** ℳ(x) = Σ xᵢMᵢ. */
export function combination({ M, N }: Block, x: Float64Array): Matrix {
  const n = N.rows, sum = new Matrix(n, n), s = sum.data, dense = packed(M, n);
  dense?.combine(x, sum);
  M.forEach((Mi, i) => {
    if (!Mi || x[i] === 0) return;
    if (!(Mi instanceof Matrix)) forEachEntry(Mi, (row, col, value) => s[row + col * n] += x[i] * value);
    else if (!dense) axpy(x[i], Mi.data, s);
  });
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
  const dense = packed(M, Z.rows);
  dense?.addTraces(alpha, Z, y);
  M.forEach((Mi, i) => {
    if (Mi && !(dense && Mi instanceof Matrix)) y[i] += alpha * inner(Mi, Z);
  });
}

/** qᵀx + Σ tr(QP). */
export function primalObjective({ q, blocks }: KypData, { x, P }: Pick<KypPoint, "x" | "P">): number {
  return blocks.reduce((sum, { Q }, k) => sum + inner(Q, P[k]), dot(q, x));
}

/** Σ tr(NZ). */
export function dualObjective({ blocks }: KypData, Z: Matrix[]): number {
  return blocks.reduce((sum, { N }, k) => sum + inner(N, Z[k]), 0);
}
