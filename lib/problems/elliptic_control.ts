import { Check } from "../core/check.ts";
import { expr, type Formula, sum } from "../model/formula/expression.ts";
import type { FormulaNlp, NlpVariable } from "../nlp/problem.ts";

interface Example {
  /** What ties an edge value to the rest. Under the first three the control acts on the edge, else in the interior. */
  edge: "control" | "radiation" | "flux" | "zero" | "robin";
  /** The term d of −Δy + d = 0, without the control. */
  source: (y: string) => Formula;
  target: (x1: number, x2: number) => number;
}

const bowl = (x1: number, x2: number): number => x1 * (x1 - 1) + x2 * (x2 - 1);
const wave = (x1: number, x2: number): number => Math.sin(2 * Math.PI * x1) * Math.sin(2 * Math.PI * x2);
const cubic = (y: string): Formula => expr`${y}^3 - ${y}`, exponential = (y: string): Formula => expr`-exp(${y})`;

const HEATED: Example = { edge: "control", source: () => -20, target: (a, b) => 3 + 5 * a * (a - 1) * b * (b - 1) };
const RADIATING: Example = { edge: "radiation", source: () => 0, target: (a, b) => 2 - 2 * bowl(a, b) };
const CUBIC_FLUX: Example = { edge: "flux", source: cubic, target: RADIATING.target };
const CUBIC: Example = { edge: "zero", source: cubic, target: (a, b) => 1 + 2 * bowl(a, b) };
const BURNING: Example = { edge: "zero", source: exponential, target: wave };
const LEAKING: Example = { ...BURNING, edge: "robin" };

const EXAMPLES: [Example, alpha: number, yMax: number, uMin: number, uMax: number][] = [
  [HEATED, 0.01, 3.5, 0, 10],
  [HEATED, 0, 3.5, 0, 10],
  [HEATED, 0.01, 3.2, 1.6, 2.3],
  [HEATED, 0, 3.2, 1.6, 2.3],
  [RADIATING, 0.01, 2.071, 3.7, 4.5],
  [RADIATING, 0, 2.835, 6, 9],
  [CUBIC_FLUX, 0.01, 2.7, 1.8, 2.5],
  [CUBIC_FLUX, 0, 2.7, 1.8, 2.5],
  [CUBIC, 0.001, 0.185, 1.5, 4.5],
  [CUBIC, 0, 0.185, 1.5, 4.5],
  [BURNING, 0.001, 0.11, -5, 5],
  [LEAKING, 0.001, 0.371, -8, 9],
  [LEAKING, 0, 0.371, -8, 9],
];

/**
 * A semilinear elliptic control problem on the unit square, in five-point differences (Maurer and Mittelmann, 2000 and
 * 2001). The state at (i·h, j·h) is named `y_i_j` and the control `u_i_j`. The interior states come first, with j
 * running fastest, and start at their target; the controls start in the middle of their range.
 *
 * @param example From 1 to 13, as in Table 1 of Sachsenberg and Schittkowski (2013). The control acts on the edge in 1
 * to 8, and in the interior in 9 to 13.
 * @param points The interior points per side, 1/h − 1.
 */
export function ellipticControl(example: number, points = 99): FormulaNlp {
  const check = new Check("build the elliptic control problem");
  const [{ edge, source, target }, alpha, yMax, uMin, uMax] =
    EXAMPLES[check.integer("example", example, { min: 1, max: EXAMPLES.length }) - 1];
  const last = check.integer("points", points, { min: 1 }) + 1, h = 1 / last;
  const distributed = edge === "zero" || edge === "robin";
  const states: Record<string, NlpVariable> = {}, others: Record<string, NlpVariable> = {};
  const misfits: Formula[] = [], efforts: Formula[] = [], interior: Formula[] = [], edges: Formula[] = [];
  const state = (i: number, j: number, bounded: boolean): NlpVariable => {
    const upper = bounded ? yMax : Infinity;
    return { start: Math.min(target(i * h, j * h), upper), upper };
  };
  const control = (i: number, j: number): string => {
    const u = `u_${i}_${j}`;
    others[u] = { start: (uMin + uMax) / 2, lower: uMin, upper: uMax };
    efforts.push(expr`${u}^2`);
    return u;
  };
  /** Each edge point is the neighbour of one interior point, so it is declared here. */
  const neighbour = (i: number, j: number, inner: string): Formula => {
    const y = `y_${i}_${j}`;
    if (i > 0 && i < last && j > 0 && j < last) return y;
    if (edge === "zero") return 0;
    if (edge === "control") return control(i, j);
    others[y] = state(i, j, edge !== "flux");
    const flux = edge === "robin" ? expr`-${y}` : edge === "flux" ? control(i, j) : expr`${control(i, j)} - ${y}^2`;
    edges.push(expr`${y} - ${inner} - ${h} * ${flux} == 0`);
    return y;
  };
  for (let i = 1; i < last; i++) {
    for (let j = 1; j < last; j++) {
      const y = `y_${i}_${j}`, d = distributed ? expr`${source(y)} - ${control(i, j)}` : source(y);
      const around = [[i - 1, j], [i + 1, j], [i, j - 1], [i, j + 1]].map(([k, l]) => neighbour(k, l, y));
      states[y] = state(i, j, true);
      misfits.push(expr`(${y} - ${target(i * h, j * h)})^2`);
      interior.push(expr`4 * ${y} - ${sum(around)} + ${h * h} * ${d} == 0`);
    }
  }
  return {
    variables: { ...states, ...others },
    minimize: expr`${h * h / 2} * ${sum(misfits)} + ${alpha * (distributed ? h * h : h) / 2} * ${sum(efforts)}`,
    subjectTo: [...interior, ...edges],
  };
}
