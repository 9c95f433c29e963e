// Golub and Kahan's reduction to upper bidiagonal form. A step's update A −= u·yᵀ + z·vᵀ is put off and made during the
// next step's two products with vectors, so that a step passes over the matrix once.
import { copyBlock } from "../blas/block";
import { gemv } from "../blas/gemv";
import { axpy, dot, scale } from "../blas/vector";
import { makeReflector } from "../factor/householder";
import { address, get, madd, set, sumLanes } from "../memory";

/** Columns that are still in the first cache for the second product. */
const GROUP = 4;
/** Products with a row smaller than this may underflow, so they are formed again from its reflector. */
const SMALL_ROW = 1e-60;

function updateColumn(m: i32, a: i32, u: i32, y: i32, z: i32, v: i32): void {
  axpy(m, -get(y), u, a);
  axpy(m, -get(v), z, a);
}

/** Updates two columns, and writes their products with x to `products`. */
function updateAndMultiplyPair(m: i32, a: i32, lda: i32, u: i32, y: i32, z: i32, v: i32, x: i32, products: i32): void {
  const y0 = f64x2.splat(get(y)), y1 = f64x2.splat(get(y + 1)), v0 = f64x2.splat(get(v)), v1 = f64x2.splat(get(v + 1));
  const pa = address(a), pb = address(a + lda), pu = address(u), pz = address(z), px = address(x);
  let sum0 = f64x2.splat(0), sum1 = sum0;
  if (m & 1) {
    set(a, get(a) - get(u) * get(y) - get(z) * get(v));
    set(a + lda, get(a + lda) - get(u) * get(y + 1) - get(z) * get(v + 1));
    sum0 = f64x2(get(a) * get(x), 0);
    sum1 = f64x2(get(a + lda) * get(x), 0);
  }
  for (let i = address(m & 1), end = address(m); i < end; i += 16) {
    const ui = v128.load(pu + i), zi = v128.load(pz + i), xi = v128.load(px + i);
    const ai = f64x2.relaxed_nmadd(zi, v0, f64x2.relaxed_nmadd(ui, y0, v128.load(pa + i)));
    const bi = f64x2.relaxed_nmadd(zi, v1, f64x2.relaxed_nmadd(ui, y1, v128.load(pb + i)));
    v128.store(pa + i, ai);
    v128.store(pb + i, bi);
    sum0 = madd(ai, xi, sum0);
    sum1 = madd(bi, xi, sum1);
  }
  set(products, sumLanes(sum0));
  set(products + 1, sumLanes(sum1));
}

/** Updates n columns, and writes nextY = tau·Aᵀ·x and the first row of A − x·nextYᵀ. */
// deno-fmt-ignore
function updateAndReflect(
  m: i32, n: i32, a: i32, lda: i32, u: i32, y: i32, z: i32, v: i32, x: i32, tau: f64, nextY: i32, row: i32,
): void {
  if (n & 1) {
    updateColumn(m, a, u, y, z, v);
    set(nextY, dot(m, a, x));
  }
  for (let j = n & 1; j < n; j += 2) updateAndMultiplyPair(m, a + j * lda, lda, u, y + j, z, v + j, x, nextY + j);
  for (let j = 0; j < n; j++) {
    set(nextY + j, tau * get(nextY + j));
    set(row + j, get(a + j * lda) - get(nextY + j));
  }
}

/**
 * Qᵀ·A·P = (d, e) for m ≥ n. The reflectors of Q stay below the diagonal of A, and those of P go below the subdiagonal
 * of the n × n matrix at `p`. `work` takes 4(m + n) doubles.
 */
export function bidiagonalize(m: i32, n: i32, a: i32, p: i32, d: i32, e: i32, tauQ: i32, tauP: i32, work: i32): void {
  const half = 2 * (m + n);
  scale(half, 0, work);
  for (let k = 0; k < n; k++) {
    // The vectors of the pending update and those of this step take turns in the two halves of `work`.
    const u = work + (k & 1) * half + k, z = u + m, y = z + m, v = y + n;
    const nextU = work + (~k & 1) * half + k, nextZ = nextU + m, nextY = nextZ + m, nextV = nextY + n;
    const rows = m - k, cols = n - k, corner = a + k + k * m, row = p + k + k * n;
    updateColumn(rows, corner, u, y, z, v);
    const left = makeReflector(rows, corner);
    set(tauQ + k, left);
    set(d + k, get(corner));
    if (cols == 1) break;
    copyBlock(rows, 1, corner, m, nextU, m);
    set(nextU, 1);

    // The right reflector is a multiple of the row after its first entry, so A·v can be summed before it is known.
    scale(rows, 0, nextZ);
    for (let j = 1; j < cols;) {
      const size = j == 1 ? 1 : min(GROUP, cols - j);
      updateAndReflect(rows, size, corner + j * m, m, u, y + j, z, v + j, nextU, left, nextY + j, row + j);
      if (j > 1) gemv(false, rows, size, 1, corner + j * m, m, row + j, 1, nextZ);
      j += size;
    }
    const head = get(row + 1), right = makeReflector(cols - 1, row + 1), divisor = head - get(row + 1);
    set(tauP + k, right);
    set(e + k, get(row + 1));
    copyBlock(cols - 1, 1, row + 1, n, nextV + 1, n);
    set(nextV + 1, 1);
    if (right == 0) scale(rows, 0, nextZ);
    else if (abs(divisor) > SMALL_ROW) scale(rows, right / divisor, nextZ);
    else gemv(false, rows, cols - 2, right, corner + 2 * m, m, nextV + 2, 0, nextZ);
    axpy(rows, right, corner + m, nextZ);
    axpy(rows, -right * dot(cols - 1, nextY + 1, nextV + 1), nextU, nextZ);
  }
}
