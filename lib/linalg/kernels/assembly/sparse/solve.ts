// Substitution through the fronts. The right-hand sides lie row by row in pivot order, `lanes` doubles to a row.
import { dot } from "../blas/vector";
import { address, get, getInt, madd, set } from "../memory";
import { inDoubles, solveFromRight, subtractColumn, subtractProduct } from "./product";
import { bytes, copyDown, divideBy, isComplex, minusProduct, read, timesI, write } from "./scalar";
import { firstPivotOf, labelsOf, order, panelAddress, pivotsOf, sizeOf, symmetric } from "./state";

/** Up to this many pivots, one right-hand side is updated where it lies; beyond, its border is gathered first. */
const FEW_PIVOTS = 2;
/** Columns that are read together in a solve for one right-hand side. */
const BLOCK = 8;

let solution = 0, lanes = 0, gathered: usize = 0;

export function startSolving(x: i32, laneCount: i32, buffer: i32): void {
  solution = x;
  lanes = laneCount;
  gathered = address(buffer);
}

/** Permutes and scales rows in from one or two blocks of `count` columns, whose lanes alternate. 0 means no scales. */
export function loadRows(first: i32, end: i32, rows: i32, scales: i32, from: i32, count: i32): void {
  const parts = lanes / count, n = order;
  for (let k = first, to = solution + first * lanes; k < end; k++) {
    const i = getInt(rows + k), scale = scales ? get(scales + i) : 1;
    for (let j = 0; j < count; j++) {
      set(to++, scale * get(from + i + j * n));
      if (parts == 2) set(to++, scale * get(from + i + (count + j) * n));
    }
  }
}

export function storeRows(first: i32, end: i32, rows: i32, scales: i32, to: i32, count: i32): void {
  const parts = lanes / count, n = order;
  for (let k = first, from = solution + first * lanes; k < end; k++) {
    const i = getInt(rows + k), scale = scales ? get(scales + i) : 1;
    for (let j = 0; j < count; j++) {
      set(to + i + j * n, scale * get(from++));
      if (parts == 2) set(to + i + (count + j) * n, scale * get(from++));
    }
  }
}

function gather<T>(count: i32, places: i32): void {
  const x = address(solution), width = address(lanes);
  for (let k = 0, to = gathered; k < count; k++, to += width) {
    const from = x + (getInt(places + k) as usize) * width;
    if (width == sizeof<T>()) store<T>(to, load<T>(from));
    else copyDown(to, from, width);
  }
}

function scatter<T>(count: i32, places: i32): void {
  const x = address(solution), width = address(lanes);
  for (let k = 0, from = gathered; k < count; k++, from += width) {
    const to = x + (getInt(places + k) as usize) * width;
    if (width == sizeof<T>()) store<T>(to, load<T>(from));
    else copyDown(to, from, width);
  }
}

/** The scalar at `to` loses the product, with no conjugate, of two runs of scalars. */
function subtractDot<T>(count: i32, a: usize, x: usize, to: usize): void {
  if (isComplex<T>()) {
    let byReal = f64x2.splat(0), byImaginary = byReal;
    for (const end = a + bytes<T>(count); a < end; a += 16, x += 16) {
      byReal = madd(v128.load(a), v128.load64_splat(x), byReal);
      byImaginary = madd(v128.load(a), v128.load64_splat(x, 8), byImaginary);
    }
    v128.store(to, f64x2.sub(v128.load(to), f64x2.add(byReal, timesI(byImaginary))));
  } else store<f64>(to, load<f64>(to) - dot(count, inDoubles(a), inDoubles(x)));
}

/** Solves with a lower triangle for one vector. Negative strides turn that into an upper one. */
function substitute<T>(unit: bool, n: i32, t: usize, down: usize, across: usize, x: usize, step: usize): void {
  const reversed = step != sizeof<T>();
  for (let first = 0; first < n; first += BLOCK) {
    const count = min(BLOCK, n - first), skip = first as usize, own = x + skip * step;
    const corner = t + skip * (down + across);
    // The triangle is read along whichever direction is contiguous, starting from the lowest address.
    if (across == step && first > 0) {
      const lowest = reversed ? (skip - 1) * step : 0;
      for (let i = skip; i < skip + count; i++) subtractDot<T>(first, t + i * down + lowest, x + lowest, x + i * step);
    }
    for (let i = 0, row = corner, xi = own; i < count; i++, row += down, xi += step) {
      let sum = read<T>(xi), p = row;
      for (let q = own; q != xi; p += across, q += step) sum = minusProduct<T>(sum, read<T>(p), q);
      write<T>(xi, sum);
      if (!unit) divideBy<T>(1, xi, p);
    }
    if (across != step && first + count < n) {
      const lowest = ((reversed ? n - first - 1 : count) as usize) * step;
      subtractColumn<T>(n - first - count, count, corner + lowest, across, own, step, own + lowest);
    }
  }
}

