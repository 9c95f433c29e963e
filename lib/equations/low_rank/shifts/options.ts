// The `shifts` option: its checks, and the source of shifts that it stands for.
import { type Check, isArrayLike } from "../../../core/check.ts";
import { type Complex, isComplex, modulus } from "../../../core/complex.ts";
import { describe, formatComplex } from "../../../core/format.ts";
import type { ShiftedPencil } from "../pencil.ts";
import { innerValues, outerValues } from "../spectrum.ts";
import type { Shift } from "../step.ts";
import { AdaptiveShifts, type ShiftModel } from "./adaptive.ts";
import { CyclicShifts } from "./cyclic.ts";
import { penzlShifts } from "./penzl.ts";
import { ProjectionBatches, type ProjectionModel } from "./projection.ts";
import type { ShiftSource } from "./source.ts";
import { wachspressShifts } from "./wachspress.ts";

/** Wachspress's real shifts, which are optimal for a real spectrum. */
export interface WachspressShifts {
  /** Names the strategy. */
  method: "wachspress";
  /** How many shifts to compute. @default {30} */
  count?: number;
  /** After the first pass, repeat only this many: those that took most off the residual. @default {count} */
  cycle?: number;
  /** The two ends of the spectrum, both negative. Left out, they are estimated by Arnoldi's method. */
  interval?: readonly [number, number];
}

/** Penzl's heuristic choice among Ritz values: of the even pencil for Lur'e equations, and otherwise of (A, E). */
export interface PenzlShifts {
  /** Names the strategy. */
  method: "penzl";
  /** How many shifts to choose. A conjugate pair is never split, so there may be one more. @default {30} */
  count?: number;
  /** After the first pass, repeat only this many: those that cut the residual by the largest factor. @default {10} */
  cycle?: number;
  /** Steps of shift-and-invert Arnoldi. @default {450} */
  arnoldiSteps?: number;
  /** The real point about which the pencil is inverted. Left out, it is a tenth of the least eigenvalue's modulus. */
  center?: number;
  /** Seeds Arnoldi's starting vector. @default {1} */
  seed?: number;
}

/** Batches of Ritz values on the newest columns of the factor, as in Algorithm 5 of Smith and Werner. */
export interface ProjectionShifts {
  /** Names the strategy. */
  method: "projection";
  /** Most shifts in a batch. A conjugate pair is never split, so there may be one more. @default {10} */
  count?: number;
  /** How many of the newest columns to project on. Left out, it is 20, or those of one step if they are more. */
  columns?: number;
}

/**
 * How ADI shifts are chosen: a strategy by name, a strategy with its settings, or a list that is cycled. Shifts have a
 * negative real part, and for real data a list holds the conjugate of each complex one.
 */
export type Shifts =
  | "adaptive"
  | "wachspress"
  | "penzl"
  | "projection"
  | ProjectionShifts
  | WachspressShifts
  | PenzlShifts
  | ArrayLike<number | Complex>;

/** The `shifts` option once it is checked. */
export type ShiftPlan =
  | { method: "adaptive" }
  | { method: "list"; list: Shift[] }
  | ProjectionShifts & { count: number }
  | WachspressShifts & { count: number; cycle: number }
  | PenzlShifts & { count: number; cycle: number; arnoldiSteps: number; seed: number };

/** What a solver tells the strategies about its equation. */
export interface ShiftContext extends ShiftModel, ProjectionModel {
  /** Ritz values for Penzl's heuristic. */
  candidates(center: number, steps: number, seed: number): Shift[];
}

const MAX_COUNT = 10_000;

/** The columns on which shifts and directions are projected, unless the caller says otherwise. */
export const PROJECTED_COLUMNS = 20;

/** The list, for real data with each conjugate pair reduced to one entry, where its first member stood. */
function pairedList(check: Check, given: ArrayLike<unknown>, complex: boolean): Shift[] {
  if (given.length === 0) throw check.rangeError("shifts must hold at least one shift: it is empty");
  const waiting = Array.from(given, (entry, k) => {
    const name = `shifts[${k}]`, shift = typeof entry === "number" ? { re: entry, im: 0 } : entry;
    if (!isComplex(shift)) throw check.typeError(`${name} must be a number or { re, im }: it is ${describe(entry)}`);
    if (!(shift.re < 0 && Number.isFinite(modulus(shift)))) {
      throw check.rangeError(`${name} must be finite with a negative real part: it is ${formatComplex(shift)}`);
    }
    return { name, re: shift.re, im: Math.abs(shift.im) > 1e-14 * -shift.re ? shift.im : 0 };
  });
  if (complex) return waiting.map(({ re, im }) => ({ re, im, alone: true }));
  const list: Complex[] = [];
  while (waiting.length > 0) {
    const { name, re, im } = waiting.shift()!;
    list.push({ re, im: Math.abs(im) });
    if (im === 0) continue;
    const mate = waiting.findIndex((other) => Math.hypot(other.re - re, other.im + im) <= 1e-10 * Math.hypot(re, im));
    if (mate < 0) {
      throw check.rangeError(`shifts must hold the conjugate of ${name}: ${formatComplex({ re, im: -im })} is missing`);
    }
    waiting.splice(mate, 1);
  }
  return list;
}

