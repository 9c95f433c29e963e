// Anderson's acceleration of the sweeps (Walker and Ni 2011), which is not part of Deng's method.
import { axpy, dot, norm, scale } from "../../linalg/vector.ts";
import { largestOf } from "./iterate.ts";
import type { StageSystem } from "./system.ts";

/** A change of step that keeps less than this share of its length when made orthogonal to the others restarts the memory. */
const INDEPENDENT = 1e-7;

export class Anderson {
  /** Orthonormal changes of the weighted step, and the changes of S − step that go with them. */
  readonly #changes: Float64Array[] = [];
  readonly #images: Float64Array[] = [];
  readonly #weights: Float64Array;
  readonly #weighted: Float64Array;
  /** How many pairs are complete. The next holds the last step and image; −1 before there is one. */
  #count = -1;

  /** Acceleration is drawn to maxima as much as to minima. `keepsDirection` drops a step that turns the inputs back. */
  constructor(readonly system: StageSystem, readonly memory: number, readonly keepsDirection: boolean) {
    this.#weights = system.vector().all;
    this.#weighted = system.vector().all;
  }

  restart(): void {
    this.#count = -1;
  }

  /** Replaces the sweep's step by the combination of recent ones whose own next step should be least. */
  accelerate(step: Float64Array): void {
    const { S: { all: S }, n, primals } = this.system, weights = this.#weights, weighted = this.#weighted;
    const changes = this.#changes, images = this.#images;
    if (this.#count < 0) {
      const [primal, dual] = [largestOf(S, n, 0, primals), largestOf(S, n, primals, n)];
      for (let i = 0; i < S.length; i++) weights[i] = 1 / ((i % n < primals ? primal : dual) || 1);
    }
    for (let i = 0; i < S.length; i++) weighted[i] = weights[i] * step[i];
    if (this.#count === this.memory) this.#count = -1;
    const count = this.#count = this.#count >= 0 && this.#complete(step) ? this.#count + 1 : 0;
    (changes[count] ??= new Float64Array(S.length)).set(weighted);
    (images[count] ??= new Float64Array(S.length)).set(S);
    axpy(-1, step, images[count]);
    for (let j = 0; j < count; j++) axpy(dot(changes[j], weighted), images[j], step);
    if (this.keepsDirection && this.#agreement(step) < 0) {
      for (let i = 0; i < S.length; i++) step[i] = weighted[i] / weights[i];
      this.restart();
    }
  }

  /** The inner product of the inputs' parts of this step and the sweep's own. */
  #agreement(step: Float64Array): number {
    const { n, nu } = this.system;
    let sum = 0;
    for (let start = 0; start < step.length; start += n) {
      for (let i = start; i < start + nu; i++) sum += step[i] * this.#weighted[i];
    }
    return sum;
  }

  /** Turns the open pair into differences, orthogonal to the earlier ones. False if they depend on those. */
  #complete(step: Float64Array): boolean {
    const { all: S } = this.system.S, change = this.#changes[this.#count], image = this.#images[this.#count];
    axpy(-1, this.#weighted, change);
    for (let i = 0; i < S.length; i++) image[i] -= S[i] - step[i];
    const before = norm(change);
    for (let j = 0; j < this.#count; j++) {
      const share = dot(this.#changes[j], change);
      axpy(-share, this.#changes[j], change);
      axpy(-share, this.#images[j], image);
    }
    const length = norm(change);
    if (!(length > INDEPENDENT * before)) return false;
    scale(1 / length, change);
    scale(1 / length, image);
    return true;
  }
}
