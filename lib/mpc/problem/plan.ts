// Between a point of the stage form and the plan that a caller sees.
import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { copyPoint, createPoint, type StagePoint, type StageQp } from "../stage/qp.ts";
import type { OcpStructure } from "./structure.ts";
import type { OcpMultipliers, OcpPlan } from "./types.ts";

const NONE = new Float64Array(0);

/** The stages of a point, as views into it. */
function viewsOf({ sizes, layout }: OcpStructure, point: StagePoint): OcpPlan {
  const N = sizes.horizon, firstRow = layout.variableCount;
  const viewer = ({ buffer, byteOffset }: Float64Array) => (start: number, length: number): Float64Array =>
    length ? new Float64Array(buffer, byteOffset + 8 * start, length) : NONE;
  const z = viewer(point.z), y = viewer(point.y), lambda = viewer(point.multipliers);
  const x: Float64Array[] = [], u: Float64Array[] = [], firstCoupling = firstRow + layout.rowCount;
  const multipliers: OcpMultipliers = {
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
export function toPlan(structure: OcpStructure, qp: StageQp, point: StagePoint): OcpPlan {
  const copy = createPoint(qp);
  copyPoint(point, copy);
  return viewsOf(structure, copy);
}

/** The point of an earlier result. Its multipliers may be left out. */
export function readWarmStart(check: Check, value: unknown, structure: OcpStructure, qp: StageQp): StagePoint {
  const given = check.fields("warmStart", value as Partial<OcpPlan>), point = createPoint(qp);
  const target = viewsOf(structure, point), { sizes, layout } = structure;
  const copyOne = (name: string, from: unknown, to: Float64Array): void =>
    to.set(check.vector(`warmStart.${name}`, from, to.length));
  const copyAll = (name: string, from: Float64Array[] | undefined, to: Float64Array[]): void => {
    const { length } = check.array(`warmStart.${name}`, from);
    if (length !== to.length) {
      throw check.typeError(`warmStart.${name} must have ${count(to.length, "stage")}: it has ${length}`);
    }
    to.forEach((vector, k) => copyOne(`${name}[${k}]`, from![k], vector));
  };
  copyAll("x", given.x, target.x);
  copyAll("u", given.u, target.u);
  if (given.multipliers !== undefined) {
    const from = check.fields("warmStart.multipliers", given.multipliers), to = target.multipliers;
    for (const name of ["initial", "coupling"] as const) copyOne(`multipliers.${name}`, from[name], to[name]);
    for (const name of ["dynamics", "x", "u", "rows", "slew"] as const) {
      copyAll(`multipliers.${name}`, from[name], to[name]);
    }
  }
  if (layout !== sizes) {
    for (let k = 1; k < sizes.horizon; k++) point.z.set(target.u[k - 1], layout.variableStart[k] + sizes.states[k]);
  }
  return point;
}
