// Eliminates the states from a convex program: step = T·v + t, where v is the step in the inputs.
import type { Conic } from "../../convex/conic/problem.ts";
import { asColumn, setBlock, symmetricPart } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { asSparse } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct, addTransposedProduct, sparseTimesDense } from "../../linalg/sparse/product.ts";
import { axpy, dot, maxNorm } from "../../linalg/vector.ts";
import { addTimes, addTransposeTimes } from "../adjoint_sqp/rank_one.ts";
import type { Linearization } from "./linearization.ts";
import { sameEntries } from "./program.ts";

/** The condensed Hessian's condition number grows as the square of this ratio of late to early sensitivities. */
const MAX_GROWTH = 1e3;

function sameMatrix(A: SparseMatrix, B: SparseMatrix): boolean {
  return A.rows === B.rows && sameEntries(A.values, B.values) && sameEntries(A.rowIndices, B.rowIndices) &&
    sameEntries(A.columnStarts, B.columnStarts);
}

export class Condenser {
  readonly #T: Matrix;
  readonly #t: Float64Array;
  #versions: number[] = [];
  #safe = false;
  /** With frozen Jacobians and a quadratic cost, the condensed matrices are built once. */
  #kept?: { full: Conic; H: SparseMatrix; A: SparseMatrix };

  /** `chain` holds the rows that define variables, in order. */
  constructor(readonly chain: readonly Linearization[], n: number) {
    const defined = new Uint8Array(n);
    for (const { rows: { defines, map } } of chain) defined.fill(1, defines, defines! + map.m);
    const free = Array.from(defined.keys()).filter((j) => !defined[j]);
    this.#T = new Matrix(n, free.length);
    free.forEach((j, column) => this.#T.set(j, column, 1));
    this.#t = new Float64Array(n);
  }

  /** Brings T up to date. False if the dynamics are too unstable to be eliminated accurately. */
  refresh(): boolean {
    const versions = this.chain.map(({ version, w }) => w.length > 0 ? version : 0), T = this.#T;
    if (sameEntries(versions, this.#versions)) return this.#safe;
    let direct = 0;
    for (const { A, start, rows: { defines, map: { m, n } } } of this.chain) {
      if (n === 0) continue;
      setBlock(T, defines!, 0, multiply(new Matrix(m, n, A), T.slice({ rows: [start, start + n] })));
      direct = Math.max(direct, maxNorm(A.subarray(m * m)));
    }
    this.#versions = versions;
    this.#kept = undefined;
    return this.#safe = maxNorm(T.data) <= MAX_GROWTH * Math.max(direct, 1);
  }

  /** The program in v, and the constant that its objective lacks. `full` has none of the chain's rows. */
  condense(full: Conic, reach: number): [Conic, number] {
    const T = this.#T, t = this.#t;
    for (const link of this.chain) {
      const { A, start, rows: { defines, map: { m, n } } } = link, next = t.subarray(defines, defines! + m);
      for (let i = 0; i < m; i++) next[i] = reach * link.level(i);
      addTimes(next, 1, A, t.subarray(start, start + n));
    }
    if (!this.#kept || !sameMatrix(full.H, this.#kept.full.H) || !sameMatrix(full.A, this.#kept.full.A)) {
      const H = symmetricPart(multiply(T, sparseTimesDense(full.H, T), "TN"));
      this.#kept = { full, H: asSparse(H), A: asSparse(sparseTimesDense(full.A, T)) };
    }
    const slope = full.c.slice(), b = full.b.slice(), { H, A } = this.#kept;
    addProduct(1, full.H, t, slope);
    addProduct(-1, full.A, t, b);
    const c = multiply(T, asColumn(slope), "TN").data;
    return [{ H, c, A, b, blocks: full.blocks }, (dot(full.c, t) + dot(slope, t)) / 2];
  }

  expand(v: Float64Array): Float64Array {
    const step = this.#t.slice();
    addTimes(step, 1, this.#T.data, v);
    return step;
  }

  /** The chain's multipliers, each at the place of the variable it defines, by a backward recursion on stationarity. */
  costates(full: Conic, step: Float64Array, multipliers: Float64Array): Float64Array {
    const slope = full.c.slice();
    addProduct(1, full.H, step, slope);
    addTransposedProduct(1, full.A, multipliers, slope);
    for (const { A, start, rows: { defines, map: { m, n } } } of this.chain.toReversed()) {
      addTransposeTimes(slope.subarray(start, start + n), 1, A, slope.subarray(defines, defines! + m));
    }
    return slope;
  }

  /** Adds `share` of those multipliers to the iterate's. */
  addCostates(share: number, costates: Float64Array): void {
    for (const { rows: { defines, y } } of this.chain) axpy(share, costates.subarray(defines, defines! + y.length), y);
  }
}
