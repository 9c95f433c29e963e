// The feasible netlib LPs against HiGHS in WebAssembly, with the default options of both.
import { solveWithHighs } from "../../tests/convex/qp/highs.ts";
import type { PublicProblem } from "../../tests/convex/qp/public_sets.ts";
import type { Contender, Figure, Sample } from "../case.ts";
import { compareOnSet } from "../convex_sets.ts";

function highs({ problem }: PublicProblem): Contender {
  const sample = (): Sample => {
    const { optimal, objective, seconds } = solveWithHighs(problem);
    return { seconds, answer: optimal ? objective : NaN };
  };
  return { name: "HiGHS", sample };
}

export default function (): AsyncGenerator<Figure> {
  return compareOnSet("netlib", highs, { target: 1.5, rounds: 5, agreement: 1e-6 });
}
