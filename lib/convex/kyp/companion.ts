// The null space for a shift matrix A and B = eₙ: Vandenberghe et al. (2005), (55) to (58). Here 𝒦(P) adds two copies of
// P, one moved down and one moved right, and basis matrix i alternates in sign along antidiagonal 2i.
import { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { symmetricPart } from "../../linalg/dense/blocks.ts";
import { identity, tabulate } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower } from "../../linalg/dense/product.ts";
import { type NullSpace, throughFrame } from "./null_space.ts";
import type { Pair } from "./problem.ts";

function alternating(i: number): number {
  return i % 2 === 0 ? 1 : -1;
}

function phases(rows: number, cols: number, turns: (i: number, j: number) => number): ComplexMatrix<Matrix> {
  const part = (wave: (angle: number) => number): Matrix =>
    tabulate(rows, cols, (i, j) => wave(2 * Math.PI * turns(i, j)));
  return new ComplexMatrix(part(Math.cos), part(Math.sin));
}

class ShiftNullSpace implements NullSpace {
  readonly dimension: number;
  /** The zero-padded Fourier transform of length 2n + 1, and the even rows of its inverse, less the factor. */
  readonly #forward: ComplexMatrix<Matrix>;
  readonly #backward: ComplexMatrix<Matrix>;

  constructor(readonly n: number) {
    const length = 2 * n + 1;
    this.dimension = n + 1;
    this.#forward = phases(length, n + 1, (i, j) => -(i * j % length) / length);
    this.#backward = phases(n + 1, length, (i, j) => (2 * i * j % length) / length);
  }

  span(u: Float64Array): Matrix {
    return tabulate(this.n + 1, this.n + 1, (i, j) => (i + j) % 2 === 0 ? alternating(i) * u[(i + j) / 2] : 0);
  }

  adjoint(S: Matrix): Float64Array {
    const u = new Float64Array(this.dimension);
    for (let j = 0; j <= this.n; j++) {
      for (let i = j % 2; i <= this.n; i += 2) u[(i + j) / 2] += alternating(i) * S.data[i + j * S.rows];
    }
    return u;
  }

  /** H holds the even entries of the two-dimensional convolution of WD with DW, where D = diag(1, −1, 1, …). */
  gram(W: Matrix): Matrix {
    const F = this.#forward, G = this.#backward, size = F.rows;
    const { re, im } = F.times(tabulate(W.rows, W.rows, (i, j) => alternating(j) * W.get(i, j))).times(F.transpose());
    const product = new ComplexMatrix(
      tabulate(size, size, (i, j) => re.get(i, j) * re.get(j, i) - im.get(i, j) * im.get(j, i)),
      tabulate(size, size, (i, j) => re.get(i, j) * im.get(j, i) + im.get(i, j) * re.get(j, i)),
    );
    return symmetricPart(G.times(product).times(G.transpose()).re).times(1 / size ** 2);
  }

  /** Z(i + 1, j) + Z(i, j + 1) = R(i, j), from the diagonal outwards. */
  particular(R: Matrix): Matrix {
    const Z = new Matrix(this.n + 1, this.n + 1);
    for (let j = this.n - 1; j >= 0; j--) {
      Z.set(j + 1, j, R.get(j, j) / 2);
      for (let i = j + 1; i < this.n; i++) Z.set(i + 1, j, R.get(i, j) - Z.get(i, j + 1));
    }
    mirrorLower(Z);
    return Z;
  }

  /** P(i, j) + P(i + 1, j − 1) = S(i + 1, j), from the edge inwards. */
  preimage(S: Matrix): Matrix {
    const { n } = this, P = new Matrix(n, n);
    for (let j = 0; j < n; j++) {
      for (let i = j; i < n; i++) P.set(i, j, S.get(i + 1, j) - (j > 0 && i + 1 < n ? P.get(i + 1, j - 1) : 0));
    }
    mirrorLower(P);
    return P;
  }
}

/** Whether the pair is in continuous time, with B = eₙ and A a shift matrix above its last row. */
export function isCompanion({ A, B, discrete }: Pair): boolean {
  const n = A.rows;
  return !discrete && B.cols === 1 && B.data.every((entry, i) => entry === (i === n - 1 ? 1 : 0)) &&
    A.data.every((entry, k) => k % n === n - 1 || entry === (Math.floor(k / n) === k % n + 1 ? 1 : 0));
}

/** The null space of a companion pair, after the feedback that clears the last row of A. */
export function companionNullSpace({ A }: Pair): NullSpace {
  const n = A.rows, T = identity(n + 1);
  for (let j = 0; j < n; j++) T.set(n, j, -A.get(n - 1, j));
  return throughFrame(new ShiftNullSpace(n), { T, inverseV: identity(n) });
}
