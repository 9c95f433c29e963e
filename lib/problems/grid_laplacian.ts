import { Check } from "../core/check.ts";
import { Triplets } from "../linalg/sparse/build.ts";
import type { SparseMatrix } from "../linalg/sparse/matrix.ts";

/** Most grid points along a side: the matrices then take a few hundred megabytes. */
export const MAX_GRID_POINTS = 1500;

/**
 * The five-point Laplacian on the unit square with zero boundary values: I ⊗ T + T ⊗ I, where
 * T = (N + 1)² tridiag(1, −2, 1). Point (i, j) has the index i + N·j.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { gridLaplacian } from "@costate/costate/problems";
 *
 * assertEquals(gridLaplacian(2).toArray()[0], [-36, 9, 9, 0]);
 * ```
 *
 * @param points N, the number of interior points along a side.
 */
export function gridLaplacian(points: number): SparseMatrix {
  const N = new Check("build the Laplacian").integer("points", points, { min: 1, max: MAX_GRID_POINTS });
  const A = new Triplets(N * N, N * N), weight = (N + 1) ** 2;
  const link = (k: number, l: number): void => {
    A.add(k, l, weight);
    A.add(l, k, weight);
  };
  for (let k = 0; k < N * N; k++) {
    A.add(k, k, -4 * weight);
    if (k % N > 0) link(k, k - 1);
    if (k >= N) link(k, k - N);
  }
  return A.toSparse();
}
