// Search directions for many degrees of freedom (Gill, Murray and Saunders, 2005, equation 4.5).
import { axpy, dot } from "../../../linalg/vector.ts";
import type { HessianOperator, Subspace } from "./subspace.ts";
import type { WorkingSet } from "./working_set.ts";

/** δ², relative to the diagonal of H. */
const REGULARIZATION = 1e-6;
const REDUCTION = 1e-2, MAX_STEPS = 200;

/** Conjugate gradients on ZᵀHZ + δ²D, preconditioned by the superbasic variables' diagonal D of H. */
export class ConjugateGradients implements Subspace {
  readonly patience = 8;
  readonly batch = true;
  readonly #diagonal: Float64Array;
  readonly #work: Float64Array[];
  /** What is left of a blocked direction, and its slope then. Going on along it costs far less than a new one. */
  readonly #rest: Float64Array;
  #restSlope = 0;
  #blocked = false;

  constructor(readonly set: WorkingSet, readonly H: HessianOperator) {
    [this.#diagonal, this.#rest, ...this.#work] = Array.from({ length: 7 }, () => new Float64Array(set.n + set.m));
  }

  start(): void {
    const D = this.#diagonal.fill(0);
    this.H.diagonal(D);
    let sum = 0, count = 0;
    for (const entry of D) if (entry > 0) sum += entry, count++;
    for (let j = 0; j < D.length; j++) if (!(D[j] > 0)) D[j] = sum / count || 1;
    this.#blocked = false;
  }

  add(): void {
    this.#blocked = false;
  }

  remove(k: number): void {
    this.#rest.copyWithin(k, k + 1, this.set.superbasic.length);
  }

  moved(_p: Float64Array, _Hp: Float64Array, _curvature: number, blocked: boolean): void {
    this.#blocked = blocked;
  }

  direction(gradient: Float64Array, out: Float64Array): void {
    const size = this.set.superbasic.length, p = this.#rest.subarray(0, size), g = gradient.subarray(0, size);
    if (!(this.#blocked && dot(p, g) < 0.1 * this.#restSlope)) {
      this.#solve(g, p);
      this.#restSlope = dot(p, g);
    }
    out.set(p);
  }

  #solve(g: Float64Array, p: Float64Array): void {
    const { set, H } = this, { superbasic } = set, size = g.length, D = this.#diagonal, [Zd, HZd] = this.#work;
    const [r, d, product] = this.#work.slice(2).map((vector) => vector.subarray(0, size).fill(0));
    p.fill(0);
    axpy(-1, g, r);
    for (let step = 0, first = 0, previous = Infinity; step < MAX_STEPS; step++) {
      let squares = 0;
      for (let k = 0; k < size; k++) squares += r[k] * r[k] / D[superbasic[k]];
      first ||= squares;
      if (squares <= REDUCTION ** 2 * first) return;
      for (let k = 0; k < size; k++) d[k] = r[k] / D[superbasic[k]] + squares / previous * d[k];
      set.expand(d, Zd);
      H.times(Zd, HZd);
      set.reduce(HZd, product);
      for (let k = 0; k < size; k++) product[k] += REGULARIZATION * D[superbasic[k]] * d[k];
      const length = squares / dot(d, product);
      if (!(length > 0 && length < Infinity)) return;
      axpy(length, d, p);
      axpy(-length, product, r);
      previous = squares;
    }
  }
}
