// A substitute for the hydro power valley of Tran Dinh, Savorgnan and Diehl, whose data are not published with it.
// The equations and weights are theirs; the layout and every physical number are our own. SI units.
import { Check } from "../core/check.ts";
import { solveRiccati } from "../equations/mod.ts";
import { diagonal } from "../linalg/dense/build.ts";
import { choleskyFactor } from "../linalg/dense/cholesky.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { dynamics } from "../model/dynamics/dynamics.ts";
import { type Dynamics, insideOf } from "../model/dynamics/model.ts";
import { expr, type Formula, sum } from "../model/formula/expression.ts";
import { type IntegratorOptions, resolveIntegrator, transition } from "../model/integrators/integrator.ts";
import { simulate } from "../model/simulate.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/** Six river reaches with dams and three lakes, to be steered back to a steady state. */
export interface HydroValley {
  /** Sixteen intervals of 15 minutes, with a terminal ellipsoid. Its guess is the steady state. */
  problem: OcpProblem;
  /** The integrator that the problem is posed with. */
  integrator: IntegratorOptions;
  /** The steady state. Each reach has its depths and then its flows; the lakes come last. */
  steady: { x: Float64Array; u: Float64Array };
  /** (x − x_s)ᵀS(x − x_s)/r, which is at most 1 in the terminal ellipsoid. */
  terminalLevel(x: Float64Array): number;
  /** The state after sample k = 0, 1, …, with inflows that the controller does not know. */
  plant(x: Float64Array, u: Float64Array, k: number): Float64Array;
}

const LENGTH = 8000, WIDTH = 50, SLOPE = 2e-4, STRICKLER = 30, G = 9.81, DT = 900, LEVEL = 0.01;
const INPUTS = ["T1", "C1", "T2", "C2", "R1", "R2", "R3", "R4", "R5", "R6"];
const STEADY_INPUTS = [10, 0, 10, 0, 200, 210, 240, 240, 250, 250];
const INFLOWS = ["200 + d1 + C1", "R1 + T1", "R2 + 30 + d2", "R3 + C2", "R4 + T2", "R5"];

/** The Saint-Venant equations (5.2) on a staggered grid of n cells, and the lakes (5.1). */
function valleyModel(n: number): Dynamics {
  const rates: Record<string, Formula> = {}, cell = LENGTH / n;
  INFLOWS.forEach((inflow, reach) => {
    const h = (j: number): string => `h${reach + 1}_${j}`;
    const q = (j: number): string => j === 0 ? `(${inflow})` : j > n ? `R${reach + 1}` : `q${reach + 1}_${j}`;
    const momentum = (j: number): Formula => {
      const flow = j === 0 ? q(0) : j === n ? q(n + 1) : expr`(${q(j)} + ${q(j + 1)}) / 2`;
      return expr`${flow}^2 / (${WIDTH} * ${h(j)})`;
    };
    for (let j = 0; j <= n; j++) rates[h(j)] = expr`(${q(j)} - ${q(j + 1)}) / ${WIDTH * cell / (j % n ? 1 : 2)}`;
    for (let j = 1; j <= n; j++) {
      const depth = expr`(${h(j - 1)} + ${h(j)}) / 2`, area = expr`${WIDTH} * ${depth}`;
      const resistance = expr`${STRICKLER ** 2} * ${area}^2 * (${area} / (${WIDTH} + 2 * ${depth}))^(4/3)`;
      const fall = expr`${SLOPE} - ${q(j)} * sqrt(${q(j)}^2 + 1) / ${resistance} - (${h(j)} - ${h(j - 1)}) / ${cell}`;
      rates[q(j)] = expr`(${momentum(j - 1)} - ${momentum(j)}) / ${cell} + ${G} * ${area} * ${fall}`;
    }
  });
  return dynamics({
    inputs: INPUTS,
    parameters: { d1: 0, d2: 0 },
    definitions: { duct: "10 (L2 - L1) / ((L2 - L1)^2 + 0.01)^0.25" },
    rates: { ...rates, L1: "(5 + duct - T1 - C1) / 2e5", L2: "(5 - duct) / 1e5", L3: "(10 - T2 - C2) / 2e5" },
  });
}

