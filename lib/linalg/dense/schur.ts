import { Check } from "../../core/check.ts";
import type { Complex } from "../../core/complex.ts";
import { type MatrixLike, toMatrix } from "../arguments.ts";
import { schurModule } from "../kernels/wasm/schur.js";
import { withScratch, type Workspace } from "../kernels/workspace.ts";
import { maxNorm, scale } from "../vector.ts";
import { inverseOrder, isolateEigenvalues, permuted, safeScale } from "./balance.ts";
import { selectRows } from "./blocks.ts";
import { Matrix } from "./matrix.ts";

/** The real Schur form A = Q·T·Qᵀ. */
export interface SchurForm {
  /** Orthogonal. */
  Q: Matrix;
  /**
   * Upper triangular but for one 2 × 2 block on the diagonal per complex pair. Such a block has equal diagonal entries,
   * and its other two have opposite signs.
   */
  T: Matrix;
  /** The eigenvalues in their order along the diagonal of T. Of a pair, the one with positive imaginary part is first. */
  values: Complex[];
}

/** Copies a matrix into the workspace, multiplied by `factor`, a power of two that keeps the kernels in range. */
function putScaled(workspace: Workspace, A: Matrix): { t: number; factor: number } {
  const t = workspace.put(A.data), factor = safeScale(A.data);
  workspace.kernels(schurModule).scale(A.data.length, factor, t);
  return { t, factor };
}

function takeValues(workspace: Workspace, n: number, t: number, factor: number): Complex[] {
  const parts = workspace.allocate(2 * n), { f64 } = workspace, values: Complex[] = [];
  workspace.kernels(schurModule).readEigenvalues(n, t, n, parts);
  for (let k = 0; k < n; k++) values.push({ re: f64[parts + 2 * k] / factor, im: f64[parts + 2 * k + 1] / factor });
  return values;
}

function takeForm(workspace: Workspace, n: number, t: number, q: number, factor: number): SchurForm {
  const T = new Matrix(n, n, workspace.take(t, n * n));
  if (factor !== 1) scale(1 / factor, T.data);
  return { Q: new Matrix(n, n, workspace.take(q, n * n)), T, values: takeValues(workspace, n, t, factor) };
}

/** The QR algorithm in place. It accumulates Q unless `q` is 0, and leaves NaN if it fails. */
function triangularise(workspace: Workspace, n: number, t: number, q: number): void {
  const kernels = workspace.kernels(schurModule);
  const tau = workspace.allocate(n), work = workspace.allocate(kernels.schurWork(n));
  if (Number.isFinite(maxNorm(workspace.f64.subarray(t, t + n * n)))) {
    kernels.reduceToHessenberg(n, t, tau, work);
    if (q) kernels.formHessenbergQ(n, t, tau, q, work);
    kernels.clearReflectors(n, t);
    if (kernels.hessenbergSchur(n, t, q, work)) return;
  }
  workspace.f64.fill(NaN, t, t + n * n);
  if (q) workspace.f64.fill(NaN, q, q + n * n);
}

/** The real Schur form. It is all NaN if A is not finite or the iteration fails. */
export function realSchur(A: Matrix): SchurForm {
  const n = A.rows, { order } = isolateEigenvalues(A), moved = order.some((from, k) => from !== k);
  const form = withScratch((workspace) => {
    const { t, factor } = putScaled(workspace, moved ? permuted(A, order) : A);
    const q = workspace.allocate(n * n);
    triangularise(workspace, n, t, q);
    return takeForm(workspace, n, t, q, factor);
  });
  return moved ? { ...form, Q: selectRows(form.Q, inverseOrder(order)) } : form;
}

/** The eigenvalues by the QR algorithm, with no balancing and without the cost of Q and T. */
export function schurValues(A: Matrix): Complex[] {
  return withScratch((workspace) => {
    const { t, factor } = putScaled(workspace, A);
    triangularise(workspace, A.rows, t, 0);
    return takeValues(workspace, A.rows, t, factor);
  });
}

/**
 * A Schur form of the same matrix in which the `count` eigenvalues that satisfy `leading` come first, so that as many
 * columns of Q span their invariant subspace. A pair moves if either of its members is chosen. `complete` is false if
 * two blocks were too close to be swapped stably: the form is then valid, but only partly reordered.
 */
export function reorderSchur(
  form: SchurForm,
  leading: (value: Complex) => boolean,
): SchurForm & { count: number; complete: boolean } {
  const n = form.T.rows, chosen = Int32Array.from(form.values, (value) => leading(value) ? 1 : 0);
  for (let k = 0; k + 1 < n; k++) {
    if (form.T.data[k + 1 + k * n] !== 0) chosen[k] = chosen[k + 1] = chosen[k] | chosen[k + 1];
  }
  return withScratch((workspace) => {
    const kernels = workspace.kernels(schurModule);
    const { t, factor } = putScaled(workspace, form.T), q = workspace.put(form.Q.data);
    const marks = workspace.putInts(chosen), work = workspace.allocate(kernels.schurWork(n));
    const complete = Number.isFinite(maxNorm(form.T.data)) && Boolean(kernels.reorder(n, t, q, marks, work));
    return { ...takeForm(workspace, n, t, q, factor), count: chosen.reduce((sum, mark) => sum + mark, 0), complete };
  });
}

/** For public functions, which have no status to report a failure in. */
export function requireFinite(check: Check, values: readonly Complex[]): void {
  if (values.some(({ re }) => Number.isNaN(re))) throw check.rangeError("the QR iteration on A did not converge");
  if (values.some(({ re, im }) => !Number.isFinite(re) || !Number.isFinite(im))) {
    throw check.rangeError("the eigenvalues of A must fit in double precision: they overflow");
  }
}

/**
 * The real Schur form A = Q·T·Qᵀ, by multishift QR with aggressive early deflation.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals, assertLess } from "@std/assert";
 * import { schur } from "@costate/costate/linalg";
 * const A = [[0, 1, 0], [0, 0, 1], [-2, -4, -3]]; // s³ + 3s² + 4s + 2 has the roots −1 and −1 ± i
 * const { Q, T, values } = schur(A);
 * assertLess(Q.times(T).times(Q.transpose()).minus(A).norm(), 1e-13);
 * for (const { re } of values) assertAlmostEquals(re, -1, 1e-13);
 * ```
 * @param A A real square matrix.
 * @returns Q, T and the eigenvalues.
 * @throws {TypeError} If A is not a real square matrix.
 * @throws {RangeError} If an entry is not finite.
 */
export function schur(A: MatrixLike): SchurForm {
  const check = new Check("compute the Schur form"), form = realSchur(toMatrix(check, "A", A, { square: true }));
  requireFinite(check, form.values);
  return form;
}
