// A factor of a Gramian without the Gramian (Hammarling, 1982), which would lose half the digits of its small part.
import { modulus } from "../../core/complex.ts";
import { fromBlocks } from "../../linalg/dense/blocks.ts";
import { identity, zeros } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { thinQr } from "../../linalg/dense/qr.ts";
import type { SchurPencil } from "./schur_pencil.ts";
import { middle, solveTriangularSylvester } from "./triangular.ts";

/** T·U = U·S, B = U·G and S + Sᵀ + G·Gᵀ = 0, which make U·Uᵀ the Gramian of (T, B) even if U is singular. */
interface Factorization {
  U: Matrix;
  S: Matrix;
  G: Matrix;
}

/** For one eigenvalue or one pair, a wide factor Z is known in closed form. Its LQ decomposition makes it square. */
function factorBlock(T: Matrix, B: Matrix): Factorization {
  const m = B.cols, I = identity(m), trace = T.trace(), root = Math.sqrt(-2 * trace), first = B.times(1 / root);
  let wide = { Z: first, S: I.times(trace), G: I.times(root) };
  if (T.rows === 2) {
    const radius = modulus({ re: trace / 2, im: Math.sqrt(Math.abs(T.data[1])) * Math.sqrt(Math.abs(T.data[2])) });
    wide = {
      Z: fromBlocks([[first, multiply(T, first).minus(first.times(trace)).times(1 / radius)]]),
      S: fromBlocks([[wide.S, I.times(-radius)], [I.times(radius), 0]]),
      G: fromBlocks([[wide.G], [zeros(m)]]),
    };
  }
  const { Q, R } = thinQr(wide.Z.transpose());
  return { U: R.transpose(), S: multiply(Q, multiply(wide.S, Q), "TN"), G: multiply(Q, wide.G, "TN") };
}

/** Halving, instead of Hammarling's peeling of one block at a time, puts the work in matrix products. */
function factor(T: Matrix, B: Matrix): Factorization {
  const n = T.rows;
  if (n === 1 || (n === 2 && T.data[1] !== 0)) return factorBlock(T, B);
  const k = middle(T, 0, n), head = [0, k] as const, tail = [k, n] as const;
  const T11 = T.slice({ rows: head, cols: head }), B1 = B.slice({ rows: head });
  const second = factor(T.slice({ rows: tail, cols: tail }), B.slice({ rows: tail }));
  const coupling = multiply(T.slice({ rows: head, cols: tail }), second.U).plus(multiply(B1, second.G, "NT"));
  const U12 = solveTriangularSylvester(T11, second.S, coupling.times(-1));
  const first = factor(T11, B1.minus(multiply(U12, second.G)));
  return {
    U: fromBlocks([[first.U, U12], [0, second.U]]),
    S: fromBlocks([[first.S, multiply(first.G, second.G.times(-1), "NT")], [0, second.S]]),
    G: fromBlocks([[first.G], [second.G]]),
  };
}

/** An L such that X = L·Lᵀ solves A·X·Eᵀ + E·X·Aᵀ + B·Bᵀ = 0, for a stable pencil. */
export function gramianFactor({ T, V, W }: SchurPencil, B: Matrix): Matrix {
  if (B.data.length === 0) return new Matrix(B.rows, 0);
  return multiply(V, factor(T, multiply(W, B, "TN")).U);
}
