// Lifted collocation with rank-one upkeep: Algorithm 2 of Hespanhol and Quirynen.
import { asColumn } from "../../linalg/dense/blocks.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { Arena } from "./arena.ts";
import type { Collocation } from "./collocation.ts";
import type { Interval } from "./interval.ts";
import type { SqpSettings } from "./options.ts";
import { isNoise, tr1Factor } from "./rank_one.ts";

/** An update that would shrink the determinant of C by more than this is skipped. */
const LEAST_DETERMINANT_RATIO = 1e-3;

/**
 * With C ≈ G_K and D ≈ G_w, it keeps C⁻¹ and E = C⁻¹D. C and D themselves are never needed, as each step meets
 * D Δw + C ΔK = −G and CᵀΔω = −(G_Kᵀω + Bᵀλ⁺). So no second copy can drift from the first.
 */
export class LiftedInterval implements Interval {
  readonly value: Float64Array;
  readonly A: Float64Array;
  readonly correction: Float64Array;
  readonly memory: Float64Array;
  readonly K: Float64Array;
  readonly inverse: Float64Array;
  readonly E: Float64Array;
  readonly omega: Float64Array;
  readonly #w: Float64Array;
  /** C⁻¹G and G_Kᵀω at the last iterate. */
  readonly #newton: Float64Array;
  readonly #slopeK: Float64Array;
  /** Vectors over (w, K), each with views of its two parts. */
  readonly #s: Split;
  readonly #tau: Split;
  readonly #work: Record<"G" | "r" | "sigma" | "row" | "column", Float64Array>;

  /** Room for this many intervals. */
  static arena({ nx, nw, size }: Collocation, settings: SqpSettings, count: number): Arena {
    const inverseSize = settings.jacobian === "exact" ? 0 : size * size;
    return new Arena(count * (inverseSize + (nx + size) * nw + 2 * nx + 4 * nw + 10 * size));
  }

