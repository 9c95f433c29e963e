// Hessians of the Lagrangian, stage by stage.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";
import { compile } from "../../model/graph/compile.ts";
import { jacobian } from "../../model/graph/sparse.ts";
import type { Transition } from "../../model/integrators/integrator.ts";
import { allFinite, arrays } from "../../model/integrators/scheme.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import { dampedBfgsUpdate, POWELL_DAMPING, sr1Update } from "../../smooth/quasi_newton.ts";
import type { OcpForm } from "../shared/form.ts";
import type { StageFunctions } from "../shared/stage.ts";
import { addOuter } from "./rank_one.ts";

const ONE = Float64Array.of(1);
type AddProduct = (w: Float64Array, p: Float64Array, H: Float64Array) => void;

/** H += JᵀJ for the residuals' Jacobian J, which usually has one or two entries in a row. */
function gaussNewtonProduct({ residuals: { graph, variables, parameters, outputs }, n }: StageFunctions): AddProduct {
  const J = jacobian(graph, outputs, variables), values = new Float64Array(J.entries.length);
  const run = compile(graph, [variables, parameters], [J.entries]), rows = outputs.map((): number[] => []);
  for (let j = 0; j < n; j++) {
    for (let e = J.columnStarts[j]; e < J.columnStarts[j + 1]; e++) rows[J.rowIndices[e]].push(e, j);
  }
  return (w, p, H) => {
    run(w, p, values);
    for (const row of rows) {
      for (let a = 0; a < row.length; a += 2) {
        for (let b = 0; b < row.length; b += 2) H[row[b + 1] + row[a + 1] * n] += values[row[a]] * values[row[b]];
      }
    }
  };
}

function isDiagonallyDominant({ rows: n, data }: Matrix): boolean {
  for (let j = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < n; i++) sum += Math.abs(data[i + j * n]);
    if (sum > 2 * data[j + j * n]) return false;
  }
  return true;
}

/** Turns each negative eigenvalue into its modulus. */
function mirror(H: Matrix): void {
  if (!allFinite(H.data) || isDiagonallyDominant(H)) return;
  const { values, vectors } = symmetricEigen(H), n = H.rows;
  values.forEach((value, j) => {
    const vector = vectors.data.subarray(j * n, (j + 1) * n);
    if (value < 0) addOuter(H.data, -2 * value, vector, vector);
  });
}

/** Two Hessians for each stage of one point: one that is always convex, and a better one that need not be. */
export class StageHessians {
  readonly convex: Matrix[];
  readonly full: Matrix[];
  readonly #products = new Map<StageFunctions, AddProduct>();
  readonly #F: Transition;
  readonly #w: Float64Array[];
  readonly #y: Float64Array[];
  readonly #rowMultipliers: Float64Array[];
  /** Where each quasi-Newton block was last updated. */
  readonly #last: Float64Array[];
  readonly #weights: Float64Array;
  readonly #values: Float64Array;
  readonly #work: Float64Array;

  constructor(readonly form: OcpForm, point: StagePoint) {
    const { stages, nx, nu } = form, most = stages.reduce((m, { lagrangian }) => Math.max(m, lagrangian.m), nx);
    [this.convex, this.full] = [0, 1].map(() => stages.map(({ n }) => new Matrix(n, n)));
    for (const stage of new Set(stages)) this.#products.set(stage, gaussNewtonProduct(stage));
    this.#F = form.transition();
    this.#w = form.stageViews(point.z);
    this.#y = form.blockViews(point.y);
    this.#rowMultipliers = form.rowViews(point.multipliers);
    this.#last = form.stageViews(point.z.slice());
    [this.#weights, this.#values] = arrays(2, most);
    this.#work = new Float64Array((nx + nu) ** 2);
  }

  /** `convex` ← JᵀJ, with the Hessian of any general cost, made convex. */
  gaussNewton(): void {
    const { stages, p } = this.form;
    for (let k = 0; k < stages.length; k++) {
      const stage = stages[k], H = this.convex[k];
      if (stage.hasCost) stage.cost.hessian(this.#w[k], p[k], ONE, this.#values, H.data);
      else H.data.fill(0);
      this.#products.get(stage)!(this.#w[k], p[k], H.data);
      if (stage.hasCost) mirror(H);
    }
  }

  /** `full` ← the Hessian of the Lagrangian. */
  exact(): void {
    const { stages, p, horizon } = this.form;
    for (let k = 0; k <= horizon; k++) {
      const H = this.full[k].data;
      stages[k].lagrangian.hessian(this.#w[k], p[k], this.#weigh(k), this.#values, H);
      if (k === horizon) break;
      this.#F.hessian(this.#w[k], p[k], this.#y[k + 1], this.#values, this.#work);
      axpy(1, this.#work, H);
    }
  }

  /** `convex` ← `full` with its eigenvalues mirrored, for costs whose Gauss–Newton Hessian says too little. */
  mirrorFull(): void {
    this.full.forEach((H, k) => (this.convex[k].data.set(H.data), mirror(this.convex[k])));
  }

  /** `full` ← `convex`, as the start of the updates. BFGS cannot raise the rank, so it starts definite. */
  startUpdates(kind: "sr1" | "bfgs"): void {
    const size = this.convex.reduce((most, H) => Math.max(most, maxNorm(H.data)), 0);
    this.full.forEach(({ rows: n, data }, k) => {
      data.set(this.convex[k].data);
      if (kind === "bfgs") { for (let j = 0; j < n; j++) data[j + j * n] += 1e-4 * size || 1; }
      this.#last[k].set(this.#w[k]);
    });
  }

  /** Updates `full` with y = ∇L(w⁺, λ⁺) − ∇L(w, λ⁺). */
  update(kind: "sr1" | "bfgs"): void {
    this.full.forEach((B, k) => {
      const w = this.#w[k], last = this.#last[k], [s, y, work] = arrays(3, w.length);
      for (let j = 0; j < w.length; j++) s[j] = w[j] - last[j];
      this.#addGradient(k, w, 1, y, work);
      this.#addGradient(k, last, -1, y, work);
      last.set(w);
      // Below this length the difference of the gradients is mostly rounding.
      if (maxNorm(s) <= 1e-10 * maxNorm(w)) return;
      if (kind === "sr1") sr1Update(B, s, y, 1e-8, work);
      else dampedBfgsUpdate(B, s, y, POWELL_DAMPING, work);
    });
  }

  shift(): void {
    for (let k = 0; k + 1 < this.form.horizon; k++) {
      this.full[k].data.set(this.full[k + 1].data);
      this.#last[k].set(this.#last[k + 1]);
    }
  }

  #weigh(k: number): Float64Array {
    this.#weights[0] = 1;
    this.#weights.set(this.#rowMultipliers[k], 1);
    return this.#weights;
  }

  #addGradient(k: number, w: Float64Array, sign: number, sum: Float64Array, work: Float64Array): void {
    const { stages, p, horizon } = this.form;
    stages[k].lagrangian.adjoint(w, p[k], this.#weigh(k), this.#values, work);
    axpy(sign, work, sum);
    if (k === horizon) return;
    this.#F.adjoint(w, p[k], this.#y[k + 1], this.#values, work);
    axpy(sign, work, sum);
  }
}
