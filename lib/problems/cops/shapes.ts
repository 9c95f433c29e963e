// The geometric models of COPS.
import { sum } from "../../model/formula/expression.ts";
import type { FormulaNlp, NlpVariable } from "../../nlp/problem.ts";

const upTo = (n: number): number[] => Array.from({ length: n }, (_, i) => i + 1);
const pairs = (n: number): [number, number][] =>
  upTo(n).flatMap((j) => upTo(j - 1).map((i): [number, number] => [i, j]));

/** The polygon of largest area with n vertices and unit diameter, in polar coordinates about its last vertex. */
export function polygon(n: number): FormulaNlp {
  const variables: Record<string, NlpVariable> = {};
  for (const i of upTo(n)) {
    variables[`r_${i}`] = { start: 4 * i * (n + 1 - i) / (n + 1) ** 2, lower: 0, upper: i < n ? 1 : 0 };
    variables[`theta_${i}`] = { start: Math.PI * i / n, lower: i < n ? 0 : Math.PI, upper: Math.PI };
  }
  return {
    variables,
    maximize: sum(upTo(n - 1).map((i) => `0.5 r_${i + 1} * r_${i} * sin(theta_${i + 1} - theta_${i})`)),
    subjectTo: [
      ...pairs(n - 1).map(([i, j]) => `r_${i}^2 + r_${j}^2 - 2 r_${i} * r_${j} * cos(theta_${i} - theta_${j}) <= 1`),
      ...upTo(n - 1).map((i) => `theta_${i} - theta_${i + 1} <= 0`),
    ],
  };
}

/** n electrons on a sphere, with the least Coulomb energy. They start on a spiral, where COPS draws them at random. */
export function elec(n: number): FormulaNlp {
  const variables: Record<string, number> = {}, axes = ["x", "y", "z"];
  for (const i of upTo(n)) {
    const z = 1 - (2 * i - 1) / n, r = Math.sqrt(1 - z * z), angle = Math.PI * (3 - Math.sqrt(5)) * i;
    [r * Math.cos(angle), r * Math.sin(angle), z].forEach((value, k) => variables[`${axes[k]}_${i}`] = value);
  }
  return {
    variables,
    minimize: sum(pairs(n).map(([i, j]) => `1 / sqrt(${axes.map((a) => `(${a}_${i} - ${a}_${j})^2`).join(" + ")})`)),
    subjectTo: upTo(n).map((i) => `x_${i}^2 + y_${i}^2 + z_${i}^2 == 1`),
  };
}

/** The convex cam, given by n radii, that opens a valve the most within a limit on its slope. */
export function camshape(n: number): FormulaNlp {
  const step = 2 * Math.PI / (5 * (n + 1)),
    r = (i: number): string => i < 1 ? "1" : i === n + 1 ? "2" : `r_${i > n ? n : i}`;
  return {
    variables: Object.fromEntries(upTo(n).map((i) => [r(i), { start: 1.5, lower: 1, upper: 2 }])),
    maximize: sum(upTo(n).map((i) => `${Math.PI / n} * ${r(i)}`)),
    subjectTo: [
      ...[0, ...upTo(n + 1)].map((i) =>
        `${2 * Math.cos(step)} * ${r(i - 1)} * ${r(i + 1)} - ${r(i)} * (${r(i - 1)} + ${r(i + 1)}) <= 0`
      ),
      ...upTo(n + 1).map((i) => `${-1.5 * step} <= ${r(i)} - ${r(i - 1)} <= ${1.5 * step}`),
    ],
  };
}

/** The stress potential of a twisted elastic-plastic bar with a square section, on n × n inner grid points. */
export function torsion(n: number): FormulaNlp {
  const variables: Record<string, NlpVariable> = {}, terms: string[] = [], h = 1 / (n + 1);
  const depth = (i: number, j: number): number => Math.min(i, j, n + 1 - i, n + 1 - j);
  const v = (i: number, j: number): string => depth(i, j) > 0 ? `v_${i}_${j}` : "0";
  for (let i = 0; i <= n; i++) {
    for (let j = 0; j <= n; j++) {
      const bound = h * depth(i, j), here = v(i, j);
      if (bound > 0) variables[here] = { start: bound, lower: -bound, upper: bound };
      terms.push(`0.5 ((${v(i + 1, j)} - ${here})^2 + (${v(i, j + 1)} - ${here})^2) - ${5 * h * h} * ${here}`);
    }
  }
  return { variables, minimize: sum(terms) };
}
