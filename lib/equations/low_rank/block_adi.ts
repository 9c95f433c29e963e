import type { Complex } from "../../core/complex.ts";
import type { Outcome } from "../../core/status.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { GrowingFactor, narrowed, type SignedFactor, signedFactor } from "./factor.ts";
import { type AdiIteration, failedStep } from "./iteration.ts";
import { factorNorm, lyapunovResidualNorm } from "./lyapunov_residual.ts";
import type { ShiftedPencil } from "./pencil.ts";
import { type Mode, residualModes } from "./projection.ts";
import type { ShiftContext } from "./shifts/options.ts";
import { innerValues, instability, outerValues, spectralScale } from "./spectrum.ts";
import { adiStep } from "./step.ts";

/** Newest columns among which an unstable eigenvector is sought. */
const DIAGNOSIS_WINDOW = 60;

/**
 * Block ADI for A X Eᵀ + E X Aᵀ + B R Bᵀ = 0: Algorithm 2 of Smith and Werner, in the eigenbasis of R, so that the
 * residual is W·diag(signs)·Wᵀ throughout. A missing R is the identity.
 */
export class BlockAdi implements AdiIteration, ShiftContext {
  readonly factor: GrowingFactor;
  readonly width: number;
  residual: number;
  #W: Matrix;
  readonly #signs: Float64Array;
  readonly #size: number;
  #failedShift: Complex | undefined;

  constructor(readonly pencil: ShiftedPencil, readonly B: Matrix, readonly R?: Matrix) {
    const root = R && signedFactor(R);
    const start = narrowed({ L: root ? B.times(root.L) : B, signs: root?.signs ?? new Float64Array(B.cols).fill(1) });
    this.factor = new GrowingFactor(pencil.order);
    this.width = start.L.cols;
    this.#W = start.L;
    this.#signs = start.signs;
    this.#size = factorNorm(start);
    this.residual = this.#size === 0 ? 0 : 1;
  }

  advance(shift: Complex): Outcome | undefined {
    const step = adiStep(this.pencil, shift, this.#W);
    if (!step) return failedStep(this.#failedShift = shift);
    this.#W = step.W;
    this.factor.append(step.Z, this.#signs);
    this.residual = factorNorm({ L: step.W, signs: this.#signs }) / this.#size;
  }

  measure(factor: SignedFactor): { equation: number } {
    return { equation: this.#size === 0 ? 0 : lyapunovResidualNorm(this.pencil, factor, this.B, this.R) / this.#size };
  }

  diagnose(): Outcome | undefined {
    const modes = this.modes(DIAGNOSIS_WINDOW), failed = this.#failedShift;
    if (failed) modes.push({ value: { re: -failed.re, im: failed.im }, weight: Number.MAX_VALUE });
    return instability(this.pencil, modes);
  }

  modes(window: number): Mode[] {
    return residualModes(this.pencil, this.factor.last(window), this.#W);
  }

  scale(): number {
    return spectralScale(this.pencil);
  }

  candidates(center: number, steps: number, seed: number): Complex[] {
    return [...innerValues(this.pencil, center, steps, seed), ...outerValues(this.pencil, undefined, seed)];
  }
}
