// The choice of state feedback. The elimination needs only λᵢ + λ̄ⱼ ≠ 0 and independent eigenvectors. A gain that also
// stabilises can be enormous, so A is left alone where possible, and otherwise moved by gains of its own size.
import { Random } from "../../core/random.ts";
import { balance } from "../../linalg/dense/balance.ts";
import { scaled } from "../../linalg/dense/blocks.ts";
import { tabulate } from "../../linalg/dense/build.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { controllableBasis } from "./controllable.ts";
import { type Elimination, type Eliminator, typicalSize } from "./frames.ts";
import type { Pair } from "./problem.ts";

/** A loss, for each state, that is not worth another eigendecomposition to improve on. */
export const SMALL_LOSS = 1e3;

/**
 * The loss up to which A is left alone. Feedback mixes states into the input, which costs more than it gains at a
 * sharp resonance, where the states are far larger than the input.
 */
const BEARABLE_LOSS = 1e8;

/** The loss beyond which an elimination has no correct digit. */
export const TOTAL_LOSS = 1e15;

/** Gains to try, the likeliest first. */
function* candidates({ A, B, discrete }: Pair): Generator<Matrix> {
  const { rows: n, cols: m } = B;
  yield new Matrix(m, n);
  if (m === 0) return;
  const { B: balanced, factors } = balance(A), inverses = factors.map((factor) => 1 / factor);
  const inputs = scaled(B, inverses), lengths = Array.from(columnNorms(inputs), (length) => length || 1);
  const rate = discrete ? 1 : typicalSize(balanced) || 1;
  const gain = (directions: Matrix): Matrix => scaled(directions, lengths.map((length) => -rate / length), inverses);

  // Feeding back the states reached last turns a chain of delays or integrators into a ring, with poles on a circle.
  const reached = controllableBasis(balanced, inputs);
  const ring = tabulate(m, n, (a, j) => reached.cols >= m ? reached.get(j, reached.cols - m + a) : 0);
  // Feeding back the states that the inputs act on damps oscillations.
  const damping = scaled(inputs.transpose(), lengths.map((length) => 1 / length));
  yield gain(ring.times(0.5));
  yield gain(damping);
  yield gain(ring.times(0.5).plus(damping.times(0.5)));
  const random = new Random(1);
  for (const size of [1, 0.3, 3, 0.03, 1, 0.3]) yield gain(tabulate(m, n, () => size * random.normal() / Math.sqrt(n)));
}

/** The best elimination found. Its loss is Infinity if no feedback gave one. */
export function chooseElimination(pair: Pair, eliminate: Eliminator): Elimination {
  let best: Elimination | undefined;
  for (const K of candidates(pair)) {
    const next = eliminate(pair, K);
    if (Number.isNaN(next.loss)) next.loss = Infinity;
    if (!best && next.loss <= BEARABLE_LOSS) return next;
    if (!best || next.loss < best.loss) best = next;
    if (best.loss <= SMALL_LOSS * pair.A.rows) break;
  }
  return best!;
}

/** The gain −W₂₂⁻¹W₂₁ that makes the scaling block diagonal, as section 5.1 allows a new one in each iteration. */
export function decouplingGain(W: Matrix, n: number): Matrix {
  const inputs = [n, W.rows] as const;
  return new DenseLu(W.slice({ rows: inputs, cols: inputs })).solve(W.slice({ rows: inputs, cols: [0, n] })).times(-1);
}
