// C −= A·B. Most fronts are too small to repay packing, so they are multiplied where they lie.
import { gemm, gemmLower } from "../blas/gemm";
import { address } from "../memory";
import { bytes, divideBy, isComplex, minusProduct, timesI } from "./scalar";

/** Two vectors of rows by four columns. */
function subtractTile<T>(
  k: i32,
  a: usize,
  lda: usize,
  b: usize,
  down: usize,
  across: usize,
  c: usize,
  ldc: usize,
): void {
  const c1 = c + ldc, c2 = c1 + ldc, c3 = c2 + ldc;
  let s00 = v128.load(c), s10 = v128.load(c, 16), s01 = v128.load(c1), s11 = v128.load(c1, 16);
  let s02 = v128.load(c2), s12 = v128.load(c2, 16), s03 = v128.load(c3), s13 = v128.load(c3, 16);
  do {
    const a0 = v128.load(a), a1 = v128.load(a, 16), b1 = b + across, b2 = b1 + across, b3 = b2 + across;
    s00 = minusProduct<T>(s00, a0, b);
    s10 = minusProduct<T>(s10, a1, b);
    s01 = minusProduct<T>(s01, a0, b1);
    s11 = minusProduct<T>(s11, a1, b1);
    s02 = minusProduct<T>(s02, a0, b2);
    s12 = minusProduct<T>(s12, a1, b2);
    s03 = minusProduct<T>(s03, a0, b3);
    s13 = minusProduct<T>(s13, a1, b3);
    a += lda;
    b += down;
  } while (--k > 0);
  storePair(c, s00, s10);
  storePair(c1, s01, s11);
  storePair(c2, s02, s12);
  storePair(c3, s03, s13);
}

function storePair(p: usize, first: v128, second: v128): void {
  v128.store(p, first);
  v128.store(p, second, 16);
}

/** Stores a whole vector, or its first lane if the rows end there. */
function storeRows(p: usize, value: v128, whole: bool): void {
  if (whole) v128.store(p, value);
  else store<f64>(p, f64x2.extract_lane(value, 0));
}

/** One vector of rows, or half of one, by four columns. */
// deno-fmt-ignore
function subtractThinTile<T>(
  whole: bool, k: i32, a: usize, lda: usize, b: usize, down: usize, across: usize, c: usize, ldc: usize,
): void {
  const c1 = c + ldc, c2 = c1 + ldc, c3 = c2 + ldc;
  let s0 = loadRows(c, whole), s1 = loadRows(c1, whole), s2 = loadRows(c2, whole), s3 = loadRows(c3, whole);
  do {
    const rows = loadRows(a, whole);
    s0 = minusProduct<T>(s0, rows, b);
    s1 = minusProduct<T>(s1, rows, b + across);
    s2 = minusProduct<T>(s2, rows, b + 2 * across);
    s3 = minusProduct<T>(s3, rows, b + 3 * across);
    a += lda;
    b += down;
  } while (--k > 0);
  storeRows(c, s0, whole);
  storeRows(c1, s1, whole);
  storeRows(c2, s2, whole);
  storeRows(c3, s3, whole);
}

function loadRows(p: usize, whole: bool): v128 {
  return whole ? v128.load(p) : v128.load64_zero(p);
}

/** c −= A·b for one column of m scalars. */
export function subtractColumn<T>(m: i32, k: i32, a: usize, lda: usize, b: usize, down: usize, c: usize): void {
  const end = c + bytes<T>(m);
  for (; c + 64 <= end; a += 64, c += 64) {
    let s0 = v128.load(c), s1 = v128.load(c, 16), s2 = v128.load(c, 32), s3 = v128.load(c, 48);
    for (let l = 0, p = a, q = b; l < k; l++, p += lda, q += down) {
      s0 = minusProduct<T>(s0, v128.load(p), q);
      s1 = minusProduct<T>(s1, v128.load(p, 16), q);
      s2 = minusProduct<T>(s2, v128.load(p, 32), q);
      s3 = minusProduct<T>(s3, v128.load(p, 48), q);
    }
    storePair(c, s0, s1);
    storePair(c + 32, s2, s3);
  }
  for (; c + 16 <= end; a += 16, c += 16) {
    let sum = v128.load(c);
    for (let l = 0, p = a, q = b; l < k; l++, p += lda, q += down) sum = minusProduct<T>(sum, v128.load(p), q);
    v128.store(c, sum);
  }
  if (c < end) {
    let sum = load<f64>(c);
    for (let l = 0; l < k; l++, a += lda, b += down) sum -= load<f64>(a) * load<f64>(b);
    store<f64>(c, sum);
  }
}

