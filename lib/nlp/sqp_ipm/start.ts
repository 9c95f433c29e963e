// The first iterate.
import type { Model } from "../shared/model.ts";
import { kktError, type Point } from "../shared/nlp.ts";
import { gradientScaling, type Multipliers, ScaledNlp } from "../shared/scaling.ts";
import { nudged } from "../shared/start.ts";
import { enlargeSmallFunctions, variableUnits } from "../shared/units.ts";
import { Filter, Penalty } from "./acceptance.ts";
import { Box } from "./box.ts";
import type { SqpIpmSettings } from "./options.ts";
import { State } from "./state.ts";

const COLD_PUSH = 0.01, COLD_WEIGHT = 0.1;

/** The start moved off its bounds, by less if the functions are undefined there. */
function interiorPoint(model: Model, start: Float64Array, push: number, mayNudge = true): Point | undefined {
  const box = new Box(model), w = new Float64Array(model.n + model.m), point = model.point();
  let cusp = false;
  for (let share = push; share > 1e-15; share /= 100) {
    w.set(start);
    box.push(w, share);
    point.x.set(w.subarray(0, model.n));
    cusp = model.evaluate(point);
    if (cusp && model.differentiate(point)) return point;
    if (point.x.every((value, j) => value === start[j])) break;
  }
  return cusp && mayNudge ? interiorPoint(model, nudged(start), push, false) : undefined;
}

/** A barrier weight in keeping with how far a warm start is from optimal. */
function warmWeight(model: Model, { y, z }: Multipliers): number {
  const point = model.point(), defined = model.evaluate(point) && model.differentiate(point);
  const error = defined ? kktError(model.residuals(point, y, z)) : Infinity;
  return Math.min(Math.max(0.01 * error ** 2, 0.01 * model.settings.tolerance), 1e-3);
}

/** The scaled problem and its first iterate, unless the start cannot be evaluated. */
export function startingState(
  model: Model,
  settings: SqpIpmSettings,
  start: Float64Array,
  warmStart?: Multipliers,
): { nlp: ScaledNlp; state: State } | undefined {
  const mu = settings.barrier ?? (warmStart ? warmWeight(model, warmStart) : COLD_WEIGHT);
  const push = warmStart ? Math.min(COLD_PUSH, mu) : COLD_PUSH, raw = interiorPoint(model, start, push);
  if (!raw) return undefined;
  const quasiNewton = settings.hessian === "limited-memory" || !model.hessian();
  const scaling = gradientScaling(raw, 100, quasiNewton ? variableUnits(raw) : undefined);
  enlargeSmallFunctions(model, raw, scaling);
  const nlp = new ScaledNlp(model, scaling), { merit, penalty } = settings;
  const state = new State(
    nlp,
    settings,
    merit === "filter" ? new Filter(1e4) : new Penalty(penalty, merit === "flexible"),
  );
  const { box, current } = state, { n } = model, margin = Math.min(1e-8, 0.01 * model.settings.tolerance);
  state.mu = mu;
  state.precision += 2 * model.noise;
  box.relaxRows((i) => i < model.firstSafeRow ? margin * nlp.rowFloor(i) : 0);
  nlp.scalePoint(raw, current.point);
  current.w.set(current.point.c, n);
  box.push(current.w, push);
  current.w.set(current.point.x);
  box.keepInside(current.w);
  current.settle();
  if (warmStart) {
    const { y, z } = nlp.scaleMultipliers(warmStart);
    current.y.set(y);
    box.index.forEach((j, b) => {
      current.z[b] = Math.max(-box.side[b] * (j < n ? z[j] : y[j - n]), Math.min(1, mu / box.gap(current.w, b)));
    });
  } else {
    current.z.fill(1);
    state.newton.estimateMultipliers(current, current.point.g, current.point.J);
  }
  return { nlp, state };
}
