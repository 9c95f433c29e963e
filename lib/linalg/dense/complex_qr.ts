// The single-shift QR algorithm in complex arithmetic, for eigenvalues only. It is made of plane rotations throughout.
import { type Complex, divideComplex, modulus, multiplyComplex } from "../../core/complex.ts";
import type { ComplexMatrix } from "../complex_matrix.ts";
import { norm } from "../vector.ts";
import type { Matrix } from "./matrix.ts";

type Square = ComplexMatrix<Matrix>;

/** The caller scales the matrix so that entries this small count as zero. */
const TINY = 1e-290;

/** (x, y) ← (c·x + s·y, c·y − s̄·x) for `count` pairs of entries, where y lies `offset` after x. */
// deno-fmt-ignore
function rotate(
  H: Square, x: number, offset: number, stride: number, count: number, c: number, sRe: number, sIm: number,
): void {
  const re = H.re.data, im = H.im.data;
  for (let k = 0, y = x + offset; k < count; k++, x += stride, y += stride) {
    const xRe = re[x], xIm = im[x], yRe = re[y], yIm = im[y];
    re[x] = c * xRe + sRe * yRe - sIm * yIm;
    im[x] = c * xIm + sRe * yIm + sIm * yRe;
    re[y] = c * yRe - sRe * xRe - sIm * xIm;
    im[y] = c * yIm - sRe * xIm + sIm * xRe;
  }
}

const entry = (H: Square, i: number, j: number): Complex => ({
  re: H.re.data[i + j * H.rows],
  im: H.im.data[i + j * H.rows],
});
const sizeOf = (H: Square, i: number, j: number): number =>
  Math.abs(H.re.data[i + j * H.rows]) + Math.abs(H.im.data[i + j * H.rows]);

/** The rotation [c s; −s̄ c] that takes (f, g) to a multiple of (1, 0). */
function rotationFor(f: Complex, g: Complex): [c: number, sRe: number, sIm: number] {
  const first = modulus(f), second = modulus(g), length = Math.hypot(first, second);
  if (second <= TINY) return [1, 0, 0];
  const phase = first <= 1e-307 ? { re: 1, im: 0 } : { re: f.re / first, im: f.im / first };
  const s = multiplyComplex(phase, { re: g.re / length, im: -g.im / length });
  return [first / length, s.re, s.im];
}

function clear(H: Square, i: number, j: number): void {
  H.re.data[i + j * H.rows] = H.im.data[i + j * H.rows] = 0;
}

function reduceToHessenberg(H: Square): void {
  const n = H.rows;
  for (let j = 0; j < n - 2; j++) {
    for (let i = n - 2; i > j; i--) {
      const [c, sRe, sIm] = rotationFor(entry(H, i, j), entry(H, i + 1, j));
      if (sRe !== 0 || sIm !== 0) {
        rotate(H, i + j * n, 1, n, n - j, c, sRe, sIm);
        rotate(H, i * n, n, 1, n, c, sRe, -sIm);
      }
      clear(H, i + 1, j);
    }
  }
}

function squareRoot(z: Complex): Complex {
  const larger = Math.sqrt((modulus(z) + Math.abs(z.re)) / 2), smaller = larger && z.im / (2 * larger);
  return z.re >= 0 ? { re: larger, im: smaller } : { re: smaller, im: larger };
}

/** The eigenvalue of the 2 × 2 block ending in row k that is nearer to its last entry. */
function wilkinsonShift(H: Square, k: number): Complex {
  const a = entry(H, k - 1, k - 1), d = entry(H, k, k);
  const coupling = multiplyComplex(squareRoot(entry(H, k - 1, k)), squareRoot(entry(H, k, k - 1)));
  const half = { re: (a.re - d.re) / 2, im: (a.im - d.im) / 2 }, size = modulus(half) + modulus(coupling);
  if (modulus(coupling) === 0) return d;
  const p = { re: half.re / size, im: half.im / size }, u = { re: coupling.re / size, im: coupling.im / size };
  const p2 = multiplyComplex(p, p), u2 = multiplyComplex(u, u);
  const root = squareRoot({ re: p2.re + u2.re, im: p2.im + u2.im }),
    sign = p.re * root.re + p.im * root.im < 0 ? -1 : 1;
  const step = multiplyComplex(coupling, divideComplex(u, { re: p.re + sign * root.re, im: p.im + sign * root.im }));
  return { re: d.re - step.re, im: d.im - step.im };
}

function sweep(H: Square, low: number, high: number, shift: Complex): void {
  const n = H.rows, corner = entry(H, low, low);
  for (let k = low; k < high; k++) {
    const j = Math.max(low, k - 1),
      f = k === low ? { re: corner.re - shift.re, im: corner.im - shift.im } : entry(H, k, j);
    const [c, sRe, sIm] = rotationFor(f, entry(H, k + 1, j));
    rotate(H, k + j * n, 1, n, high + 1 - j, c, sRe, sIm);
    rotate(H, low + k * n, n, 1, Math.min(k + 2, high) + 1 - low, c, sRe, -sIm);
    if (k > low) clear(H, k + 1, j);
  }
}

/** The eigenvalues of H, which is overwritten. They are NaN if H is not finite or the iteration fails. */
export function complexQrValues(H: Square): Complex[] {
  const n = H.rows, size = Math.hypot(norm(H.re.data), norm(H.im.data));
  const failure = (): Complex[] => Array.from({ length: n }, () => ({ re: NaN, im: NaN }));
  if (!Number.isFinite(size)) return failure();
  reduceToHessenberg(H);
  for (let high = n - 1, stalled = 0; high > 0;) {
    let low = high;
    for (; low > 0; low--) {
      // Judging an entry by its neighbours guards small eigenvalues; judging by the norm is the way out of a stall.
      const nearby = stalled < 60 ? sizeOf(H, low - 1, low - 1) + sizeOf(H, low, low) : size;
      if (sizeOf(H, low, low - 1) <= Math.max(TINY, Number.EPSILON * nearby)) break;
    }
    if (low > 0) clear(H, low, low - 1);
    if (low === high) {
      high--;
      stalled = 0;
      continue;
    }
    if (++stalled > 30 * Math.max(10, n)) return failure();
    const { re, im } = wilkinsonShift(H, high), kick = stalled % 10 === 0 ? sizeOf(H, high, high - 1) : 0;
    sweep(H, low, high, { re: re + 0.75 * kick, im: im + 0.3 * kick });
  }
  return Array.from({ length: n }, (_, k) => entry(H, k, k));
}