/** The depths of a reach in steady flow, upstream from 6 m at the dam. */
function backwater(n: number, flow: number): number[] {
  const depths = [6];
  for (let j = n; j > 0; j--) {
    const below = depths[0];
    let above = below;
    for (let sweep = 0; sweep < 60; sweep++) {
      const depth = (above + below) / 2, area = WIDTH * depth;
      const friction = flow * Math.hypot(flow, 1) / ((STRICKLER * area) ** 2 * (area / (WIDTH + 2 * depth)) ** (4 / 3));
      above = below - LENGTH / n * (SLOPE - friction) + flow ** 2 / WIDTH * (1 / below - 1 / above) / (G * area);
    }
    depths.unshift(above);
  }
  return depths;
}

/**
 * A hydro power valley with 12·cells + 9 states and 10 inputs. It is our substitute for the one of Tran Dinh, Savorgnan and
 * Diehl. The terminal weight solves the Riccati equation of one interval, linearised at the steady state.
 *
 * @param cells The cells of each reach: 2 give 33 states, and 20 give 249.
 */
export function hydroValley(cells = 2): HydroValley {
  const check = new Check("build the valley"), n = check.integer("cells", cells, { min: 1, max: 100 });
  const model = valleyModel(n), { states } = model, nx = states.length;
  const integrator = { method: "rk4", steps: Math.max(6, Math.ceil(1.5 * n)) } as const;
  const head = Math.sqrt((1 / 16 + Math.sqrt(1 / 256 + 0.0025)) / 2); // at which the duct carries 5 m³/s
  const reaches = STEADY_INPUTS.slice(4).flatMap((flow) => [...backwater(n, flow), ...new Array(n).fill(flow)]);
  const x = Float64Array.of(...reaches, 10, 10 + head, 10), u = Float64Array.from(STEADY_INPUTS);
  const bounds = STEADY_INPUTS.map((flow, i) => i >= 4 ? [flow - 100, flow + 100] : [i % 2 ? -20 : 0, 30]);
  const P = x.map((value) => 0.01 / (value ** 2 + 1)), Q = bounds.map(([low, high]) => 4 / ((low + high) ** 2 + 1));

  const { equations } = insideOf(check, model), J = new Matrix(nx, nx + u.length);
  transition(equations, DT, resolveIntegrator(check, equations, integrator))
    .jacobian(Float64Array.of(...x, ...u), new Float64Array(2), new Float64Array(nx), J.data);
  const A = J.slice({ cols: [0, nx] }), B = J.slice({ cols: [nx, J.cols] });
  const S = solveRiccati({ A, B, Q: diagonal(P), R: diagonal(Q), discrete: true }).X, L = choleskyFactor(S)!;
  const away = states.map((name, i) => expr`${name} - ${x[i]}`);
  const raised = (i: number): number => states[i].startsWith("h") ? (Number(states[i][1]) % 2 ? 0.5 : -0.5) : 0;
  return {
    problem: {
      model,
      horizon: 16,
      dt: DT,
      x0: x.map((value, i) => value + raised(i)),
      stage: {
        // The paper's cost (5.8) has no factor ½.
        residuals: [
          ...away.map((gap, i) => expr`${Math.sqrt(2 * P[i])} * ${gap}`),
          ...INPUTS.map((name, i) => expr`${Math.sqrt(2 * Q[i])} * (${name} - ${u[i]})`),
        ],
        subjectTo: INPUTS.map((name, i) => `${bounds[i][0]} <= ${name} <= ${bounds[i][1]}`),
      },
      terminal: {
        residuals: away.map((_, j) =>
          sum(away.slice(j).map((gap, i) => expr`${Math.SQRT2 * L.get(i + j, j)} * ${gap}`))
        ),
      },
      cones: { terminal: [{ ellipsoid: away, weight: S, atMost: LEVEL }] },
      guess: { x, u },
    },
    integrator,
    steady: { x: x.slice(), u: u.slice() },
    terminalLevel: (end) => L.transpose().times(end.map((value, i) => value - x[i])).norm() ** 2 / LEVEL,
    plant(x0, input, k): Float64Array {
      const parameters = { d1: 30 * (0.6180339887 * (k + 1) % 1), d2: 10 * (0.4142135624 * (k + 1) % 1) };
      return simulate(model, { x0, u: input, dt: DT, steps: 1, parameters }, { integrator }).x[1] ?? x0.map(() => NaN);
    },
  };
}
