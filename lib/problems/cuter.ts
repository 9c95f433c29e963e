// Problems of the CUTEr collection (Gould, Orban and Toint, 2003), written as formulas.
import { Check } from "../core/check.ts";
import { expr, type Formula, sum, variables } from "../model/formula/expression.ts";
import type { FormulaNlp, NlpVariable } from "../nlp/problem.ts";

/** The problems that {@linkcode cuterProblem} knows. */
export type CuterName =
  | "GILBERT"
  | "DTOC1A"
  | "DTOC1B"
  | "DTOC1C"
  | "DTOC1D"
  | "DTOC2"
  | "DTOC5"
  | "DTOC6"
  | "ORTHRDM2"
  | "CLNLBEAM"
  | "COSHFUN";

const range = (count: number): number[] => Array.from({ length: count }, (_, k) => k);
const fixed = (value: number): NlpVariable => ({ start: value, lower: value, upper: value });
const declare = (names: readonly unknown[], spec: (k: number) => NlpVariable | number) =>
  Object.fromEntries(names.map((name, k) => [String(name), spec(k)]));
const squares = (terms: readonly Formula[]): Formula => sum(terms.map((term) => expr`${term}^2`));

function gilbert(n: number): FormulaNlp {
  const x = variables("x", n);
  return {
    variables: declare(x, (i) => ({ start: i % 2 ? -10 : 10, lower: i === 0 ? 0 : -Infinity })),
    minimize: expr`${squares(x.map((xi, i) => expr`${(n - i) / n} * ${xi} - 1`))} / 2`,
    subjectTo: [expr`(${squares(x)} - 1) / 2 == 0`],
  };
}

/** Discrete-time optimal control over N periods, with states y, controls x and a fixed first state. */
function control(
  N: number,
  first: number[],
  inputs: number,
  next: (y: Formula[], x: Formula[], j: number) => Formula,
  cost: (y: Formula[], x: Formula[]) => Formula,
  terminal: (y: Formula[]) => Formula = () => 0,
): FormulaNlp {
  const x = range(N - 1).map((t) => variables(`x_${t}`, inputs));
  const y = range(N).map((t) => variables(`y_${t}`, first.length));
  return {
    variables: { ...declare(x.flat(), () => 0), ...declare(y.flat(), (k) => k < first.length ? fixed(first[k]) : 0) },
    minimize: sum([...x.map((xt, t) => cost(y[t], xt)), terminal(y[N - 1])]),
    subjectTo: x.flatMap((xt, t) => y[t + 1].map((after, j) => expr`${next(y[t], xt, j)} - ${after} == 0`)),
  };
}

function dtoc1(N: number, coupling: number): FormulaNlp {
  const quartics = (terms: Formula[], shift: number): Formula => sum(terms.map((v) => expr`(${v} + ${shift})^4`));
  const next = (y: Formula[], x: Formula[], j: number): Formula => {
    const inputs = x.map((xi, i) => expr`${(j - i) / 6} * ${xi}`);
    const products = y.flatMap((yk, k) => x.map((xi, i) => expr`${coupling * (k + i + 2) / 6} * ${yk} * ${xi}`));
    return expr`${y[j]} / 2 + (${y[j + 1] ?? 0} - ${y[j - 1] ?? 0}) / 4 + ${sum(inputs)} + ${sum(products)}`;
  };
  const stateCost = (y: Formula[]): Formula => quartics(y, 0.25);
  return control(N, [0, 0, 0, 0], 2, next, (y, x) => sum([stateCost(y), quartics(x, 0.5)]), stateCost);
}

function dtoc2(N: number): FormulaNlp {
  const next = (y: Formula[], x: Formula[], j: number): Formula =>
    expr`sin(${y[j]}) + ${sum(x.map((xi, i) => expr`${(i + j + 2) / 8} * sin(${xi})`))}`;
  const cost = (y: Formula[], x: Formula[]): Formula => expr`${squares(y)} * (1 + sin(${squares(x)} / 2)^2)`;
  return control(N, [1 / 8, 2 / 8, 3 / 8, 4 / 8], 2, next, cost, squares);
}

function dtoc5(N: number): FormulaNlp {
  return control(
    N,
    [1],
    1,
    ([y], [x]) => expr`${y} + (${y}^2 - ${x}) / ${N}`,
    ([y], [x]) => expr`(${x}^2 + ${y}^2) / ${N}`,
  );
}

