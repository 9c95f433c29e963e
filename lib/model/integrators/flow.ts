import type { SmoothMap } from "../smooth_map.ts";
import { Buffers, type Scheme, type StepRecord } from "./scheme.ts";

/** The map from w = (x, u) to the next state. Where it cannot be computed, all outputs are NaN. */
export interface Transition extends SmoothMap {
  /** Why the last call gave NaN, if the integrator knows. */
  readonly failure?: string;
}

/**
 * The state after a time `dt` with the input held. Derivatives are those of the steps that were taken, so they are exact
 * for the computed map and agree with each other to rounding. Subclasses choose the steps.
 */
export abstract class Flow implements Transition {
  failure?: string;
  /** Steps taken by the last call. */
  protected taken = 0;
  /** Whether the steps of this call will be differentiated, and so must be kept. */
  #keep = false;
  readonly #records: StepRecord[] = [];
  readonly #w: Float64Array;
  readonly #adjoint: Float64Array;
  readonly #buffers = new Buffers();

  /** `dt` may be negative, and may be changed between calls. */
  constructor(readonly scheme: Scheme, readonly m: number, readonly n: number, public dt: number) {
    this.#w = new Float64Array(n);
    this.#adjoint = new Float64Array(n);
  }

  /** Advances w over `dt` by calls of `step`. Returns the cause if it cannot. */
  protected abstract integrate(w: Float64Array, p: Float64Array): string | undefined;

  /** Takes one step. To take it back, restore w and `taken`. */
  protected step(w: Float64Array, p: Float64Array, h: number): boolean {
    const record = this.#records[this.#keep ? this.taken : 0] ??= this.scheme.newRecord();
    this.taken++;
    record.h = h;
    return this.scheme.advance(record, w, p);
  }

  evaluate(w: Float64Array, p: Float64Array, value: Float64Array): void {
    this.#run(w, p, value, false);
  }

  jacobian(w: Float64Array, p: Float64Array, value: Float64Array, J: Float64Array): void {
    const { m, n } = this;
    if (!this.#run(w, p, value, true)) return void J.fill(NaN, 0, m * n);
    const S = this.#forwardAll(p);
    for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) J[i + j * m] = S[i * n + j];
  }

  tangent(w: Float64Array, p: Float64Array, direction: Float64Array, value: Float64Array, out: Float64Array): void {
    if (!this.#run(w, p, value, true)) return void out.fill(NaN, 0, this.m);
    const S = this.#adjoint;
    for (let i = 0; i < this.n; i++) S[i] = direction[i];
    for (let k = 0; k < this.taken; k++) this.scheme.forward(this.#records[k], p, S, 1);
    for (let i = 0; i < this.m; i++) out[i] = S[i];
  }

  adjoint(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, out: Float64Array): void {
    if (!this.#run(w, p, value, true)) return void out.fill(NaN, 0, this.n);
    out.set(this.#reverseAll(p, weights));
  }

  hessian(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, H: Float64Array): void {
    if (!this.#run(w, p, value, true)) return void H.fill(NaN, 0, this.n * this.n);
    this.#reverseAll(p, weights);
    this.#forwardAll(p, H.fill(0, 0, this.n * this.n));
  }

  #run(start: Float64Array, p: Float64Array, value: Float64Array, keep: boolean): boolean {
    const w = this.#w;
    for (let i = 0; i < this.n; i++) w[i] = start[i];
    this.#keep = keep;
    this.taken = 0;
    this.scheme.restart();
    this.failure = this.integrate(w, p);
    for (let i = 0; i < this.m; i++) value[i] = this.failure ? NaN : w[i];
    return !this.failure;
  }

  #forwardAll(p: Float64Array, H?: Float64Array): Float64Array {
    const { n } = this, S = this.#buffers.get(0, n * n).fill(0);
    for (let i = 0; i < n; i++) S[i * n + i] = 1;
    for (let k = 0; k < this.taken; k++) this.scheme.forward(this.#records[k], p, S, n, H);
    return S;
  }

  #reverseAll(p: Float64Array, weights: Float64Array): Float64Array {
    const adjoint = this.#adjoint;
    for (let i = 0; i < this.n; i++) adjoint[i] = i < this.m ? weights[i] : 0;
    for (let k = this.taken - 1; k >= 0; k--) this.scheme.reverse(this.#records[k], p, adjoint);
    return adjoint;
  }
}

/** A flow by equal steps. */
export class FixedFlow extends Flow {
  constructor(scheme: Scheme, m: number, n: number, dt: number, readonly steps: number) {
    super(scheme, m, n, dt);
  }

  protected override integrate(w: Float64Array, p: Float64Array): string | undefined {
    for (let k = 0; k < this.steps; k++) if (!this.step(w, p, this.dt / this.steps)) return this.scheme.failure;
    return undefined;
  }
}
