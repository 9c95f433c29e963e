// The product X Yᵀ on stage matrices as they lie: at these sizes packing would cost as much as the arithmetic.
import { address, madd } from "../memory";
import { addProduct } from "./matvec";

/** Writes a 2 × 2 block, given by its two diagonals. */
// deno-fmt-ignore
function storeSquare(from: usize, ldf: usize, c: usize, ld: usize, sign: v128, diagonal: v128, anti: v128): void {
  v128.store(c, madd(sign, v128.shuffle<f64>(diagonal, anti, 0, 2), v128.load(from)));
  v128.store(c + ld, madd(sign, v128.shuffle<f64>(anti, diagonal, 1, 3), v128.load(from + ldf)));
}

/** A tile of 2, 4 or 6 rows and 2 or 4 columns, summed as in blas/gemm.ts. It is inlined once for each shape. */
// deno-fmt-ignore
function tile(
  height: i32, width: i32, p: usize, q: usize, end: usize, ld: usize, ldy: usize,
  sign: i32, from: usize, ldf: usize, c: usize,
): void {
  let d00 = f64x2.splat(0), d10 = d00, d20 = d00, d01 = d00, d11 = d00, d21 = d00;
  let e00 = d00, e10 = d00, e20 = d00, e01 = d00, e11 = d00, e21 = d00;
  do {
    const b1 = width > 2 ? v128.load(q, 16) : d01, b0 = v128.load(q);
    if (height > 4) {
      let a = v128.load(p, 32);
      d20 = madd(b0, a, d20);
      if (width > 2) d21 = madd(b1, a, d21);
      a = v128.shuffle<f64>(a, a, 1, 0);
      e20 = madd(b0, a, e20);
      if (width > 2) e21 = madd(b1, a, e21);
    }
    if (height > 2) {
      let a = v128.load(p, 16);
      d10 = madd(b0, a, d10);
      if (width > 2) d11 = madd(b1, a, d11);
      a = v128.shuffle<f64>(a, a, 1, 0);
      e10 = madd(b0, a, e10);
      if (width > 2) e11 = madd(b1, a, e11);
    }
    let a = v128.load(p);
    d00 = madd(b0, a, d00);
    if (width > 2) d01 = madd(b1, a, d01);
    a = v128.shuffle<f64>(a, a, 1, 0);
    e00 = madd(b0, a, e00);
    if (width > 2) e01 = madd(b1, a, e01);
    p += ld;
    q += ldy;
  } while (q < end);
  const signs = f64x2.splat(sign as f64);
  inline.always(storeSquare(from, ldf, c, ld, signs, d00, e00));
  if (height > 2) inline.always(storeSquare(from + 16, ldf, c + 16, ld, signs, d10, e10));
  if (height > 4) inline.always(storeSquare(from + 32, ldf, c + 32, ld, signs, d20, e20));
  if (width == 2) return;
  from += 2 * ldf, c += 2 * ld;
  inline.always(storeSquare(from, ldf, c, ld, signs, d01, e01));
  if (height > 2) inline.always(storeSquare(from + 16, ldf, c + 16, ld, signs, d11, e11));
  if (height > 4) inline.always(storeSquare(from + 32, ldf, c + 32, ld, signs, d21, e21));
}

// deno-fmt-ignore
function fourColumns(
  m: i32, x: usize, y: usize, end: usize, ld: usize, ldy: usize, sign: i32, from: usize, ldf: usize, c: usize,
): void {
  // Eight rows go as four and four, which keeps more sums in flight than six and two.
  for (; m >= 6 && m != 8; m -= 6, x += 48, from += 48, c += 48) {
    inline.always(tile(6, 4, x, y, end, ld, ldy, sign, from, ldf, c));
  }
  for (; m >= 4; m -= 4, x += 32, from += 32, c += 32) inline.always(tile(4, 4, x, y, end, ld, ldy, sign, from, ldf, c));
  if (m > 0) inline.always(tile(2, 4, x, y, end, ld, ldy, sign, from, ldf, c));
}

// deno-fmt-ignore
function twoColumns(
  m: i32, x: usize, y: usize, end: usize, ld: usize, ldy: usize, sign: i32, from: usize, ldf: usize, c: usize,
): void {
  for (; m >= 6; m -= 6, x += 48, from += 48, c += 48) inline.always(tile(6, 2, x, y, end, ld, ldy, sign, from, ldf, c));
  if (m == 4) inline.always(tile(4, 2, x, y, end, ld, ldy, sign, from, ldf, c));
  else if (m > 0) inline.always(tile(2, 2, x, y, end, ld, ldy, sign, from, ldf, c));
}

/**
 * C ← from + sign·X Yᵀ, where C is m × n and shares the stride `ld` with X. With `upper`, only the upper triangle
 * is wanted. Rows go in pairs, so entries just below the wanted ones may be overwritten.
 */
// deno-fmt-ignore
export function addOuter(
  upper: bool, m: i32, n: i32, depth: i32, sign: i32, x: usize, ld: usize, y: usize, ldy: usize,
  from: usize, ldf: usize, c: usize,
): void {
  for (let j = 0; j < n;) {
    const width = depth == 0 ? 1 : n - j >= 4 ? 4 : min(2, n - j), height = ((upper ? j + width : m) + 1) & ~1;
    const q = y + address(j), end = q + ldy * (depth as usize);
    if (width == 4) fourColumns(height, x, q, end, ld, ldy, sign, from, ldf, c);
    else if (width == 2) twoColumns(height, x, q, end, ld, ldy, sign, from, ldf, c);
    else addProduct(height, depth, sign as f64, x, ld, q, ldy, from, c);
    j += width, from += ldf * (width as usize), c += ld * (width as usize);
  }
}
