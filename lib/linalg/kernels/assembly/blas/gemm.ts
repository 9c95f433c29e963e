// The matrix product on packed panels (Goto and van de Geijn, 2008).
import { address, get, madd, set } from "../memory";
import { gemv } from "./gemv";
import { scale } from "./vector";

// A 6 × 4 tile of C fills the vector registers; a strip of B stays in the first cache and a block of A in the second.
const TILE_ROWS = 6, TILE_COLS = 4;
const BLOCK_ROWS = 120, BLOCK_DEPTH = 256, BLOCK_COLS = 512;

// These buffers lie below RESERVED in workspace.ts.
// Alpha waits in memory, since holding it in a register would push an accumulator out.
const ALPHA = 254;
const EDGE_TILE = 256;
const PACKED_A = 512;
const PACKED_B = PACKED_A + BLOCK_ROWS * BLOCK_DEPTH;

/** Adds a 2 × 2 block, given by its two diagonals, to C. */
function addSquare(c: usize, step: usize, alpha: v128, diagonal: v128, antidiagonal: v128): void {
  v128.store(c, madd(alpha, v128.shuffle<f64>(diagonal, antidiagonal, 0, 2), v128.load(c)));
  v128.store(c + step, madd(alpha, v128.shuffle<f64>(antidiagonal, diagonal, 1, 3), v128.load(c + step)));
}

/**
 * Accumulates the diagonals of 2 × 2 blocks, not their columns: Deno checks the bounds of every load, and this way
 * twelve multiply-adds need only five loads and the fifteen registers that V8 has to give.
 */
function addTile(depth: i32, p: usize, q: usize, c: usize, step: usize): void {
  let d00 = f64x2.splat(0), d10 = d00, d20 = d00, d01 = d00, d11 = d00, d21 = d00;
  let e00 = d00, e10 = d00, e20 = d00, e01 = d00, e11 = d00, e21 = d00;
  const end = q + address(depth * TILE_COLS);
  do {
    const b0 = v128.load(q), b1 = v128.load(q, 16);
    let a = v128.load(p);
    d00 = madd(b0, a, d00);
    d01 = madd(b1, a, d01);
    a = v128.shuffle<f64>(a, a, 1, 0);
    e00 = madd(b0, a, e00);
    e01 = madd(b1, a, e01);
    a = v128.load(p, 16);
    d10 = madd(b0, a, d10);
    d11 = madd(b1, a, d11);
    a = v128.shuffle<f64>(a, a, 1, 0);
    e10 = madd(b0, a, e10);
    e11 = madd(b1, a, e11);
    a = v128.load(p, 32);
    d20 = madd(b0, a, d20);
    d21 = madd(b1, a, d21);
    a = v128.shuffle<f64>(a, a, 1, 0);
    e20 = madd(b0, a, e20);
    e21 = madd(b1, a, e21);
    p += 48;
    q += 32;
  } while (q < end);
  const scaling = f64x2.splat(get(ALPHA));
  inline.always(addSquare(c, step, scaling, d00, e00));
  inline.always(addSquare(c + 16, step, scaling, d10, e10));
  inline.always(addSquare(c + 32, step, scaling, d20, e20));
  inline.always(addSquare(c + 2 * step, step, scaling, d01, e01));
  inline.always(addSquare(c + 16 + 2 * step, step, scaling, d11, e11));
  inline.always(addSquare(c + 32 + 2 * step, step, scaling, d21, e21));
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
function addPacked(m: i32, n: i32, depth: i32, c: i32, ldc: i32, band: i32): void {
  for (let j = 0; j < n; j += TILE_COLS) {
    const cols = min(TILE_COLS, n - j), q = address(PACKED_B + j * depth);
    for (let i = 0; i < m; i += TILE_ROWS) {
      const rows = min(TILE_ROWS, m - i), p = address(PACKED_A + i * depth), tile = c + i + j * ldc;
      if (j - (i + rows - 1) > band) continue;
      if (rows == TILE_ROWS && cols == TILE_COLS && j + cols - 1 - i <= band) {
        addTile(depth, p, q, address(tile), address(ldc));
        continue;
      }
      scale(TILE_ROWS * TILE_COLS, 0, EDGE_TILE);
      addTile(depth, p, q, address(EDGE_TILE), address(TILE_ROWS));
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
  set(ALPHA, alpha);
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
        addPacked(rows, cols, depth, c + i + j * ldc, ldc, band + i - j);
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
