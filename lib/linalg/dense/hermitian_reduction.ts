import { ComplexMatrix } from "../complex_matrix.ts";
import { maxNorm, norm } from "../vector.ts";
import { identity, tabulate } from "./build.ts";
import { Matrix } from "./matrix.ts";

/** A complex vector. */
interface Parts {
  re: Float64Array;
  im: Float64Array;
}

/** H = I − tau·v·vᴴ, with complex tau and v₀ = 1, acting on the last entries of a vector. */
interface Reflector {
  v: Parts;
  tauRe: number;
  tauIm: number;
}

/** The reflector with Hᴴ·x = beta·e₁ for a real beta. */
function makeReflector(x: Parts): Reflector & { beta: number } {
  // Dividing by the largest entry keeps H unitary even if x is subnormal.
  const size = Math.max(maxNorm(x.re), maxNorm(x.im));
  if (size === 0) return { v: x, tauRe: 0, tauIm: 0, beta: 0 };
  const re = x.re.map((entry) => entry / size), im = x.im.map((entry) => entry / size);
  const beta = (re[0] < 0 ? 1 : -1) * Math.hypot(norm(re), norm(im));
  const pivotRe = re[0] - beta, pivotIm = im[0], square = pivotRe ** 2 + pivotIm ** 2;
  const v = {
    re: re.map((_, i) => i === 0 ? 1 : (re[i] * pivotRe + im[i] * pivotIm) / square),
    im: re.map((_, i) => i === 0 ? 0 : (im[i] * pivotRe - re[i] * pivotIm) / square),
  };
  return { v, tauRe: -pivotRe / beta, tauIm: -pivotIm / beta, beta: beta * size };
}

/** y += alpha·x, on the entries of y from `offset` on. */
function addMultiple(alphaRe: number, alphaIm: number, x: Parts, y: Parts, offset: number): void {
  const { re, im } = x, yRe = y.re, yIm = y.im;
  for (let i = 0; i < re.length; i++) {
    yRe[offset + i] += alphaRe * re[i] - alphaIm * im[i];
    yIm[offset + i] += alphaRe * im[i] + alphaIm * re[i];
  }
}

/** xᴴ·y, on the entries of y from `offset` on. */
function innerProduct(x: Parts, y: Parts, offset: number): [number, number] {
  const { re, im } = x, yRe = y.re, yIm = y.im;
  let sumRe = 0, sumIm = 0;
  for (let i = 0; i < re.length; i++) {
    sumRe += re[i] * yRe[offset + i] + im[i] * yIm[offset + i];
    sumIm += re[i] * yIm[offset + i] - im[i] * yRe[offset + i];
  }
  return [sumRe, sumIm];
}

/** A ← Hᴴ·A·H on the trailing block of an n × n Hermitian matrix, as A −= v·wᴴ + w·vᴴ. */
function reflectBothSides(n: number, A: Parts, { v, tauRe, tauIm }: Reflector): void {
  const m = v.re.length, corner = (n - m) * (n + 1), w = { re: new Float64Array(m), im: new Float64Array(m) };
  for (let j = 0; j < m; j++) {
    // Entry j of A·v is the conjugate of vᴴ times column j.
    const [re, im] = innerProduct(v, A, corner + j * n);
    w.re[j] = tauRe * re + tauIm * im;
    w.im[j] = tauIm * re - tauRe * im;
  }
  const [re, im] = innerProduct(v, w, 0);
  addMultiple(-0.5 * (tauRe * re + tauIm * im), 0, v, w, 0);
  for (let j = 0; j < m; j++) {
    addMultiple(-w.re[j], w.im[j], v, A, corner + j * n);
    addMultiple(-v.re[j], v.im[j], w, A, corner + j * n);
  }
}

/** A = Q·T·Qᴴ with Q unitary and T real and tridiagonal, from the lower triangle of a Hermitian matrix. */
export class HermitianReduction {
  /** Only its lower triangle is filled. */
  readonly T: Matrix;
  readonly #reflectors: Reflector[] = [];

  constructor(A: ComplexMatrix<Matrix>) {
    const n = A.rows, lower = (i: number, j: number): number => Math.max(i, j) + Math.min(i, j) * n;
    const re = tabulate(n, n, (i, j) => A.re.data[lower(i, j)]).data;
    const im = tabulate(n, n, (i, j) => i === j ? 0 : Math.sign(i - j) * A.im.data[lower(i, j)]).data;
    this.T = new Matrix(n, n);
    for (let k = 0; k < n; k++) {
      const diagonal = k * (n + 1), end = (k + 1) * n;
      this.T.data[diagonal] = re[diagonal];
      if (k === n - 1) break;
      const reflector = makeReflector({ re: re.slice(diagonal + 1, end), im: im.slice(diagonal + 1, end) });
      this.T.data[diagonal + 1] = reflector.beta;
      reflectBothSides(n, { re, im }, reflector);
      this.#reflectors.push(reflector);
    }
  }

  /** Q. */
  unitary(): ComplexMatrix<Matrix> {
    const n = this.T.rows, Q = new ComplexMatrix(identity(n), new Matrix(n, n));
    const entries = { re: Q.re.data, im: Q.im.data };
    for (const { v, tauRe, tauIm } of this.#reflectors.toReversed()) {
      const first = n - v.re.length;
      for (let j = first; j < n; j++) {
        const [re, im] = innerProduct(v, entries, first + j * n);
        addMultiple(tauIm * im - tauRe * re, -tauRe * im - tauIm * re, v, entries, first + j * n);
      }
    }
    return Q;
  }
}
