import { address, get, set } from "../memory";

/** B ← A, both m × n. */
export function copyBlock(m: i32, n: i32, a: i32, lda: i32, b: i32, ldb: i32): void {
  for (let j = 0; j < n; j++) {
    let p = address(a + j * lda), q = address(b + j * ldb), i = 0;
    for (; i + 2 <= m; i += 2, p += 16, q += 16) v128.store(q, v128.load(p));
    if (i < m) store<f64>(q, load<f64>(p));
  }
}

/** B ← Aᵀ for an m × n matrix A, in strips that stay in the cache. */
export function transposeBlock(m: i32, n: i32, a: i32, lda: i32, b: i32, ldb: i32): void {
  for (let first = 0; first < n; first += 8) {
    const last = min(first + 8, n);
    for (let i = 0; i < m; i++) {
      for (let j = first; j < last; j++) set(b + j + i * ldb, get(a + i + j * lda));
    }
  }
}
