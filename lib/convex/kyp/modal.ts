// The O(n³) assembly of Vandenberghe et al. (2005), (50) to (54), in real arithmetic and for any number of inputs.
//
// A is block diagonal, with blocks λ or [α β; −β α]. Let D(u) have the blocks u or [u₁ u₂; −u₂ u₁], so that it commutes
// with Aᵀ, and let e have eᵀD(u) = uᵀ. If AC + CAᵀ + beᵀ = 0, then Y = C·D(u) solves AY + YAᵀ + buᵀ = 0. So one matrix C
// for each input stands for all n basis matrices of (43).
import type { Complex } from "../../core/complex.ts";
import { column, columns, setBlock } from "../../linalg/dense/blocks.ts";
import { tabulate } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower, multiply } from "../../linalg/dense/product.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { lowerPlaces, type NullSpace } from "./null_space.ts";
import { leading, padded, plusTranspose } from "./operators.ts";

/** The X with AX + XAᵀ + C = 0 for the block diagonal A with these eigenvalues, or with Aᵀ for A, in O(n²). */
function solveModal(values: readonly Complex[], C: Matrix, transposed = false): Matrix {
  const n = values.length, X = new Matrix(n, n), c = C.data, x = X.data, sign = transposed ? -1 : 1;
  for (let j = 0; j < n; j += values[j].im === 0 ? 1 : 2) {
    for (let i = 0; i < n; i += values[i].im === 0 ? 1 : 2) {
      const tall = values[i].im !== 0, wide = values[j].im !== 0, k = i + j * n;
      const c11 = c[k], c21 = tall ? c[k + 1] : 0, c12 = wide ? c[k + n] : 0, c22 = tall && wide ? c[k + n + 1] : 0;
      // A block is z + w·diag(1, −1), where a + ib stands for [a b; −b a]. The equation divides z and w by numbers.
      const re = values[i].re + values[j].re;
      const zIm = sign * (values[i].im - values[j].im), wIm = sign * (values[i].im + values[j].im);
      const zScale = -0.5 / (re * re + zIm * zIm), wScale = -0.5 / (re * re + wIm * wIm);
      const z1 = zScale * ((c11 + c22) * re + (c12 - c21) * zIm), z2 = zScale * ((c12 - c21) * re - (c11 + c22) * zIm);
      const w1 = wScale * ((c11 - c22) * re - (c12 + c21) * wIm), w2 = -wScale * ((c12 + c21) * re + (c11 - c22) * wIm);
      x[k] = z1 + w1;
      if (tall) x[k + 1] = -z2 - w2;
      if (wide) x[k + n] = z2 - w2;
      if (tall && wide) x[k + n + 1] = z1 - w1;
    }
  }
  return X;
}

/** D(eᵢ) has the entries `weights[k]` at (`rows[k]`, `cols[k]`), for k = 2i and 2i + 1. */
interface Units {
  rows: Int32Array;
  cols: Int32Array;
  weights: Float64Array;
}

function unitsOf(values: readonly Complex[]): Units {
  const entries = values.flatMap(({ im }, i) => {
    if (im === 0) return [[i, i, 1], [i, i, 0]];
    return im > 0 ? [[i, i, 1], [i + 1, i + 1, 1]] : [[i - 1, i, 1], [i, i - 1, -1]];
  });
  return {
    rows: Int32Array.from(entries, (entry) => entry[0]),
    cols: Int32Array.from(entries, (entry) => entry[1]),
    weights: Float64Array.from(entries, (entry) => entry[2]),
  };
}

export class ModalNullSpace implements NullSpace {
  readonly dimension: number;
  readonly #n: number;
  readonly #order: number;
  readonly #units: Units;
  readonly #inputPlaces: [number, number][];
  /** For each input, C above the rows that put u beside it: (n + m) × n. */
  readonly #generators: Matrix[];

