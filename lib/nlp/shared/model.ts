// The user's problem as the methods see it. Every evaluation passes through here.
import type { Check } from "../../core/check.ts";
import { formatNumber } from "../../core/format.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { maxNorm, scale } from "../../linalg/vector.ts";
import { type Block, stackPatterns } from "./block.ts";
import { type DerivativeSettings, MissingDerivatives } from "./derivatives.ts";
import { KktCheck } from "./kkt.ts";
import { kktError, type KktResiduals, type LagrangianHessian, largestViolation, type Nlp, Point } from "./nlp.ts";
import type { Functions, RowBlock, SafeRows, Statement } from "./statement.ts";
import { StepAudit } from "./step_audit.ts";
import { SMALL } from "./units.ts";

export interface ModelSettings {
  tolerance: number;
  noise: number;
  differences: Partial<DerivativeSettings>;
  /** Called after each group of evaluations that do not depend on each other, before their values are used. */
  afterBatch?: () => void;
}

/** A block with its place in the vector (f, c) and in the Jacobian, and room for its values. */
interface Part {
  block: Block;
  top: number;
  values: Float64Array;
  entries: Float64Array;
  places?: Int32Array;
}

const REMEMBERED_NUMBERS = 2e6;

function clamp(x: Float64Array, lower: Float64Array, upper: Float64Array): Float64Array {
  for (let j = 0; j < x.length; j++) x[j] = Math.min(Math.max(x[j], lower[j]), upper[j]);
  return x;
}

export class Model implements Nlp {
  readonly n: number;
  readonly m: number;
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  readonly integer: Int32Array;
  readonly pattern: SparseMatrix;
  readonly linearRows: Uint8Array;
  readonly linearOffsets: Float64Array;
  readonly nonlinearVariables: Uint8Array;
  readonly names: readonly string[];
  /** f is the user's objective times this. */
  readonly sign: number;
  readonly noise: number;
  /** The safe set on its own, to evaluate anywhere within the bounds. Its rows are also the last rows of c. */
  readonly safeSet: SafeRows | undefined;
  readonly firstSafeRow: number;
  /** For f and then each row, 1 if its derivatives come from differences. */
  readonly missing: Uint8Array;
  readonly usesDifferences: boolean;
  readonly differences: DerivativeSettings;
  readonly kkt: KktCheck;
  /** Present if differences are taken of values without stated noise. */
  readonly audit: StepAudit | undefined;
  /** Points evaluated, the `differences` among them, and gradients and Hessians formed. */
  readonly counts = { evaluations: 0, differences: 0, gradients: 0, hessians: 0 };
  /** The evaluated point of least f that is feasible to the tolerance, with its integers whole. */
  best: Pick<Point, "x" | "f" | "c"> | undefined;
  /** While a method keeps a map here, a point that recurs costs no evaluation. It must remove it before it returns. */
  memory: Map<string, Float64Array> | undefined;
  readonly #functions: Functions;
  readonly #rows: RowBlock[];
  readonly #parts: Part[];
  readonly #all: Float64Array;
  readonly #missingDerivatives: MissingDerivatives;
  #hessian: LagrangianHessian | undefined;
  #differentiating = false;
  /** The point that was last judged, while there is an audit. */
  #judged: Point | undefined;
  /** Whether there is an audit and the attempt has yet to differentiate. */
  #fresh = false;

