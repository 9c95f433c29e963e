import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { StageInteriorPoint } from "../interior/solver.ts";
import type { StageOperators } from "../stage/operators.ts";
import type { OcpQpMethod } from "../stage/solver.ts";
import { ProjectedCgKkt } from "./kkt.ts";
import { type Projection, StageProjection, StandardProjection, SweepProjection } from "./projections.ts";

/** Options of the method `"projected-cg"`. */
export interface ProjectedCgOptions {
  /**
   * The preconditioner. `"stages"` is the Newton matrix without the terms that couple stages. `"blocks"` and
   * `"diagonal"` are those parts of the whole matrix, and `"identity"` is factored once. `"sweep"` and
   * `"weighted-sweep"` need no Riccati factorisation, and suit only stable plants. @default {"stages"}
   */
  projection?: "stages" | "blocks" | "diagonal" | "identity" | "sweep" | "weighted-sweep";
  /** A Newton system is solved once its preconditioned residual is this share of its solution. @default {1e-10} */
  cgTolerance?: number;
  /** The most steps for one Newton system. A step cut short still obeys the dynamics. @default {1000} */
  maxCgSteps?: number;
}

type ProjectionName = NonNullable<ProjectedCgOptions["projection"]>;
const PROJECTIONS: ProjectionName[] = ["stages", "blocks", "diagonal", "identity", "sweep", "weighted-sweep"];

function createProjection(name: ProjectionName, operators: StageOperators, workspace?: Workspace): Projection {
  if (name === "stages") return new StageProjection(operators);
  if (name === "sweep" || name === "weighted-sweep") return new SweepProjection(operators, name !== "sweep");
  return new StandardProjection(operators, name, workspace);
}

export const PROJECTED_CG: OcpQpMethod<ProjectedCgOptions> = {
  options: ["projection", "cgTolerance", "maxCgSteps"],
  defaults: { tolerance: 1e-8, maxIterations: 200 },
  configure(check, { projection = "stages", cgTolerance = 1e-10, maxCgSteps = 1000 }) {
    check.choice("projection", projection, PROJECTIONS);
    const rules = {
      tolerance: check.number("cgTolerance", cgTolerance, { min: 0, below: 1 }),
      maxSteps: check.integer("maxCgSteps", maxCgSteps, { min: 1 }),
    };
    return (qp, workspace) =>
      new StageInteriorPoint(qp, {
        workspace,
        kkt: (operators) => new ProjectedCgKkt(operators, createProjection(projection, operators, workspace), rules),
      });
  },
};