// deno-fmt-ignore
function subtractInPlace<T>(
  m: i32, n: i32, k: i32, a: usize, lda: usize, b: usize, down: usize, across: usize, c: usize, ldc: usize,
): void {
  const height = bytes<T>(m);
  for (; n >= 4; n -= 4, b += 4 * across, c += 4 * ldc) {
    let i: usize = 0;
    for (; i + 32 <= height; i += 32) subtractTile<T>(k, a + i, lda, b, down, across, c + i, ldc);
    for (; i < height; i += 16) subtractThinTile<T>(i + 16 <= height, k, a + i, lda, b, down, across, c + i, ldc);
  }
  for (; n > 0; n--, b += across, c += ldc) subtractColumn<T>(m, k, a, lda, b, down, c);
}

export function inDoubles(length: usize): i32 {
  return (length >> 3) as i32;
}

function repaysPacking(m: i32, n: i32, k: i32): bool {
  return k >= 12 && m >= 24 && n >= 24;
}

/** Rows and inner length of the blocks of A that are kept in the cache. */
const BLOCK_ROWS = 120, BLOCK_DEPTH = 64;

let expanded = 0;

export function expansionLength(): i32 {
  return 4 * BLOCK_ROWS * BLOCK_DEPTH;
}

/** Complex products need a buffer of `expansionLength()` doubles. */
export function setExpansionBuffer(buffer: i32): void {
  expanded = buffer;
}

/** With each column a of A followed by i·a, a complex product is a real one (Van Zee, 2020). */
function subtractExpanded(m: i32, n: i32, k: i32, a: usize, lda: usize, b: i32, ldb: i32, c: i32, ldc: i32): void {
  const height = bytes<v128>(m);
  for (let l = 0, to = address(expanded); l < k; l++, a += lda, to += height) {
    for (let from = a; from < a + height; from += 16, to += 16) {
      const z = v128.load(from);
      v128.store(to, z);
      v128.store(to + height, timesI(z));
    }
  }
  gemm(false, false, 2 * m, n, 2 * k, -1, expanded, 2 * m, b, ldb, 1, c, ldc);
}

/** C −= A·B, where C is m × n, and the entries of B lie `down` apart in a column and `across` apart in a row. */
// deno-fmt-ignore
export function subtractProduct<T>(
  m: i32, n: i32, k: i32, a: usize, lda: usize, b: usize, down: usize, across: usize, c: usize, ldc: usize,
): void {
  const packed = down == sizeof<T>() && repaysPacking(inDoubles(bytes<T>(m)), n, inDoubles(bytes<T>(k)));
  const ldB = inDoubles(across), ldC = inDoubles(ldc);
  if (packed && !isComplex<T>()) {
    gemm(false, false, m, n, k, -1, inDoubles(a), inDoubles(lda), inDoubles(b), ldB, 1, inDoubles(c), ldC);
    return;
  }
  for (let l = 0; l < k; l += BLOCK_DEPTH, a += lda * BLOCK_DEPTH, b += down * BLOCK_DEPTH) {
    for (let i = 0; i < m; i += BLOCK_ROWS) {
      const rows = min(BLOCK_ROWS, m - i), depth = min(BLOCK_DEPTH, k - l), skip = bytes<T>(i);
      if (packed) subtractExpanded(rows, n, depth, a + skip, lda, inDoubles(b), ldB, inDoubles(c + skip), ldC);
      else subtractInPlace<T>(rows, n, depth, a + skip, lda, b, down, across, c + skip, ldc);
    }
  }
}

/** C −= A·B on and below the diagonal of a real m × n block. Entries just above it may change too. */
export function subtractLower(m: i32, n: i32, k: i32, a: usize, b: usize, c: usize, stride: usize): void {
  if (repaysPacking(m, n, k)) {
    const ld = inDoubles(stride);
    gemmLower(false, false, m, n, k, -1, inDoubles(a), ld, inDoubles(b), ld, 1, inDoubles(c), ld);
    return;
  }
  for (let j = 0; j < n; j += 4, a += 32, b += 4 * stride, c += 32 + 4 * stride) {
    subtractInPlace<f64>(m - j, min(4, n - j), k, a, stride, b, 8, stride, c, stride);
  }
}

/** X ← X·R⁻¹ for an m × n block X and an upper triangle R. Negative strides turn that into a lower one. */
// deno-fmt-ignore
export function solveFromRight<T>(
  unit: bool, m: i32, n: i32, r: usize, down: usize, across: usize, x: usize, ldx: usize,
): void {
  if (n > 8) {
    const half = ((n + 7) >> 3) << 2, skip = half as usize, right = x + skip * ldx;
    solveFromRight<T>(unit, m, half, r, down, across, x, ldx);
    subtractProduct<T>(m, n - half, half, x, ldx, r + skip * across, down, across, right, ldx);
    solveFromRight<T>(unit, m, n - half, r + skip * (down + across), down, across, right, ldx);
    return;
  }
  for (let j = 0, column = x; j < n; j++, r += across, column += ldx) {
    if (j > 0) subtractColumn<T>(m, j, x, ldx, r, down, column);
    if (!unit) divideBy<T>(m, column, r + (j as usize) * down);
  }
}
