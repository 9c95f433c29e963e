// Small mixed-integer nonlinear programs with known optima.
import { Check } from "../core/check.ts";
import { Random } from "../core/random.ts";
import type { FormulaNlp, NlpVariable } from "../nlp/problem.ts";
import type { NlpTestProblem } from "./hock_schittkowski/mod.ts";

const whole = (lower: number, upper: number, start = lower): NlpVariable => ({ lower, upper, start, integer: true });
const real = (lower: number, upper: number): NlpVariable => ({ lower, upper, start: lower });
const binary = (): NlpVariable => whole(0, 1);

function entry(
  name: string,
  best: number,
  variables: FormulaNlp["variables"],
  minimize: string,
  ...subjectTo: string[]
): NlpTestProblem {
  return { name, best, problem: { variables, minimize, subjectTo } };
}

/**
 * Twelve problems with 2 to 7 variables, under their names in MINLPLib (Bussieck, Drud and Meeraus, 2003). The starts are
 * ours, and "ex1226" has one integer in place of its binary digits.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { mixedIntegerProblems } from "@costate/costate/problems";
 * const { problem, best } = mixedIntegerProblems().find(({ name }) => name === "nvs03")!;
 * assertEquals(solveNlp(problem).objective, best);
 * ```
 */
export function mixedIntegerProblems(): NlpTestProblem[] {
  const grid = (lower: number, start: number): FormulaNlp["variables"] => ({
    p: whole(lower, 200, start),
    q: whole(lower, 200, start),
  });
  const teeth = (): NlpVariable => whole(12, 60, 24), a = "log(x2 + 1)", b = "log(x1 - x2 + 1)";
  return [
    entry("nvs03", 16, grid(0, 100), "(p - 8)^2 + (q - 2)^2", "q >= 0.1 p^2", "p / 3 + q <= 4.5"),
    entry("nvs04", 0.72, grid(0, 100), "100 (0.5 + q - (0.6 + p)^2)^2 + (0.4 - p)^2"),
    entry("nvs06", 1.7703125, grid(1, 100), "1.2 + 0.1 (p^2 + (1 + q^2) / p^2 + (100 + p^2 q^2) / (p q)^4)"),
    entry(
      "nvs16",
      0.703125,
      grid(0, 1),
      "(1.5 - p * (1 - q))^2 + (2.25 - p * (1 - q^2))^2 + (2.625 - p * (1 - q^3))^2",
    ),
    entry("gear", 0, { p: teeth(), q: teeth(), r: teeth(), s: teeth() }, "(1 / 6.931 - p * q / (r * s))^2"),
    entry("prob03", 10, { p: whole(1, 5), q: whole(1, 5) }, "3 p + 2 q", "p q >= 3.5"),
    entry("st_e13", 2, { x: real(0, 1.6), y: binary() }, "2 x + y", "x^2 + y >= 1.25", "x + y <= 1.6"),
    entry(
      "ex1221",
      7.66718007,
      { x1: real(0, 10), x2: real(0, 10), y1: binary(), y2: binary(), y3: binary() },
      "2 x1 + 3 x2 + 1.5 y1 + 2 y2 - 0.5 y3",
      "x1^2 + y1 == 1.25",
      "x2^1.5 + 1.5 y2 == 3",
      "x1 + y1 <= 1.6",
      "1.333 x2 + y2 <= 3",
      "y3 <= y1 + y2",
    ),
    entry(
      "ex1222",
      1.07654308,
      { x1: real(0.2, 1), x2: real(-2.22554, -1), y: binary() },
      "0.8 - 0.7 y + 5 (x1 - 0.5)^2",
      "exp(x1 - 0.2) + x2 >= 0",
      "x2 + 1.1 y <= -1",
      "x1 - 1.2 y <= 0.2",
    ),
    entry(
      "ex1223b",
      4.5795824,
      { x1: real(0, 10), x2: real(0, 10), x3: real(0, 10), y1: binary(), y2: binary(), y3: binary(), y4: binary() },
      "(y1 - 1)^2 + (y2 - 2)^2 + (y3 - 1)^2 - log(y4 + 1) + (x1 - 1)^2 + (x2 - 2)^2 + (x3 - 3)^2",
      "y1 + y2 + y3 + x1 + x2 + x3 <= 5",
      "y3^2 + x1^2 + x2^2 + x3^2 <= 5.5",
      ...["y1 + x1 <= 1.2", "y2 + x2 <= 1.8", "y3 + x3 <= 2.5", "y4 + x1 <= 1.2"],
      ...["y2^2 + x2^2 <= 1.64", "y3^2 + x3^2 <= 4.25", "y2^2 + x3^2 <= 4.64"],
    ),
    entry(
      "ex1226",
      -17,
      { x: real(1, 10), y: whole(1, 6) },
      "3 y - 5 x",
      "8 x - 2 sqrt(x) * y^2 + 11 y + 2 y^2 - 2 sqrt(y) <= 39",
      "x - y <= 3",
      "3 x + 2 y <= 24",
    ),
    entry(
      "synthes1",
      6.00975909,
      { x1: real(0, 2), x2: real(0, 2), x3: real(0, 1), y1: binary(), y2: binary(), y3: binary() },
      `5 y1 + 6 y2 + 8 y3 + 10 x1 - 7 x3 - 18 ${a} - 19.2 ${b} + 10`,
      `0.8 ${a} + 0.96 ${b} >= 0.8 x3`,
      `${a} + 1.2 ${b} - x3 - 2 y3 >= -2`,
      ...["x2 <= x1", "x2 <= 2 y1", "x1 - x2 <= 2 y2", "y1 + y2 <= 1"],
    ),
  ];
}

