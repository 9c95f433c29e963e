import { Check } from "../core/check.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { forEachEntry, Triplets } from "../linalg/sparse/build.ts";
import type { SparseMatrix } from "../linalg/sparse/matrix.ts";
import { MAX_GRID_POINTS } from "./grid_laplacian.ts";

/** Options for {@linkcode convectionDiffusion}. The defaults are the paper's. */
export interface ConvectionDiffusionOptions {
  /** N, the number of nodes along a side. There are N² states, and node (i, j) has the index i + N·j. @default {70} */
  points?: number;
  /** b, the velocity in each of the two directions. @default {10} */
  velocity?: number;
  /** κ, the diffusion coefficient. @default {0.45} */
  diffusion?: number;
  /** α, the coefficient in the boundary condition. @default {3} */
  robin?: number;
}

/** The system Eẋ = Ax + Bu, y = Cx. */
export interface FiniteElementSystem {
  /** The mass matrix. */
  E: SparseMatrix;
  /** The state matrix. */
  A: SparseMatrix;
  /** The input matrix. */
  B: Matrix;
  /** The output matrix. */
  C: Matrix;
}

/** A cell's two triangles. Each corner has its offset (di, dj) and h times the gradient (dx, dy) of its basis function. */
const TRIANGLES = [
  [{ di: 0, dj: 0, dx: -1, dy: 0 }, { di: 1, dj: 0, dx: 1, dy: -1 }, { di: 1, dj: 1, dx: 0, dy: 1 }],
  [{ di: 0, dj: 0, dx: 0, dy: -1 }, { di: 1, dj: 1, dx: 1, dy: 0 }, { di: 0, dj: 1, dx: -1, dy: 1 }],
];

/** The mass matrix of the bottom, top, left or right side, numbered from 0, of a grid of N × N nodes. */
export function boundaryMass(N: number, side: number): SparseMatrix {
  const n = N * N, [start, stride] = [[0, 1], [n - N, 1], [0, N], [N - 1, N]][side], mass = new Triplets(n, n);
  for (let edge = 0; edge < N - 1; edge++) {
    const ends = [start + edge * stride, start + (edge + 1) * stride];
    for (const row of ends) for (const col of ends) mass.add(row, col, (row === col ? 2 : 1) / (6 * (N - 1)));
  }
  return mass.toSparse();
}

/**
 * The model in section 5 of Massoudi, Opmeer and Reis (2017), on linear triangles: ∂x/∂t = κΔx + b(∂₁x + ∂₂x) on the
 * unit square, with the input u = ∂x/∂ν + αx on the boundary and the integral of x over the boundary as output.
 *
 * @example The mass matrix sums to the area, and C to the perimeter
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { convectionDiffusion } from "@costate/costate/problems";
 *
 * const { E, C } = convectionDiffusion({ points: 6 });
 * assertAlmostEquals(E.values.reduce((sum, entry) => sum + entry), 1);
 * assertAlmostEquals(C.data.reduce((sum, entry) => sum + entry), 4);
 * ```
 */
export function convectionDiffusion(options: ConvectionDiffusionOptions = {}): FiniteElementSystem {
  const check = new Check("build the convection-diffusion model");
  check.fields("options", options, ["points", "velocity", "diffusion", "robin"]);
  const { points = 70, velocity = 10, diffusion = 0.45, robin = 3 } = options;
  const N = check.integer("points", points, { min: 2, max: MAX_GRID_POINTS }), n = N * N, h = 1 / (N - 1);
  check.number("velocity", velocity);
  check.number("diffusion", diffusion, { above: 0 });
  check.number("robin", robin, { min: 0 });

  const E = new Triplets(n, n), A = new Triplets(n, n), C = new Matrix(1, n);
  for (let cell = 0; cell < n - N; cell++) {
    if (cell % N === N - 1) continue;
    for (const corners of TRIANGLES) {
      for (const r of corners) {
        for (const c of corners) {
          const row = cell + r.di + N * r.dj, col = cell + c.di + N * c.dj;
          E.add(row, col, h * h * (r === c ? 2 : 1) / 24);
          A.add(row, col, velocity * h * (c.dx + c.dy) / 6 - diffusion * (r.dx * c.dx + r.dy * c.dy) / 2);
        }
      }
    }
  }
  for (const side of [0, 1, 2, 3]) {
    const mass = boundaryMass(N, side);
    A.addBlock(0, 0, mass, -robin * diffusion);
    forEachEntry(mass, (row, _, entry) => C.data[row] += entry);
  }
  return { E: E.toSparse(), A: A.toSparse(), B: C.transpose().times(diffusion), C };
}
