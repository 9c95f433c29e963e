import type { SmoothMap } from "../smooth_map.ts";
import {
  addCongruence,
  addProduct,
  addRange,
  allFinite,
  arrays,
  Buffers,
  type Scheme,
  type StepRecord,
} from "./scheme.ts";
import type { Tableau } from "./tableau.ts";

const STAGE = 0, DERIVATIVE = 1, WORK = 2, SLOPES = 3;

/** An explicit Runge–Kutta step for ẋ = f(x, u). */
export class ExplicitScheme implements Scheme {
  readonly failure = "the model gave a value that is not finite";
  readonly error?: Float64Array;
  readonly #slopes: Float64Array[];
  readonly #stageAdjoints: Float64Array[];
  readonly #value: Float64Array;
  readonly #buffers = new Buffers();

  constructor(readonly f: SmoothMap, readonly tableau: Tableau) {
    this.#slopes = arrays(tableau.b.length, f.m);
    this.#stageAdjoints = arrays(tableau.b.length, f.n);
    this.#value = new Float64Array(f.m);
    if (tableau.error) this.error = new Float64Array(f.m);
  }

  newRecord(): StepRecord {
    return { h: 0, points: arrays(this.tableau.b.length, this.f.n), weights: arrays(this.tableau.b.length, this.f.m) };
  }

  restart(): void {
    // An explicit step uses nothing from the one before.
  }

  advance({ h, points }: StepRecord, w: Float64Array, p: Float64Array): boolean {
    const { f, error, tableau: { A, b } } = this, k = this.#slopes;
    for (let i = 0; i < b.length; i++) {
      const point = points[i];
      for (let r = 0; r < f.n; r++) point[r] = w[r];
      for (let j = 0; j < i; j++) addRange(point, 0, h * A[i][j], k[j], 0, f.m);
      f.evaluate(point, p, k[i]);
    }
    for (let i = 0; i < b.length; i++) addRange(w, 0, h * b[i], k[i], 0, f.m);
    if (error) {
      error.fill(0);
      for (let i = 0; i < b.length; i++) addRange(error, 0, h * this.tableau.error![i], k[i], 0, f.m);
    }
    return allFinite(w);
  }

  forward({ h, points, weights }: StepRecord, p: Float64Array, S: Float64Array, cols: number, H?: Float64Array): void {
    const { f, tableau: { A, b } } = this, { m, n } = f, buffers = this.#buffers, value = this.#value;
    const Z = buffers.get(STAGE, n * cols);
    for (let i = 0; i < b.length; i++) {
      const K = buffers.get(SLOPES + i, m * cols);
      Z.set(S);
      for (let j = 0; j < i; j++) addRange(Z, 0, h * A[i][j], buffers.get(SLOPES + j, m * cols), 0, m * cols);
      if (cols === 1) f.tangent(points[i], p, Z, value, K);
      else {
        const J = buffers.get(DERIVATIVE, m * n);
        f.jacobian(points[i], p, value, J);
        addProduct(K.fill(0), J, m, n, Z, cols);
      }
      if (H) {
        const curvature = buffers.get(DERIVATIVE, n * n);
        f.hessian(points[i], p, weights[i], value, curvature);
        addCongruence(H, curvature, n, Z, cols, buffers.get(WORK, n * cols));
      }
    }
    for (let i = 0; i < b.length; i++) addRange(S, 0, h * b[i], buffers.get(SLOPES + i, m * cols), 0, m * cols);
  }

  reverse({ h, points, weights }: StepRecord, p: Float64Array, adjoint: Float64Array): void {
    const { f, tableau: { A, b } } = this, stages = this.#stageAdjoints;
    for (let i = b.length - 1; i >= 0; i--) {
      const weight = weights[i];
      for (let r = 0; r < f.m; r++) weight[r] = h * b[i] * adjoint[r];
      for (let j = i + 1; j < b.length; j++) addRange(weight, 0, h * A[j][i], stages[j], 0, f.m);
      f.adjoint(points[i], p, weight, this.#value, stages[i]);
    }
    for (let i = 0; i < b.length; i++) addRange(adjoint, 0, 1, stages[i], 0, f.n);
  }
}
