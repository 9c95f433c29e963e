// The Newton equations with each semidefinite block's dy = (WᵀW)⁻¹(A dx − ry) eliminated. The Schur complement that
// results squares the condition of the problem, so it serves only as a preconditioner: the step is corrected until
// H dx + Aᵀdy = rx holds for the dy that is actually returned.
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct, addTransposedProduct } from "../../linalg/sparse/product.ts";
import { axpy, dot, maxNorm, scale } from "../../linalg/vector.ts";
import type { Cone } from "../interior/cone.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import { NonnegativeCone } from "../interior/nonnegative_cone.ts";
import { ZeroCone } from "../interior/zero_cone.ts";
import type { Complement } from "./complement.ts";
import { SemidefiniteCone } from "./cone.ts";
import { DenseComplement } from "./dense_complement.ts";
import { Equations } from "./equations.ts";
import { SchurBlock } from "./schur_block.ts";
import { SparseComplement } from "./sparse_complement.ts";

/** The data of a conic program. The matrices in the semidefinite rows must be exactly symmetric. */
export interface SchurProblem {
  H?: SparseMatrix;
  c: Float64Array;
  A: SparseMatrix;
  b: Float64Array;
}

const MOST_CORRECTIONS = 20;

/** Corrections in a row that may fail to halve the residual. */
const PATIENCE = 3;

/** The residuals to aim at, relative to the right-hand side, for the predictor and for the other solves. */
const ROUGH = 1e-1, FINE = 1e-3;

/** By how much a solve may miss its aim before a more accurate factorisation is called for. */
const SHORTFALL = 100;

/** A complement of at most this order, or with this share of its entries, is held dense. */
const SMALL_ORDER = 300, DENSE_SHARE = 0.2;

function chooseComplement({ H, A }: SchurProblem, cones: readonly Cone[]): Complement {
  const At = A.transpose(), others = cones.filter((cone) => !(cone instanceof SemidefiniteCone));
  const blocks = cones.filter((cone) => cone instanceof SemidefiniteCone).map((cone) => new SchurBlock(cone, At));
  const entries = blocks.reduce((sum, { variables }) => sum + variables.length ** 2, H?.values.length ?? 0);
  const dense = A.cols <= SMALL_ORDER || entries >= DENSE_SHARE * A.cols ** 2;
  const inequalities = others.filter((cone) => cone instanceof NonnegativeCone);
  const zeros = others.filter((cone) => cone instanceof ZeroCone);
  if (dense && inequalities.length + zeros.length === others.length) {
    const equations = new Equations(At, zeros);
    if (equations.independent()) return new DenseComplement(H, At, blocks, inequalities, equations);
  }
  return new SparseComplement(H, A, blocks, others);
}

/** The Newton system of a program with semidefinite cones, and any others. */
export class SchurNewtonSystem implements NewtonSystem {
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly applyH?: (x: Float64Array, out: Float64Array) => void;
  /** A residual in H dx + Aᵀdy = rx that is too small to matter. For the starting point any will do. */
  negligible = Infinity;
  readonly #problem: SchurProblem;
  readonly #cones: SemidefiniteCone[];
  readonly #equations: ZeroCone[];
  readonly #complement: Complement;
  readonly #columns: Float64Array[];
  readonly #rows: Float64Array[];

  constructor(problem: SchurProblem, cones: readonly Cone[]) {
    const { H, c, b } = this.#problem = problem;
    [this.c, this.b] = [c, b];
    if (H?.values.length) this.applyH = (x, out) => addProduct(1, H, x, out.fill(0));
    this.#cones = cones.filter((cone) => cone instanceof SemidefiniteCone);
    this.#equations = cones.filter((cone) => cone instanceof ZeroCone);
    this.#complement = chooseComplement(problem, cones);
    this.#columns = Array.from({ length: 6 }, () => new Float64Array(c.length));
    this.#rows = Array.from({ length: 6 }, () => new Float64Array(b.length));
  }

