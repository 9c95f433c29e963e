// The residual of a Lur'e equation. At a solution M(X) is negative semidefinite of rank at most m, so the residual
// is what remains of M(X) without its m most negative eigenvalues.
import { fromBlocks, scaled, selectColumns } from "../../../linalg/dense/blocks.ts";
import type { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { thinQr } from "../../../linalg/dense/qr.ts";
import { symmetricEigen, symmetricEigenvalues } from "../../../linalg/dense/symmetric_eig.ts";
import { norm } from "../../../linalg/vector.ts";
import { inJointBasis } from "../factor.ts";
import type { ShiftedPencil } from "../pencil.ts";
import type { Supply } from "./supply.ts";

/** The blocks of M(X), with the states in an orthonormal basis of the space that M(X) acts on. */
interface Blocks {
  M11: Matrix;
  M12: Matrix;
}

/**
 * M(X) with its inputs in the unit that brings their terms to the size of the states' terms. Without this, a system
 * with a small C would pass any tolerance at X = 0, and one with a large C would pass none.
 */
function balanced({ kind, Ct, R }: Supply, { M11, M12 }: Blocks): { M: Matrix; unit: number } {
  const output = Ct.norm(), size = Math.max(M11.norm(), kind === "bounded-real" ? output ** 2 : 0);
  const fitting = size > 0 ? Math.min(size / output, Math.sqrt(size / R.norm())) : output / R.norm();
  const unit = fitting > 0 && Number.isFinite(fitting) ? fitting : 1, side = M12.times(unit);
  return { M: fromBlocks([[M11, side], [side.transpose(), R.times(unit).times(unit)]]), unit };
}

/** The norm of the ascending eigenvalues other than the m most negative, relative to the terms of M(X). */
function leftOver({ kind, Ct, R }: Supply, values: Float64Array): number {
  const rest = norm(values.map((value, k) => k < R.rows && value < 0 ? 0 : value));
  return rest === 0 ? 0 : rest / Math.max(norm(values), kind === "bounded-real" ? Ct.norm() ** 2 : 0);
}

/** The residuals of X = Z·Zᵀ from the data alone. `pencil` is (Aᵀ, Eᵀ). */
export function lureResiduals(
  pencil: ShiftedPencil,
  supply: Supply,
  Z: Matrix,
): { equation: number; constraint?: number } {
  const { B, Ct, Q, S, R } = supply, [AZ, EZ, C] = inJointBasis([pencil.A.times(Z), pencil.timesE(Z), Ct]);
  const half = multiply(AZ, EZ, "NT");
  const M11 = half.plus(half.transpose()).plus(multiply(C.times(Q), C, "NT"));
  const M12 = EZ.times(multiply(Z, B, "TN")).plus(C.times(S));
  const equation = leftOver(supply, symmetricEigenvalues(balanced(supply, { M11, M12 }).M));
  const constrained = R.rows > 0 && R.norm() === 0 && Ct.norm() > 0;
  return constrained ? { equation, constraint: M12.norm() / Ct.norm() } : { equation };
}

/** The residual of an iterate, and a factor [states; inputs] of the positive part of M(X), which is yet to be removed. */
export interface RunningResidual {
  value: number;
  states: Matrix;
  inputs: Matrix;
}

/**
 * The residual in O(n) work. An iterate has M(X) = [c, 0; −K, I]ᵀ [Q, S; Sᵀ, R] [c, 0; −K, I], where u = Kx is the
 * feedback that it stands for and c is what remains of C.
 */
export function runningResidual(supply: Supply, ct: Matrix, Kt: Matrix): RunningResidual {
  const { Q, S, R } = supply, { Q: basis, R: T } = thinQr(fromBlocks([[ct, Kt]]));
  const c = T.slice({ cols: [0, ct.cols] }), K = T.slice({ cols: [ct.cols, T.cols] });
  const M12 = c.times(S).minus(K.times(R));
  const M11 = multiply(c.times(Q).minus(multiply(K, S, "NT")), c, "NT").minus(multiply(M12, K, "NT"));
  const { M, unit } = balanced(supply, { M11, M12 }), { values, vectors } = symmetricEigen(M);
  const top = [...values.keys()].slice(Math.max(0, values.length - ct.cols));
  const positive = scaled(selectColumns(vectors, top), undefined, top.map((k) => Math.sqrt(Math.abs(values[k]))));
  return {
    value: leftOver(supply, values),
    states: basis.times(positive.slice({ rows: [0, T.rows] })),
    inputs: positive.slice({ rows: [T.rows, M.rows] }).times(1 / unit),
  };
}
