// Workers get this class as text, so it may use only its arguments and `maxNorm`.
import { maxNorm } from "../../linalg/vector.ts";
import type { Compiled } from "../../model/graph/compile.ts";

/** The layout of U: each stage's inputs and slacks, then the free parameters, then each stage's multipliers. */
export interface Shape {
  nx: number;
  nu: number;
  size: number;
  /** The number of entries before the multipliers. */
  primals: number;
  /** Where stages 0, …, N start, and where the last ends. */
  primalStart: number[];
  dualStart: number[];
  /** The function of each stage. Function 0 advances the state. */
  program: number[];
  /** The places of each inequality's slack and multiplier. */
  slacks: { stage: number; slack: number; multiplier: number }[];
  /** The entries that must stay positive. F has false roots where one is not. */
  positive: number[];
}

/** F(U, x₀) of one mode: the gradient of the Lagrangian once the states are eliminated. */
export class Residual {
  /** The point of the last evaluation, and what was found there. The cost includes the reward for the slacks. */
  readonly U: Float64Array;
  readonly F: Float64Array;
  readonly x: Float64Array[];
  readonly costates: Float64Array[];
  cost = NaN;
  /** For each free parameter, the sum of the sizes of the terms in its row of F. */
  readonly thetaTerms: Float64Array;
  readonly theta: Float64Array;
  readonly #views: Record<"v" | "mu" | "dv" | "c", Float64Array[]>;
  readonly #dTheta: Float64Array;
  readonly #value = new Float64Array(1);

  /** `x0` and the stages' parameters `p` are read at each evaluation. */
  constructor(readonly shape: Shape, readonly programs: Compiled[], x0: Float64Array, readonly p: Float64Array[]) {
    const { size, nx, primals, primalStart, dualStart } = shape;
    const U = this.U = new Float64Array(size), F = this.F = new Float64Array(size);
    const split = (vector: Float64Array, starts: number[]): Float64Array[] =>
      p.map((_, k) => vector.subarray(starts[k], starts[k + 1]));
    this.#views = {
      v: split(U, primalStart),
      mu: split(U, dualStart),
      dv: split(F, primalStart),
      c: split(F, dualStart),
    };
    this.x = p.map((_, k) => k === 0 ? x0 : new Float64Array(nx));
    this.costates = Array.from({ length: p.length + 1 }, () => new Float64Array(nx));
    this.theta = U.subarray(primalStart[p.length], primals);
    this.#dTheta = this.theta.slice();
    this.thetaTerms = this.theta.slice();
  }

  /** F at `point`: the states forward, then the costates backward. */
  evaluate(point: Float64Array): Float64Array {
    const { programs, p, x, costates, theta, thetaTerms, F, shape: { program, primals } } = this;
    const { v, mu, dv, c } = this.#views, dTheta = this.#dTheta, value = this.#value;
    const N = p.length - 1, advance = programs[0], first = primals - theta.length;
    if (point !== this.U) this.U.set(point);
    for (let k = 0; k < N; k++) advance(x[k], v[k], theta, p[k], x[k + 1]);
    for (let i = 0; i < theta.length; i++) F[first + i] = thetaTerms[i] = 0;
    let cost = 0;
    for (let k = N; k >= 0; k--) {
      programs[program[k]](x[k], v[k], theta, mu[k], p[k], costates[k + 1], costates[k], dv[k], dTheta, c[k], value);
      cost += value[0];
      for (let i = 0; i < theta.length; i++) F[first + i] += dTheta[i], thetaTerms[i] += Math.abs(dTheta[i]);
    }
    this.cost = cost;
    return F;
  }

  /** a(V) = (F(U + hV) − F(U)) / h for a unit vector V, where `base` is F(U). */
  product(U: Float64Array, base: Float64Array, step: number, V: Float64Array, out: Float64Array): void {
    const moved = this.U, h = step * Math.max(1, maxNorm(U));
    for (let i = 0; i < U.length; i++) moved[i] = U[i] + h * V[i];
    const F = this.evaluate(moved);
    for (let i = 0; i < U.length; i++) out[i] = (F[i] - base[i]) / h;
  }

  /** The Jacobian at U, column by column, where `base` is F(U). */
  jacobian(U: Float64Array, base: Float64Array, step: number, out: Float64Array): void {
    const moved = this.U, m = U.length;
    moved.set(U);
    for (let j = 0; j < m; j++) {
      moved[j] += step * Math.max(1, Math.abs(U[j]));
      const h = moved[j] - U[j], F = this.evaluate(moved);
      for (let i = 0; i < m; i++) out[i + j * m] = (F[i] - base[i]) / h;
      moved[j] = U[j];
    }
  }
}
