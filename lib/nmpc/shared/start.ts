// The first iterate, from the problem's guess or from an earlier result.
import { isArrayLike } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { readPlan } from "../../mpc/problem/plan.ts";
import type { OcpPlan } from "../../mpc/problem/types.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpPath } from "../problem.ts";
import type { OcpForm } from "./form.ts";

/** An earlier result of the same sizes. Its multipliers may be left out. */
export type OcpWarmStart = Pick<OcpPlan, "x" | "u"> & Partial<OcpPlan>;

function readList({ check }: OcpForm, name: string, list: readonly unknown[], targets: Float64Array[]): void {
  if (check.array(name, list).length !== targets.length) {
    throw check.typeError(`${name} must have ${count(targets.length, "vector")}: it has ${list.length}`);
  }
  targets.forEach((target, k) => target.set(check.vector(`${name}[${k}]`, list[k], target.length)));
}

/** Fills `targets` from an argument that is one vector, a list of them or a function of the stage. */
export function readPath(form: OcpForm, name: string, path: OcpPath, targets: Float64Array[]): void {
  const { check } = form, size = targets[0].length;
  if (Array.isArray(path) && (isArrayLike(path[0]) || (size === 1 && path.length > 1))) {
    return readList(form, name, path, targets);
  }
  targets.forEach((target, k) => {
    const [label, value] = typeof path === "function" ? [`${name}(${k})`, path(k)] : [name, path];
    if (typeof value === "number") target.fill(check.number(label, value));
    else target.set(check.vector(label, value, size));
  });
}

/** Overwrites `point` by the warm start, or else by the problem's guess with its inputs moved inside their bounds. */
export function placeStart(form: OcpForm, point: StagePoint, warmStart?: OcpWarmStart): void {
  const { check, layout, lower, upper } = form, { z, y, multipliers } = point, plan = viewsOf(form, point);
  const guess = check.fields("guess", form.problem.guess ?? {}, ["x", "u"]);
  y.fill(0);
  multipliers.fill(0);
  readPath(form, "guess.x", guess.x ?? form.x0, plan.x);
  readPath(form, "guess.u", guess.u ?? 0, plan.u);
  for (let k = 0; k < form.horizon; k++) {
    for (let j = layout.inputStart(k); j < layout.variableStart[k + 1]; j++) {
      z[j] = Math.min(Math.max(z[j], lower[j]), upper[j]);
    }
  }
  if (warmStart !== undefined) readPlan(check, warmStart, plan);
}

function viewsOf(form: OcpForm, { z, y, multipliers }: StagePoint): OcpPlan {
  const { layout, stages } = form, intervals = stages.slice(1), [initial, ...dynamics] = form.blockViews(y);
  const parts = (v: Float64Array): Pick<OcpPlan, "x" | "u"> => ({
    x: stages.map((_, k) => layout.x(v, k)),
    u: intervals.map((_, k) => layout.u(v, k)),
  });
  return { ...parts(z), multipliers: { initial, dynamics, ...parts(multipliers), rows: form.rowViews(multipliers) } };
}

/** A copy of a point, stage by stage. */
export function toPlan(form: OcpForm, { z, y, multipliers }: StagePoint): OcpPlan {
  // Three copies with views into them: a buffer for each stage would take a tenth of a fast controller's step.
  return viewsOf(form, { z: z.slice(), y: y.slice(), multipliers: multipliers.slice() });
}
