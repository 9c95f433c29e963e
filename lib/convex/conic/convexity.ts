import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";

/** A semidefinite matrix stays so, after rounding, once its diagonal grows by these shares of itself and of ‖H‖. */
const DIAGONAL_SLACK = 1e-9;
const NORM_SLACK = 1e-14;

/** How many eigenvalues of a symmetric matrix are negative beyond rounding. */
export function negativeEigenvalues(H: SparseMatrix): number {
  const { cols: n, columnStarts, rowIndices, values } = H, floor = NORM_SLACK * maxNorm(values);
  const shifts = new Float64Array(n).fill(floor);
  let dominant = true;
  for (let j = 0; j < n; j++) {
    let excess = floor;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      if (rowIndices[k] === j) shifts[j] += DIAGONAL_SLACK * Math.abs(values[k]);
      excess += rowIndices[k] === j ? values[k] : -Math.abs(values[k]);
    }
    dominant &&= excess >= 0;
  }
  if (dominant) return 0;
  const triplets = new Triplets(n, n);
  forEachEntry(H, (i, j, value) => i >= j && triplets.add(i, j, value));
  shifts.forEach((shift, j) => triplets.add(j, j, shift));
  const lower = triplets.toSparse();
  return new SparseLdl(analyzeLdl(lower)).factor(lower.values).negative;
}

/** Refuses an objective that is not convex. Under `maximize`, H is the negated matrix. */
export function requireConvex(check: Check, H: SparseMatrix, maximize = false): void {
  const wrong = negativeEigenvalues(H);
  if (wrong === 0) return;
  const [wanted, found] = maximize ? ["negative", "positive"] : ["positive", "negative"];
  const shape = negativeEigenvalues(H.times(-1)) > 0 ? "indefinite" : `${found} semidefinite`;
  throw check.rangeError(
    `H must be ${wanted} semidefinite${maximize ? " under maximize" : ""}: it is ${shape}, with ` +
      `${count(wrong, `${found} eigenvalue`)}; solveNlp finds a local solution of such a problem`,
  );
}
