// A problem bound to its method: what solveOcp and the controller share.
import type { Check } from "../core/check.ts";
import { formatNumber } from "../core/format.ts";
import { resolveOptions, type Settings } from "../core/options.ts";
import { Run } from "../core/run.ts";
import { earnedStatus, type Outcome } from "../core/status.ts";
import { insideOf } from "../model/dynamics/model.ts";
import { METHODS, type NonlinearMpcOptions } from "./methods.ts";
import type { OcpProblem } from "./problem.ts";
import type { OcpResult, OcpRow } from "./result.ts";
import { OcpForm, PROBLEM_FIELDS } from "./shared/form.ts";
import { KktCheck } from "./shared/kkt.ts";
import type { OcpSolver } from "./shared/method.ts";
import { toPlan } from "./shared/start.ts";

type MethodName = keyof typeof METHODS;

/** Refuses a field of the problem that only other methods take, and names them. */
function checkFields(check: Check, problem: OcpProblem, name: MethodName): void {
  const own = METHODS[name]!.fields ?? [];
  for (const [field, value] of Object.entries(check.fields("problem", problem))) {
    const others = Object.entries(METHODS).filter(([, { fields }]) => fields?.includes(field));
    if (value === undefined || own.includes(field) || others.length === 0) continue;
    const names = others.map(([other]) => `"${other}"`).join(" or ");
    throw check.typeError(`problem.${field} needs the method ${names}: the method is "${name}"`);
  }
  check.fields("problem", problem, [...PROBLEM_FIELDS, ...own]);
}

export class BoundMethod {
  readonly name: MethodName;
  readonly settings: Settings<OcpRow>;
  readonly form: OcpForm;
  readonly solver: OcpSolver;
  readonly shifts: boolean;
  #kkt?: KktCheck;

  /** `further` names the options that the caller takes beyond those of `solveOcp`. */
  constructor(check: Check, problem: OcpProblem, options: NonlinearMpcOptions, further: readonly string[] = []) {
    const { method: given = "adjoint-sqp", integrator, shift } = check.fields("options", options);
    const name = this.name = check.choice("method", given, Object.keys(METHODS) as MethodName[]);
    const method = METHODS[name]!, { defaults } = method;
    const known = ["method", "integrator", "warmStart", ...further, ...method.options];
    this.settings = resolveOptions(check, options, defaults, known);
    this.shifts = check.boolean("shift", shift ?? defaults.shift ?? true);
    checkFields(check, problem, name);
    const hasRates = insideOf(check, problem.model).equations.form === "rates";
    this.form = new OcpForm(check, problem, integrator ?? (hasRates ? defaults.integrator : undefined));
    this.solver = method.create(check, this.form, options);
  }

  /** Runs the method from its present point, and lets only the residuals there earn "solved". */
  solve(): OcpResult {
    const { form, solver, settings, name } = this, run = new Run(name, settings), ended = solver.solve(run);
    const assessment = ended.assessment ?? (this.#kkt ??= new KktCheck(form, solver.point)).assess();
    const { objective, primal, dual, complementarity, error, failure } = assessment;
    let outcome: Outcome = ended;
    if (failure && ended.status !== "breakdown" && ended.status !== "infeasible") {
      outcome = { status: "breakdown", message: failure };
    } else if ((ended.status === "solved" || ended.status === "inaccurate") && !(error <= settings.tolerance)) {
      const status = earnedStatus(error, settings.tolerance);
      const message = `The iteration ended with a relative error of ${formatNumber(error, 2)}; try a better guess`;
      if (status !== ended.status) outcome = { status, message };
    }
    const answer = { objective, ...toPlan(form, solver.point), method: name, ...ended.extras };
    return run.finish(outcome, { primal, dual, complementarity }, answer);
  }
}
