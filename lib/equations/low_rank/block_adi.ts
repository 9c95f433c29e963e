import type { Complex } from "../../core/complex.ts";
import type { Outcome } from "../../core/status.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { atMostSquare, inEigenbasis, leadingColumns } from "./constant_term.ts";
import { GrowingFactor, type SignedFactor } from "./factor.ts";
import { type AdiIteration, failedStep } from "./iteration.ts";
import { factorNorm, lyapunovResidualNorm } from "./lyapunov_residual.ts";
import type { ShiftedPencil } from "./pencil.ts";
import { type Mode, residualModes } from "./projection.ts";
import type { ShiftContext } from "./shifts/options.ts";
import { innerValues, instability, outerValues, spectralScale } from "./spectrum.ts";
import { adiStep, type Shift } from "./step.ts";

/** Newest columns among which an unstable eigenvector is sought. */
const DIAGNOSIS_WINDOW = 60;

/** A X Eᴴ + E X Aᴴ + B R Bᴴ = 0, with B and R in the pencil's field. A missing R is the identity. */
export interface LyapunovEquation {
  pencil: ShiftedPencil;
  B: Matrix;
  R?: Matrix;
}

/**
 * Block ADI: Algorithms 1 and 2 of Smith and Werner, in the eigenbasis of R, so that the residual is
 * W·diag(signs)·Wᴴ throughout.
 */
export class BlockAdi implements AdiIteration, ShiftContext {
  readonly pencil: ShiftedPencil;
  readonly factor: GrowingFactor;
  width: number;
  residual: number;
  protected W: Matrix;
  protected readonly signs: Float64Array;
  readonly #size: number;
  #failedShift: Complex | undefined;

  /** `start` is the constant term, or a compression of it. */
  constructor(readonly equation: LyapunovEquation, start?: SignedFactor) {
    const { field, order } = this.pencil = equation.pencil;
    start ??= atMostSquare(field, inEigenbasis(field, equation.B, equation.R));
    this.factor = new GrowingFactor(order, (factor) => atMostSquare(field, factor));
    this.width = start.L.cols;
    this.W = start.L;
    this.signs = start.signs;
    this.#size = factorNorm(field, start);
    this.residual = this.#size === 0 ? 0 : 1;
  }

  advance(shift: Shift): Outcome | undefined {
    const step = adiStep(this.pencil, shift, this.W);
    if (!step) return this.failure(shift);
    this.accept(step.W, step.Z, this.signs);
  }

  measure(factor: SignedFactor): { equation: number } {
    return { equation: this.#size === 0 ? 0 : lyapunovResidualNorm(this.equation, factor) / this.#size };
  }

  diagnose(): Outcome | undefined {
    const modes = this.modes(DIAGNOSIS_WINDOW), failed = this.#failedShift;
    if (failed) modes.push({ value: { re: -failed.re, im: failed.im }, weight: Number.MAX_VALUE });
    return instability(this.pencil, modes);
  }

  modes(window: number): Mode[] {
    return residualModes(this.pencil, this.factor.last(window), this.W);
  }

  recent(count: number): Matrix {
    return this.factor.cols > 0 ? this.factor.last(count) : leadingColumns(this.pencil.field, this.W, count);
  }

  scale(): number {
    return spectralScale(this.pencil);
  }

  candidates(center: number, steps: number, seed: number): Shift[] {
    const values = [...innerValues(this.pencil, center, steps, seed), ...outerValues(this.pencil, undefined, seed)];
    return values.map((value) => ({ ...value, alone: this.pencil.field.parts === 2 }));
  }

  /** Ends a step that leaves the residual factor W and adds the columns Z. */
  protected accept(W: Matrix, Z: Matrix, signs: ArrayLike<number>): void {
    this.W = W;
    this.factor.append(Z, signs);
    this.residual = factorNorm(this.pencil.field, { L: W, signs: this.signs }) / this.#size;
  }

  protected failure(shift: Shift): Outcome {
    return failedStep(this.#failedShift = shift);
  }
}