  /** Conjugate eigenvalues are adjacent, with the positive imaginary part first. B is in the modal coordinates. */
  constructor(readonly values: readonly Complex[], B: Matrix) {
    const n = this.#n = B.rows, order = this.#order = n + B.cols, e = values.map(({ im }) => im < 0 ? 0 : 1);
    this.#units = unitsOf(values);
    this.#inputPlaces = lowerPlaces(n, order);
    this.dimension = n * B.cols + this.#inputPlaces.length;
    this.#generators = Array.from({ length: B.cols }, (_, a) => {
      const C = tabulate(order, n, (i, j) => i === n + a ? e[j] : 0), b = column(B, a);
      setBlock(C, 0, 0, solveModal(values, tabulate(n, n, (i, j) => b[i] * e[j])));
      return C;
    });
  }

  span(u: Float64Array): Matrix {
    const n = this.#n, { rows, cols, weights } = this.#units, half = new Matrix(this.#order, this.#order);
    this.#generators.forEach((C, a) => {
      for (let k = 0; k < 2 * n; k++) axpy(weights[k] * u[a * n + (k >> 1)], column(C, rows[k]), column(half, cols[k]));
    });
    this.#inputPlaces.forEach(([i, j], k) => half.set(i, j, u[n * this.#generators.length + k]));
    return plusTranspose(half);
  }

  adjoint(S: Matrix): Float64Array {
    const n = this.#n, { rows, cols, weights } = this.#units, u = new Float64Array(this.dimension);
    this.#generators.forEach((C, a) => {
      for (let k = 0; k < 2 * n; k++) {
        u[a * n + (k >> 1)] += 2 * weights[k] * dot(column(C, rows[k]), column(S, cols[k]));
      }
    });
    this.#inputPlaces.forEach(([i, j], k) => u[n * this.#generators.length + k] = 2 * S.get(i, j));
    return u;
  }

  gram(W: Matrix): Matrix {
    const n = this.#n, m = this.#generators.length, H = new Matrix(this.dimension, this.dimension);
    const WC = this.#generators.map((C) => multiply(W, C)), CW = WC.map((product) => product.transpose());
    for (let a = 0; a < m; a++) {
      for (let b = 0; b <= a; b++) {
        setBlock(H, a * n, b * n, this.#inputPair(W, CW[a], WC[b], multiply(this.#generators[a], WC[b], "TN")));
      }
    }
    this.#inputPlaces.forEach(([i, j], k) => {
      const row = this.adjoint(plusTranspose(multiply(columns(W, i, i + 1), columns(W, j, j + 1), "NT")));
      row.forEach((entry, l) => H.data[n * m + k + l * H.rows] = entry);
    });
    mirrorLower(H);
    return H;
  }

  /** The block of H for inputs a and b, from CₐᵀW, W·C_b and CₐᵀW·C_b: the Hadamard products of (53), block by block. */
  #inputPair(W: Matrix, CaW: Matrix, WCb: Matrix, CaWCb: Matrix): Matrix {
    const n = this.#n, order = this.#order, { rows, cols, weights } = this.#units, H = new Matrix(n, n);
    for (let l = 0; l < 2 * n; l++) {
      if (weights[l] === 0) continue;
      const r = rows[l], c = cols[l];
      for (let k = 0; k < 2 * n; k++) {
        const crossed = WCb.data[cols[k] + r * order] * CaW.data[rows[k] + c * n];
        const straight = W.data[cols[k] + c * order] * CaWCb.data[rows[k] + r * n];
        H.data[(k >> 1) + (l >> 1) * n] += 2 * weights[k] * weights[l] * (crossed + straight);
      }
    }
    return H;
  }

  particular(R: Matrix): Matrix {
    return padded(solveModal(this.values, R.times(-1)), this.#order);
  }

  preimage(S: Matrix): Matrix {
    return solveModal(this.values, leading(S, this.#n).times(-1), true);
  }
}
