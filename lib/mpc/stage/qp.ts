import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { StageLayout } from "../riccati/layout.ts";
import type { StageMatrices } from "../riccati/table.ts";

/** A semidefinite matrix over all of z that is added to H. */
export interface CouplingWeight {
  /** A typical curvature. */
  readonly size: number;
  /** out ← out + W z. */
  addTimes(z: Float64Array, out: Float64Array): void;
  /** Missing if only products are known. */
  forEachEntry?(visit: (i: number, j: number, entry: number) => void): void;
}

/**
 * The form in which every method sees a problem. With z = (x₀, u₀, …, x_N) and d = z − reference:
 *
 *     minimise ½ dᵀH d + gradientᵀd + penalties   subject to   E z + offsets = 0,   lower ≤ G z ≤ upper.
 *
 * H and E are as in `RiccatiRecursion`, so `offsets` is (x₀, b₀, …, b_{N−1}). The *constraints* G z are z itself, then
 * the rows of all stages, then the coupling rows. Vectors may be overwritten in place between solves, and any bound
 * may become finite or infinite. After changing a matrix, call the solver's `reload`.
 */
export interface StageQp {
  readonly layout: StageLayout;
  /** Stages 0, …, N. */
  stages: StageMatrices[];
  /** Rows over all of z. Their number is fixed. */
  coupling?: SparseMatrix;
  couplingWeight?: CouplingWeight;
  readonly gradient: Float64Array;
  readonly reference: Float64Array;
  readonly offsets: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** A constraint broken by v costs softLinear·v + ½ softQuadratic·v². It is hard where both are zero. */
  readonly softLinear: Float64Array;
  readonly softQuadratic: Float64Array;
}

/** A primal and dual point: at a solution H d + gradient + Eᵀy + Gᵀ multipliers = 0. */
export interface StagePoint {
  readonly z: Float64Array;
  /** Costates. Block k + 1 belongs to A x_k + B u_k + b − x_{k+1} = 0, and block 0 to the initial state. */
  readonly y: Float64Array;
  /** One for each constraint: positive at an upper bound and negative at a lower one. */
  readonly multipliers: Float64Array;
}

/** Zero vectors of the given lengths in one buffer, as small buffers are slow to allocate. */
export function zeroVectors(...lengths: number[]): Float64Array[] {
  const buffer = new ArrayBuffer(8 * lengths.reduce((sum, length) => sum + length, 0));
  let offset = 0;
  return lengths.map((length) => new Float64Array(buffer, (offset += 8 * length) - 8 * length, length));
}

const VECTORS = ["gradient", "reference", "offsets", "lower", "upper", "softLinear", "softQuadratic"] as const;

/** A problem with the given matrices, zero vectors and no bounds. It takes over the vectors of `spent` if they fit. */
export function createStageQp(
  layout: StageLayout,
  stages: StageMatrices[],
  coupling?: SparseMatrix,
  spent?: StageQp,
): StageQp {
  const n = layout.variableCount, m = n + layout.rowCount + (coupling?.rows ?? 0);
  const [gradient, reference, offsets, lower, upper, softLinear, softQuadratic] =
    spent?.lower.length === m && spent.layout.equals(layout)
      ? VECTORS.map((name) => spent[name].fill(0))
      : zeroVectors(n, n, layout.stateCount, m, m, m, m);
  lower.fill(-Infinity);
  upper.fill(Infinity);
  return { layout, stages, coupling, gradient, reference, offsets, lower, upper, softLinear, softQuadratic };
}

export function haveSameSizes(first: StageQp, second: StageQp): boolean {
  return first.lower.length === second.lower.length && first.layout.equals(second.layout);
}

/** Overwrites `target` by a problem of the same sizes. Vectors are copied and matrices shared. */
export function assignStageQp(source: StageQp, target: StageQp): void {
  target.stages = source.stages;
  target.coupling = source.coupling;
  target.couplingWeight = source.couplingWeight;
  for (const name of VECTORS) target[name].set(source[name]);
}

export function createPoint({ layout, lower }: StageQp): StagePoint {
  const [z, y, multipliers] = zeroVectors(layout.variableCount, layout.stateCount, lower.length);
  return { z, y, multipliers };
}

export function copyPoint(source: StagePoint, target: StagePoint): void {
  target.z.set(source.z);
  target.y.set(source.y);
  target.multipliers.set(source.multipliers);
}

/**
 * Moves a point one stage earlier, in place, as a guess for the next sample. A block keeps its value where the next
 * one has another size, as at the end of the horizon. The multipliers of the terminal rows stay.
 */
export function shiftPoint(layout: StageLayout, { z, y, multipliers }: StagePoint): void {
  const { horizon, states, inputs, rows, variableStart, stateStart, rowStart, variableCount } = layout;
  const pull = (vector: Float64Array, to: number, from: number, length: number): void => {
    for (let i = 0; i < length; i++) vector[to + i] = vector[from + i];
  };
  for (let k = 0; k < horizon; k++) {
    const here = variableStart[k], next = variableStart[k + 1];
    if (states[k] === states[k + 1]) {
      const length = states[k] + (inputs[k] === inputs[k + 1] ? inputs[k] : 0);
      pull(z, here, next, length);
      pull(multipliers, here, next, length);
      pull(y, stateStart[k], stateStart[k + 1], states[k]);
    }
    if (k + 1 < horizon && rows[k] === rows[k + 1]) {
      pull(multipliers, variableCount + rowStart[k], variableCount + rowStart[k + 1], rows[k]);
    }
  }
}
