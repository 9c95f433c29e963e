// The convex model of one block: its cost, the linear models of its rows, and the curvature H.
import { scaled } from "../../linalg/dense/blocks.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { axpy, dot, maxNorm } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import { dampedBfgsUpdate, resetToIdentity } from "../../smooth/quasi_newton.ts";
import { Linearization } from "./linearization.ts";
import type { ScpSettings } from "./options.ts";
import { type Block, sameEntries, type ScpWork } from "./program.ts";

const ONE = Float64Array.of(1);

/** The nearest positive semidefinite matrix. */
function projected(H: Matrix): Matrix {
  const isDiagonal = H.data.every((entry, k) => entry === 0 || k % (H.rows + 1) === 0);
  if (isDiagonal) return new Matrix(H.rows, H.rows, H.data.map((entry) => Math.max(entry, 0)));
  if (!allFinite(H.data) || choleskyFactor(H)) return H;
  const { values, vectors } = symmetricEigen(H);
  const root = scaled(vectors, undefined, values.map((value) => Math.sqrt(Math.max(value, 0))));
  return multiply(root, root, "NT");
}

export class BlockModel {
  readonly rows: Linearization[];
  readonly gradient: Float64Array;
  objective = NaN;
  /** The Hessian of a convex quadratic cost. Of any other cost, a convex estimate. */
  costHessian: Matrix;
  readonly #value = new Float64Array(1);
  /** The residuals' Jacobian and the other cost's Hessian, now and as `costHessian` was last built from them. */
  readonly #parts: Float64Array[];
  #builtFrom?: Float64Array[];
  #secant?: { w: Float64Array; B?: Matrix };

  constructor(readonly block: Block, z: Float64Array, readonly settings: ScpSettings, readonly work: ScpWork) {
    const n = block.w.length, { residuals, cost } = block.functions;
    this.rows = block.rows.map((rows) => new Linearization(rows, block.start, z, settings, work));
    this.gradient = new Float64Array(n);
    this.costHessian = new Matrix(n, n);
    this.#parts = [new Float64Array((residuals?.m ?? 0) * n), new Float64Array(cost ? n * n : 0)];
  }

  forget(): void {
    for (const rows of this.rows) rows.forget();
    this.#secant = undefined;
  }

  /** Brings everything but H to the iterate. Returns a message if something is not finite. */
  evaluate(): string | undefined {
    const { w, p, functions, cones, place } = this.block;
    functions.objective.adjoint(w, p, ONE, this.#value, this.gradient);
    this.objective = this.#value[0];
    if (!Number.isFinite(this.objective) || !allFinite(this.gradient) || !this.#evaluateCostHessian()) {
      return `The cost or its derivative is not finite${place}`;
    }
    for (const cone of cones) if (!cone.evaluate(w, p)) return `A formula of ${cone.name} is not finite`;
    for (const rows of this.rows) {
      const failure = rows.evaluate();
      if (failure) return failure;
    }
  }

  /** The cost at a trial point. */
  trialObjective(): number {
    this.block.functions.objective.evaluate(this.block.w, this.block.p, this.#value);
    return this.#value[0];
  }

  /** The block of the convex program's Hessian. `slow` switches on the second derivatives of "adaptive". */
  hessian(slow: boolean): Matrix {
    const { costHessian, settings: { hessian } } = this;
    if (hessian === "exact") return costHessian.plus(projected(this.#constraintCurvature()));
    if (hessian === "bfgs") return this.#updateSecant()?.plus(costHessian) ?? costHessian;
    if (hessian === "gauss-newton" || !slow) return costHessian;
    // Projecting the sum alters less than projecting the constraints' part.
    const { w, p, functions } = this.block, H = new Matrix(w.length, w.length);
    functions.objective.hessian(w, p, ONE, this.#value, H.data);
    axpy(1, this.#constraintCurvature().data, H.data);
    return allFinite(H.data) ? projected(H) : costHessian;
  }

  #evaluateCostHessian(): boolean {
    const { w, p, functions: { residuals, cost } } = this.block, n = w.length, [J, Q] = this.#parts;
    if (J.length > 0) residuals!.jacobian(w, p, new Float64Array(residuals!.m), J);
    cost?.hessian(w, p, ONE, this.#value, Q);
    if (this.#builtFrom?.every((part, i) => sameEntries(part, this.#parts[i]))) return true;
    if (!allFinite(J) || !allFinite(Q)) return false;
    const R = new Matrix(J.length / n, n, J), H = J.length > 0 ? multiply(R, R, "TN") : new Matrix(n, n);
    if (cost) axpy(1, projected(new Matrix(n, n, Q)).data, H.data);
    this.costHessian = H;
    this.#builtFrom = this.#parts.map((part) => part.slice());
    return true;
  }

  /** Σ yᵢ∇²gᵢ over all that is linearised. */
  #constraintCurvature(): Matrix {
    const { w, rows, cones } = this.block, H = new Matrix(w.length, w.length), term = H.data.slice();
    for (const { map, p, y } of rows) {
      if (map.n === 0 || maxNorm(y) === 0) continue;
      map.hessian(w, p, y, new Float64Array(map.m), term);
      axpy(1, term, H.data);
    }
    if (this.settings.linearizeCones) { for (const cone of cones) cone.addCurvature(H.data); }
    return H;
  }

  /** BFGS on the change of g′ᵀy along the last step, for the new y. H is zero until a step shows positive curvature. */
  #updateSecant(): Matrix | undefined {
    const { w } = this.block, secant = this.#secant ??= { w: w.slice() }, s = w.map((wj, j) => wj - secant.w[j]);
    if (maxNorm(s) === 0) return secant.B;
    const change = new Float64Array(w.length), before = change.slice();
    for (const { rows: { map, p, y, costly }, slope } of this.rows) {
      if (map.n === 0) continue;
      map.adjoint(secant.w, p, y, new Float64Array(map.m), before);
      if (costly) this.work.adjoints++;
      axpy(1, slope, change);
      axpy(-1, before, change);
    }
    secant.w.set(w);
    const curvature = dot(s, change) / dot(s, s);
    if (!secant.B && curvature > 0) resetToIdentity(secant.B = new Matrix(w.length, w.length), curvature);
    if (secant.B) dampedBfgsUpdate(secant.B, s, change);
    return secant.B;
  }
}