function dtoc6(N: number): FormulaNlp {
  return control(
    N,
    [0],
    1,
    ([y], [x]) => expr`${y} + exp(${x})`,
    ([y], [x]) => expr`((${y} + exp(${x}))^2 + ${x}^2) / 2`,
  );
}

function orthrdm2(points: number): FormulaNlp {
  const x = variables("x", points), y = variables("y", points);
  const data = range(points).map((i) => {
    const angle = 2 * Math.PI * i / points, radius = (3.89 + Math.cos(angle)) * (1 + 0.1 * Math.cos(237.1531 * angle));
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
  return {
    variables: { z1: 1, z2: 0, z3: 1, ...declare(x, (i) => data[i][0]), ...declare(y, (i) => data[i][1]) },
    minimize: sum(data.map(([a, b], i) => expr`(${x[i]} - ${a})^2 + (${y[i]} - ${b})^2`)),
    subjectTo: data.map((_, i) => {
      const T = expr`(${x[i]} - z1)^2 + (${y[i]} - z2)^2`;
      return expr`${T}^2 - ${T} * (1 + z3^2)^2 == 0`;
    }),
  };
}

function clnlbeam(N: number): FormulaNlp {
  const [x, t, u] = ["x", "t", "u"].map((name) => variables(name, N + 1)), h = 1 / N;
  const clamped = (limit: number) => (i: number): NlpVariable =>
    i % N === 0 ? fixed(0) : { start: 0.05 * Math.cos(i * h), lower: -limit, upper: limit };
  return {
    variables: { ...declare(x, clamped(0.05)), ...declare(t, clamped(1)), ...declare(u, () => 0) },
    minimize: sum(u.map((ui, i) => expr`${i % N === 0 ? h / 2 : h} * (${ui}^2 + 350 * cos(${t[i]}))`)),
    subjectTo: range(N).flatMap((i) => [
      expr`${x[i + 1]} - ${x[i]} - ${h / 2} * (sin(${t[i + 1]}) + sin(${t[i]})) == 0`,
      expr`${t[i + 1]} - ${t[i]} - ${h / 2} * (${u[i + 1]} + ${u[i]}) == 0`,
    ]),
  };
}

function coshfun(rows: number): FormulaNlp {
  const x = variables("x", 3 * rows);
  return {
    variables: [...x, "F"],
    minimize: "F",
    subjectTo: range(rows).map((k) => {
      const [a, b, c] = x.slice(3 * k, 3 * k + 3), before = x[3 * k - 3] ?? 0, after = x[3 * k + 5] ?? 0;
      return expr`${c}^2 + cosh(${b}) + 2 * ${a}^2 * ${c} + ${before} - 2 * ${c} - ${after} - F <= 0`;
    }),
  };
}

const PROBLEMS: Record<CuterName, [build: (size: number) => FormulaNlp, size: number]> = {
  GILBERT: [gilbert, 5000],
  DTOC1A: [(N) => dtoc1(N, 0.005), 1000],
  DTOC1B: [(N) => dtoc1(N, 0.05), 1000],
  DTOC1C: [(N) => dtoc1(N, 0.5), 1000],
  DTOC1D: [(N) => dtoc1(N, 1), 1000],
  DTOC2: [dtoc2, 1000],
  DTOC5: [dtoc5, 5000],
  DTOC6: [dtoc6, 5001],
  ORTHRDM2: [orthrdm2, 4000],
  CLNLBEAM: [clnlbeam, 20000],
  COSHFUN: [coshfun, 2000],
};

/**
 * One of eleven scalable CUTEr problems from Table 3 of Sachsenberg and Schittkowski (2013).
 *
 * @param name Its name in that table.
 * @param size Its variables (GILBERT), periods (DTOC), data points (ORTHRDM2), intervals (CLNLBEAM) or rows (COSHFUN).
 * The default is the size in the table.
 */
export function cuterProblem(name: CuterName, size?: number): FormulaNlp {
  const check = new Check("build the CUTEr problem");
  const [build, tabulated] = PROBLEMS[check.choice("name", name, Object.keys(PROBLEMS) as CuterName[])];
  return build(size === undefined ? tabulated : check.integer("size", size, { min: 2 }));
}
