// The convex program P(z, A, H; ξ) of §2 in the step, as a conic program.
import type { ConeBlock, Conic } from "../../convex/conic/problem.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { compress, forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import { axpy, dot } from "../../linalg/vector.ts";
import { addTimes } from "../adjoint_sqp/rank_one.ts";
import type { BlockModel } from "./block_model.ts";
import type { ConeConstraint } from "./cone.ts";
import type { Linearization } from "./linearization.ts";
import type { Program } from "./program.ts";

/** What a row of the conic program stands for. Its multiplier, times `sign`, goes to y[index]. */
interface Origin {
  y?: Float64Array;
  index: number;
  sign: number;
  /** Left out for the dynamics, which are never blamed for infeasibility. */
  name?(): string;
}

/** What a convex program takes beyond the models. */
export interface Terms {
  hessians: Matrix[];
  /** Added to the Hessian's diagonal. */
  shift: number;
  /** The share of each linearised row's violation that the step must remove. */
  reach: number;
}

export class Subproblem {
  readonly conic: Conic;
  readonly #origins: Origin[] = [];
  readonly #b: number[] = [];
  readonly #entries: [rows: number[], columns: number[], values: number[]] = [[], [], []];
  readonly #blocks: ConeBlock[] = [];
  readonly #linearized: [ConeConstraint, start: number, row: number][] = [];

  /** With `condensed`, the rows that define variables are left out. */
  constructor(program: Program, models: readonly BlockModel[], terms: Terms, condensed: boolean) {
    const { hessians, shift, reach } = terms;
    const n = program.z.length, H = new Triplets(n, n), c = new Float64Array(n);
    models.forEach(({ block: { start }, gradient, rows }, k) => {
      forEachEntry(hessians[k], (i, j, value) => H.add(start + i, start + j, value));
      c.set(gradient, start);
      for (const { correction } of rows) axpy(1, correction, c.subarray(start, start + correction.length));
    });
    if (shift > 0) { for (let j = 0; j < n; j++) H.add(j, j, shift); }
    const linear = models.flatMap(({ rows }) => rows).filter(({ rows }) => !condensed || rows.defines === undefined);
    for (const kind of ["zero", "nonnegative"] as const) {
      for (const rows of linear) this.#addRows(rows, kind === "zero", reach);
      this.#addBounds(program, kind === "zero");
      this.#close(kind);
    }
    for (const { block: { cones, start }, settings } of models) {
      for (const cone of cones) settings.linearizeCones ? this.#addTangent(cone, start) : this.#addCone(cone, start);
    }
    const A = compress(this.#b.length, n, ...this.#entries);
    this.conic = { H: H.toSparse(), c, A, b: Float64Array.from(this.#b), blocks: this.#blocks };
  }

  /** Adds the conic program's multipliers, times `share`, to those of the iterate. */
  addMultipliers(share: number, multipliers: Float64Array, step: Float64Array): void {
    this.#origins.forEach(({ y, index, sign }, row) => y && (y[index] += share * sign * multipliers[row]));
    for (const [{ s, G, y }, start, row] of this.#linearized) {
      const next = s.slice();
      addTimes(next, share, G.data, step.subarray(start, start + G.cols));
      next.forEach((entry, i) => y[i] += share * multipliers[row] * (i === 0 ? entry : -entry));
    }
  }

  /** The constraints that weigh most in a certificate of infeasibility. */
  conflict(certificate: Float64Array): string {
    const sizes = new Float64Array(certificate.length), weights = new Map<string, number>();
    forEachEntry(this.conic.A, (i, _, value) => sizes[i] = Math.max(sizes[i], Math.abs(value)));
    this.#origins.forEach(({ name }, i) => {
      if (name) weights.set(name(), (weights.get(name()) ?? 0) + Math.abs(certificate[i]) * (sizes[i] || 1));
    });
    const ranked = [...weights].sort((a, b) => b[1] - a[1]);
    return ranked.filter(([, weight], i) => i < 3 && weight >= 1e-4 * ranked[0][1]).map(([name]) => name).join("; ");
  }

  #add(column: number, value: number): void {
    if (value === 0) return;
    const [rows, columns, values] = this.#entries;
    rows.push(this.#b.length), columns.push(column), values.push(value);
  }

  #endRow(b: number, origin: Origin): void {
    this.#b.push(b);
    this.#origins.push(origin);
  }

  /** The rows since the last cone form a cone. */
  #close(kind: ConeBlock["kind"], order?: number): void {
    const last = this.#blocks.at(-1), start = last ? last.start + last.size : 0, size = this.#b.length - start;
    if (size > 0) this.#blocks.push({ kind, start, size, order: order ?? size });
  }

  #addRows(model: Linearization, equations: boolean, reach: number): void {
    const { A, start, rows: { map: { m, n }, lower, upper, y, defines, name } } = model;
    for (let index = 0; index < m; index++) {
      for (const [sign, bound] of sides(lower[index], upper[index], equations)) {
        for (let j = 0; j < n; j++) this.#add(start + j, sign * A[index + j * m]);
        if (defines !== undefined) this.#add(defines + index, -sign);
        const origin = { y, index, sign, name: defines === undefined ? () => name(index) : undefined };
        const room = sign * (bound - model.level(index));
        this.#endRow(equations || room < 0 ? reach * room : room, origin);
      }
    }
  }

  #addBounds({ z, lower, upper, boundMultipliers: y, boundName }: Program, equations: boolean): void {
    for (let index = 0; index < z.length; index++) {
      for (const [sign, bound] of sides(lower[index], upper[index], equations)) {
        this.#add(index, sign);
        this.#endRow(sign * (bound - z[index]), { y, index, sign, name: () => boundName(index) });
      }
    }
  }

  #addCone({ s, G, y, set, name }: ConeConstraint, start: number): void {
    for (let index = 0; index < s.length; index++) {
      for (let j = 0; j < G.cols; j++) this.#add(start + j, -G.data[index + j * G.rows]);
      this.#endRow(s[index], { y, index, sign: 1, name: () => name });
    }
    this.#close(set.kind, set.order);
  }

  #addTangent(cone: ConeConstraint, start: number): void {
    const { value, slope } = cone.quadratic();
    // At the centre of an ellipsoid the tangent says nothing.
    if (dot(slope, slope) === 0 && value <= 0) return;
    this.#linearized.push([cone, start, this.#b.length]);
    slope.forEach((entry, j) => this.#add(start + j, entry));
    this.#endRow(-value, { index: 0, sign: 1, name: () => cone.name });
    this.#close("nonnegative");
  }
}

/** The sign and bound of a constraint's equation, or else of each of its finite sides. */
function sides(lower: number, upper: number, equations: boolean): [sign: number, bound: number][] {
  if (equations !== (lower === upper)) return [];
  const both: [number, number][] = [[1, upper], [-1, lower]];
  return equations ? [both[0]] : both.filter(([, bound]) => Number.isFinite(bound));
}
