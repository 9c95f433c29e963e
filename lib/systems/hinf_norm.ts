import { Check } from "../core/check.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { thinQr } from "../linalg/dense/qr.ts";
import { balanceLowRank, DENSE_FALLBACK, reductionRun, requireUsable } from "./balance.ts";
import { type Balancing, isUsable } from "./balancing.ts";
import { toContinuous } from "./bilinear.ts";
import { PEAK_TOLERANCE, peakGain } from "./peak.ts";
import { schurFormOf, unstableValues } from "./split.ts";
import { dual, isLarge, project, type System, type SystemLike, toStateSpace, toSystem } from "./system.ts";
import { gains, resolvent, type Response, shiftedPencil } from "./transfer.ts";

/** The first subspaces hold the balanced states that bring the error bound down to this share of the largest value. */
const START_ERROR = 1e-6;
const MOST_EXPANSIONS = 30;

/**
 * The subspace method of Aliyev, Benner, Mengi, Schwerdtner and Voigt (2017): find the peak of a projection, then widen
 * it so that it interpolates G and G′ there. Alone that finds a local peak; a balanced start makes it the highest.
 * The system must have no more inputs than outputs.
 */
function subspacePeak(balancing: Balancing): number {
  const { system } = balancing, { B, C, D } = system, [pencil, dualPencil] = [system, dual(system)].map(shiftedPencil);
  let { V, W } = balancing.bases(balancing.orderFor(START_ERROR * balancing.values[0])), best = 0;
  for (let expansion = 0; expansion < MOST_EXPANSIONS; expansion++) {
    const small = project(system, V, W), mass = new EquilibratedLu(small.E);
    if (expansion > 0 && mass.reciprocalCondition() < Number.EPSILON) break;
    const { gain, frequency } = peakGain({ A: mass.solve(small.A), B: mass.solve(small.B), C: small.C, D });
    if (frequency === Infinity) return Math.max(best, gain);
    const s = { re: 0, im: frequency }, X = resolvent(pencil, s, B);
    if (!X) return Infinity;
    const G = new ComplexMatrix(C.times(X.re).plus(D), C.times(X.im)), actual = gains(G)[0];
    const stalled = Math.abs(actual - best) <= PEAK_TOLERANCE * best;
    best = Math.max(best, actual);
    if (stalled || Math.abs(gain - actual) <= PEAK_TOLERANCE * actual) break;
    const Y = resolvent(dualPencil, s, C.transpose())!.times(G.adjoint().transpose());
    const widened = (basis: Matrix, { re, im }: Response): Matrix =>
      thinQr(fromBlocks([frequency === 0 ? [basis, re] : [basis, re, im]])).Q;
    [V, W] = [widened(V, X), widened(W, Y)];
  }
  return best;
}

function denseNorm(check: Check, system: System): number {
  if (unstableValues(schurFormOf(check, system), system.dt !== undefined).length) return Infinity;
  const image = toContinuous(system);
  return image ? peakGain(toStateSpace(check, image)).gain : Infinity;
}

/**
 * The H∞ norm: the largest gain over all frequencies. The imaginary eigenvalues of a Hamiltonian matrix show every
 * frequency at which a level is crossed, so no peak is too narrow. A large sparse system is projected first, on
 * subspaces that grow until the projection's peak is one of the system itself.
 *
 * @example A resonance with the damping ratio ζ peaks at 1 / (2ζ √(1 − ζ²))
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { hinfNorm } from "@costate/costate/systems";
 * const zeta = 1e-4, norm = hinfNorm({ A: [[0, 1], [-1, -2 * zeta]], B: [0, 1], C: [1, 0] });
 * assertAlmostEquals(norm * 2 * zeta * Math.sqrt(1 - zeta ** 2), 1, 1e-10);
 * ```
 * @param system Dense or sparse.
 * @returns A gain that the system reaches, or Infinity if it is unstable.
 * @throws {TypeError} If the shapes disagree.
 * @throws {RangeError} If E is singular, or ADI fails on a large system.
 */
export function hinfNorm(system: SystemLike): number {
  const check = new Check("compute the H∞ norm"), given = toSystem(check, system);
  if (!isLarge(given)) return denseNorm(check, given);
  const tall = given.C.rows < given.B.cols ? dual(given) : given;
  const run = reductionRun(check, { tolerance: 1e-8, progress: false });
  const balancing = balanceLowRank(check, tall, "stability", run, { deflate: false });
  if (balancing.outcome.status === "infeasible") return Infinity;
  if (given.A.rows > DENSE_FALLBACK) requireUsable(check, balancing.outcome);
  return isUsable(balancing.outcome) ? subspacePeak(balancing) : denseNorm(check, given);
}
