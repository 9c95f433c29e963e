// A line search, which the paper does not have. A step between two points of the convex set stays inside it.
import { axpy, dot, scale } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import type { BlockModel } from "./block_model.ts";
import type { Step } from "./convex_step.ts";
import type { Linearization } from "./linearization.ts";
import type { Program } from "./program.ts";
import { setViolation } from "./residuals.ts";

/** A trial is compared with the largest of this many merits, which lets full steps pass a curved constraint. */
const MEMORY = 3;
/** Each weight exceeds its multiplier by this factor. */
const MARGIN = 2;

/** Moves the variables. A step ends within the bounds but for the conic solver's tolerance, which is removed. */
function advance({ z, lower, upper }: Program, direction: Float64Array, share: number): void {
  axpy(share, direction, z);
  for (let j = 0; j < z.length; j++) z[j] = Math.min(Math.max(z[j], lower[j]), upper[j]);
}

function multipliersOf({ blocks, boundMultipliers }: Program): Float64Array[] {
  return [boundMultipliers, ...blocks.flatMap(({ rows, cones }) => [...rows, ...cones].map(({ y }) => y))];
}

/** Moves the variables and the multipliers by a share of the step. */
export function takeStep(program: Program, step: Step, share: number): void {
  advance(program, step.direction, share);
  for (const y of multipliersOf(program)) scale(1 - share, y);
  step.addMultipliers(share);
}

/** The cost plus a weight for each linearised row times its violation (Powell, 1978), over one solve. */
export class Merit {
  readonly #rows: Linearization[];
  readonly #weights: Float64Array[];
  #recent: { objective: number; violations: Float64Array[] }[] = [];

  constructor(readonly program: Program, readonly models: readonly BlockModel[]) {
    this.#rows = models.flatMap(({ rows }) => rows);
    this.#weights = this.#rows.map(({ value }) => new Float64Array(value.length));
  }

  /** The share of the step to take, or 0. `accuracy` is that of the convex program's solution. */
  search(step: Step, objective: number, tolerance: number, accuracy: number): number {
    const { program, models } = this, { direction } = step, from = program.z.slice();
    this.#updateWeights(step);
    const violations = this.#rows.map((rows) => rows.violations()), penalty = this.#penalty(violations);
    const slope = models.reduce(
      (sum, { gradient, block: { start } }) => sum + dot(gradient, direction.subarray(start, start + gradient.length)),
      -step.reach * penalty,
    );
    // The merit knows nothing of the convex set, so a step into it need only end where the functions are finite.
    const outside = setViolation(program) > tolerance, merit = objective + penalty;
    this.#recent = outside ? [] : [...this.#recent.slice(1 - MEMORY), { objective, violations }];
    const reference = Math.max(...this.#recent.map((point) => point.objective + this.#penalty(point.violations)));
    const meritAt = (share: number): number => {
      program.z.set(from);
      advance(program, direction, share);
      const cost = models.reduce((sum, model) => sum + model.trialObjective(), 0);
      return cost + this.#penalty(this.#rows.map((rows) => rows.trialViolations()));
    };
    const blind = outside || slope >= -10 * accuracy * Math.abs(merit);
    const found = lineSearch(meritAt, merit, slope, blind ? { accept: () => true } : { reference });
    program.z.set(from);
    return found.accepted ? found.step : 0;
  }

  #penalty(violations: Float64Array[]): number {
    return violations.reduce((sum, each, k) => sum + dot(each, this.#weights[k]), 0);
  }

  #updateWeights(step: Step): void {
    const multipliers = multipliersOf(this.program), saved = multipliers.map((y) => y.slice());
    for (const y of multipliers) y.fill(0);
    step.addMultipliers(1);
    this.#weights.forEach((weights, k) =>
      this.#rows[k].rows.y.forEach((multiplier, i) => {
        const needed = MARGIN * Math.abs(multiplier);
        weights[i] = Math.max(needed, (weights[i] + needed) / 2);
      })
    );
    multipliers.forEach((y, k) => y.set(saved[k]));
  }
}
