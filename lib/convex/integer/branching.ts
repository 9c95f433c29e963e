/** Which fractional variable to branch on. "pseudo-cost" expects each to raise the bound as it has done so far. */
export type BranchingRule = "pseudo-cost" | "most-fractional" | "least-fractional";

export const BRANCHING_RULES: readonly BranchingRule[] = ["pseudo-cost", "most-fractional", "least-fractional"];

/** A value this near a whole number is tried as that number before it is branched on. */
export const NEARLY_WHOLE = 1e-7;

export function fractionality(value: number): number {
  return Math.abs(value - Math.round(value));
}

/** Chooses variables to branch on, and learns from the outcomes. */
export class Brancher {
  /** Sums and counts of the bound's rise per unit: down and up for each variable, and then for all together. */
  readonly #rises: Float64Array;
  readonly #counts: Float64Array;

  constructor(readonly n: number, readonly integer: ArrayLike<number>, readonly rule: BranchingRule) {
    this.#rises = new Float64Array(2 * n + 2);
    this.#counts = new Float64Array(2 * n + 2);
  }

  /** A variable that is not whole, and nearly whole only if all are; −1 if there is none. */
  choose(x: Float64Array): number {
    let chosen = -1, best = -Infinity;
    for (let k = 0; k < this.integer.length; k++) {
      const j = this.integer[k], distance = fractionality(x[j]);
      if (distance === 0) continue;
      const score = distance <= NEARLY_WHOLE ? distance - 1 : this.#score(j, x[j] - Math.floor(x[j]), distance);
      if (score > best) [chosen, best] = [j, score];
    }
    return chosen;
  }

  /** Notes that moving variable j by `distance`, up (1) or down (0), raised the bound by `rise`. */
  learn(j: number, up: number, distance: number, rise: number): void {
    if (distance <= NEARLY_WHOLE) return;
    for (const place of [2 * j + up, 2 * this.n + up]) {
      this.#rises[place] += Math.max(rise, 0) / distance;
      this.#counts[place]++;
    }
  }

  #score(j: number, fraction: number, distance: number): number {
    if (this.rule !== "pseudo-cost") return this.rule === "most-fractional" ? distance : 1 - distance;
    return this.#expectedRise(j, 0) * fraction * this.#expectedRise(j, 1) * (1 - fraction);
  }

  #expectedRise(j: number, up: number): number {
    const all = 2 * this.n + up, own = 2 * j + up, average = this.#rises[all] / this.#counts[all] || 1;
    return this.#counts[own] === 0 ? average : Math.max(this.#rises[own] / this.#counts[own], 1e-6 * average);
  }
}
