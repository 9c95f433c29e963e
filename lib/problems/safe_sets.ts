// Small problems for the moving-asymptote methods.
import type { FormulaNlp } from "../nlp/problem.ts";

/**
 * The lightest cantilever of five hollow square segments whose tip sags by no more than a limit (Svanberg, 1987).
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { segmentedBeam } from "@costate/costate/problems";
 * assertAlmostEquals(solveNlp(segmentedBeam(), { method: "feasible-scp" }).objective, 1.339956, 1e-6);
 * ```
 */
export function segmentedBeam(): FormulaNlp {
  const names = ["x1", "x2", "x3", "x4", "x5"];
  return {
    variables: Object.fromEntries(names.map((name) => [name, { start: 5, lower: 1, upper: 10 }])),
    minimize: `0.0624 (${names.join(" + ")})`,
    subjectTo: [`${[61, 37, 19, 7, 1].map((weight, i) => `${weight} / ${names[i]}^3`).join(" + ")} <= 1`],
  };
}

/**
 * Lift gas shared among four oil wells: (7.46) to (7.64) of Lehmann (2011), as printed, from a start in the safe set.
 * Well j gets `gas`j times `open`j. Its flow has a square root that is real only in the safe set.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { liftGas } from "@costate/costate/problems";
 * assertAlmostEquals(solveNlp(liftGas()).objective, -6700.152, 1e-3);
 * ```
 */
export function liftGas(): FormulaNlp {
  const data = [[500, 1500, 2500, 10], [400, 1400, 2700, 10], [100, 1000, 2000, 100], [100, 900, 2400, 200]];
  const wells = data.map(([ownGas, reservoir, yieldRate, start], i) => {
    const j = i + 1, gas = `(gas${j} * open${j} + ${ownGas})`, limit = `(${reservoir} sqrt(${gas} / ${3000 + ownGas}))`;
    const flow = `${yieldRate} (sqrt(${gas} / 3000) + 1 - ${gas} / 3000) * sqrt(1 - pressure${j} / ${limit})`;
    return { j, reservoir, start, limit, flow };
  });
  const total = `(${wells.map(({ flow }) => flow).join(" + ")})`;
  return {
    variables: Object.fromEntries([
      ...wells.map(({ j, start }) => [`gas${j}`, { start, lower: 0, upper: 400 }]),
      ...wells.map(({ j, reservoir }) => [`pressure${j}`, { start: 250, lower: 250, upper: reservoir }]),
      ...wells.map(({ j }) => [`open${j}`, { start: 1, lower: 0, upper: 1 }]),
    ]),
    minimize: `-${total}`,
    subjectTo: [
      ...wells.map(({ j }) => `250 - 0.02 ${total} - pressure${j} <= 0`),
      `${wells.map(({ j }) => `gas${j} * open${j}`).join(" + ")} <= 400`,
    ],
    safeSet: wells.map(({ j, limit }) => `pressure${j} - ${limit} <= -1e-5`),
  };
}
