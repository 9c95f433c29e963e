// Problem (1) as it stands. The loop's variables are x and then the lower triangle of each P; its rows are
// −𝒦(P) − ℳ(x) + S = −N, and their multipliers are Z.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower } from "../../linalg/dense/product.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import type { SemidefiniteCone } from "../semidefinite/cone.ts";
import { conesOf, type Formulation } from "./formulation.ts";
import { addTraces, combination, kypAdjoint, kypMap } from "./operators.ts";
import type { KypData } from "./problem.ts";

export class PrimalForm {
  readonly cones: SemidefiniteCone[];
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly #starts: number[];

  constructor(readonly data: KypData) {
    const { q, blocks } = data;
    this.cones = conesOf(data);
    this.#starts = [q.length];
    for (const { A: { rows: n } } of blocks) this.#starts.push(this.#starts.at(-1)! + n * (n + 1) / 2);
    this.c = new Float64Array(this.#starts.at(-1)!);
    this.b = new Float64Array(this.cones.reduce((sum, { size }) => sum + size, 0));
    this.c.set(q);
    blocks.forEach(({ N, Q }, k) => {
      this.write(this.c, k, Q, 2);
      this.b.set(N.times(-1).data, this.cones[k].start);
    });
  }

  /** The entries of v that belong to x. */
  head(v: Float64Array): Float64Array {
    return v.subarray(0, this.data.q.length);
  }

  /** Matrix k of v. A gradient holds its off-diagonal entries twice over, and is read with `weight` 2. */
  read(v: Float64Array, k: number, weight = 1): Matrix {
    const n = this.data.blocks[k].A.rows, P = new Matrix(n, n);
    for (let j = 0, at = this.#starts[k]; j < n; j++) {
      for (let i = j; i < n; i++) P.data[i + j * n] = i === j ? v[at++] : v[at++] / weight;
    }
    mirrorLower(P);
    return P;
  }

  write(v: Float64Array, k: number, { rows: n, data }: Matrix, weight = 1): void {
    for (let j = 0, at = this.#starts[k]; j < n; j++) {
      for (let i = j; i < n; i++) v[at++] = (i === j ? 1 : weight) * data[i + j * n];
    }
  }

  applyA(v: Float64Array, out: Float64Array): void {
    this.data.blocks.forEach((block, k) => {
      const sum = kypMap(block, this.read(v, k)).plus(combination(block, this.head(v)));
      out.set(sum.times(-1).data, this.cones[k].start);
    });
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    this.head(out).fill(0);
    this.data.blocks.forEach((block, k) => {
      const Z = this.cones[k].matrixOf(y);
      addTraces(-1, block, Z, out);
      this.write(out, k, kypAdjoint(block, Z).times(-1), 2);
    });
  }

  /** The loop's matrix A written out, as a general-purpose solver would be given it. */
  explicitMatrix(): SparseMatrix {
    const unit = new Float64Array(this.c.length), image = new Float64Array(this.b.length);
    const entries = new Triplets(image.length, unit.length);
    for (let j = 0; j < unit.length; unit[j++] = 0) {
      unit[j] = 1;
      this.applyA(unit, image);
      image.forEach((value, i) => value !== 0 && entries.add(i, j, value));
    }
    return entries.toSparse();
  }

  solvedBy(system: NewtonSystem): Formulation {
    const { cones } = this;
    return {
      system,
      cones,
      matrixCones: cones,
      dualised: false,
      read: ({ x, s, y, tau }) => ({
        x: this.head(x),
        P: cones.map((_, k) => this.read(x, k)),
        S: cones.map((cone) => cone.matrixOf(s)),
        Z: cones.map((cone) => cone.matrixOf(y)),
        tau,
      }),
    };
  }
}
