// The quadratic subproblems of Exler (2013), all within one box around the iterate.
import { ActiveSetQp, type ActiveSetSolution, type DenseQp } from "../../convex/active_set/solver.ts";
import { type MiqpOptions, solveMiqp } from "../../convex/integer/branch_and_bound.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { dot } from "../../linalg/vector.ts";
import { symmetricTimes } from "../../smooth/quasi_newton.ts";
import { largestViolation, type Nlp, type Point } from "../shared/nlp.ts";
import type { Region } from "./region.ts";

/** A step d with its multipliers, and what the models say of it. */
export class Step {
  readonly d: Float64Array;
  readonly y: Float64Array;
  /** Multipliers of the problem's own bounds. */
  readonly z: Float64Array;
  /** The linearised rows c + Jd, and their largest violation. */
  readonly c: Float64Array;
  violation = 0;
  /** ∇fᵀd, dᵀBd, and μΔ for the multipliers μ of the trust region (4.8). */
  slope = 0;
  curvature = 0;
  boundary = 0;

  constructor({ n, m }: Nlp) {
    [this.d, this.z, this.y, this.c] = [n, n, m, m].map((length) => new Float64Array(length));
  }

  /** The change in f that the quadratic model predicts. */
  get change(): number {
    return this.slope + this.curvature / 2;
  }
}

/** The dual QP method needs curvature. These shares of it are lent to the slack of (3.45) and to the step of (4.9). */
const SLACK_CURVATURE = 1e-3, STEP_CURVATURE = 1e-8;
/** The least relaxation leaves (4.10) barely feasible, so this share of the remaining progress is given up. */
const LOOSENING = 1e-6;

function emptyQp(n: number, m: number): Required<DenseQp> & { A: Matrix } {
  const [c, lower, upper, rowLower, rowUpper] = [n, n, n, m, m].map((length) => new Float64Array(length));
  return { H: new Matrix(n, n), A: new Matrix(m, n), c, lower, upper, rowLower, rowUpper };
}

/** Each solve writes a `Step`, and is false if it found none. */
export class Subproblems {
  /** The share δ of the violation that the last restoration left in place. */
  relaxation = 0;
  readonly #plain: ActiveSetQp;
  readonly #rows: { rowLower: Float64Array; rowUpper: Float64Array };
  /** The QP in (d, η − violation). It has a row for each finite side of a constraint, and then the binary region. */
  readonly #elastic: ReturnType<typeof emptyQp>;
  readonly #elasticSolver: ActiveSetQp;
  /** For each row, where its lower and its upper side stand in the elastic QP, or −1. */
  readonly #sides: Int32Array;
  readonly #work: Float64Array;
  #restoration: { qp: ReturnType<typeof emptyQp>; solver: ActiveSetQp } | undefined;