const SINKS = 3;

/**
 * The well-relinking model of Exler, Lehmann and Schittkowski (2012), with random constants in place of the unpublished
 * ones. Each source i sends its flow xi to the one of three sinks j for which yi_j is 1, within limits on pressure and on
 * each sink's rate. The objective is minus the total flow, and `best` comes from trying every assignment.
 *
 * @example
 * ```ts
 * import { assert } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { wellRelinking } from "@costate/costate/problems";
 * const { problem, best } = wellRelinking(3);
 * assert(solveNlp(problem).objective >= best - 1e-4);
 * ```
 * @param sources From 1 to 12.
 * @param seed For the constants.
 */
export function wellRelinking(sources: number, seed = 1): NlpTestProblem {
  const check = new Check("state the well-relinking problem");
  check.integer("sources", sources, { min: 1, below: 13 });
  const random = new Random(check.integer("seed", seed)), sinks = Array.from({ length: SINKS }, (_, j) => j);
  const wells = Array.from({ length: sources }, () => ({
    a: random.uniform(8, 12),
    b: random.uniform(0.5, 1.5),
    c: sinks.map(() => random.uniform(1, 7)),
  }));
  const Q = sinks.map(() => sources * random.uniform(1.5, 3.5));
  const mostFlow = (i: number, loads: number[]): number =>
    i === sources
      ? loads.reduce((sum, load, j) => sum + Math.min(load, Q[j]), 0)
      : Math.max(...wells[i].c.map((c, j) => mostFlow(i + 1, loads.with(j, loads[j] + (wells[i].a - c) / wells[i].b))));
  const x = (i: number): string => `x${i + 1}`, y = (i: number, j: number): string => `y${i + 1}_${j + 1}`;
  const variables = Object.fromEntries([
    ...wells.map((_, i) => [x(i), real(0, Infinity)]),
    ...wells.flatMap((_, i) => sinks.map((j) => [y(i, j), whole(0, 1, +(j === 0))])),
  ]);
  return entry(
    `wells${sources}-${seed}`,
    -mostFlow(0, sinks.map(() => 0)),
    variables,
    `-(${wells.map((_, i) => x(i)).join(" + ")})`,
    ...wells.map((_, i) => `${sinks.map((j) => y(i, j)).join(" + ")} == 1`),
    ...wells.map(({ a, b, c }, i) =>
      `${sinks.map((j) => `${c[j]} * ${y(i, j)}`).join(" + ")} + ${b} * ${x(i)} <= ${a}`
    ),
    ...sinks.map((j) => `${wells.map((_, i) => `${x(i)} * ${y(i, j)}`).join(" + ")} <= ${Q[j]}`),
  );
}
