// The matrix product on packed panels (Goto and van de Geijn, 2008).
import { address, get, madd, set } from "../memory";
import { gemv } from "./gemv";
import { scale } from "./vector";

// A 6 × 4 tile of C fills the vector registers; a strip of B stays in the first cache and a block of A in the second.
const TILE_ROWS = 6, TILE_COLS = 4;
const BLOCK_ROWS = 120, BLOCK_DEPTH = 256, BLOCK_COLS = 512;

// These buffers lie below RESERVED in workspace.ts.
const EDGE_TILE = 256;
const PACKED_A = 512;
const PACKED_B = PACKED_A + BLOCK_ROWS * BLOCK_DEPTH;

function addColumn(c: usize, alpha: v128, top: v128, middle: v128, bottom: v128): void {
  v128.store(c, madd(alpha, top, v128.load(c)));
  v128.store(c, madd(alpha, middle, v128.load(c, 16)), 16);
  v128.store(c, madd(alpha, bottom, v128.load(c, 32)), 32);
}

function addTile(depth: i32, alpha: f64, p: usize, q: usize, c: usize, step: usize): void {
  let c00 = f64x2.splat(0), c10 = c00, c20 = c00, c01 = c00, c11 = c00, c21 = c00;
  let c02 = c00, c12 = c00, c22 = c00, c03 = c00, c13 = c00, c23 = c00;
  const end = q + address(depth * TILE_COLS);
  do {
    const a0 = v128.load(p), a1 = v128.load(p, 16), a2 = v128.load(p, 32);
    let b = v128.load64_splat(q);
    c00 = madd(a0, b, c00);
    c10 = madd(a1, b, c10);
    c20 = madd(a2, b, c20);
    b = v128.load64_splat(q, 8);
    c01 = madd(a0, b, c01);
    c11 = madd(a1, b, c11);
    c21 = madd(a2, b, c21);
    b = v128.load64_splat(q, 16);
    c02 = madd(a0, b, c02);
    c12 = madd(a1, b, c12);
    c22 = madd(a2, b, c22);
    b = v128.load64_splat(q, 24);
    c03 = madd(a0, b, c03);
    c13 = madd(a1, b, c13);
    c23 = madd(a2, b, c23);
    p += 48;
    q += 32;
  } while (q < end);
  const scaling = f64x2.splat(alpha);
  addColumn(c, scaling, c00, c10, c20);
  addColumn(c + step, scaling, c01, c11, c21);
  addColumn(c + 2 * step, scaling, c02, c12, c22);
  addColumn(c + 3 * step, scaling, c03, c13, c23);
}

/** Copies `size` × `depth` entries, at the given strides, into strips of `width` padded with zeros. */
function pack(size: i32, depth: i32, from: i32, across: i32, along: i32, width: i32, to: i32): void {
  const next = address(across), step = address(along), stride = address(width);
  for (let first = 0; first < size; first += width) {
    const filled = min(width, size - first);
    let p = address(from + first * across), q = address(to + first * depth);
    const end = q + address(depth * width);
    if (filled < width) {
      for (; q < end; p += step, q += stride) {
        for (let i = 0; i < width; i++) store<f64>(q + address(i), i < filled ? load<f64>(p + next * (i as usize)) : 0);
      }
    } else if (across == 1) {
      for (; q < end; p += step, q += stride) {
        v128.store(q, v128.load(p));
        v128.store(q, v128.load(p, 16), 16);
        if (width == TILE_ROWS) v128.store(q, v128.load(p, 32), 32);
      }
    } else {
      for (; q < end; p += step, q += stride) {
        v128.store(q, f64x2(load<f64>(p), load<f64>(p + next)));
        v128.store(q, f64x2(load<f64>(p + 2 * next), load<f64>(p + 3 * next)), 16);
        if (width == TILE_ROWS) v128.store(q, f64x2(load<f64>(p + 4 * next), load<f64>(p + 5 * next)), 32);
      }
    }
  }
}