export function resolveShifts(check: Check, shifts: Shifts = "adaptive", complex = false): ShiftPlan {
  if (typeof shifts === "string") {
    const method = check.choice("shifts", shifts, ["adaptive", "wachspress", "penzl", "projection"]);
    return method === "adaptive" ? { method } : resolveShifts(check, { method });
  }
  if (isArrayLike(shifts)) return { method: "list", list: pairedList(check, shifts, complex) };
  const settings = check.fields("shifts", shifts);
  check.choice("shifts.method", settings.method, ["wachspress", "penzl", "projection"]);
  const amount = (name: string, value: unknown, missing: number): number =>
    check.integer(`shifts.${name}`, value === undefined ? missing : value, { min: 1, max: MAX_COUNT });
  if (settings.method === "projection") {
    const { method, count, columns } = check.fields("shifts", settings, ["method", "count", "columns"]);
    const plan = { method, count: amount("count", count, 10) };
    return columns === undefined ? plan : { ...plan, columns: amount("columns", columns, PROJECTED_COLUMNS) };
  }
  const count = amount("count", settings.count, 30);
  if (settings.method === "wachspress") {
    const { method, cycle, interval } = check.fields("shifts", settings, ["method", "count", "cycle", "interval"]);
    const plan = { method, count, cycle: amount("cycle", cycle, count) };
    if (interval === undefined) return plan;
    const ends = check.vector("shifts.interval", interval, 2);
    ends.forEach((end, k) => check.number(`shifts.interval[${k}]`, end, { below: 0 }));
    return { ...plan, interval: [ends[0], ends[1]] };
  }
  const known = ["method", "count", "cycle", "arnoldiSteps", "center", "seed"];
  const { method, cycle, arnoldiSteps, center, seed = 1 } = check.fields("shifts", settings, known);
  return {
    method,
    count,
    cycle: amount("cycle", cycle, 10),
    arnoldiSteps: amount("arnoldiSteps", arnoldiSteps, 450),
    center: center === undefined ? undefined : check.number("shifts.center", center),
    seed: check.integer("shifts.seed", seed),
  };
}

/** Estimates of the least and the greatest modulus of an eigenvalue. */
function spectralRange(pencil: ShiftedPencil): [number, number] {
  const sizes = [...innerValues(pencil), ...outerValues(pencil)].map(modulus).filter((size) => size > 0);
  return sizes.length > 0 ? [Math.min(...sizes), Math.max(...sizes)] : [1, 1];
}

function cyclicSource(
  plan: Exclude<ShiftPlan, { method: "adaptive" | "projection" }>,
  context: ShiftContext,
): CyclicShifts {
  if (plan.method === "list") return new CyclicShifts(plan.list);
  if (plan.method === "wachspress") {
    const ends = plan.interval?.map(Math.abs) ?? spectralRange(context.pencil);
    return new CyclicShifts(wachspressShifts(Math.min(...ends), Math.max(...ends), plan.count), plan.cycle, "drop");
  }
  const center = plan.center ?? spectralRange(context.pencil)[0] / 10;
  return new CyclicShifts(
    penzlShifts(context.candidates(center, plan.arnoldiSteps, plan.seed), plan.count),
    plan.cycle,
  );
}

/** The shifts that a plan stands for. If a strategy finds no stable candidate, the adaptive shifts take over. */
export function shiftSource(plan: ShiftPlan, context: ShiftContext): ShiftSource {
  if (plan.method === "projection") {
    return new ProjectionBatches(context, plan.columns ?? Math.max(PROJECTED_COLUMNS, context.width), plan.count);
  }
  const cyclic = plan.method === "adaptive" ? undefined : cyclicSource(plan, context);
  if (!cyclic?.list.length) return new AdaptiveShifts(context);
  context.pencil.keepsFactors = true;
  return cyclic;
}
