import { factorModule } from "../kernels/wasm/factor.js";
import { withScratch, type Workspace } from "../kernels/workspace.ts";
import { norm } from "../vector.ts";
import { column, scaled } from "./blocks.ts";
import { Matrix } from "./matrix.ts";
import { upperTriangle } from "./triangular.ts";

/** As BLOCK in the kernels' householder.ts. */
const REFLECTOR_BLOCK = 48;

/** Room for the kernels to apply reflectors to an m × n matrix. */
export function allocateReflectorWork(workspace: Workspace, m: number, n: number): number {
  const block = Math.min(REFLECTOR_BLOCK, Math.max(m, n));
  return workspace.allocate(block * (m + n + block));
}

/** A matrix in a workspace, on its way to holding R and the reflectors. */
class Reflectors {
  readonly a: number;
  readonly tau: number;
  readonly m: number;
  readonly n: number;

  constructor(readonly workspace: Workspace, A: Matrix) {
    [this.m, this.n] = [A.rows, A.cols];
    this.a = workspace.put(A.data);
    this.tau = workspace.allocate(Math.min(A.rows, A.cols));
  }

  factor(): this {
    const { workspace, m, n, a, tau } = this, work = allocateReflectorWork(workspace, m, n);
    workspace.kernels(factorModule).factorQr(m, n, a, m, tau, work);
    return this;
  }

  R(rows: number): Matrix {
    const { workspace, m, n, a } = this;
    return upperTriangle(new Matrix(m, n, workspace.f64.subarray(a, a + m * n)), rows);
  }

  Q(cols: number, reflectors: number): Matrix {
    const { workspace, m, a, tau } = this;
    const q = workspace.allocate(m * cols), work = allocateReflectorWork(workspace, m, cols);
    workspace.kernels(factorModule).formQ(m, cols, reflectors, a, m, tau, q, m, work);
    return new Matrix(m, cols, workspace.take(q, m * cols));
  }
}

/** A = Q·R, where Q has min(m, n) orthonormal columns. */
export function thinQr(A: Matrix): { Q: Matrix; R: Matrix } {
  const steps = Math.min(A.rows, A.cols);
  return withScratch((workspace) => {
    const reflectors = new Reflectors(workspace, A).factor();
    return { Q: reflectors.Q(steps, steps), R: reflectors.R(steps) };
  });
}

/** A = Q·R, where Q is square. */
export function fullQr(A: Matrix): { Q: Matrix; R: Matrix } {
  return withScratch((workspace) => {
    const reflectors = new Reflectors(workspace, A).factor();
    return { Q: reflectors.Q(A.rows, Math.min(A.rows, A.cols)), R: reflectors.R(A.rows) };
  });
}

/** The R of {@linkcode thinQr} alone, for half the work. */
export function triangularFactor(A: Matrix): Matrix {
  return withScratch((workspace) => new Reflectors(workspace, A).factor().R(Math.min(A.rows, A.cols)));
}

/** The columns of A, taken in `order`, are Q·R. The diagonal of R falls in modulus. */
export interface PivotedQr {
  Q: Matrix;
  R: Matrix;
  order: Int32Array;
  /** How many diagonal entries of R exceed `tolerance` times the first. */
  rank: number;
}

/** QR with column pivoting. Q has min(m, n) columns if "thin", m if "full", and `rank` if "truncated". */
export function pivotedQr(
  A: Matrix,
  tolerance: number = Math.max(A.rows, A.cols) * Number.EPSILON,
  extent: "thin" | "full" | "truncated" = "thin",
): PivotedQr {
  const { rows: m, cols: n } = A;
  return withScratch((workspace) => {
    const reflectors = new Reflectors(workspace, A), { a, tau } = reflectors;
    const order = workspace.putInts(new Int32Array(n).map((_, j) => j)), sizes = columnNorms(A);
    const norms = workspace.put([...sizes, ...sizes]);
    let steps = 0, rank = 0;
    while (steps < Math.min(m, n) && (extent !== "truncated" || rank === steps)) {
      workspace.kernels(factorModule).pivotedQrStep(m, n, steps, a, tau, order, norms);
      if (rank === steps && Math.abs(workspace.f64[a + steps * (m + 1)]) > tolerance * Math.abs(workspace.f64[a])) {
        rank++;
      }
      steps++;
    }
    const inner = { thin: steps, full: m, truncated: rank }[extent];
    const Q = reflectors.Q(inner, Math.min(inner, steps));
    return { Q, R: reflectors.R(inner), order: workspace.takeInts(order, n), rank };
  });
}

export function columnNorms(A: Matrix): Float64Array {
  return new Float64Array(A.cols).map((_, j) => norm(column(A, j)));
}

/** An orthonormal basis of the columns' span. They are normalised first, so only their directions decide the rank. */
export function orthonormalBasis(A: Matrix, tolerance?: number): Matrix {
  const factors = columnNorms(A).map((size) => size > 1e-300 ? 1 / size : 0);
  return pivotedQr(scaled(A, undefined, factors), tolerance, "truncated").Q;
}
