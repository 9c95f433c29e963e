// The stable subspace of a Riccati equation's Hamiltonian matrix (Laub, 1979) or symplectic pencil (Van Dooren, 1981).
import { type Complex, divideComplex } from "../../core/complex.ts";
import { balance, rescaled, unitScale } from "../../linalg/dense/balance.ts";
import { columns, fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { identity, zeros } from "../../linalg/dense/build.ts";
import { EquilibratedLu } from "../../linalg/dense/equilibrated_lu.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms, fullQr } from "../../linalg/dense/qr.ts";
import { realSchur, reorderSchur } from "../../linalg/dense/schur.ts";
import { instability } from "./schur_pencil.ts";

/** A Riccati equation with E = I. */
export interface RiccatiData {
  A: Matrix;
  B: Matrix;
  Q: Matrix;
  R: Matrix;
  S: Matrix;
  discrete: boolean;
}

/** The pencil M − λN of order 2n, its eigenvalues, and an orthonormal basis [U1; U2] of its n stable directions. */
export interface StableSubspace {
  M: Matrix;
  N: Matrix;
  values: Complex[];
  /** Missing unless exactly half of the eigenvalues are stable and could be parted from the others. */
  basis?: { U1: Matrix; U2: Matrix };
}

/** Trial poles of the spectral transformation. They are no round numbers, which eigenvalues often are. */
const SHIFTS = [-1.0718, 1.1487, -1.7411, 2.2974, -0.3299];

/** The same equation for the states x / factors, whose solution is diag(factors)·X·diag(factors). */
export function scaleStates(data: RiccatiData, factors: Float64Array): RiccatiData {
  const { A, B, Q, S } = data, inverse = factors.map((factor) => 1 / factor);
  return {
    ...data,
    A: rescaled(A, factors),
    B: scaled(B, inverse),
    Q: scaled(Q, factors, factors),
    S: scaled(S, factors),
  };
}

export function hamiltonian({ A, B, Q, R, S }: RiccatiData): Matrix {
  const weight = new EquilibratedLu(R), cross = weight.solve(S.transpose()), F = A.minus(multiply(B, cross));
  const G = multiply(B, weight.solve(B.transpose()));
  return fromBlocks([[F, G.times(-1)], [multiply(S, cross).minus(Q), F.transpose().times(-1)]]);
}

/** A matrix with the Hamiltonian's orders of magnitude that needs no inverse of R, which may be singular here. */
function discreteMagnitudes({ A, B, Q, R }: RiccatiData): Matrix {
  const reach = multiply(B, multiply(Q, B), "TN");
  const weights = new Float64Array(R.rows).map((_, j) => 1 / (Math.abs(R.get(j, j)) + Math.abs(reach.get(j, j)) || 1));
  const F = A.clone();
  for (let i = 0; i < F.rows; i++) F.set(i, i, Math.abs(F.get(i, i)) + 1);
  return fromBlocks([[F, multiply(scaled(B, undefined, weights), B, "NT")], [Q, F.transpose()]]);
}

/** Powers of two for {@linkcode scaleStates} that balance the Hamiltonian and keep its structure (Benner, 2001). */
export function balancingFactors(data: RiccatiData): Float64Array {
  const n = data.A.rows, H = data.discrete ? discreteMagnitudes(data) : hamiltonian(data);
  const ratio = H.slice({ rows: [n, 2 * n], cols: [0, n] }).norm() / H.slice({ rows: [0, n], cols: [n, 2 * n] }).norm();
  const common = ratio > 0 && ratio < Infinity ? unitScale(ratio ** 0.25) : 1;
  const { factors } = balance(rescaled(H, new Float64Array(2 * n).fill(common, 0, n).fill(1 / common, n)));
  return new Float64Array(n).map((_, i) => common * 2 ** Math.round(Math.log2(factors[i] / factors[n + i]) / 2));
}

/** The optimality conditions in (x, costate, u), with u removed by an orthogonal transformation instead of R⁻¹. */
function symplecticPencil({ A, B, Q, R, S }: RiccatiData): { M: Matrix; N: Matrix } {
  const n = A.rows, m = B.cols, I = identity(n), O = zeros(n), none = zeros(m, n);
  const reach = columnNorms(fromBlocks([[B], [S]]));
  const units = reach.map((size, j) => unitScale(Math.max(size, Math.sqrt(Math.abs(R.get(j, j))))));
  const [Bu, Su] = [B, S].map((M) => scaled(M, undefined, units));
  const complement = columns(fullQr(fromBlocks([[Bu], [Su.times(-1)], [scaled(R, units, units)]])).Q, m, 2 * n + m);
  const M = fromBlocks([[A, O], [Q.times(-1), I], [Su.transpose(), none]]);
  const N = fromBlocks([[I, O], [O, A.transpose()], [none, Bu.transpose().times(-1)]]);
  return { M: multiply(complement, M, "TN"), N: multiply(complement, N, "TN") };
}

/**
 * (M − σN)⁻¹·N has the pencil's deflating subspaces and the eigenvalues 1 / (λ − σ), so the QR algorithm can stand in
 * for QZ although M and N may both be singular. Of a few σ, the first that is well conditioned is taken.
 */
function shiftAndInvert(M: Matrix, N: Matrix): { H: Matrix; eigenvalue: (value: Complex) => Complex } {
  let best: { shift: number; factors: EquilibratedLu; quality: number } | undefined;
  for (const shift of SHIFTS) {
    const factors = new EquilibratedLu(M.minus(N.times(shift))), quality = factors.reciprocalCondition();
    if (!best || quality > best.quality) best = { shift, factors, quality };
    if (quality > 1e-2 / M.rows) break;
  }
  const { shift, factors } = best!;
  const eigenvalue = (value: Complex): Complex => {
    if (value.re === 0 && value.im === 0) return { re: Infinity, im: 0 };
    const { re, im } = divideComplex({ re: 1, im: 0 }, value);
    return { re: shift + re, im };
  };
  return { H: factors.solve(N), eigenvalue };
}

export function stableSubspace(data: RiccatiData): StableSubspace {
  const n = data.A.rows, { discrete } = data;
  const { M, N } = discrete ? symplecticPencil(data) : { M: hamiltonian(data), N: identity(2 * n) };
  const { H, eigenvalue } = discrete ? shiftAndInvert(M, N) : { H: M, eigenvalue: (value: Complex) => value };
  const form = reorderSchur(realSchur(H), (value) => instability(eigenvalue(value), discrete) < 0);
  const half = (top: number): Matrix => form.Q.slice({ rows: [top, top + n], cols: [0, n] });
  const basis = form.complete && form.count === n ? { U1: half(0), U2: half(n) } : undefined;
  return { M, N, values: form.values.map(eigenvalue), basis };
}
