// The backtracking skeleton. A method supplies its merit function along the step, and nothing else.

export interface LineSearchOptions {
  /** The first step tried. @default {1} */
  initialStep?: number;
  /** The share of the predicted decrease that a step must achieve. @default {1e-4} */
  armijo?: number;
  /** What a trial is compared with. The largest recent merit makes the search non-monotone. Default: the merit at 0. */
  reference?: number;
  /** @default {20} */
  maxTrials?: number;
  /** No shorter step is tried. @default {0} */
  minStep?: number;
  /**
   * The next step minimises the interpolating parabola, kept between these shares of the last step. Equal shares give
   * plain backtracking. @default {[0.1, 0.5]}
   */
  shrink?: readonly [number, number];
  /** The share of the step that is kept when the merit is not finite. @default {0.25} */
  retreat?: number;
  /** A test to use in place of Armijo's. It sees only finite merits. */
  accept?: (step: number, merit: number) => boolean;
}

/** The last step tried, which is also the last at which the merit was evaluated. */
export interface LineSearchResult {
  accepted: boolean;
  step: number;
  merit: number;
  trials: number;
}

/** Shortens the step until `meritAt` falls enough below `merit`, its value at 0, where its derivative is `slope`. */
export function lineSearch(
  meritAt: (step: number) => number,
  merit: number,
  slope: number,
  options: LineSearchOptions = {},
): LineSearchResult {
  const { armijo = 1e-4, reference = merit, maxTrials = 20, minStep = 0, retreat = 0.25, accept } = options;
  const [least, most] = options.shrink ?? [0.1, 0.5];
  for (let step = options.initialStep ?? 1, trials = 1;; trials++) {
    const value = meritAt(step), finite = Number.isFinite(value);
    const accepted = finite && (accept ? accept(step, value) : value <= reference + armijo * step * Math.min(slope, 0));
    const vertex = -0.5 * step * slope / (value - merit - step * slope);
    const next = step * (!finite ? retreat : vertex > least ? Math.min(vertex, most) : least);
    if (accepted || trials >= maxTrials || next < minStep) return { accepted, step, merit: value, trials };
    step = next;
  }
}

/** The last few merits, whose largest is the reference of a non-monotone test. */
export class RecentMerits {
  readonly #merits: number[] = [];

  constructor(readonly memory: number) {}

  push(merit: number): void {
    if (this.#merits.push(merit) > this.memory) this.#merits.shift();
  }

  clear(): void {
    this.#merits.length = 0;
  }

  /** −Infinity while there is none. */
  get largest(): number {
    return Math.max(...this.#merits);
  }
}
