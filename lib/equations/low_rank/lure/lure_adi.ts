// Algorithms 2 and 3 of Massoudi, Opmeer and Reis (2017), in real arithmetic and with a mass matrix.
import { type Complex, modulus } from "../../../core/complex.ts";
import { formatComplex } from "../../../core/format.ts";
import { Run } from "../../../core/run.ts";
import type { Outcome } from "../../../core/status.ts";
import { diagonalOf, fromBlocks, scaled } from "../../../linalg/dense/blocks.ts";
import { tabulate } from "../../../linalg/dense/build.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { columnNorms } from "../../../linalg/dense/qr.ts";
import { BlockAdi } from "../block_adi.ts";
import { GrowingFactor, type SignedFactor } from "../factor.ts";
import { type AdiIteration, failedStep, iterate, type LowRankRow } from "../iteration.ts";
import type { ShiftedPencil } from "../pencil.ts";
import { type Mode, residualModes } from "../projection.ts";
import { AdaptiveShifts } from "../shifts/adaptive.ts";
import type { ShiftContext } from "../shifts/options.ts";
import { spectralScale } from "../spectrum.ts";
import { adiStep, stepGain } from "../step.ts";
import { Borders } from "./border.ts";
import { evenPencilValues } from "./even_pencil.ts";
import { GrowingCholesky } from "./growing_cholesky.ts";
import { InputOutputMap } from "./input_output_map.ts";
import { lureResiduals, type RunningResidual, runningResidual } from "./residual.ts";
import { absolute, type DiagonalSupply, diagonalSupply, type Ports, supplyOf, violation } from "./supply.ts";

/** Steps of Lyapunov ADI spent on telling an unstable system from a stable one. */
const DIAGNOSIS_STEPS = 100;

/** Ritz values this far beyond the spectrum of A stand for the impulse, which the first shift has dealt with. */
const IMPULSE = 1e4;

/** A zero pivot that would still multiply the trace by this much shows that X is unbounded. */
const UNBOUNDED = 1e6;

/** The iterate X = SᵀP⁺S = ZZᵀ, where Z = SᵀG⁻¹ and P = GᵀG. `pencil` is (Aᵀ, Eᵀ). */
export class LureAdi implements AdiIteration, ShiftContext {
  readonly supply: DiagonalSupply;
  readonly factor: GrowingFactor;
  readonly width: number;
  readonly #map: InputOutputMap;
  readonly #borders: Borders;
  readonly #cholesky = new GrowingCholesky();
  /** G⁻ᵀ applied to the drives, transposed: it grows beside Z. */
  readonly #drives: GrowingFactor;
  #W: Matrix;
  #ct: Matrix;
  #Kt: Matrix;
  #running: RunningResidual;
  #scale: number | undefined;
  #diagnosis: { outcome?: Outcome } | undefined;

  constructor(readonly pencil: ShiftedPencil, readonly ports: Ports) {
    const supply = this.supply = diagonalSupply(ports, pencil.A.norm()), { rows: p, cols: m } = supply.D;
    this.factor = new GrowingFactor(pencil.order);
    this.width = p;
    this.#map = new InputOutputMap(p, m);
    this.#borders = new Borders(supply);
    this.#drives = new GrowingFactor(p + m);
    this.#W = this.#ct = supply.Ct;
    this.#Kt = new Matrix(pencil.order, m);
    this.#running = runningResidual(supply, this.#ct, this.#Kt);
  }

  get residual(): number {
    return this.#running.value;
  }

  /** Whether the corner block of M is singular, so that no Riccati equation exists. */
  get singular(): boolean {
    return this.supply.inputSlack.includes(0);
  }

