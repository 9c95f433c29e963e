import type { Matrix } from "../../linalg/dense/matrix.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { identity } from "../../linalg/dense/build.ts";

/**
 * The factors of Goldfarb and Idnani (1983): JᵀHJ = I and JᵀN = (R; 0), where the q columns of N are the active
 * normals. J₁ is the first q columns of J, and J₂ the rest.
 */
export class Factors {
  q = 0;
  /** Changes since J was last set afresh. Their rounding errors add up. */
  updates = 0;
  readonly J: Float64Array;
  /** The norms of the rows of J, which no orthogonal update changes. They scale its rounding errors. */
  readonly rowNorms: Float64Array;
  readonly #R: Float64Array;
  #initial: Float64Array = new Float64Array(0);

  constructor(readonly n: number) {
    this.J = new Float64Array(n * n);
    this.#R = new Float64Array(n * n);
    this.rowNorms = new Float64Array(n);
  }

  /** Starts from H = L·Lᵀ with nothing active. */
  setCholesky(L: Matrix): void {
    const { n, rowNorms } = this;
    const J = this.#initial = solveTriangular(L, identity(n), { lower: true, transposed: true }).data;
    rowNorms.fill(0);
    for (let j = 0; j < n; j++) for (let i = 0; i <= j; i++) rowNorms[i] += J[i + j * n] ** 2;
    for (let i = 0; i < n; i++) rowNorms[i] = Math.sqrt(rowNorms[i]);
    this.clear();
  }

  clear(): void {
    this.J.set(this.#initial);
    this.q = this.updates = 0;
  }

  /** out = Σ d[j]·J[:, j] over the columns from `first` on. */
  combine(d: Float64Array, first: number, out: Float64Array): void {
    const { n, J } = this;
    out.fill(0);
    for (let j = first; j < n; j++) {
      const factor = d[j];
      if (factor !== 0) { for (let i = 0, k = j * n; i < n; i++, k++) out[i] += factor * J[k]; }
    }
  }

  /** out = Jᵀv. */
  project(v: Float64Array, out: Float64Array): void {
    const { n, J } = this;
    for (let j = 0, k = 0; j < n; j++) {
      let sum = 0;
      for (let i = 0; i < n; i++) sum += J[k++] * v[i];
      out[j] = sum;
    }
  }

  /** v = R⁻¹v in the first q entries. */
  solve(v: Float64Array): void {
    const n = this.n, R = this.#R;
    for (let j = this.q - 1; j >= 0; j--) {
      const factor = v[j] /= R[j + j * n];
      if (factor !== 0) { for (let i = 0, k = j * n; i < j; i++, k++) v[i] -= factor * R[k]; }
    }
  }

  /** v = R⁻ᵀv in the first q entries. */
  solveTransposed(v: Float64Array): void {
    const n = this.n, R = this.#R;
    for (let j = 0; j < this.q; j++) {
      let sum = v[j];
      for (let i = 0, k = j * n; i < j; i++, k++) sum -= R[k] * v[i];
      v[j] = sum / R[j + j * n];
    }
  }

  /**
   * Appends the normal a, given d = Jᵀa, z = J₂d₂ and length = ‖d₂‖ > 0; d and z are overwritten. One reflection does the
   * work of the paper's rotations, and z is most of the product that it needs.
   */
  append(d: Float64Array, z: Float64Array, length: number): void {
    const { n, J, q } = this, R = this.#R;
    // Reflecting onto the largest entry leaves the columns with zero entries alone, so J stays sparse for longer.
    let pivot = q;
    for (let j = q + 1; j < n; j++) if (Math.abs(d[j]) > Math.abs(d[pivot])) pivot = j;
    const signed = d[pivot] < 0 ? -length : length;
    d[pivot] += signed;
    for (let i = 0; i < n; i++) z[i] += signed * J[i + pivot * n];
    const beta = 1 / (signed * d[pivot]);
    for (let j = q; j < n; j++) {
      const factor = beta * d[j];
      if (factor !== 0) { for (let i = 0, k = j * n; i < n; i++, k++) J[k] -= factor * z[i]; }
    }
    for (let i = 0; pivot !== q && i < n; i++) {
      const entry = J[i + q * n];
      J[i + q * n] = J[i + pivot * n];
      J[i + pivot * n] = entry;
    }
    for (let i = 0; i < q; i++) R[i + q * n] = d[i];
    R[q + q * n] = -signed;
    this.q++;
    this.updates++;
  }

  /** Removes one active normal, and rotates R back to a triangle. */
  remove(position: number): void {
    const { n, J } = this, R = this.#R, q = --this.q;
    R.copyWithin(position * n, (position + 1) * n, (q + 1) * n);
    for (let j = position; j < q; j++) {
      const a = R[j + j * n],
        b = R[j + 1 + j * n],
        length = Math.sqrt(a * a + b * b),
        cos = a / length,
        sin = b / length;
      for (let k = j + j * n; k < q * n; k += n) {
        const top = R[k], bottom = R[k + 1];
        R[k] = cos * top + sin * bottom;
        R[k + 1] = cos * bottom - sin * top;
      }
      for (let k = j * n, end = k + n; k < end; k++) {
        const left = J[k], right = J[k + n];
        J[k] = cos * left + sin * right;
        J[k + n] = cos * right - sin * left;
      }
    }
    this.updates++;
  }
}
