// Plane elasticity on a grid of unit squares with bilinear elements, clamped along its left edge.
// Strains are (ε₁₁, ε₂₂, √2 ε₁₂), and each element has its own symmetric 3 × 3 matrix, stored as six numbers.
import { compress } from "../../linalg/sparse/build.ts";
import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";

/** Where entry (a, b) of an element's matrix is among its six numbers, at index 3a + b. */
export const PACKED: readonly number[] = [0, 1, 3, 1, 2, 4, 3, 4, 5];
const CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]];

/** Twelve rows of eight: the three strains at each of 2 × 2 Gauss points, times the root of the point's weight. */
const B = Float64Array.from(CORNERS.flatMap((point) => {
  const [s, t] = point.map((side) => 0.5 + (side - 0.5) / Math.sqrt(3));
  const slopes = CORNERS.map(([a, b]) => [(a - 0.5) * (b ? t : 1 - t), (b - 0.5) * (a ? s : 1 - s)]);
  return [
    ...slopes.flatMap(([dx]) => [dx, 0]),
    ...slopes.flatMap(([, dy]) => [0, dy]),
    ...slopes.flatMap(([dx, dy]) => [dy * Math.SQRT1_2, dx * Math.SQRT1_2]),
  ];
}));

/** The derivative of an element's 8 × 8 stiffness in each of its six numbers, at index 6·entry + p. */
const STIFFNESS = new Float64Array(64 * 6);
for (let entry = 0; entry < 64; entry++) {
  for (let k = 0; k < 12; k += 3) {
    PACKED.forEach((p, ab) => {
      STIFFNESS[6 * entry + p] += B[8 * (k + Math.floor(ab / 3)) + (entry >> 3)] * B[8 * (k + ab % 3) + (entry & 7)];
    });
  }
}

/** Element i + j·rows is i squares up and j squares to the right. */
export class Plate {
  readonly unknowns: number;
  /** Eight unknowns for each element; −1 where it is clamped. */
  readonly #unknownsOf: Int32Array;
  readonly #K: SparseMatrix;
  /** For each element's 64 entries, the place in the lower triangle of K, or −1. */
  readonly #places: Int32Array;
  readonly #ldl: SparseLdl;
  readonly #signs: Int8Array;

  constructor(readonly columns: number, readonly rows: number) {
    const size = this.unknowns = 2 * columns * (rows + 1), is: number[] = [], js: number[] = [];
    const of = this.#unknownsOf = new Int32Array(8 * columns * rows).map((_, k) => {
      const element = k >> 3, [a, b] = CORNERS[(k & 7) >> 1], column = Math.floor(element / rows) + a;
      return column === 0 ? -1 : this.unknown(column, element % rows + b) + (k & 1);
    });
    const ends = (k: number): number[] => [of[k >> 3], of[8 * (k >> 6) + (k & 7)]];
    const places = new Int32Array(64 * columns * rows).fill(-1),
      stored = places.keys().filter((k) => {
        const [i, j] = ends(k);
        return j >= 0 && i >= j && is.push(i) && js.push(j);
      }).toArray();
    const K = this.#K = compress(size, size, is, js, new Float64Array(is.length));
    stored.forEach((k, s) => places[k] = K.rowIndices.indexOf(is[s], K.columnStarts[js[s]]));
    this.#places = places;
    this.#ldl = new SparseLdl(analyzeLdl(K));
    this.#signs = new Int8Array(size).fill(1);
  }

  /** The horizontal displacement of a node that is not clamped. The vertical one follows it. */
  unknown(column: number, row: number): number {
    return 2 * ((column - 1) * (this.rows + 1) + row);
  }

  /** Assembles and factors the stiffness matrix (Lehmann, 2011, (6.8)). False unless it is positive definite. */
  factor(design: Float64Array): boolean {
    const { values } = this.#K, places = this.#places;
    values.fill(0);
    for (let k = 0; k < places.length; k++) {
      if (places[k] < 0) continue;
      for (let p = 0; p < 6; p++) values[places[k]] += STIFFNESS[6 * (k & 63) + p] * design[6 * (k >> 6) + p];
    }
    const { finite, regularized } = this.#ldl.factor(values, { signs: this.#signs });
    return finite && regularized === 0;
  }

  /** The displacements under a load. */
  solve(load: Float64Array): Float64Array {
    const u = load.slice();
    this.#ldl.solve(u);
    return u;
  }

  /** Twelve strains for each element. */
  strains(u: Float64Array): Float64Array {
    const of = this.#unknownsOf, out = new Float64Array(1.5 * of.length);
    for (let k = 0; k < of.length; k++) {
      if (of[k] >= 0) { for (let r = 0; r < 12; r++) out[12 * (k >> 3) + r] += B[8 * r + (k & 7)] * u[of[k]]; }
    }
    return out;
  }

  /** The load Bᵀv, for twelve numbers v of one element. */
  loadOf(element: number, v: Float64Array): Float64Array {
    const load = new Float64Array(this.unknowns);
    this.#unknownsOf.subarray(8 * element, 8 * element + 8).forEach((unknown, a) => {
      if (unknown >= 0) { for (let r = 0; r < 12; r++) load[unknown] += B[8 * r + a] * v[r]; }
    });
    return load;
  }
}

/** An element's matrix times each of the four triples of v. */
export function timesMaterial(design: Float64Array, element: number, v: Float64Array): Float64Array {
  return v.map((_, r) => {
    const a = r % 3, top = r - a, at = 6 * element;
    return design[at + PACKED[3 * a]] * v[top] + design[at + PACKED[3 * a + 1]] * v[top + 1] +
      design[at + PACKED[3 * a + 2]] * v[top + 2];
  });
}

/** The derivative of Σ vᵀE w over four triples, from index `at` of v and w, in number p of E. */
export function pairing(v: Float64Array, w: Float64Array, at: number, p: number): number {
  const a = p < 2 ? 0 : p < 3 ? 1 : p - 3, b = p < 1 ? 0 : p < 3 ? 1 : 2;
  let sum = 0;
  for (let k = at; k < at + 12; k += 3) sum += v[k + a] * w[k + b] + v[k + b] * w[k + a];
  return a === b ? sum / 2 : sum;
}
