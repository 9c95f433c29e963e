import type { Random } from "../../../lib/core/random.ts";
import { Triplets } from "../../../lib/linalg/sparse/build.ts";
import type { SparseMatrix } from "../../../lib/linalg/sparse/matrix.ts";

/** The five-point operator on a square grid, with central differences for a wind along the first axis. */
export function grid(side: number, wind = 0): SparseMatrix {
  const A = new Triplets(side * side, side * side);
  for (let v = 0; v < side * side; v++) {
    A.add(v, v, 4);
    for (const [w, drift] of [[(v + 1) % side ? v + 1 : Infinity, wind], [v + side, 0]]) {
      if (w >= side * side) continue;
      A.add(v, w, -1 + drift);
      A.add(w, v, -1 - drift);
    }
  }
  return A.toSparse();
}

export function shuffled(random: Random, n: number): Int32Array {
  const order = new Int32Array(n);
  for (let k = 0; k < n; k++) {
    const other = random.integer(k + 1);
    order[k] = order[other];
    order[other] = k;
  }
  return order;
}

/** Normal entries at random places, and one of size 1 to 2 in every row and column, so that it is rarely singular. */
export function scattered(random: Random, n: number, perColumn: number): SparseMatrix {
  const A = new Triplets(n, n);
  shuffled(random, n).forEach((i, j) => A.add(i, j, random.uniform(1, 2)));
  for (let k = 0; k < perColumn * n; k++) A.add(random.integer(n), random.integer(n), random.normal());
  return A.toSparse();
}
