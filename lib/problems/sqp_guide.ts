// The examples in the user's guide of Gill, Murray, Saunders and Wong (2021).
import { Check } from "../core/check.ts";
import type { FormulaNlp, NlpVariable } from "../nlp/problem.ts";

/**
 * The guide's two small examples, both started at ones. `ellipse` has the value −1 at a point where three constraints
 * on two variables are active. `quartic` has the value 1.900125, and a second local minimum of 19.6.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { sqpGuideExamples } from "@costate/costate/problems";
 * assertAlmostEquals(solveNlp(sqpGuideExamples().ellipse, { method: "sparse-sqp" }).objective, -1, 1e-6);
 * ```
 */
export function sqpGuideExamples(): { ellipse: FormulaNlp; quartic: FormulaNlp } {
  const positive = (): NlpVariable => ({ start: 1, lower: 0 });
  return {
    ellipse: {
      variables: { x1: positive(), x2: 1 },
      minimize: "x2",
      subjectTo: ["x1^2 + 4 x2^2 <= 4", "(x1 - 2)^2 + x2^2 <= 5"],
    },
    quartic: {
      variables: { x1: 1, x2: 1, x3: positive(), x4: positive() },
      minimize: "(x1 + x2 + x3)^2 + 3 x3 + 5 x4",
      subjectTo: ["x1^2 + x2^2 + x3 == 2", "x2^4 + x4 == 4", "2 x1 + 4 x2 >= 0"],
    },
  };
}

/** Options for {@linkcode manneGrowth}. */
export interface ManneOptions {
  /** The number of periods. @default {10} */
  periods?: number;
  /** The factor by which later utility counts less in each period. @default {0.95} */
  discount?: number;
  /** The growth of the labour force in each period. @default {0.03} */
  growth?: number;
}

/**
 * Manne's model of economic growth: capital K, consumption C and investment I in each period, which maximise the
 * discounted utility of consumption. With the defaults the optimum is 2.6700986. The start is ours.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { manneGrowth } from "@costate/costate/problems";
 * assertAlmostEquals(solveNlp(manneGrowth(), { method: "sparse-sqp" }).objective, 2.6700986, 1e-6);
 * ```
 */
export function manneGrowth(options: ManneOptions = {}): FormulaNlp {
  const check = new Check("state the growth model");
  const { periods = 10, discount = 0.95, growth = 0.03 } = check.fields("options", options, [
    "periods",
    "discount",
    "growth",
  ]);
  const T = check.integer("periods", periods, { min: 1, max: 1000 }),
    times = Array.from({ length: T }, (_, t) => t + 1);
  check.number("discount", discount, { above: 0, below: 1 });
  check.number("growth", growth, { min: 0, max: 1 });
  const variables: Record<string, NlpVariable> = {};
  for (const t of times) {
    variables[`K${t}`] = { start: 3.05 + (t - 1) / 10, lower: 3.05, upper: t === 1 ? 3.05 : Infinity };
  }
  for (const t of times) variables[`C${t}`] = { start: 0.95, lower: 0.95 };
  // Investment is capped in the last three periods, at 0.112, 0.114 and 0.116 when there are ten.
  for (const t of times) {
    variables[`I${t}`] = { start: 0.05, lower: 0.05, upper: t > T - 3 ? 0.096 + 0.002 * t : Infinity };
  }
  return {
    variables,
    maximize: times.map((t) => `${discount ** t / (t === T ? 1 - discount : 1)} * log(C${t})`).join(" + "),
    subjectTo: [
      ...times.map((t) => `${3 ** -0.25 * (1 + growth) ** (0.75 * t)} * K${t}^0.25 - C${t} - I${t} >= 0`),
      ...times.map((t) => t < T ? `K${t + 1} - K${t} - I${t} <= 0` : `${growth} * K${t} - I${t} <= 0`),
    ],
  };
}
