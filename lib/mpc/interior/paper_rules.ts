// The start, step rule and stopping test of Wahlgreen and Jørgensen's Algorithm 3.
import type { InteriorPoint } from "../../convex/interior/loop.ts";
import type { Assessment } from "../../convex/interior/termination.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { StagePoint } from "../stage/qp.ts";
import type { StageJudge } from "./judge.ts";
import type { StageSystem } from "./system.ts";

const ETA = 0.995;

/** (17) with κ = min(1 − η, μ_aff), then the damping of (8). */
function stepRule(longest: number, predictedMu: number): number {
  return ETA * Math.min(1, (1 - Math.min(1 - ETA, predictedMu)) * longest);
}

function largestEntry(matrices: (Matrix | undefined)[]): number {
  return matrices.reduce((largest, M) => Math.max(largest, M ? maxNorm(M.data) : 0), 1);
}

/**
 * Starts the loop at z = 0 or the guess, with zero costates and unit slacks and multipliers. Returns the test (18),
 * whose scales (19) are taken as largest entries, over the finite bounds only.
 */
export function followPaper(
  system: StageSystem,
  loop: InteriorPoint,
  judge: StageJudge,
  guess: StagePoint | undefined,
): () => Assessment {
  const { x, s, y } = loop.point, { operators, firstSide, inequalities: { start } } = system, { qp } = operators;
  const gradient = new Float64Array(x.length);
  x.fill(0);
  for (let j = 0; j < qp.reference.length; j++) x[j] = (guess?.z[j] ?? 0) - qp.reference[j];
  s.fill(1, start);
  y.fill(0).fill(1, start);
  loop.options.stepRule = stepRule;
  loop.warmStart();

  operators.multiplyHessian(qp.reference, gradient);
  const dynamicsSize = largestEntry(qp.stages.flatMap(({ A, B }) => [A, B]));
  const dualScale = Math.max(dynamicsSize, operators.hessianSize, maxNorm(system.c.map((c, j) => c - gradient[j])));
  const dynamicsScale = Math.max(dynamicsSize, maxNorm(qp.offsets));
  const finiteSize = (bounds: Float64Array): number => maxNorm(bounds.filter(Number.isFinite));
  const boundScale = Math.max(1, finiteSize(qp.lower), finiteSize(qp.upper));
  return () => {
    let gap = 0;
    for (let i = start; i < s.length; i++) gap = Math.max(gap, s[i] * y[i]);
    const primal = Math.max(
      maxNorm(loop.primalResidual.subarray(0, firstSide)) / dynamicsScale,
      maxNorm(loop.primalResidual.subarray(firstSide)) / boundScale,
    );
    return { ...judge.assess(loop), primal, dual: maxNorm(loop.dualResidual) / dualScale, gap };
  };
}
