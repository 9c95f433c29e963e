import { formatNumber } from "../../../core/format.ts";
import type { Outcome } from "../../../core/status.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { BlockAdi, type LyapunovEquation } from "../block_adi.ts";
import type { SignedFactor } from "../factor.ts";
import { adiStep, type Shift } from "../step.ts";
import { type Direction, direction } from "./given.ts";
import { bestColumn, type DirectionRule, fullScores, projectedScores } from "./rules.ts";

/** How the directions are chosen. */
export interface DirectionPlan {
  directions: DirectionRule | Direction[];
  guard: boolean;
  /** How many of the newest columns the projected rule uses. */
  columns: number;
}

/** Beyond this relative residual, rounding errors leave too few digits to come back with. */
const DIVERGED = 1e12;

/** Tangential ADI: Algorithms 3 and 4 of Smith and Werner for given directions, and 6 and 7 for eigenvectors of R. */
export class TangentialAdi extends BlockAdi {
  override width = 1;
  readonly sweep: number;
  #turn = 0;

  constructor(equation: LyapunovEquation, start: SignedFactor, readonly plan: DirectionPlan) {
    super(equation, start);
    this.sweep = start.L.cols;
  }

  override advance(shift: Shift): Outcome | undefined {
    const { field } = this.pencil;
    if (this.residual > DIVERGED && Array.isArray(this.plan.directions)) {
      const message = `The residual grew to ${formatNumber(this.residual, 2)}; with an indefinite R, give directions ` +
        "with tᵢᴴR⁻¹tⱼ = 0 for i ≠ j, or leave them out";
      return { status: "breakdown", message };
    }
    const { t, sign, spread } = this.#nextDirection(shift), w = field.embed(this.W).times(t);
    const step = adiStep(this.pencil, shift, w);
    if (!step) return this.failure(shift);
    // Taking w out before the new w goes in keeps a column that shrinks by many digits accurate.
    const W = this.W.minus(field.embed(w).times(spread)).plus(field.embed(step.W).times(spread));
    this.accept(W, step.Z, [sign]);
  }

  #nextDirection(shift: Shift): Direction {
    const { pencil, W, plan: { directions, guard, columns } } = this, turn = this.#turn++;
    if (Array.isArray(directions)) return directions[turn % directions.length];
    const t = new Matrix(pencil.field.parts * W.cols, 1);
    if (directions === "cyclic" || W.cols === 1) t.data[turn % W.cols] = 1;
    else if (directions === "residual") t.data[bestColumn(W, undefined, false)] = 1;
    else if (directions === "full") t.data[bestColumn(W, fullScores(pencil, shift, W), false)] = 1;
    else t.data[bestColumn(W, projectedScores(pencil, shift, W, this.recent(columns)), guard)] = 1;
    return direction(pencil.field, t, this.signs)!;
  }
}
