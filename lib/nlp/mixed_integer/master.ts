// The linear master program (31) of Exler, Lehmann and Schittkowski (2012).
import { type MiqpOptions, solveMiqp } from "../../convex/integer/branch_and_bound.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import type { Point } from "../shared/nlp.ts";
import type { Engine } from "../trust_region/engine.ts";
import { bestSeen } from "./search.ts";

/** slopesᵀ(x, η) + offset. */
interface Tangent {
  slopes: Float64Array;
  offset: number;
}

interface Cut extends Tangent {
  /** The row that it stands for, or −1 for the objective. */
  row: number;
  multiplier: number;
}

/** A variable stays within this many times its size of the last point, so that the master is bounded. */
const REACH = 1e4;
/** Tangents that agree to this share are the same; differences are no more exact. */
const SAME = 1e-6;

function tangents({ x, c, J }: Point): Tangent[] {
  const rows = Array.from(c, (offset) => ({ slopes: new Float64Array(x.length + 1), offset }));
  for (let j = 0; j < x.length; j++) {
    for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
      rows[J.rowIndices[k]].slopes[j] = J.values[k];
      rows[J.rowIndices[k]].offset -= J.values[k] * x[j];
    }
  }
  return rows;
}

function sameSlopes(a: Tangent, b: Tangent): boolean {
  const allowed = SAME * maxNorm(a.slopes);
  return a.slopes.every((slope, j) => Math.abs(slope - b.slopes[j]) <= allowed);
}

export class Master {
  /** The least value of the last master, in scaled units, and at most the best objective. */
  bound = -Infinity;
  solves = 0;
  readonly #cuts: Cut[] = [];
  /** The rows' tangents at the start. A row counts as linear until its slopes are seen to change. */
  readonly #first: Tangent[];
  readonly #curved: Uint8Array;

  constructor(readonly engine: Engine, readonly miqp: MiqpOptions) {
    this.#first = tangents(engine.point);
    this.#curved = new Uint8Array(engine.nlp.m);
  }

  /** Adds the tangents at the engine's iterate, and gives the next point to try if one promises a better objective. */
  propose(): Float64Array | undefined {
    const { engine } = this, { nlp, point: { x }, run } = engine, { n } = nlp, best = bestSeen(engine);
    this.#addCuts();
    const cuts = this.#cuts, A = new Matrix(cuts.length, n + 1), c = new Float64Array(n + 1).with(n, 1);
    const rowLower = new Float64Array(cuts.length), rowUpper = new Float64Array(cuts.length);
    cuts.forEach(({ slopes, offset, row, multiplier }, r) => {
      slopes.forEach((slope, j) => A.data[r + j * cuts.length] = slope);
      // A curved equality holds only on the side where its multiplier pushes.
      const oneSided = row >= 0 && this.#curved[row] === 1 && nlp.rowLower[row] === nlp.rowUpper[row];
      rowLower[r] = row < 0 || (oneSided && multiplier >= 0) ? -Infinity : nlp.rowLower[row] - offset;
      rowUpper[r] = oneSided && multiplier <= 0 ? Infinity : (row < 0 ? 0 : nlp.rowUpper[row]) - offset;
    });
    const reach = (j: number): number => REACH * Math.max(1, Math.abs(x[j]));
    // With no feasible point yet there is no cut on η, and any floor will do.
    const floor = cuts.some(({ row }) => row < 0) ? -Infinity : 0;
    const lower = c.map((_, j) => j < n ? Math.max(nlp.lower[j], x[j] - reach(j)) : floor);
    const upper = c.map((_, j) => j < n ? Math.min(nlp.upper[j], x[j] + reach(j)) : Infinity);
    const cutoff = best && floor < 0 ? best.f - engine.negligible(best.f) : Infinity;
    const solution = solveMiqp({ c, A, lower, upper, rowLower, rowUpper }, nlp.integer, {
      ...this.miqp,
      cutoff,
      interrupt: () => run.seconds >= run.settings.timeLimit,
    });
    this.solves++;
    this.bound = floor < 0 ? Math.min(solution.bound, cutoff) : -Infinity;
    return solution.best?.x.slice(0, n);
  }

  #addCuts(): void {
    const { point, step, subproblems, nlp: { n } } = this.engine, feasible = this.engine.satisfies(point.c);
    if (feasible) {
      const slopes = new Float64Array(n + 1).with(n, -1);
      slopes.set(point.g);
      this.#cuts.push({ slopes, offset: point.f - dot(point.g, point.x), row: -1, multiplier: 1 });
    }
    tangents(point).forEach((tangent, row) => {
      if (!sameSlopes(tangent, this.#first[row])) this.#curved[row] = 1;
      const multiplier = (feasible ? 0 : -subproblems.shortfall(point.c, row)) || step.y[row];
      const known = this.#cuts.some((cut) =>
        cut.row === row && sameSlopes(cut, tangent) &&
        (!this.#curved[row] || (cut.multiplier * multiplier > 0 && Math.abs(cut.offset - tangent.offset) <= SAME))
      );
      if (!known) this.#cuts.push({ ...tangent, row, multiplier });
    });
  }
}
