// The methods of solveOcpQp and linearMpc. To add one, implement StageSolver, list it in METHODS and declare its options.
import type { Check } from "../core/check.ts";
import { resolveOptions, type Settings, type SolverOptions } from "../core/options.ts";
import type { Workspace } from "../linalg/kernels/workspace.ts";
import { RICCATI_IPM, type RiccatiIpmOptions } from "./interior/method.ts";
import type { OcpQpPlan, OcpQpProblem } from "./problem/types.ts";
import { PROJECTED_CG, type ProjectedCgOptions } from "./projected_cg/method.ts";
import { HORIZON_SPLITTING } from "./splitting/method.ts";
import type { HorizonSplittingOptions } from "./splitting/rules.ts";
import type { OcpQpMethod, OcpQpRow, StageSolver } from "./stage/solver.ts";
import type { StageQp } from "./stage/qp.ts";

/** Options for {@linkcode solveOcpQp} and {@linkcode linearMpc}. An option of another method is refused. */
export interface OcpQpOptions
  extends SolverOptions<OcpQpRow>, RiccatiIpmOptions, ProjectedCgOptions, HorizonSplittingOptions {
  /** The method. Left out, it is `"projected-cg"` for a problem with `couplingWeight`, and else `"riccati-ipm"`. */
  method?: "riccati-ipm" | "projected-cg" | "horizon-splitting";
  /** Takes the start, the step rule and the stopping test from the paper of the method. @default {false} */
  paperRules?: boolean;
  /** An earlier result of the same sizes to start from. Its multipliers may be left out. */
  warmStart?: Pick<OcpQpPlan, "x" | "u"> & Partial<OcpQpPlan>;
}

type MethodName = NonNullable<OcpQpOptions["method"]>;

const METHODS: Record<MethodName, OcpQpMethod<OcpQpOptions>> = {
  "riccati-ipm": RICCATI_IPM,
  "projected-cg": PROJECTED_CG,
  "horizon-splitting": HORIZON_SPLITTING,
};

/** A method with its checked options. */
export interface ChosenMethod {
  name: MethodName;
  settings: Settings<OcpQpRow>;
  /** Whether it is the default method with none of its own options set. */
  isDefault: boolean;
  /** Throws if the method cannot take the problem. */
  admit(qp: StageQp): void;
  /** Without a workspace the solver owns one. */
  create(qp: StageQp, workspace?: Workspace): StageSolver;
}

export function chooseMethod(
  check: Check,
  options: OcpQpOptions,
  problem: Pick<OcpQpProblem, "couplingWeight">,
): ChosenMethod {
  const { method: asked, linearSolver } = check.fields("options", options);
  const needsCg = check.fields("problem", problem).couplingWeight !== undefined && linearSolver === undefined;
  const given = asked === undefined ? needsCg ? "projected-cg" : "riccati-ipm" : asked;
  const name = check.choice("method", given, Object.keys(METHODS) as MethodName[]), method = METHODS[name];
  const settings = resolveOptions(check, options, method.defaults, ["method", "warmStart", ...method.options]);
  const isDefault = method === RICCATI_IPM && method.options.every((key) => !(key in options));
  const admit = (qp: StageQp): void => method.admit?.(check, options, qp);
  return { name, settings, isDefault, admit, create: method.configure(check, options) };
}
