// Measures an iterate row by row and column by column. Such ratios are the same for the scaled and the user's data,
// and one huge bound cannot hide the violation of another row, as it would in a ratio of norms.
import { maxNorm } from "../../linalg/vector.ts";
import type { InteriorPoint } from "../interior/loop.ts";
import type { Assessment } from "../interior/termination.ts";
import type { Scaling } from "./equilibration.ts";
import type { Conic } from "./problem.ts";

/** Terms that cancel in a residual count towards its scale with this weight, enough to cover their rounding. */
export const CANCELLATION = 1e-3;

/** A certificate this good ends a run at once. A problem can look infeasible to 1e-8 when its solution is only large. */
export const SURE_PROOF = 1e-13;
/** A certificate this good is accepted when the run can get no further. */
export const FAIR_PROOF = 1e-8;

/** The scale of the duality gap: the objective, with or without its constant, whichever is smaller. */
export function gapScale(xHx: number, cx: number, constant: number, floor: number): number {
  const value = xHx / 2 + cx;
  return Math.max(floor, Math.min(Math.abs(value), Math.abs(value + constant)), 1e-5 * (Math.abs(xHx) + Math.abs(cx)));
}

/** Assesses iterates of a scaled problem, and keeps the best certificates that it has seen. */
export class ConicJudge {
  /** The best y as a proof of infeasibility, and its error. */
  readonly farkas: { vector: Float64Array; error: number };
  /** The best x as a ray of descent, and its error. */
  readonly ray: { vector: Float64Array; error: number };
  readonly #rowTerms: Float64Array;
  /** The rounding error of τ² times the objective. A gap below it, at a point far out along a flat valley, is luck. */
  #rounding = 0;
  /** The sizes of x and y that b and c suggest. A certificate must rule out points far larger than these. */
  readonly #xSize: number;
  readonly #ySize: number;

  constructor(readonly scaled: Conic, readonly scaling: Scaling, readonly constant: number) {
    const { b, c, blocks } = scaled;
    this.farkas = { vector: new Float64Array(b.length), error: Infinity };
    this.ray = { vector: new Float64Array(c.length), error: Infinity };
    this.#rowTerms = new Float64Array(b.length);
    let xSize = 0;
    for (const { kind, start, size } of blocks) {
      for (let i = start; i < start + size; i++) {
        xSize = Math.max(xSize, kind === "nonnegative" ? -b[i] : Math.abs(b[i]));
      }
    }
    this.#xSize = xSize;
    this.#ySize = c.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  }

  assess(loop: InteriorPoint): Assessment {
    const { cost } = this.scaling, { tau } = loop.point, xHx = loop.xHx / tau / tau, cx = loop.cx / tau;
    const dual = this.#dualError(loop), primal = this.#primalError(loop);
    const gap = Math.max(Math.abs(xHx + cx + loop.by / tau), loop.sy / tau / tau, this.#rounding / tau / tau);
    return {
      objective: (xHx / 2 + cx) / cost + this.constant,
      primal,
      dual,
      gap: gap / gapScale(xHx, cx, this.constant * cost, Math.min(1, cost)),
      infeasibility: this.#farkasError(loop),
      unboundedness: this.#rayError(loop),
    };
  }

  /** The same pass sums the sizes of the terms of each row and of the objective. */
  #dualError({ point: { x, y, tau }, dualResidual }: InteriorPoint): number {
    const { H, c, A: { columnStarts, rowIndices, values } } = this.scaled, { columns, cost } = this.scaling;
    const rowTerms = this.#rowTerms.fill(0);
    let error = 0, objectiveTerms = 0;
    for (let j = 0, k = 0; j < c.length; j++) {
      let terms = 0;
      for (let p = H.columnStarts[j]; p < H.columnStarts[j + 1]; p++) {
        terms += Math.abs(H.values[p] * x[H.rowIndices[p]]);
      }
      objectiveTerms += Math.abs(x[j]) * (terms + tau * Math.abs(c[j]));
      for (const end = columnStarts[j + 1], xj = x[j]; k < end; k++) {
        terms += Math.abs(values[k] * y[rowIndices[k]]);
        rowTerms[rowIndices[k]] += Math.abs(values[k] * xj);
      }
      const size = Math.max(tau * Math.max(Math.min(1, columns[j] * cost), Math.abs(c[j])), CANCELLATION * terms);
      error = Math.max(error, Math.abs(dualResidual[j]) / size);
    }
    this.#rounding = 1e-17 * objectiveTerms;
    return error;
  }

  #primalError({ point: { tau }, primalResidual, Ax }: InteriorPoint): number {
    const { b, blocks } = this.scaled, { rows, damping } = this.scaling, rowTerms = this.#rowTerms;
    let error = 0;
    for (const { kind, start, size } of blocks) {
      const separable = kind === "zero" || kind === "nonnegative";
      let residual = 0, scale = 0;
      for (let i = start; i < start + size; i++) {
        const given = tau * Math.max(Math.min(damping[i], rows[i]), Math.abs(b[i]));
        const own = Math.max(given, Math.abs(Ax[i]), CANCELLATION * rowTerms[i]);
        if (separable) error = Math.max(error, Math.abs(primalResidual[i]) / own);
        residual = Math.max(residual, Math.abs(primalResidual[i]));
        scale = Math.max(scale, own);
      }
      error = Math.max(error, residual / scale);
    }
    return error;
  }

  #farkasError({ point: { y }, Aty, by }: InteriorPoint): number {
    if (!(by < 0)) return Infinity;
    const { b } = this.scaled;
    let terms = 0, residual = 0;
    for (let i = 0; i < y.length; i++) terms += Math.abs(b[i] * y[i]);
    for (let j = 0; j < Aty.length; j++) residual = Math.max(residual, Math.abs(Aty[j]));
    return keepBest(this.farkas, y, residual, -by > 1e-11 * terms ? residual * this.#xSize / -by : Infinity);
  }

  #rayError({ point: { x, s }, Hx, Ax, cx }: InteriorPoint): number {
    if (!(cx < 0)) return Infinity;
    const { c, H, blocks } = this.scaled, { damping } = this.scaling;
    let terms = 0, residual = 0;
    for (let j = 0; j < x.length; j++) terms += Math.abs(c[j] * x[j]);
    for (const { kind, start, size } of blocks) {
      for (let i = start; i < start + size; i++) {
        residual = Math.max(residual, (kind === "nonnegative" ? Ax[i] : Math.abs(Ax[i] + s[i])) / damping[i]);
      }
    }
    // However slight the curvature, it ends the descent: H x is measured against H's own entries.
    for (let j = 0; j < x.length && H.values.length > 0; j++) {
      let column = 0;
      for (let k = H.columnStarts[j]; k < H.columnStarts[j + 1]; k++) column += Math.abs(H.values[k]);
      if (column > 0) residual = Math.max(residual, Math.abs(Hx[j]) / column);
    }
    return keepBest(this.ray, x, residual, -cx > 1e-11 * terms ? residual * this.#ySize / -cx : Infinity);
  }
}

/** Returns the error, or 0 for a fair certificate whose residual is down to rounding, which no step can improve. */
function keepBest(best: ConicJudge["ray"], vector: Float64Array, residual: number, error: number): number {
  if (error < best.error) {
    best.error = error;
    best.vector.set(vector);
  }
  return error <= FAIR_PROOF && residual <= SURE_PROOF * maxNorm(vector) ? 0 : error;
}
