import { Check } from "../../core/check.ts";
import type { FormulaNlp } from "../../nlp/problem.ts";
import { catmix, chain, robot, rocket, steering } from "./control.ts";
import { camshape, elec, polygon, torsion } from "./shapes.ts";

/** The models that {@linkcode copsProblem} has. */
export type CopsName =
  | "camshape"
  | "catmix"
  | "chain"
  | "elec"
  | "polygon"
  | "robot"
  | "rocket"
  | "steering"
  | "torsion";

const MODELS = { camshape, catmix, chain, elec, polygon, robot, rocket, steering, torsion };
/** These have size² terms. */
const QUADRATIC = ["elec", "polygon", "torsion"];

/**
 * A model of the COPS collection of Dolan, Moré and Munson. Differential equations are discretised by the trapezoidal
 * rule, and their variables are named by signal and grid point, as in `u_0`.
 *
 * @example The hexagon of unit diameter with the largest area is not the regular one
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { copsProblem } from "@costate/costate/problems";
 * assertAlmostEquals(solveNlp(copsProblem("polygon", 6), { method: "sparse-sqp" }).objective, 0.674981, 1e-6);
 * ```
 * @param name The model.
 * @param size The number of intervals, radii, electrons or vertices, or for "torsion" of grid points along a side.
 */
export function copsProblem(name: CopsName, size: number): FormulaNlp {
  const check = new Check("state the COPS problem");
  const model = MODELS[check.choice("name", name, Object.keys(MODELS) as CopsName[])];
  return model(check.integer("size", size, { min: 3, max: QUADRATIC.includes(name) ? 500 : 50_000 }));
}
