import type { Check } from "../../core/check.ts";
import { EXPLICIT_TABLEAUX } from "../../model/integrators/tableau.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { OcpPath } from "../problem.ts";
import { type Discretization, resolveDiscretization } from "../reverse_time/discretization.ts";
import type { OcpForm } from "../shared/form.ts";

/**
 * Takes the symmetric matrix of one stage, and returns a function that overwrites b by D⁻¹b, or by an estimate of it.
 * The unknowns are u_k, x_{k+1}, a slack for each row, the costate, and a multiplier for each row. The pattern of D is
 * always the same, and its values last until the next call for that stage.
 */
export type CustomStageSolver = (D: SparseMatrix, stage: number) => (b: Float64Array) => void;

/** Options of the method `"jacobi"`. It also takes `discretization`, `barrier` as a number, and `barrierHessian`. */
export interface JacobiOptions {
  /**
   * How an iteration goes over the stages. "forward", "backward" and "symmetric" are Gauss–Seidel sweeps. The last two
   * are Newton's method, with dense stage matrices or with one sparse factorisation. @default {"symmetric"}
   */
  sweep?: "symmetric" | "jacobi" | "forward" | "backward" | "sor" | "dense-newton" | "sparse-newton";
  /** The weight ω of the sweep "sor", between 0 and 2. @default {1} */
  relaxation?: number;
  /** The γ of the term γ/2·‖u − ũ‖² at each stage. Left out, it starts at 0 and adapts to how the inputs move. */
  regularization?: number;
  /**
   * The ũ of that term. Only "iterate", the present inputs, leaves the solution as it is. "start" keeps the inputs that
   * the solve starts from, which in a controller are the last sample's. The others need `regularization`. @default {"iterate"}
   */
  anchor?: "iterate" | "start" | OcpPath;
  /**
   * How a stage's equations are solved: by inner Jacobi iterations, by a sparse factorisation, or by the caller. Left
   * out, it is "matrix-free" for as long as those iterations contract well, and then "sparse".
   */
  stageSolver?: "matrix-free" | "sparse" | CustomStageSolver;
  /**
   * The number of inner iterations of "matrix-free", for the states and for the inputs. Left out, it is 2, and up to 12
   * for the states where they contract slowly.
   */
  innerSweeps?: number;
  /**
   * How many earlier sweeps Anderson's acceleration combines. By default 20, but 0, the plain method, if
   * `regularization` is given.
   */
  acceleration?: number;
  /** Adds `factors` to the result, at the cost of up to a few hundred sweeps. @default {false} */
  factors?: boolean;
}

/** The options that this method has in common with "parallel-newton". */
export interface BarrierOptions {
  discretization?: Discretization;
  barrier?: unknown;
  barrierHessian?: "primal-dual" | "primal";
}

export type Sweep = NonNullable<JacobiOptions["sweep"]>;

export interface JacobiSettings extends Pick<JacobiOptions, "regularization" | "stageSolver" | "innerSweeps"> {
  sweep: Sweep;
  relaxation: number;
  anchor: NonNullable<JacobiOptions["anchor"]>;
  acceleration: number;
  factors: boolean;
  discretization: Discretization;
  barrier?: number;
  primalBarrier: boolean;
}

export const JACOBI_OPTIONS: readonly string[] = [
  ...["sweep", "relaxation", "regularization", "anchor", "stageSolver", "innerSweeps", "acceleration", "factors"],
  ...["discretization", "barrier", "barrierHessian"],
];
const SWEEPS = ["symmetric", "jacobi", "forward", "backward", "sor", "dense-newton", "sparse-newton"] as const;

export function isNewton(sweep: Sweep): sweep is "dense-newton" | "sparse-newton" {
  return sweep === "dense-newton" || sweep === "sparse-newton";
}

/** The method lives on sparse derivatives, and on stages that can be solved alone. */
function checkProblem(check: Check, { equations, integrator, stages, horizon, nu }: OcpForm, sweep: Sweep): void {
  const other = `use the method "adjoint-sqp"`;
  if (!(equations.map instanceof GraphMap) || equations.form === "equations") {
    const seen = equations.form === "equations" ? "has implicit equations" : "is a plain function";
    throw check.typeError(`"jacobi" needs a model with formulas for rates or next: it ${seen}; ${other}`);
  }
  if (equations.form === "rates" && !(integrator.method in EXPLICIT_TABLEAUX)) {
    throw check.rangeError(
      `integrator must be "euler", "midpoint", "heun" or "rk4" for "jacobi": it is "${integrator.method}"`,
    );
  }
  const equalities = [stages[0], stages[horizon]].flatMap(({ bounds, constraints }) => [...bounds, ...constraints])
    .filter(({ lower, upper }) => lower === upper).length;
  if (equalities > nu && sweep !== "sparse-newton") {
    throw check.rangeError(
      `"jacobi" needs no more equalities on an interval than inputs, ${nu}: the last has ${equalities}; ${other}`,
    );
  }
}

export function resolveSettings(check: Check, form: OcpForm, options: JacobiOptions & BarrierOptions): JacobiSettings {
  const { regularization, stageSolver, innerSweeps, barrier, anchor = "iterate" } = options;
  const sweep = check.choice("sweep", options.sweep ?? "symmetric", SWEEPS);
  checkProblem(check, form, sweep);
  const onlyIf = (name: keyof JacobiOptions, used: boolean, what: string): void => {
    if (options[name] !== undefined && !used) throw check.typeError(`${name} must be left out ${what}: it is given`);
  };
  onlyIf("relaxation", sweep === "sor", `unless sweep is "sor"`);
  for (const name of ["stageSolver", "innerSweeps", "acceleration", "factors"] as const) {
    onlyIf(name, !isNewton(sweep), `for "${sweep}"`);
  }
  onlyIf("innerSweeps", (stageSolver ?? "matrix-free") === "matrix-free", `unless stageSolver is "matrix-free"`);
  onlyIf("anchor", anchor === "iterate" || regularization !== undefined, "unless regularization is given");
  if (typeof anchor === "string") check.choice("anchor", anchor, ["iterate", "start"]);
  if (typeof stageSolver !== "function") {
    check.choice("stageSolver", stageSolver ?? "sparse", ["matrix-free", "sparse"]);
  }
  const [row] = [...form.stages[0].constraints, ...form.stages[form.horizon].constraints];
  if (stageSolver === "matrix-free" && row) {
    throw check.rangeError(`stageSolver "matrix-free" takes only simple bounds: ${row.name} is not one; use "sparse"`);
  }
  const isPlain = regularization !== undefined || isNewton(sweep);
  const barrierHessian = options.barrierHessian ?? "primal-dual";
  return {
    sweep,
    anchor,
    stageSolver,
    relaxation: check.number("relaxation", options.relaxation ?? 1, { above: 0, below: 2 }),
    regularization: regularization === undefined
      ? undefined
      : check.number("regularization", regularization, { min: 0 }),
    innerSweeps: innerSweeps === undefined
      ? undefined
      : check.integer("innerSweeps", innerSweeps, { min: 0, max: 1000 }),
    acceleration: check.integer("acceleration", options.acceleration ?? (isPlain ? 0 : 20), { min: 0, max: 1000 }),
    factors: check.boolean("factors", options.factors ?? false),
    discretization: resolveDiscretization(form, options.discretization),
    barrier: barrier === undefined ? undefined : check.number("barrier", barrier, { above: 0 }),
    primalBarrier: check.choice("barrierHessian", barrierHessian, ["primal-dual", "primal"]) === "primal",
  };
}
