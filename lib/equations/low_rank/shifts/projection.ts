// Algorithm 5 of Smith and Werner: batches of Ritz values on the newest columns, thinned by Penzl's heuristic.
import { modulus } from "../../../core/complex.ts";
import { fromBlocks } from "../../../linalg/dense/blocks.ts";
import type { Matrix } from "../../../linalg/dense/matrix.ts";
import type { ShiftedPencil } from "../pencil.ts";
import { galerkinValues } from "../projection.ts";
import { type Shift, stepsOf } from "../step.ts";
import { minimaxShifts } from "./penzl.ts";
import type { ShiftSource } from "./source.ts";

/** What the projection shifts see of an iteration. */
export interface ProjectionModel {
  pencil: ShiftedPencil;
  /** At most `count` of the newest columns or, before the first step, of the constant term's leading directions. */
  recent(count: number): Matrix;
  scale(): number;
}

/** A pair's formulas divide by its imaginary part, so below this share of the modulus it is dropped. */
const NEARLY_REAL = 1e-8;

/** A real part below this share of the spectral radius is rounding error. */
const NEARLY_IMAGINARY = 1e-14;

/** At most `count` steps from each projection on `columns` columns. An empty batch is replaced by the one before. */
export class ProjectionBatches implements ShiftSource {
  readonly #scale: number;
  #batch: Shift[] = [];
  #used = 0;

  constructor(readonly model: ProjectionModel, readonly columns: number, readonly count: number) {
    this.#scale = model.scale();
  }

  next(): Shift {
    if (this.#used === this.#batch.length) {
      const space = this.model.recent(this.columns), batch = this.#shiftsOn(space);
      if (batch.length > 0) this.#batch = batch;
      else if (this.#batch.length === 0) this.#batch = this.#rescue(space);
      this.#used = 0;
    }
    return this.#batch[this.#used++];
  }

  /** Forces on a mechanical system have BᵀAB = 0, so no Ritz value on span(B) is stable. A⁻¹EB adds the positions. */
  #rescue(space: Matrix): Shift[] {
    const { pencil } = this.model, image = pencil.solve(0, pencil.timesE(space));
    const batch = image ? this.#shiftsOn(fromBlocks([[space, image]])) : [];
    return batch.length > 0 ? batch : [{ re: -this.#scale, im: 0 }];
  }

  #shiftsOn(space: Matrix): Shift[] {
    const stable = galerkinValues(this.model.pencil, space)
      .filter((value) => value.re < -NEARLY_IMAGINARY * this.#scale && (value.alone || value.im >= 0))
      .map((value) => Math.abs(value.im) < NEARLY_REAL * modulus(value) ? { re: value.re, im: 0 } : value);
    const steps = stable.reduce((sum, shift) => sum + stepsOf(shift), 0);
    return steps > this.count ? minimaxShifts(stable, this.count) : stable.sort((a, b) => modulus(a) - modulus(b));
  }
}
