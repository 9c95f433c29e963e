// A problem in other units. Every factor is a power of two, so that scaling and unscaling are exact.
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { zerosLike } from "./block.ts";
import type { Model } from "./model.ts";
import { type KktResiduals, type LagrangianHessian, type Nlp, Point } from "./nlp.ts";

/** The scaled problem has variables x / `variables`, objective f · `objective` and rows c · `rows`. */
export interface Scaling {
  objective: number;
  rows: Float64Array;
  variables: Float64Array;
}

export interface Multipliers {
  y: Float64Array;
  z: Float64Array;
}

function powerOfTwo(value: number): number {
  return value > 0 && value < Infinity ? 2 ** Math.round(Math.log2(value)) : 1;
}

/**
 * Shrinks each function whose gradient at a differentiated point has an entry above `largest`, by at most 10⁸.
 * `sizes`, if given, are the units for the variables.
 */
export function gradientScaling({ g, J }: Point, largest = 100, sizes?: Float64Array): Scaling {
  const variables = sizes ?? new Float64Array(g.length).fill(1), steepest = new Float64Array(J.rows);
  let objective = 0;
  for (let j = 0; j < g.length; j++) {
    objective = Math.max(objective, Math.abs(g[j]) * variables[j]);
    for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
      steepest[J.rowIndices[k]] = Math.max(steepest[J.rowIndices[k]], Math.abs(J.values[k]) * variables[j]);
    }
  }
  const factor = (slope: number): number => slope > largest ? Math.max(largest / slope, 1e-8) : 1;
  return { objective: factor(objective), rows: steepest.map(factor), variables };
}

function scaleEntries(
  from: SparseMatrix,
  rows: Float64Array,
  columns: Float64Array,
  to: SparseMatrix,
  invert = false,
): SparseMatrix {
  for (let j = 0; j < from.cols; j++) {
    for (let k = from.columnStarts[j]; k < from.columnStarts[j + 1]; k++) {
      const factor = rows[from.rowIndices[k]] * columns[j];
      to.values[k] = invert ? from.values[k] / factor : from.values[k] * factor;
    }
  }
  return to;
}

/** A view of a model in other units. Its residuals and progress are still the user's. Integers keep their units. */
export class ScaledNlp implements Nlp {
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
  readonly scaling: Scaling;
  readonly #raw: Point;
  readonly #multipliers: Multipliers;

  constructor(readonly model: Model, wanted: Scaling) {
    const rows = wanted.rows.map(powerOfTwo), variables = wanted.variables.map(powerOfTwo);
    for (const j of model.integer) variables[j] = 1;
    this.scaling = { objective: powerOfTwo(wanted.objective), rows, variables };
    ({ n: this.n, m: this.m, integer: this.integer } = model);
    ({ linearRows: this.linearRows, nonlinearVariables: this.nonlinearVariables } = model);
    [this.start, this.lower, this.upper] = [model.start, model.lower, model.upper].map((v) =>
      v.map((entry, j) => entry / variables[j])
    );
    [this.rowLower, this.rowUpper, this.linearOffsets] = [model.rowLower, model.rowUpper, model.linearOffsets].map((
      v,
    ) => v.map((entry, i) => entry * rows[i]));
    this.pattern = scaleEntries(model.pattern, rows, variables, zerosLike(model.pattern));
    this.#raw = model.point();
    this.#multipliers = { y: new Float64Array(this.m), z: new Float64Array(this.n) };
  }

  /** The size of objective, in these units, below which the tolerance is absolute. */
  get objectiveFloor(): number {
    return this.scaling.objective * this.model.kkt.units[0];
  }

  /** The same for row i. */
  rowFloor(i: number): number {
    return this.scaling.rows[i] * this.model.kkt.units[i + 1];
  }

  /** Writes a point of the model in these units, which saves evaluating it again. */
  scalePoint(raw: Point, point: Point = new Point(this)): Point {
    return this.#convert(raw, point, false, true);
  }

  /** Multipliers of the model, as from a warm start, in these units. */
  scaleMultipliers({ y, z }: Multipliers): Multipliers {
    const { objective, rows, variables } = this.scaling;
    return { y: y.map((v, i) => v * objective / rows[i]), z: z.map((v, j) => v * objective * variables[j]) };
  }

  /** An answer in the model's units, as a method must return it. */
  unscale(x: Float64Array, y: Float64Array, z: Float64Array): Multipliers & { x: Float64Array } {
    const raw = this.#unscaleMultipliers(y, z);
    return { x: x.map((v, j) => v * this.scaling.variables[j]), y: raw.y.slice(), z: raw.z.slice() };
  }

  evaluate(point: Point): boolean {
    const finite = this.model.evaluate(this.#convert(point, this.#raw, true, false));
    this.#convert(this.#raw, point, false, false);
    return finite;
  }

  differentiate(point: Point): boolean {
    const finite = this.model.differentiate(this.#convert(point, this.#raw, true, false));
    this.scalePoint(this.#raw, point);
    return finite;
  }

  hessian(): LagrangianHessian | undefined {
    const source = this.model.hessian(), { objective, rows, variables } = this.scaling;
    const rawX = this.#raw.x, rawY = this.#multipliers.y;
    return source && {
      pattern: source.pattern,
      evaluate(x, weight, y, H): boolean {
        for (let j = 0; j < x.length; j++) rawX[j] = x[j] * variables[j];
        for (let i = 0; i < y.length; i++) rawY[i] = y[i] * rows[i];
        const finite = source.evaluate(rawX, weight * objective, rawY, H);
        scaleEntries(H, variables, variables, H);
        return finite;
      },
    };
  }

  residuals(point: Point, y: Float64Array, z: Float64Array): KktResiduals {
    const raw = this.#unscaleMultipliers(y, z), before = this.model.counts.gradients;
    const residuals = this.model.residuals(this.#convert(point, this.#raw, true, true), raw.y, raw.z);
    if (this.model.counts.gradients > before) this.scalePoint(this.#raw, point);
    return residuals;
  }

  progress(point: Point): ReturnType<Nlp["progress"]> {
    return this.model.progress(this.#convert(point, this.#raw, true, false));
  }

  #unscaleMultipliers(y: Float64Array, z: Float64Array): Multipliers {
    const { objective, rows, variables } = this.scaling, raw = this.#multipliers;
    for (let i = 0; i < this.m; i++) raw.y[i] = y[i] * rows[i] / objective;
    for (let j = 0; j < this.n; j++) raw.z[j] = z[j] / (objective * variables[j]);
    return raw;
  }

  #convert(from: Point, to: Point, invert: boolean, withDerivatives: boolean): Point {
    const { objective, rows, variables } = this.scaling;
    to.f = invert ? from.f / objective : from.f * objective;
    for (let j = 0; j < this.n; j++) to.x[j] = invert ? from.x[j] * variables[j] : from.x[j] / variables[j];
    for (let i = 0; i < this.m; i++) to.c[i] = invert ? from.c[i] / rows[i] : from.c[i] * rows[i];
    if (!withDerivatives) return to;
    for (let j = 0; j < this.n; j++) {
      to.g[j] = invert ? from.g[j] / (objective * variables[j]) : from.g[j] * objective * variables[j];
    }
    scaleEntries(from.J, rows, variables, to.J, invert);
    to.amplification.set(from.amplification);
    return to;
  }
}
