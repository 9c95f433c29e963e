// The methods of solveOcpQp and linearMpc. To add one, implement StageSolver, list it in METHODS and declare its options.
import type { Check } from "../core/check.ts";
import { resolveOptions, type Settings, type SolverOptions } from "../core/options.ts";
import type { Workspace } from "../linalg/kernels/workspace.ts";
import { RICCATI_IPM, type RiccatiIpmOptions } from "./interior/method.ts";
import type { OcpPlan } from "./problem/types.ts";
import type { OcpQpMethod, OcpQpRow, StageSolver } from "./stage/solver.ts";
import type { StageQp } from "./stage/qp.ts";

/** Options for {@linkcode solveOcpQp} and {@linkcode linearMpc}. An option of another method is refused. */
export interface OcpQpOptions extends SolverOptions<OcpQpRow>, RiccatiIpmOptions {
  /** The method. @default {"riccati-ipm"} */
  method?: "riccati-ipm";
  /** An earlier result of the same sizes to start from. Its multipliers may be left out. */
  warmStart?: Pick<OcpPlan, "x" | "u"> & Partial<OcpPlan>;
}

type MethodName = NonNullable<OcpQpOptions["method"]>;

const METHODS: Record<MethodName, OcpQpMethod<OcpQpOptions>> = {
  "riccati-ipm": RICCATI_IPM,
};

/** A method with its checked options. */
export interface ChosenMethod {
  name: MethodName;
  settings: Settings<OcpQpRow>;
  /** Whether it is the default method with none of its own options set. */
  isDefault: boolean;
  /** Without a workspace the solver owns one. */
  create(qp: StageQp, workspace?: Workspace): StageSolver;
}

export function chooseMethod(check: Check, options: OcpQpOptions): ChosenMethod {
  const { method: given = "riccati-ipm" } = check.fields("options", options);
  const name = check.choice("method", given, Object.keys(METHODS) as MethodName[]), method = METHODS[name];
  const settings = resolveOptions(check, options, method.defaults, ["method", "warmStart", ...method.options]);
  const isDefault = method === RICCATI_IPM && method.options.every((key) => !(key in options));
  return { name, settings, isDefault, create: method.configure(check, options) };
}
