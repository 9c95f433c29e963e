// How far an iterate is from a proof that there is no solution. Each measure is first taken cheaply, in the largest
// norm, and when that is promising, again entry by entry, so that a variable in small units cannot fake a proof.
import type { InteriorPoint } from "../../convex/interior/loop.ts";
import { column } from "../../linalg/dense/blocks.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { StageSystem } from "./system.ts";

const PROMISING = 1e-6;
/** A sum below this share of its terms is rounding error. */
const CANCELLED = 1e-11;

/** The largest entry of Aᵀy at an input, over that input's effect on the next state. */
function inputImbalance({ operators: { qp: { layout, stages } } }: StageSystem, Aty: Float64Array): number {
  let worst = 0;
  for (let k = 0; k < layout.horizon; k++) {
    const { B } = stages[k], first = layout.inputStart(k);
    for (let i = 0; B && i < B.cols; i++) {
      worst = Math.max(worst, Math.abs(Aty[first + i]) / (maxNorm(column(B, i)) || 1));
    }
  }
  return worst;
}

/** The largest entry of H x over the diagonal of H. */
function scaledCurvature(system: StageSystem, { Hx, point: { x } }: InteriorPoint): number {
  const { layout, stages } = system.operators.qp;
  let worst = 0;
  for (let k = 0; k <= layout.horizon; k++) {
    const { Q, R } = stages[k], nx = layout.states[k], nu = layout.inputs[k], first = layout.variableStart[k];
    for (let i = 0; i < nx + nu; i++) {
      const weight = i < nx ? Q?.data[i * (nx + 1)] : R?.data[(i - nx) * (nu + 1)];
      if (weight) worst = Math.max(worst, Math.abs(Hx[first + i] / weight));
    }
  }
  for (let j = system.firstViolation; j < x.length; j++) if (Hx[j] !== 0) worst = Math.max(worst, Math.abs(x[j]));
  return worst;
}

/** Every feasible x has ‖x‖₁ ≥ −bᵀy / ‖Aᵀy‖∞. This is the size of the data, at least `length`, over that radius. */
export function infeasibility(system: StageSystem, { point: { y }, Aty, by }: InteriorPoint, length: number): number {
  if (!system.sides.mayConflict || !(by < 0)) return Infinity;
  const { b, vectors } = system, terms = vectors.absoluteSum(y, b), total = vectors.absoluteSum(y);
  if (-by <= CANCELLED * terms) return Infinity;
  const scale = Math.max(length, terms / total) / -by, error = scale * vectors.maxNorm(Aty);
  return error > PROMISING ? error : Math.max(error, scale * inputImbalance(system, Aty));
}

/** How far x is from a ray of no curvature that the constraints allow, beside the fall of the cost along it. */
export function unboundedness(system: StageSystem, loop: InteriorPoint): number {
  const { point: { x }, Ax, Hx, cx } = loop;
  if (!(cx < 0)) return Infinity;
  const { operators: { rowSizes, hessianSize }, inequalities: { start }, c, firstSide, firstViolation, sides } = system;
  let terms = 0, total = 0, error = 0;
  for (let j = 0; j < x.length; j++) terms += Math.abs(c[j] * x[j]), total += c[j] === 0 ? 0 : Math.abs(x[j]);
  if (-cx <= CANCELLED * terms) return Infinity;
  for (let j = 0; j < firstViolation; j++) error = Math.max(error, Math.abs(Hx[j]));
  error /= hessianSize || 1;
  for (let row = 0; row < Ax.length; row++) {
    const side = row - firstSide, size = side >= 0 && side < sides.count ? rowSizes[sides.constraints[side]] : 1;
    error = Math.max(error, (row < start ? Math.abs(Ax[row]) : Ax[row]) / size);
  }
  const scale = terms / total / -cx;
  error *= scale;
  return error > PROMISING ? error : Math.max(error, scale * scaledCurvature(system, loop));
}