  constructor(readonly nlp: Nlp, readonly B: Matrix, readonly region: Region) {
    const { n, m, rowLower, rowUpper } = nlp;
    let count = 0;
    this.#sides = new Int32Array(2 * m).map((_, k) =>
      Number.isFinite((k & 1 ? rowUpper : rowLower)[k >> 1]) ? count++ : -1
    );
    this.#plain = new ActiveSetQp(n, m);
    this.#rows = { rowLower: new Float64Array(m), rowUpper: new Float64Array(m) };
    this.#elastic = emptyQp(n + 1, count + 1);
    this.#elasticSolver = new ActiveSetQp(n + 1, count + 1);
    this.#work = new Float64Array(n);
  }

  /** (4.7), or (4.10) for δ > 0. A correction passes other values `c` for the rows. */
  plain(point: Point, step: Step, c: Float64Array = point.c, delta = 0): boolean {
    const { nlp, region: { lower, upper } } = this, { rowLower, rowUpper } = this.#rows, solver = this.#plain;
    for (let i = 0; i < nlp.m; i++) {
      const value = c[i] + delta * this.shortfall(c, i);
      rowLower[i] = nlp.rowLower[i] - value;
      rowUpper[i] = nlp.rowUpper[i] - value;
    }
    solver.solve({ H: this.B, c: point.g, A: point.J, lower, upper, rowLower, rowUpper }, { warmStart: solver.active });
    if (solver.status !== "solved") return false;
    step.y.set(solver.y);
    return this.#describe(point, c, solver, step);
  }

  /** Finds the least δ for which the relaxed rows can be met (4.9), and then the step (4.10). */
  restoring(point: Point, step: Step): boolean {
    const { nlp, region } = this, { n, m } = nlp, { columnStarts, rowIndices, values } = point.J;
    const { qp, solver } = this.#restoration ??= { qp: emptyQp(n + 1, m), solver: new ActiveSetQp(n + 1, m) };
    for (let j = 0; j < n; j++) {
      qp.H.data[j * (n + 2)] = STEP_CURVATURE / region.radius ** 2;
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) qp.A.data[rowIndices[k] + j * m] = values[k];
    }
    for (let i = 0; i < m; i++) {
      qp.A.data[i + n * m] = this.shortfall(point.c, i);
      qp.rowLower[i] = nlp.rowLower[i] - point.c[i];
      qp.rowUpper[i] = nlp.rowUpper[i] - point.c[i];
    }
    qp.lower.set(region.lower);
    qp.upper.set(region.upper);
    qp.H.data[n * (n + 2)] = qp.upper[n] = 1;
    if (solver.solve(qp).status !== "solved") return false;
    this.relaxation = solver.x[n] + LOOSENING * (1 - solver.x[n]);
    return this.plain(point, step, point.c, this.relaxation);
  }

  /** Minimises the model of f + σ‖violation‖∞ (3.45), with no regard for integers. */
  penalised(point: Point, sigma: number, step: Step, c: Float64Array = point.c): boolean {
    // The penalty is exact once σ exceeds ‖y‖₁, and the plain QP is smaller and better conditioned.
    if (this.plain(point, step, c) && step.y.reduce((sum, y) => sum + Math.abs(y), 0) <= sigma) return true;
    const solver = this.#elasticSolver.solve(this.#buildElastic(point, sigma, c, Infinity));
    return solver.status === "solved" && this.#readElastic(point, c, solver, step);
  }

  /** The same with whole steps in the integers (5.9). The zero step is tried first, so a node limit does no harm. */
  mixed(point: Point, sigma: number, step: Step, options: MiqpOptions): boolean {
    const { region } = this, qp = this.#buildElastic(point, sigma, point.c, region.binaryRadius);
    const { best } = solveMiqp(qp, region.integer, {
      ...options,
      guess: new Float64Array(this.nlp.n + 1),
      workspace: this.#elasticSolver,
    });
    return best !== undefined && this.#readElastic(point, point.c, best, step);
  }

  /** The change that would bring row i within its bounds. */
  shortfall(c: Float64Array, i: number): number {
    return Math.min(Math.max(c[i], this.nlp.rowLower[i]), this.nlp.rowUpper[i]) - c[i];
  }

  #buildElastic({ x, g, J }: Point, sigma: number, c: Float64Array, binaryRadius: number): DenseQp {
    const { nlp, region } = this, { n, m } = nlp, qp = this.#elastic, sides = this.#sides;
    const rows = qp.A.rows, A = qp.A.data, violation = largestViolation(c, nlp.rowLower, nlp.rowUpper);
    for (let j = 0; j < n; j++) {
      qp.H.data.set(this.B.data.subarray(j * n, (j + 1) * n), j * (n + 1));
      for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
        const below = sides[2 * J.rowIndices[k]], above = sides[2 * J.rowIndices[k] + 1];
        if (below >= 0) A[below + j * rows] = -J.values[k];
        if (above >= 0) A[above + j * rows] = J.values[k];
      }
    }
    for (let i = 0; i < m; i++) {
      if (sides[2 * i] >= 0) qp.rowUpper[sides[2 * i]] = c[i] - nlp.rowLower[i] + violation;
      if (sides[2 * i + 1] >= 0) qp.rowUpper[sides[2 * i + 1]] = nlp.rowUpper[i] - c[i] + violation;
    }
    A.fill(-1, n * rows, (n + 1) * rows - 1);
    for (const j of region.binary) A[(j + 1) * rows - 1] = x[j] === nlp.lower[j] ? 1 : -1;
    qp.rowUpper[rows - 1] = binaryRadius;
    qp.rowLower.fill(-Infinity);
    qp.c.set(g);
    qp.lower.set(region.lower);
    qp.upper.set(region.upper);
    [qp.c[n], qp.lower[n], qp.upper[n]] = [sigma, -violation, Infinity];
    qp.H.data[n * (n + 2)] = SLACK_CURVATURE * sigma / Math.max(1, violation);
    return qp;
  }

  #readElastic(point: Point, c: Float64Array, solution: ActiveSetSolution, step: Step): boolean {
    const { y } = solution, sides = this.#sides;
    for (let i = 0; i < this.nlp.m; i++) {
      step.y[i] = (sides[2 * i + 1] < 0 ? 0 : y[sides[2 * i + 1]]) - (sides[2 * i] < 0 ? 0 : y[sides[2 * i]]);
    }
    return this.#describe(point, c, solution, step);
  }

  #describe(point: Point, c: Float64Array, { x: d, z }: ActiveSetSolution, step: Step): boolean {
    const { nlp, region } = this;
    step.boundary = 0;
    for (let j = 0; j < nlp.n; j++) {
      const atBound = d[j] === (z[j] > 0 ? region.outerUpper[j] : region.outerLower[j]) - point.x[j];
      step.d[j] = d[j];
      step.z[j] = atBound ? z[j] : 0;
      if (!atBound) step.boundary += Math.abs(z[j] * d[j]);
    }
    step.c.set(c);
    addProduct(1, point.J, step.d, step.c);
    step.violation = largestViolation(step.c, nlp.rowLower, nlp.rowUpper);
    symmetricTimes(this.B, step.d, this.#work);
    step.slope = dot(point.g, step.d);
    step.curvature = dot(step.d, this.#work);
    return Number.isFinite(step.change + step.violation);
  }
}
