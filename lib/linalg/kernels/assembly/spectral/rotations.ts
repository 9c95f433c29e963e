// Plane rotations of neighbouring columns, queued so that many sweeps pass over a strip of rows while it is cached.
import { copyBlock } from "../blas/block";
import { scale } from "../blas/vector";
import { address, get, madd, set } from "../memory";

/** Rows rotated at once: six vector registers hide the latency of the column that one rotation hands to the next. */
const STRIP = 12;
/** Sweeps of full length that a queue holds. */
const SWEEPS = 48;

// A queue is these fields, a strip, and then for each sweep its first column, step and count and its pairs (c, s).
const ROWS = 0, COLS = 1, MATRIX = 2, LEADING = 3, END = 4, FIELDS = 6, SWEEP_FIELDS = 4;

/** Stands for a queue, or a matrix of vectors, that is not wanted. */
export const NONE = 0;

/** Doubles taken by a queue for a matrix with n columns. */
export function queueSize(n: i32): i32 {
  return FIELDS + STRIP * n + SWEEPS * (SWEEP_FIELDS + 2 * n);
}

function field(record: i32, offset: i32): i32 {
  return get(record + offset) as i32;
}

function firstSweep(queue: i32): i32 {
  return queue + FIELDS + STRIP * field(queue, COLS);
}

/** Makes an empty queue at `room` for the m × n matrix Z. */
export function openQueue(m: i32, n: i32, z: i32, ldz: i32, room: i32): i32 {
  if (z == NONE) return NONE;
  set(room + ROWS, m);
  set(room + COLS, n);
  set(room + MATRIX, z);
  set(room + LEADING, ldz);
  set(room + END, firstSweep(room));
  return room;
}

/** Queues `count` rotations, of columns first + i·step and first + (i + 1)·step. Returns where their (c, s) go. */
export function queueSweep(queue: i32, first: i32, step: i32, count: i32): i32 {
  if (queue == NONE) return NONE;
  const size = SWEEP_FIELDS + 2 * count;
  if (field(queue, END) + size > queue + queueSize(field(queue, COLS))) flush(queue);
  const sweep = field(queue, END);
  set(sweep, first);
  set(sweep + 1, step);
  set(sweep + 2, count);
  set(queue + END, sweep + size);
  return sweep + SWEEP_FIELDS;
}

export function record(pairs: i32, i: i32, c: f64, s: f64): void {
  if (pairs != NONE) v128.store(address(pairs + 2 * i), f64x2(c, s));
}

/** Stores c·x + s·y where x came from, and returns c·y − s·x. */
function turn(x: v128, from: usize, to: usize, c: v128, s: v128): v128 {
  const y = v128.load(from);
  v128.store(to, madd(c, x, f64x2.mul(s, y)));
  return f64x2.relaxed_nmadd(s, x, f64x2.mul(c, y));
}

function sweepStrip(p: usize, stride: usize, pair: usize, end: usize): void {
  let x0 = v128.load(p), x1 = v128.load(p, 16), x2 = v128.load(p, 32);
  let x3 = v128.load(p, 48), x4 = v128.load(p, 64), x5 = v128.load(p, 80);
  for (; pair < end; pair += 16) {
    const c = v128.load64_splat(pair), s = v128.load64_splat(pair, 8), q = p + stride;
    x0 = inline.always(turn(x0, q, p, c, s));
    x1 = inline.always(turn(x1, q + 16, p + 16, c, s));
    x2 = inline.always(turn(x2, q + 32, p + 32, c, s));
    x3 = inline.always(turn(x3, q + 48, p + 48, c, s));
    x4 = inline.always(turn(x4, q + 64, p + 64, c, s));
    x5 = inline.always(turn(x5, q + 80, p + 80, c, s));
    p = q;
  }
  v128.store(p, x0);
  v128.store(p, x1, 16);
  v128.store(p, x2, 32);
  v128.store(p, x3, 48);
  v128.store(p, x4, 64);
  v128.store(p, x5, 80);
}

/** Applies the queued rotations and empties the queue. */
export function flush(queue: i32): void {
  if (queue == NONE) return;
  const m = field(queue, ROWS), n = field(queue, COLS), z = field(queue, MATRIX), ldz = field(queue, LEADING);
  const strip = queue + FIELDS, start = firstSweep(queue), end = field(queue, END);
  for (let i = 0; i < m && start < end; i += STRIP) {
    const rows = min(STRIP, m - i);
    if (rows < STRIP) scale(STRIP * n, 0, strip);
    copyBlock(rows, n, z + i, ldz, strip, STRIP);
    for (let sweep = start; sweep < end;) {
      const pairs = sweep + SWEEP_FIELDS, next = pairs + 2 * field(sweep, 2);
      const column = address(strip + STRIP * field(sweep, 0));
      sweepStrip(column, address(STRIP * field(sweep, 1)), address(pairs), address(next));
      sweep = next;
    }
    copyBlock(rows, n, strip, STRIP, z + i, ldz);
  }
  set(queue + END, start);
}

/** The rotation that `makeRotation` found last. */
export let cosine: f64 = 1, sine: f64 = 0;

/** Finds the rotation that takes (f, g) to (r, 0), and returns r. */
export function makeRotation(f: f64, g: f64): f64 {
  const squares = f * f + g * g;
  if (!(squares > 1e-280 && squares < 1e280)) return makeScaledRotation(f, g);
  const r = sqrt(squares);
  cosine = f / r;
  sine = g / r;
  return r;
}

function makeScaledRotation(f: f64, g: f64): f64 {
  const size = max(abs(f), abs(g));
  const x = size == 0 ? 1 : f / size, y = size == 0 ? 0 : g / size, r = sqrt(x * x + y * y);
  cosine = x / r;
  sine = y / r;
  return size * r;
}