/** Adds the product of the packed blocks to those entries (i, j) of C with j − i ≤ `band`. */
function addPacked(m: i32, n: i32, depth: i32, alpha: f64, c: i32, ldc: i32, band: i32): void {
  for (let j = 0; j < n; j += TILE_COLS) {
    const cols = min(TILE_COLS, n - j), q = address(PACKED_B + j * depth);
    for (let i = 0; i < m; i += TILE_ROWS) {
      const rows = min(TILE_ROWS, m - i), p = address(PACKED_A + i * depth), tile = c + i + j * ldc;
      if (j - (i + rows - 1) > band) continue;
      if (rows == TILE_ROWS && cols == TILE_COLS && j + cols - 1 - i <= band) {
        addTile(depth, alpha, p, q, address(tile), address(ldc));
        continue;
      }
      scale(TILE_ROWS * TILE_COLS, 0, EDGE_TILE);
      addTile(depth, alpha, p, q, address(EDGE_TILE), address(TILE_ROWS));
      for (let s = 0; s < cols; s++) {
        for (let r = max(0, j + s - i - band); r < rows; r++) {
          set(tile + r + s * ldc, get(tile + r + s * ldc) + get(EDGE_TILE + r + s * TILE_ROWS));
        }
      }
    }
  }
}

// deno-fmt-ignore
function addProduct(
  transposeA: bool, transposeB: bool, m: i32, n: i32, k: i32,
  alpha: f64, a: i32, lda: i32, b: i32, ldb: i32, c: i32, ldc: i32, band: i32,
): void {
  const acrossA = transposeA ? lda : 1, alongA = transposeA ? 1 : lda;
  const acrossB = transposeB ? 1 : ldb, alongB = transposeB ? ldb : 1;
  for (let j = 0; j < n; j += BLOCK_COLS) {
    const cols = min(BLOCK_COLS, n - j);
    for (let l = 0; l < k; l += BLOCK_DEPTH) {
      const depth = min(BLOCK_DEPTH, k - l);
      pack(cols, depth, b + j * acrossB + l * alongB, acrossB, alongB, TILE_COLS, PACKED_B);
      for (let i = max(0, j - band); i < m; i += BLOCK_ROWS) {
        const rows = min(BLOCK_ROWS, m - i);
        pack(rows, depth, a + i * acrossA + l * alongA, acrossA, alongA, TILE_ROWS, PACKED_A);
        addPacked(rows, cols, depth, alpha, c + i + j * ldc, ldc, band + i - j);
      }
    }
  }
}

/** C ← alpha·op(A)·op(B) + beta·C, where C is m × n and k is the inner size. */
// deno-fmt-ignore
export function gemm(
  transposeA: bool, transposeB: bool, m: i32, n: i32, k: i32,
  alpha: f64, a: i32, lda: i32, b: i32, ldb: i32, beta: f64, c: i32, ldc: i32,
): void {
  if (n <= 2 && !transposeB) {
    const rows = transposeA ? k : m, cols = transposeA ? m : k;
    for (let j = 0; j < n; j++) gemv(transposeA, rows, cols, alpha, a, lda, b + j * ldb, beta, c + j * ldc);
    return;
  }
  if (beta != 1) for (let j = 0; j < n; j++) scale(m, beta, c + j * ldc);
  addProduct(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, c, ldc, n);
}

/** As `gemm`, but only on and below the diagonal of C, for half the work. The rest of C is not touched. */
// deno-fmt-ignore
export function gemmLower(
  transposeA: bool, transposeB: bool, m: i32, n: i32, k: i32,
  alpha: f64, a: i32, lda: i32, b: i32, ldb: i32, beta: f64, c: i32, ldc: i32,
): void {
  if (beta != 1) for (let j = 0; j < min(m, n); j++) scale(m - j, beta, c + j + j * ldc);
  addProduct(transposeA, transposeB, m, n, k, alpha, a, lda, b, ldb, c, ldc, 0);
}
