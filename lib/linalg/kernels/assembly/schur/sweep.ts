// A QR sweep with a chain of small bulges (Braman, Byers and Mathias, 2002, part I). The chain is chased through a
// window on the diagonal; its reflectors are then replayed on strips of the rest that fit in the cache. Multiplying
// them out for the product kernel would take over twice the arithmetic, which two-lane vectors do not win back.
import { transposeBlock } from "../blas/block";
import { get, set } from "../memory";
import { bulgeReflector } from "./double_shift";
import { reflectColumns, reflectRows } from "./transform";

/** Rows that the chain advances in one window. */
const ADVANCE = 32;
const STRIP = 48;
/** A recorded reflector: its vector, with tau in the place of the leading 1, then its column in the window. */
const RECORD = 4;

/** Applies the recorded reflectors from the right to a strip of `rows` × `width`. */
function replay(records: i32, end: i32, rows: i32, width: i32, a: i32, lda: i32): void {
  for (let v = records; v < end; v += RECORD) {
    const k = get(v + 3) as i32;
    reflectColumns(min(3, width - k), v, get(v), rows, a + k * lda, lda);
  }
}

function replayRight(records: i32, end: i32, rows: i32, width: i32, a: i32, lda: i32): void {
  for (let i = 0; i < rows; i += STRIP) replay(records, end, min(STRIP, rows - i), width, a + i, lda);
}

function replayLeft(records: i32, end: i32, width: i32, cols: i32, a: i32, lda: i32, buffer: i32): void {
  for (let j = 0; j < cols; j += STRIP) {
    const count = min(STRIP, cols - j);
    transposeBlock(width, count, a + j * lda, lda, buffer, STRIP);
    replay(records, end, count, width, buffer, STRIP);
    transposeBlock(count, width, buffer, STRIP, a + j * lda, lda);
  }
}

/** One sweep over rows `low` to `high` with `bulges` pairs of shifts. */
export function chainSweep(n: i32, h: i32, q: i32, low: i32, high: i32, bulges: i32, shifts: i32, work: i32): void {
  const length = 3 * (bulges - 1), first = q ? 0 : low, last = q ? n - 1 : high;
  for (let head = low; head - length < high; head += ADVANCE) {
    const top = max(low, head - length), bottom = min(high, head + ADVANCE + 1), width = bottom - top + 1;
    let v = work;
    for (let bulge = 0; bulge < bulges; bulge++) {
      const start = head - 3 * bulge;
      for (let k = max(low, start); k < min(high, start + ADVANCE); k++) {
        const size = min(3, high - k + 1), tau = bulgeReflector(n, h, low, k, size, shifts + 4 * bulge, v);
        if (tau == 0) continue;
        reflectRows(size, v, tau, bottom + 1 - k, h + k + k * n, n);
        reflectColumns(size, v, tau, min(k + 3, high) + 1 - top, h + top + k * n, n);
        set(v, tau);
        set(v + 3, (k - top) as f64);
        v += RECORD;
      }
    }
    replayRight(work, v, top - first, width, h + first + top * n, n);
    replayLeft(work, v, width, last - bottom, h + top + (bottom + 1) * n, n, v);
    if (q) replayRight(work, v, n, width, q + top * n, n);
  }
}