/** One front's part of the solve with L, or with Uᵀ if `upper`. */
function forwards<T>(f: i32, upper: bool): void {
  const size = sizeOf(f), pivots = pivotsOf(f), rest = size - pivots, width = address(lanes), one = bytes<T>(1);
  const x = address(solution), own = x + (firstPivotOf(f) as usize) * width, panel = panelAddress(f);
  const stride = bytes<T>(size), down = upper ? stride : one, across = upper ? one : stride;
  const border = panel + (pivots as usize) * down, borderStride = upper ? bytes<T>(rest) : stride;
  const places = labelsOf(f) + pivots + (upper ? size : 0), count = (width / one) as i32;
  if (count > 1) solveFromRight<T>(!upper, count, pivots, panel, across, down, own, width);
  else if (upper || pivots > 1) substitute<T>(!upper, pivots, panel, down, across, own, one);
  if (count == 1 && pivots <= FEW_PIVOTS) {
    for (let j = 0; j < pivots; j++) {
      const known = read<T>(own + bytes<T>(j));
      for (let i = 0, p = border + (j as usize) * borderStride; i < rest; i++, p += one) {
        const to = x + bytes<T>(getInt(places + i));
        write<T>(to, minusProduct<T>(read<T>(to), known, p));
      }
    }
    return;
  }
  gather<T>(rest, places);
  if (count > 1) subtractProduct<T>(count, rest, pivots, own, width, border, borderStride, one, gathered, width);
  else {
    for (let j = 0; j < pivots; j += BLOCK) {
      const columns = border + (j as usize) * borderStride;
      subtractColumn<T>(rest, min(BLOCK, pivots - j), columns, borderStride, own + bytes<T>(j), one, gathered);
    }
  }
  scatter<T>(rest, places);
}

/** One front's part of the solve with Lᵀ, or with U if `upper`. */
function backwards<T>(f: i32, upper: bool): void {
  const size = sizeOf(f), pivots = pivotsOf(f), rest = size - pivots, width = address(lanes), one = bytes<T>(1);
  const x = address(solution), own = x + (firstPivotOf(f) as usize) * width, panel = panelAddress(f);
  const stride = bytes<T>(size), down = upper ? stride : one, across = upper ? one : stride;
  const border = panel + (pivots as usize) * down, borderStride = upper ? bytes<T>(rest) : stride;
  const places = labelsOf(f) + pivots + (upper ? size : 0), count = (width / one) as i32;
  if (pivots == 0) return;
  if (count == 1 && pivots <= FEW_PIVOTS) {
    for (let j = 0; j < pivots; j++) {
      let sum = read<T>(own + bytes<T>(j));
      for (let i = 0, p = border + (j as usize) * borderStride; i < rest; i++, p += one) {
        sum = minusProduct<T>(sum, read<T>(p), x + bytes<T>(getInt(places + i)));
      }
      write<T>(own + bytes<T>(j), sum);
    }
  } else {
    gather<T>(rest, places);
    if (count > 1) subtractProduct<T>(count, pivots, rest, gathered, width, border, one, borderStride, own, width);
    for (let j = 0; j < pivots && count == 1; j++) {
      subtractDot<T>(rest, border + (j as usize) * borderStride, gathered, own + bytes<T>(j));
    }
  }
  const last = (pivots - 1) as usize, corner = panel + last * (one + stride), end = own + last * width;
  if (count > 1) solveFromRight<T>(!upper, count, pivots, corner, -down, -across, end, -width);
  else if (upper || pivots > 1) substitute<T>(!upper, pivots, corner, -across, -down, end, -one);
}

export function solveForwards(complex: bool, transposed: bool, first: i32, end: i32): void {
  for (let f = first; f < end; f++) {
    if (complex) forwards<v128>(f, transposed);
    else forwards<f64>(f, transposed);
  }
}

export function solveBackwards(complex: bool, transposed: bool, first: i32, end: i32): void {
  const upper = !transposed && !symmetric;
  for (let f = end - 1; f >= first; f--) {
    if (complex) backwards<v128>(f, upper);
    else backwards<f64>(f, upper);
  }
}
