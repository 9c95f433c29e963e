import { address, get, madd, set, sumLanes } from "../memory";
import { axpy, dot, scale } from "./vector";

function addFourColumns(m: i32, alpha: f64, a: i32, lda: i32, x: i32, y: i32): void {
  const x0 = f64x2.splat(alpha * get(x)), x1 = f64x2.splat(alpha * get(x + 1));
  const x2 = f64x2.splat(alpha * get(x + 2)), x3 = f64x2.splat(alpha * get(x + 3));
  const step = address(lda);
  let p = address(a), q = address(y), i = 0;
  for (; i + 2 <= m; i += 2, p += 16, q += 16) {
    const first = madd(x1, v128.load(p + step), madd(x0, v128.load(p), v128.load(q)));
    v128.store(q, madd(x3, v128.load(p + 3 * step), madd(x2, v128.load(p + 2 * step), first)));
  }
  if (i < m) {
    const first = madd(x1, v128.load64_zero(p + step), madd(x0, v128.load64_zero(p), v128.load64_zero(q)));
    const sum = madd(x3, v128.load64_zero(p + 3 * step), madd(x2, v128.load64_zero(p + 2 * step), first));
    store<f64>(q, f64x2.extract_lane(sum, 0));
  }
}

function addFourDots(m: i32, alpha: f64, a: i32, lda: i32, x: i32, y: i32): void {
  const step = address(lda);
  let p = address(a), q = address(x), i = 0;
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0;
  for (; i + 2 <= m; i += 2, p += 16, q += 16) {
    const v = v128.load(q);
    s0 = madd(v, v128.load(p), s0);
    s1 = madd(v, v128.load(p + step), s1);
    s2 = madd(v, v128.load(p + 2 * step), s2);
    s3 = madd(v, v128.load(p + 3 * step), s3);
  }
  if (i < m) {
    const v = v128.load64_zero(q);
    s0 = madd(v, v128.load64_zero(p), s0);
    s1 = madd(v, v128.load64_zero(p + step), s1);
    s2 = madd(v, v128.load64_zero(p + 2 * step), s2);
    s3 = madd(v, v128.load64_zero(p + 3 * step), s3);
  }
  set(y, get(y) + alpha * sumLanes(s0));
  set(y + 1, get(y + 1) + alpha * sumLanes(s1));
  set(y + 2, get(y + 2) + alpha * sumLanes(s2));
  set(y + 3, get(y + 3) + alpha * sumLanes(s3));
}

/** y ← alpha·op(A)·x + beta·y, where A as stored is m × n. */
export function gemv(transpose: bool, m: i32, n: i32, alpha: f64, a: i32, lda: i32, x: i32, beta: f64, y: i32): void {
  scale(transpose ? n : m, beta, y);
  let j = 0;
  if (transpose) {
    for (; j + 4 <= n; j += 4) addFourDots(m, alpha, a + j * lda, lda, x, y + j);
    for (; j < n; j++) set(y + j, get(y + j) + alpha * dot(m, a + j * lda, x));
  } else {
    for (; j + 4 <= n; j += 4) addFourColumns(m, alpha, a + j * lda, lda, x + j, y);
    for (; j < n; j++) axpy(m, alpha * get(x + j), a + j * lda, y);
  }
}

/** A += alpha·x·yᵀ, where the entries of y lie `strideY` apart. */
export function rankOneUpdate(m: i32, n: i32, alpha: f64, x: i32, y: i32, strideY: i32, a: i32, lda: i32): void {
  for (let j = 0; j < n; j++) axpy(m, alpha * get(y + j * strideY), x, a + j * lda);
}