  advance(shift: Complex): Outcome | undefined {
    const { supply, factor } = this, step = adiStep(this.pencil, shift, this.#W);
    if (!step) return failedStep(shift);
    const SB = multiply(step.Z, supply.B, "TN"), gain = stepGain(shift);
    const f = this.#map.extend(shift, SB), { P12, P22 } = this.#borders.next(f);
    const block = this.#cholesky.extend(P12, P22, this.#pivotTerms(step.Z, P22, gain));
    if (!block) return this.#refusal(`a pivot is negative at the shift ${formatComplex(shift)}`);
    const fresh = step.Z.minus(factor.times(block.G12)), Z = fresh.times(block.inverse);
    if (this.#unbounded(fresh.times(block.dropped), Z)) {
      return this.#refusal(`a pivot is zero at the shift ${formatComplex(shift)}, and X is unbounded along it`);
    }
    const drives = this.#drivesOf(SB, gain).minus(this.#drives.times(block.G12)).times(block.inverse);
    const change = multiply(this.pencil.timesE(Z), drives, "NT");
    factor.append(Z);
    this.#drives.append(drives);
    this.#W = step.W;
    this.#ct = this.#ct.minus(change.slice({ cols: [0, this.width] }));
    this.#Kt = this.#Kt.plus(change.slice({ cols: [this.width, change.cols] }));
    this.#running = runningResidual(supply, this.#ct, this.#Kt);
    if (!Number.isFinite(this.residual)) return failedStep(shift);
  }

  measure({ L }: SignedFactor): { equation: number } {
    return lureResiduals(this.pencil, supplyOf(this.ports), L);
  }

  /** The shifts follow the closed loop and need not reveal A, so Lyapunov ADI on (Aᵀ, Cᵀ) does the search, once. */
  diagnose(): Outcome | undefined {
    if (!this.#diagnosis) {
      const adi = new BlockAdi({ pencil: this.pencil, B: this.supply.Ct });
      const settings = { tolerance: 1e-12, maxIterations: DIAGNOSIS_STEPS, timeLimit: Infinity, progress: false };
      const { outcome } = iterate(adi, () => new AdaptiveShifts(adi), new Run<LowRankRow>("", settings));
      this.#diagnosis = outcome.status === "infeasible" ? { outcome } : {};
    }
    return this.#diagnosis.outcome;
  }

  /** The modes of the closed loop that a Newton step would take, which tends to the stable part of the even pencil. */
  modes(window: number): Mode[] {
    const { B, S, inputSlack } = this.supply, { states, inputs } = this.#running;
    const newton = this.#Kt.plus(scaled(this.#ct.times(S), undefined, inputSlack.map((slack) => slack && 1 / slack)));
    const forcing = states.plus(scaled(newton, undefined, inputSlack.map(Math.sign)).times(inputs));
    const modes = residualModes(this.pencil, this.factor.last(window), forcing, { U: newton, V: B });
    return this.singular ? modes.filter(({ value }) => modulus(value) < IMPULSE * this.scale()) : modes;
  }

  recent(count: number): Matrix {
    return this.factor.cols > 0 ? this.factor.last(count) : this.supply.Ct;
  }

  scale(): number {
    return this.#scale ??= spectralScale(this.pencil);
  }

  candidates(center: number, steps: number, seed: number): Complex[] {
    return evenPencilValues(this.pencil, this.supply, center, steps, seed);
  }

  /** The step's share of the right-hand sides that give c (first p rows) and K (last m), one column for each of S. */
  #drivesOf(SB: Matrix, gain: number): Matrix {
    const { kind, D, outputSlack } = this.supply;
    const g = tabulate(SB.rows, this.width, (i, j) => i === j ? gain : 0), slack = scaled(g, undefined, outputSlack);
    const parts = kind === "positive-real"
      ? [slack.plus(SB), g.times(-1)]
      : [slack.minus(multiply(SB, D, "NT")), SB.plus(g.times(D))];
    return fromBlocks([parts]).transpose();
  }

  /** The size of what is summed to give each new pivot, by which its rounding error is judged. */
  #pivotTerms(St: Matrix, P22: Matrix, gain: number): Float64Array {
    const { kind, B, D, outputSlack } = this.supply, p = this.width;
    const sizes = multiply(absolute(St), absolute(B), "TN").times(1 / gain);
    const direct = kind === "positive-real" ? sizes : multiply(sizes, absolute(D), "NT");
    return diagonalOf(P22).map((pivot, i) => Math.abs(pivot) + outputSlack[i % p] + 2 * direct.get(i, i % p));
  }

  #unbounded(dropped: Matrix, Z: Matrix): boolean {
    return columnNorms(dropped).some((size) => size ** 2 > UNBOUNDED * (this.factor.trace + Z.norm() ** 2));
  }

  #refusal(evidence: string): Outcome {
    return this.diagnose() ?? violation(this.supply.kind, evidence);
  }
}
