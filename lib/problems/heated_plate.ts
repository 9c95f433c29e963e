import { Check } from "../core/check.ts";
import { expr, type Formula, variables } from "../model/formula/expression.ts";
import type { PdeModel, PdePoint } from "../model/pde/definition.ts";
import { pdeDynamics } from "../model/pde/pde_dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/** Options for {@linkcode heatedPlate}. */
export interface HeatedPlateOptions {
  /** Heaters along each side. The grid has four times as many points less three, and the plate grows with it. @default {4} */
  heaters?: number;
  /** Cell centres, as in the author's program, or else points on the edges, as in the thesis's text. @default {true} */
  centered?: boolean;
}

/** The plate's model, its control problem and its references. */
export interface HeatedPlate extends PdeModel {
  /** Twenty intervals of 5 s from 300 K. Its parameter `blend` moves the reference from a slope, at 0, to a V, at 1. */
  readonly problem: OcpProblem;
  /** The wanted temperature of a point, in kelvin. */
  reference(point: PdePoint, blend?: number): number;
}

const DENSITY = 8960, SPECIFIC_HEAT = 386, THICKNESS = 0.01, CONDUCTIVITY = 400, CONVECTION = 1;
const AMBIENT = 300, EMISSIVITY = 0.5, STEFAN_BOLTZMANN = 5.670373e-8;

/**
 * The copper plate of Deng (2020, section 6.5), which loses heat by convection and radiation. Every fourth point each way
 * is a heater, whose temperature is an input between 300 and 700 K. The heaters' places and the references are those of
 * the author's program PDE-NMPC. The thesis's cost is this problem's less the constant term of x₀.
 */
export function heatedPlate(options: HeatedPlateOptions = {}): HeatedPlate {
  const check = new Check("build the plate");
  const { heaters = 4, centered = true } = check.fields("options", options, ["heaters", "centered"]);
  const last = 4 * (check.integer("heaters", heaters, { min: 2, max: 100 }) - 1), u = variables("u", heaters ** 2);
  const capacity = DENSITY * SPECIFIC_HEAT * THICKNESS;
  const convection = 2 * CONVECTION / capacity, radiation = 2 * EMISSIVITY * STEFAN_BOLTZMANN / capacity;
  const pde = pdeDynamics({
    grid: [last + 1, last + 1],
    size: centered ? (last + 1) / 13 : last / 12,
    centered,
    c: CONDUCTIVITY * THICKNESS / capacity,
    d: (w) => expr`${convection} * (${AMBIENT} - ${w}) + ${radiation} * (${AMBIENT ** 4} - ${w}^4)`,
    inputs: u,
    prescribed: ({ index: [i, j] }) => i % 4 === 0 && j % 4 === 0 ? u[i / 4 * heaters + j / 4] : undefined,
  });
  const reference = ({ index: [i, j] }: PdePoint, blend = 0): number =>
    AMBIENT + (1 - blend) * 300 * j / last + blend * 75 * Math.max(0, Math.abs(12 * i / last - 6) - 2);
  const errors = (free: boolean): Formula[] =>
    pde.nodes.filter(({ state }) => (state !== undefined) === free).map((node) =>
      expr`${node.value} - (${reference(node)} + ${reference(node, 1) - reference(node)} * blend)`
    );
  const stateErrors = errors(true);
  const problem = {
    model: pde.model,
    horizon: 20,
    dt: 5,
    x0: new Float64Array(stateErrors.length).fill(AMBIENT),
    parameters: { blend: 0 },
    stage: {
      residuals: [...stateErrors, ...errors(false).map((error) => expr`sqrt(0.1) * ${error}`)],
      subjectTo: u.map((input) => expr`${AMBIENT} <= ${input} <= ${AMBIENT + 400}`),
    },
    terminal: { residuals: stateErrors },
  };
  return { ...pde, problem, reference };
}
