import { maxNorm } from "../../linalg/vector.ts";
import { type RecursionOptions, RiccatiRecursion } from "../riccati/recursion.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { estimateCurvatures } from "./curvature.ts";
import { type StageQp, zeroVectors } from "./qp.ts";

function largestDiagonal(W: Matrix | undefined): number {
  let largest = 0;
  if (W) { for (let i = 0; i < W.data.length; i += W.rows + 1) largest = Math.max(largest, Math.abs(W.data[i])); }
  return largest;
}

/**
 * Products with the matrices H, E and G of a stage form, and their sizes. Inputs and outputs may be longer than needed.
 */
export class StageOperators {
  /** Holds the stage matrices, and multiplies by E and Eᵀ. */
  readonly recursion: RiccatiRecursion;
  /** The largest entry of each row of G, or 1 for an empty row. */
  readonly rowSizes: Float64Array;
  /** The largest diagonal entry of H. */
  hessianSize = 0;
  /** How often the matrices have been read, for those who keep what they derive from them. */
  loads = 0;
  readonly #rows: Float64Array;
  #curvatures?: Float64Array;
  #curvaturesKnown = false;

  /** Loads the matrices of `qp`. */
  constructor(readonly qp: StageQp, options?: RecursionOptions) {
    this.recursion = new RiccatiRecursion(qp.layout, options);
    [this.rowSizes, this.#rows] = zeroVectors(qp.lower.length, qp.layout.rowCount);
    this.reload();
  }

  /** Reads the matrices of `qp` again. */
  reload(): void {
    const { qp: { stages, layout, coupling }, rowSizes } = this;
    this.recursion.load(stages);
    this.#curvaturesKnown = false;
    this.loads++;
    this.hessianSize = this.qp.couplingWeight?.size ?? 0;
    rowSizes.fill(0, layout.variableCount);
    for (let k = 0; k <= layout.horizon; k++) {
      const { Q, R, C, D } = stages[k], rows = layout.rows[k], first = layout.variableCount + layout.rowStart[k];
      this.hessianSize = Math.max(this.hessianSize, largestDiagonal(Q), largestDiagonal(R));
      if (rows > 0) this.#measureRows(C, first);
      if (rows > 0 && k < layout.horizon) this.#measureRows(D, first);
    }
    if (coupling) {
      const { values, rowIndices } = coupling, first = layout.variableCount + layout.rowCount;
      for (let p = 0; p < values.length; p++) {
        rowSizes[first + rowIndices[p]] = Math.max(rowSizes[first + rowIndices[p]], Math.abs(values[p]));
      }
    }
    for (let i = 0; i < rowSizes.length; i++) rowSizes[i] ||= 1;
  }

  /** The rough curvature of the cost along each constraint, or 0 where it has none. */
  get curvatures(): Float64Array {
    this.#curvatures ??= new Float64Array(this.rowSizes.length);
    if (!this.#curvaturesKnown) estimateCurvatures(this.qp, this.#curvatures);
    this.#curvaturesKnown = true;
    return this.#curvatures;
  }

  /** The size of the cost's gradient over moves of this length. */
  gradientSize(length: number): number {
    return this.hessianSize * length + maxNorm(this.qp.gradient);
  }

  /** out ← H z. */
  multiplyHessian(z: Float64Array, out: Float64Array): void {
    this.recursion.multiplyHessian(z, out);
    this.qp.couplingWeight?.addTimes(z, out);
  }

  /** out ← G z: the variables, the rows and the coupling rows. */
  multiplyConstraints(z: Float64Array, out: Float64Array): void {
    const { layout: { variableCount: n, rowCount }, coupling } = this.qp;
    if (z.length === n) out.set(z);
    else for (let j = 0; j < n; j++) out[j] = z[j];
    if (rowCount > 0) {
      this.recursion.multiplyRows(z, this.#rows);
      out.set(this.#rows, n);
    }
    if (!coupling) return;
    const { columnStarts, rowIndices, values } = coupling, first = n + rowCount;
    out.fill(0, first, first + coupling.rows);
    for (let j = 0; j < n; j++) {
      for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++) out[first + rowIndices[p]] += values[p] * z[j];
    }
  }

  /** out ← out + sign·Gᵀv, or the same without the coupling rows. */
  addConstraintsTransposed(v: Float64Array, out: Float64Array, sign: 1 | -1 = 1, withCoupling = true): void {
    const { layout: { variableCount: n, rowCount }, coupling } = this.qp;
    for (let j = 0; j < n; j++) out[j] += sign * v[j];
    if (rowCount > 0) this.recursion.addRowsTransposed(this.stageRows(v, sign), out);
    if (!coupling || !withCoupling) return;
    const { columnStarts, rowIndices, values } = coupling, first = n + rowCount;
    for (let j = 0; j < n; j++) {
      for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++) out[j] += sign * values[p] * v[first + rowIndices[p]];
    }
  }

  /** The entries of sign·v, a vector over all constraints, that belong to stage rows. Valid until the next product. */
  stageRows(v: Float64Array, sign: 1 | -1 = 1): Float64Array {
    const rows = this.#rows, first = this.qp.layout.variableCount;
    for (let i = 0; i < rows.length; i++) rows[i] = sign * v[first + i];
    return rows;
  }

  #measureRows(M: Matrix | undefined, first: number): void {
    if (!M) return;
    const { rowSizes } = this, { rows, data } = M;
    for (let p = 0; p < data.length; p += rows) {
      for (let i = 0; i < rows; i++) rowSizes[first + i] = Math.max(rowSizes[first + i], Math.abs(data[p + i]));
    }
  }
}