  constructor(readonly equations: Collocation, readonly settings: SqpSettings, readonly arena: Arena) {
    const { nx, nw, size } = equations, inverseSize = settings.jacobian === "exact" ? 0 : size * size;
    const [memory, ...kept] = arena.take(inverseSize, size * nw, nx * nw, size, size, size, size, nx, nw, nw);
    this.memory = memory;
    [this.inverse, this.E, this.A, this.K, this.omega, this.#newton, this.#slopeK] = kept;
    [this.value, this.correction, this.#w] = kept.slice(-3);
    const [, G, r, sigma, row, column] = arena.take(size, size, size, size, nx);
    this.#work = { G, r, sigma, row, column };
    [this.#s, this.#tau] = [0, 1].map(() => arena.take(nw, size)).map(([all, w, K]) => ({ all, w, K }));
  }

  reset(w: Float64Array, p: Float64Array, lambda: Float64Array): string | undefined {
    const { equations, inverse, omega } = this, { size } = equations;
    const failure = equations.solve(w, p, this.K);
    if (failure) return this.value.fill(NaN), failure;
    const lu = this.#factor(w, p);
    if (inverse.length > 0) {
      const identity = new Matrix(size, size);
      for (let i = 0; i < size; i++) identity.data[i * (size + 1)] = 1;
      inverse.set(lu.solve(identity).data);
      equations.addBTransposed(this.#slopeK.fill(0), lambda);
      for (let i = 0; i < size; i++) this.#slopeK[i] *= -1;
      this.arena.addTransposeTimes(omega.fill(0), 1, inverse, this.#slopeK);
    }
    this.correction.fill(0);
    this.#w.set(w);
    this.#writeValue(w, this.K, this.#newton, this.value);
  }

  move(w: Float64Array, p: Float64Array, lambda: Float64Array, learn: boolean): string | undefined {
    const { equations, K, inverse, E, omega, settings } = this, { G, r, sigma } = this.#work, slope = this.#tau;
    axpy(1, this.#expand(w), K);
    if (settings.jacobian === "exact") this.#factor(w, p);
    else {
      // (57): the step σ of the collocation multipliers.
      r.set(this.#slopeK);
      equations.addBTransposed(r, lambda);
      this.arena.addTransposeTimes(sigma.fill(0), -1, inverse, r);
      axpy(1, sigma, omega);
      equations.place(w, K);
      equations.adjoint(p, omega, G, slope.all);
      this.correction.set(slope.w);
      this.#slopeK.set(slope.K);
      this.arena.addTimes(this.#newton.fill(0), 1, inverse, G);
      if (learn && settings.jacobian === "block-tr1") this.#update(p);
      this.arena.addTransposeTimes(this.correction, -1, E, this.#slopeK);
    }
    this.#w.set(w);
    this.#writeValue(w, K, this.#newton, this.value);
    return undefined;
  }

  predict(w: Float64Array, p: Float64Array, out: Float64Array): string | undefined {
    const { equations, inverse } = this, { G, r: K, row: newton } = this.#work;
    K.set(this.K);
    axpy(1, this.#expand(w), K);
    equations.place(w, K);
    if (inverse.length > 0) {
      equations.evaluate(p, G);
      this.arena.addTimes(newton.fill(0), 1, inverse, G);
    } else newton.set(new DenseLu(equations.jacobians(p, G).C).solve(asColumn(G)).data);
    this.#writeValue(w, K, newton, out);
    return undefined;
  }

  /** (56): s = (Δw, ΔK) with ΔK = −C⁻¹G − E Δw. Returns ΔK. */
  #expand(w: Float64Array): Float64Array {
    const s = this.#s;
    for (let j = 0; j < w.length; j++) s.w[j] = w[j] - this.#w[j];
    for (let i = 0; i < s.K.length; i++) s.K[i] = -this.#newton[i];
    this.arena.addTimes(s.K, -1, this.E, s.w);
    return s.K;
  }

  /** (58)–(61), by the Sherman–Morrison formula. Here ρ = G, so ρ̃ = C⁻¹ρ is the Newton correction. */
  #update(p: Float64Array): void {
    const { equations, inverse, E } = this, { G, r, sigma, row, column } = this.#work;
    const tau = this.#tau, rho = this.#newton;
    equations.adjoint(p, sigma, G, tau.all);
    this.arena.addTransposeTimes(tau.w, 1, E, r);
    axpy(1, r, tau.K);
    const alpha = tr1Factor(this.settings, this.#s.all, sigma, G, tau.all), ratio = 1 + alpha * dot(tau.K, rho);
    if (alpha === 0 || isNoise(G, this.K) || !(Math.abs(ratio) > LEAST_DETERMINANT_RATIO)) return;
    this.arena.addTransposeTimes(row.fill(0), 1, inverse, tau.K);
    this.arena.addOuter(inverse, -alpha / ratio, rho, row);
    this.arena.addTransposeTimes(tau.w, -1, E, tau.K);
    this.arena.addOuter(E, alpha / ratio, rho, tau.w);
    equations.addB(column.fill(0), 1, rho);
    this.arena.addOuter(this.A, -alpha / ratio, column, tau.w);
    for (let i = 0; i < rho.length; i++) rho[i] /= ratio;
  }

  /** The exact E, C⁻¹G and A = [I 0] − B E at (w, K). */
  #factor(w: Float64Array, p: Float64Array): DenseLu {
    const { equations, A, E } = this, { nx, nw, size } = equations, { G } = this.#work;
    equations.place(w, this.K);
    const { C, D } = equations.jacobians(p, G), lu = new DenseLu(C);
    E.set(lu.solve(D).data);
    this.#newton.set(lu.solve(asColumn(G)).data);
    A.fill(0);
    for (let i = 0; i < nx; i++) A[i * (nx + 1)] = 1;
    for (let j = 0; j < nw; j++) equations.addB(A, -1, E, j * nx, j * size);
    return lu;
  }

  /** out ← x + B (K − C⁻¹G). */
  #writeValue(w: Float64Array, K: Float64Array, newton: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = w[i];
    this.equations.addB(out, 1, K);
    this.equations.addB(out, -1, newton);
  }
}

type Split = Record<"all" | "w" | "K", Float64Array>;