  constructor(check: Check, statement: Statement, readonly settings: ModelSettings) {
    ({ lower: this.lower, upper: this.upper, integer: this.integer, names: this.names } = statement);
    const { lower, upper } = this,
      start = this.start = clamp(statement.start.slice(), lower, upper),
      n = this.n = start.length;
    this.sign = statement.maximize ? -1 : 1;
    this.noise = settings.noise;
    this.differences = {
      scheme: "central",
      integers: "grid",
      noise: this.noise,
      lower,
      upper,
      ...settings.differences,
    };
    const safeSet = this.safeSet = statement.safeSet?.(start);
    if (safeSet) {
      const e = new Float64Array(safeSet.pattern.rows),
        i = (safeSet.values(start, e), e.findIndex((value) => !(value <= 0)));
      if (i >= 0) {
        throw check.rangeError(
          `the start must lie in the safe set: ${safeSet.name(i)} is missed by ${formatNumber(e[i])}`,
        );
      }
    }
    const { objective, rows } = this.#functions = statement.functions(start);
    const blocks = this.#rows = safeSet ? [...rows, safeSet] : rows, { pattern, places } = stackPatterns(blocks, n);
    const m = this.m = pattern.rows;
    this.pattern = pattern;
    this.firstSafeRow = m - (safeSet?.pattern.rows ?? 0);
    this.rowLower = Float64Array.from(blocks.flatMap((block) => [...block.lower]));
    this.rowUpper = Float64Array.from(blocks.flatMap((block) => [...block.upper]));
    this.linearRows = Uint8Array.from(blocks.flatMap((block) => [...block.linear]));
    this.linearOffsets = Float64Array.from(blocks.flatMap((block) => [...block.offsets]));
    this.nonlinearVariables = objective.nonlinearVariables.map((flag, j) =>
      blocks.reduce((any, block) => any | block.nonlinearVariables[j], flag)
    );
    this.missing = new Uint8Array(m + 1);
    this.#all = new Float64Array(m + 1);
    let next = 0;
    this.#parts = [objective, ...blocks].map((block, b) => {
      const top = next, { rows, values } = block.pattern;
      this.missing.fill(block.jacobian ? 0 : 1, top, next += rows);
      return {
        block,
        top,
        values: new Float64Array(rows),
        entries: new Float64Array(values.length),
        places: places[b - 1],
      };
    });
    this.usesDifferences = this.missing.includes(1);
    this.kkt = new KktCheck(this);
    const sampleMissing = (x: Float64Array, out: Float64Array): void => {
      if (this.#sample(x, out, true)) this.counts.differences++;
    };
    this.#missingDerivatives = new MissingDerivatives(this, this.missing, sampleMissing);
    if (this.usesDifferences && this.noise === 0) this.audit = new StepAudit(this, sampleMissing);
  }

  /** Forgets what an earlier method has changed, and takes differences as the next one wants them. */
  beginAttempt(differences: DerivativeSettings): void {
    for (const key of Object.keys(this.differences)) Reflect.deleteProperty(this.differences, key);
    Object.assign(this.differences, differences);
    this.audit?.reset();
    this.#fresh = !!this.audit;
    this.#judged = undefined;
  }

  /** A new point, at the start unless x is given. It is not yet evaluated. */
  point(x: Float64Array = this.start): Point {
    return new Point(this, x);
  }

  /** How messages refer to row i. */
  rowName(i: number): string {
    const b = this.#parts.findLastIndex(({ top }) => top <= i + 1);
    return this.#rows[b - 1].name(i + 1 - this.#parts[b].top);
  }

  evaluate(point: Point): boolean {
    const { x, c } = point, all = this.#all;
    this.#sample(clamp(x, this.lower, this.upper), all, false);
    if (!this.#differentiating) this.settings.afterBatch?.();
    point.f = all[0];
    for (let i = 0; i < this.m; i++) c[i] = all[i + 1];
    if (!Number.isFinite(maxNorm(all))) return false;
    if (point.f < (this.best?.f ?? Infinity) && this.isFeasible(point)) {
      this.best ??= { x: x.slice(), f: NaN, c: c.slice() };
      this.best.x.set(x);
      this.best.c.set(c);
      this.best.f = point.f;
    }
    return true;
  }

  /** Whether an evaluated point meets the rows to the tolerance, with its integers whole. */
  isFeasible({ x, c }: Pick<Point, "x" | "c">): boolean {
    return this.kkt.feasibility(c) <= this.settings.tolerance && this.integer.every((j) => Number.isInteger(x[j]));
  }

  differentiate(point: Point): boolean {
    const { x, g, J } = point;
    // A variable that starts small may vary on a scale shorter than the usual step.
    const auditsFirst = this.#fresh && x.some((value) => value !== 0 && Math.abs(value) < SMALL);
    this.#fresh = false;
    if (auditsFirst) this.leaveForwardDifferences();
    this.counts.gradients++;
    for (const { block, entries, places } of this.#parts) {
      if (!block.jacobian) continue;
      block.jacobian(x, entries);
      if (places) { for (let k = 0; k < entries.length; k++) J.values[places[k]] = entries[k]; }
      else {
        const starts = block.pattern.columnStarts;
        for (let j = 0; j < this.n; j++) g[j] = starts[j] < starts[j + 1] ? entries[starts[j]] : 0;
        if (this.sign < 0) scale(-1, g);
      }
    }
    this.#differentiating = true;
    this.#missingDerivatives.fill(point);
    this.#differentiating = false;
    this.settings.afterBatch?.();
    if (!Number.isFinite(maxNorm(g) + maxNorm(J.values))) return false;
    return auditsFirst && this.audit?.run(point, new Float64Array(this.m).fill(1)) ? this.differentiate(point) : true;
  }

  hessian(): LagrangianHessian | undefined {
    const source = this.#hessian ? undefined : this.#functions.hessian();
    if (!source) return this.#hessian;
    const weights = new Float64Array(this.m + 1);
    return this.#hessian = {
      pattern: source.pattern,
      evaluate: (x, weight, y, H) => {
        this.counts.hessians++;
        weights[0] = this.sign * weight;
        weights.set(y, 1);
        source.evaluate(x, weights, H.values);
        return Number.isFinite(maxNorm(H.values));
      },
    };
  }

  residuals(point: Point, y: Float64Array, z: Float64Array): KktResiduals {
    for (;;) {
      const residuals = this.kkt.residuals(point, y, z);
      if (this.audit) (this.#judged ??= this.point()).copyFrom(point);
      if (!(kktError(residuals) <= this.settings.tolerance && this.sharpenDifferences())) return residuals;
      this.differentiate(point);
    }
  }

  /**
   * Turns forward differences central, or else fits the steps to the point that was last judged. A method should try
   * this before it gives up. True if the point has to be differentiated again.
   */
  sharpenDifferences(): boolean {
    const { audit } = this, point = this.#judged;
    this.#judged = undefined;
    if (this.leaveForwardDifferences()) return true;
    return !!audit && !!point && !audit.covers(point.x) && audit.run(point, this.kkt.y);
  }

  /** False if none were in use. */
  leaveForwardDifferences(): boolean {
    if (!this.usesDifferences || this.differences.scheme !== "forward") return false;
    Object.assign(this.differences, { scheme: "central", step: undefined });
    return true;
  }

  progress({ f, c }: Pick<Point, "f" | "c">): ReturnType<Nlp["progress"]> {
    const violation = largestViolation(c, this.rowLower, this.rowUpper);
    return { objective: this.sign * f + 0, violation, evaluations: this.counts.evaluations };
  }

  /** Writes (f, c), or only the parts that lack derivatives. False if nothing was called; an unsafe x gives NaN. */
  #sample(x: Float64Array, out: Float64Array, onlyMissing: boolean): boolean {
    let safe = Number.isFinite(maxNorm(x));
    out.fill(safe && onlyMissing ? 0 : NaN);
    if (safe && this.safeSet) {
      const { block, values, top } = this.#parts.at(-1)!;
      block.values(x, values);
      safe = values.every((value) => value <= 0);
      if (!onlyMissing) out.set(values, top);
      else if (!safe) out.fill(NaN);
    }
    if (!safe) return false;
    const key = this.memory ? `${onlyMissing},${x}` : "", known = this.memory?.get(key);
    if (known) {
      out.set(known);
      return false;
    }
    this.counts.evaluations++;
    for (const { block, values, top } of this.#parts) {
      if (block === this.safeSet || (onlyMissing && block.jacobian)) continue;
      block.values(x, values);
      out.set(values, top);
    }
    out[0] *= this.sign;
    if (this.memory && this.memory.size * (this.n + this.m) > REMEMBERED_NUMBERS) this.memory.clear();
    this.memory?.set(key, out.slice());
    return true;
  }
}