  applyA(x: Float64Array, out: Float64Array): void {
    addProduct(1, this.#problem.A, x, out.fill(0));
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    addTransposedProduct(1, this.#problem.A, y, out.fill(0));
  }

  factor(): boolean {
    return this.#complement.factor();
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    const [right] = this.#columns, [, , , , rightY, unweighed] = this.#rows;
    const target = Math.max(this.negligible, (rough ? ROUGH : FINE) * maxNorm(x));
    right.set(x);
    rightY.set(y);
    if (!this.#complement.solveWhole?.(x, y)) {
      for (const cone of this.#cones) cone.unweigh(y, unweighed);
      addTransposedProduct(1, this.#problem.A, unweighed, x);
      this.#eliminate(x, y, unweighed);
    }
    if (this.#correct(x, y, target) <= SHORTFALL * target || !this.#complement.sharpen?.()) return;
    x.set(right);
    y.set(rightY);
    this.solve(x, y, rough);
  }

  /** Solves with the complement, whose right-hand side x already has the semidefinite rows' share in it. */
  #eliminate(x: Float64Array, y: Float64Array, unweighed?: Float64Array): void {
    const [work] = this.#rows;
    this.#complement.solve(x, y);
    this.applyA(x, work);
    for (const cone of this.#cones) {
      // A dx alone is often sparse, but the difference of two products is safe only under a mild scaling.
      const { start, size, mild } = cone;
      if (!mild) { for (let i = start; i < start + size; i++) work[i] -= y[i]; }
      cone.unweigh(work, y);
      if (mild && unweighed) { for (let i = start; i < start + size; i++) y[i] -= unweighed[i]; }
    }
  }

  /** out += alpha·(H x + Aᵀy). */
  #addImage(alpha: number, x: Float64Array, y: Float64Array, out: Float64Array): void {
    const { H, A } = this.#problem;
    if (H) addProduct(alpha, H, x, out);
    addTransposedProduct(alpha, A, y, out);
  }

  /** Preconditioned conjugate gradients, projected on the equations. Returns the least residual. */
  #correct(x: Float64Array, y: Float64Array, target: number): number {
    const [right, residual, image, trialX, zx, px] = this.#columns, [, trialY, zy, py] = this.#rows;
    const measure = (x: Float64Array, y: Float64Array): number => {
      residual.set(right);
      this.#addImage(-1, x, y, residual);
      return maxNorm(residual);
    };
    let least = measure(x, y), previous = Infinity;
    if (least <= target) return least;
    trialX.set(x);
    trialY.set(y);
    px.fill(0);
    py.fill(0);
    for (let pass = 0, idle = 0; pass < MOST_CORRECTIONS && idle < PATIENCE && least > target; pass++) {
      zx.set(residual);
      zy.fill(0);
      if (!this.#complement.solveWhole?.(zx, zy)) this.#eliminate(zx, zy);
      // The multipliers of equations are taken in full at once, as in Gould, Hribar and Nocedal (2001).
      for (const { start, size } of this.#equations) {
        for (let i = start; i < start + size; i++) trialY[i] += zy[i];
        zy.fill(0, start, start + size);
      }
      if (this.#equations.length > 0) measure(trialX, trialY);
      const product = dot(zx, residual), memory = product / previous;
      previous = product;
      scale(memory, px);
      scale(memory, py);
      axpy(1, zx, px);
      axpy(1, zy, py);
      this.#addImage(1, px, py, image.fill(0));
      const length = dot(px, residual) / dot(px, image) || 0;
      if (!Number.isFinite(length)) break;
      axpy(length, px, trialX);
      axpy(length, py, trialY);
      const error = measure(trialX, trialY);
      idle = error < least / 2 ? 0 : idle + 1;
      if (!(error < least)) continue;
      least = error;
      x.set(trialX);
      y.set(trialY);
    }
    return least;
  }
}
