// Lyapunov equations with indefinite constant terms. They stand in for the examples of Smith and Werner, whose
// matrices are not in the paper.
import { Check } from "../core/check.ts";
import { lowRankLyapunov } from "../equations/low_rank/lyapunov.ts";
import { compressed } from "../equations/low_rank/constant_term.ts";
import { REAL } from "../equations/low_rank/field.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { columns, diagonalOf, fromBlocks } from "../linalg/dense/blocks.ts";
import { diagonal, identity, tabulate, zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { sparseIdentity, Triplets } from "../linalg/sparse/build.ts";
import type { SparseMatrix } from "../linalg/sparse/matrix.ts";
import { boundaryMass, convectionDiffusion } from "./convection_diffusion.ts";

/** The data of A X Eᵀ + E X Aᵀ + B R Bᵀ = 0. */
export interface IndefiniteLyapunov<State = SparseMatrix> {
  /** The state matrix. */
  A: State;
  /** The mass matrix, unless it is the identity. */
  E?: SparseMatrix;
  /** The outer factor of the constant term. */
  B: Matrix;
  /** Its symmetric, indefinite centre. */
  R: Matrix;
}

const check = new Check("build the Lyapunov equation");

function tridiagonal(n: number, below: number, on: (i: number) => number, above: number): SparseMatrix {
  const T = new Triplets(n, n);
  for (let i = 0; i < n; i++) {
    T.add(i, i, on(i + 1));
    if (i > 0 && below !== 0) T.add(i, i - 1, below);
    if (i > 0 && above !== 0) T.add(i - 1, i, above);
  }
  return T.toSparse();
}

/** diag(1, −2, 3, …), reflected in the plane normal to (1, …, m). */
function centre(m: number): Matrix {
  const v = tabulate(m, 1, (i) => i + 1), H = identity(m).minus(v.times(v.transpose()).times(2 / v.norm() ** 2));
  return H.times(diagonal(v.data.map((size, i) => i % 2 ? -size : size))).times(H);
}

function sines(n: number, m: number): Matrix {
  check.integer("n", n, { min: 1, max: 1e6 });
  check.integer("m", m, { min: 1, max: Math.min(2000, Math.floor(1e8 / n)) });
  return tabulate(n, m, (i, j) => Math.sin((i + 1) ** 2 * (j + 1)));
}

/**
 * A nonsymmetric tridiagonal pencil of order n with m inputs. With indices from 1, A has −3, −(1 + i/10) and 3 in row i,
 * E has 0.1, 1 and 0.2, Bᵢⱼ = sin(i²j), and R has the eigenvalues 1, −2, 3, ….
 */
export function tridiagonalLyapunov(n: number, m: number): IndefiniteLyapunov {
  const B = sines(n, m);
  return { A: tridiagonal(n, -3, (i) => -1 - i / 10, 3), E: tridiagonal(n, 0.1, () => 1, 0.2), B, R: centre(m) };
}

/** As {@linkcode tridiagonalLyapunov}, with the diagonal of A multiplied by 1 + i/2. */
export function complexTridiagonalLyapunov(n: number, m: number): IndefiniteLyapunov<ComplexMatrix<SparseMatrix>> {
  const real = tridiagonalLyapunov(n, m);
  return { ...real, A: new ComplexMatrix(real.A, tridiagonal(n, 0, (i) => (-1 - i / 10) / 2, 0)) };
}

/** A damped chain of n masses and springs with m forces, in first-order form: 2n states, and BᵀAB = 0. */
export function chainLyapunov(n: number, m: number): IndefiniteLyapunov {
  const B = fromBlocks([[sines(n, m)], [zeros(n, m)]]), K = tridiagonal(n, -100, () => 210, -100);
  const A = new Triplets(2 * n, 2 * n), I = sparseIdentity(n);
  A.addBlock(0, n, K, -1);
  A.addBlock(n, 0, I);
  A.addBlock(n, n, I, -1);
  A.addBlock(n, n, K, -0.02);
  return { A: A.toSparse(), B, R: centre(m) };
}

/**
 * Heat flow on `points` × `points` nodes, with six inputs: one on each side and two inside. A positive `bilinearRank`
 * adds the term N X₀ Nᵀ of a bilinear system, equation (31) of Smith and Werner: N is the mass matrix of the bottom side,
 * and X₀ the solution without that term, cut to this rank.
 */
export function heatLyapunov(points: number, bilinearRank = 0): IndefiniteLyapunov {
  check.integer("bilinearRank", bilinearRank, { min: 0 });
  const { A, E } = convectionDiffusion({ points, velocity: 0 }), ones = tabulate(A.rows, 1, () => 1);
  const sides = [0, 1, 2, 3].map((side) => boundaryMass(points, side));
  const abscissae = tabulate(A.rows, 1, (node) => node % points / (points - 1));
  const B = fromBlocks([[...sides.map((mass) => mass.times(ones)), E.times(ones), E.times(abscissae)]]), R = centre(6);
  if (bilinearRank === 0) return { A, E, B, R };
  const linear = lowRankLyapunov({ A, E, B, R }, { tolerance: 1e-12, progress: false });
  const { L, signs } = compressed(REAL, { L: linear.L, signs: diagonalOf(linear.D) }, 0);
  const rank = Math.min(bilinearRank, L.cols), coupled = sides[0].times(columns(L, 0, rank));
  return { A, E, B: fromBlocks([[B, coupled]]), R: fromBlocks([[R, 0], [0, diagonal(signs.subarray(0, rank))]]) };
}
