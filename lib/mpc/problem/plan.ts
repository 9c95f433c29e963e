// Between a point of the stage form and the plan that a caller sees.
import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { copyPoint, createPoint, type StagePoint, type StageQp } from "../stage/qp.ts";
import type { OcpStructure } from "./structure.ts";
import type { OcpMultipliers, OcpPlan, OcpQpMultipliers, OcpQpPlan } from "./types.ts";

const NONE = new Float64Array(0);

/** The stages of a point, as views into it. */
function viewsOf({ sizes, layout }: OcpStructure, point: StagePoint): OcpQpPlan {
  const N = sizes.horizon, firstRow = layout.variableCount;
  const viewer = ({ buffer, byteOffset }: Float64Array) => (start: number, length: number): Float64Array =>
    length ? new Float64Array(buffer, byteOffset + 8 * start, length) : NONE;
  const z = viewer(point.z), y = viewer(point.y), lambda = viewer(point.multipliers);
  const x: Float64Array[] = [], u: Float64Array[] = [], firstCoupling = firstRow + layout.rowCount;
  const multipliers: OcpQpMultipliers = {
    initial: y(0, sizes.states[0]),
    dynamics: [],
    x: [],
    u: [],
    rows: [],
    slew: [],
    coupling: lambda(firstCoupling, point.multipliers.length - firstCoupling),
  };
  for (let k = 0; k <= N; k++) {
    const nx = sizes.states[k], nu = sizes.inputs[k], row = firstRow + layout.rowStart[k];
    x.push(z(layout.variableStart[k], nx));
    multipliers.x.push(lambda(layout.variableStart[k], nx));
    multipliers.rows.push(lambda(row, sizes.rows[k]));
    if (k === N) break;
    u.push(z(layout.inputStart(k), nu));
    multipliers.u.push(lambda(layout.inputStart(k), nu));
    multipliers.dynamics.push(y(layout.stateStart[k + 1], sizes.states[k + 1]));
    if (layout !== sizes) multipliers.slew.push(lambda(row + sizes.rows[k], nu));
  }
  return { x, u, multipliers };
}

/** A copy of a point, stage by stage. */
export function toPlan(structure: OcpStructure, qp: StageQp, point: StagePoint): OcpQpPlan {
  const copy = createPoint(qp);
  copyPoint(point, copy);
  return viewsOf(structure, copy);
}

/** Overwrites `target` by the option `warmStart`, whose multipliers may be left out. */
export function readPlan(check: Check, warmStart: unknown, target: OcpPlan): void {
  const copy = (name: string, from: unknown, to: Float64Array | Float64Array[]): void => {
    if (!Array.isArray(to)) return to.set(check.vector(name, from, to.length));
    const list = check.array(name, from as unknown[]);
    if (list.length !== to.length) {
      throw check.typeError(`${name} must have ${count(to.length, "stage")}: it has ${list.length}`);
    }
    to.forEach((vector, k) => copy(`${name}[${k}]`, list[k], vector));
  };
  const { x, u, multipliers } = check.fields("warmStart", warmStart as Partial<OcpPlan>);
  copy("warmStart.x", x, target.x);
  copy("warmStart.u", u, target.u);
  if (multipliers === undefined) return;
  const from = check.fields("warmStart.multipliers", multipliers);
  for (const [name, to] of Object.entries(target.multipliers)) {
    copy(`warmStart.multipliers.${name}`, from[name as keyof OcpMultipliers], to);
  }
}

/** The point of an earlier result. */
export function readWarmStart(check: Check, value: unknown, structure: OcpStructure, qp: StageQp): StagePoint {
  const point = createPoint(qp), target = viewsOf(structure, point), { sizes, layout } = structure;
  readPlan(check, value, target);
  if (layout !== sizes) {
    for (let k = 1; k < sizes.horizon; k++) point.z.set(target.u[k - 1], layout.variableStart[k] + sizes.states[k]);
  }
  return point;
}
