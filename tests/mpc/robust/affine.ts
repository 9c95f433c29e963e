import { solveQp } from "../../../lib/convex/mod.ts";
import type { Random } from "../../../lib/core/random.ts";

export type Vector = ArrayLike<number>;

export const dot = (a: Vector, b: Vector) => Array.from(a).reduce((sum, entry, i) => sum + entry * b[i], 0);
export const apply = (M: number[][], v: Vector) => M.map((row) => dot(row, v));
export const add = (...vectors: Vector[]) =>
  Array.from(vectors[0], (_, i) => vectors.reduce((sum, v) => sum + v[i], 0));
export const gaussian = (random: Random, rows: number, cols: number, size = 1) =>
  Array.from({ length: rows }, () => Array.from(random.normals(cols), (entry) => size * entry));

/** The corners of the cube [−1, 1]^size. */
export const corners = (size: number) =>
  Array.from({ length: 2 ** size }, (_, bits) => Array.from({ length: size }, (_, i) => bits >> i & 1 ? 1 : -1));

/** The matrix and the offset of an affine function, found by evaluating it. */
function probe(size: number, f: (w: number[]) => number[]) {
  const at = (j: number) => f(Array.from({ length: size }, (_, i) => Number(i === j)));
  const offset = at(-1), columns = Array.from({ length: size }, (_, j) => at(j));
  return { offset, columns: columns.map((column) => column.map((entry, i) => entry - offset[i])) };
}

/** Minimises linear(w) + ½‖squares(w)‖² subject to excesses(w) ≤ 0, all affine, by the general solver. */
export function minimise(
  size: number,
  model: (w: number[]) => { linear: number; squares: number[]; excesses: number[] },
) {
  const linear = probe(size, (w) => [model(w).linear]), squares = probe(size, (w) => model(w).squares);
  const { offset, columns } = probe(size, (w) => model(w).excesses);
  return solveQp({
    H: squares.columns.map((a) => apply(squares.columns, a)),
    c: squares.columns.map((a, j) => dot(a, squares.offset) + linear.columns[j][0]),
    constant: linear.offset[0] + dot(squares.offset, squares.offset) / 2,
    A: offset.map((_, i) => columns.map((column) => column[i])),
    rowUpper: offset.map((entry) => -entry),
  });
}
