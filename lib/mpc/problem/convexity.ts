import type { Check } from "../../core/check.ts";
import { formatNumber } from "../../core/format.ts";
import { fromBlocks } from "../../linalg/dense/blocks.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";

// What rounding may take from a diagonal entry: a share of itself, and a share of the largest entry.
const OWN_SHARE = 1e-9, COMMON_SHARE = 1e-13;

function isDiagonallyDominant({ rows: n, data }: Matrix): boolean {
  for (let j = 0; j < n; j++) {
    let others = 0;
    for (let i = 0; i < n; i++) if (i !== j) others += Math.abs(data[i + j * n]);
    if (data[j + j * n] < others) return false;
  }
  return true;
}

/** Refuses a symmetric matrix that is indefinite by more than rounding. */
export function checkSemidefinite(check: Check, name: string, H: Matrix): void {
  if (isDiagonallyDominant(H)) return;
  const shifted = H.clone(), common = COMMON_SHARE * H.rows * maxNorm(H.data);
  for (let i = 0; i < H.data.length; i += H.rows + 1) shifted.data[i] += OWN_SHARE * H.data[i] + common;
  if (choleskyFactor(shifted)) return;
  const least = formatNumber(Math.min(...symmetricEigenvalues(H)), 3);
  throw check.rangeError(`${name} must be positive semidefinite: its least eigenvalue is ${least}`);
}

/** Refuses a cross weight that makes the cost of a stage indefinite. */
export function checkCrossWeight(check: Check, name: string, Q: Matrix, S: Matrix, R: Matrix): void {
  checkSemidefinite(check, `[Q S; Sᵀ R] with ${name}`, fromBlocks([[Q, S], [S.transpose(), R]]));
}
