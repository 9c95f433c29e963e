// The final check, which alone can award "solved".
import { formatNumber } from "../../core/format.ts";
import type { Run } from "../../core/run.ts";
import { earnedStatus, type Outcome } from "../../core/status.ts";
import type { NlpResult, NlpRow } from "../result.ts";
import type { NlpAnswer } from "./method.ts";
import type { Model } from "./model.ts";
import { kktError, type KktResiduals, largestViolation, type Point } from "./nlp.ts";

/** A value that was measured within its noise of a bound is within twice that in truth, and thrice when measured again. */
const NOISE_MARGIN = 3;

const ESCAPING = "the slopes are small only because x is far out, so the problem may be unbounded; add bounds";

interface Examined {
  point: Point;
  residuals: KktResiduals;
  /** What is not finite there, if anything. */
  fault?: string;
  /** Why small slopes prove nothing there, if so. */
  doubt?: string;
}

function notFinite(model: Model, { f, c, g, J }: Point, derivatives: boolean): string {
  const bad = (value: number): boolean => !Number.isFinite(value);
  if (!derivatives) {
    return bad(f) ? `the objective is ${model.sign * f}` : `${model.rowName(c.findIndex(bad))} is ${c.find(bad)}`;
  }
  if (g.some(bad)) return `the objective's derivative in ${model.names[g.findIndex(bad)]} is not finite`;
  return `a derivative of ${model.rowName(J.rowIndices[J.values.findIndex(bad)])} is not finite`;
}

/** The residuals of a differentiated point. Where they could earn anything, the error of the differences counts too. */
function measure(model: Model, point: Point, y: Float64Array, z: Float64Array): Examined {
  const { audit, kkt, settings: { tolerance } } = model;
  let residuals = kkt.residuals(point, y, z, NOISE_MARGIN);
  if (kkt.escaping) return { point, residuals, doubt: ESCAPING };
  if (!audit || earnedStatus(kktError(residuals), tolerance) === "breakdown") return { point, residuals };
  if (!audit.wasOf(point.x, kkt.y) && audit.run(point, kkt.y) && model.differentiate(point)) {
    residuals = kkt.residuals(point, y, z, NOISE_MARGIN);
  }
  residuals.stationarity = Math.max(residuals.stationarity, audit.error);
  if (audit.error <= tolerance) return { point, residuals };
  const doubt = `no difference step gives the slope in ${model.names[audit.variable]} to better than ${
    formatNumber(audit.error, 2)
  }, as at a kink or where rounding swamps the values; give derivatives, noise or typicalSize`;
  return { point, residuals, doubt };
}

function examine(model: Model, x: Float64Array, y: Float64Array, z: Float64Array): Examined {
  const point = model.point(x), evaluated = model.evaluate(point);
  if (evaluated && model.differentiate(point)) return measure(model, point, y, z);
  model.kkt.y.set(y);
  model.kkt.z.set(z);
  const residuals = {
    feasibility: model.kkt.feasibility(point.c, NOISE_MARGIN),
    stationarity: NaN,
    complementarity: NaN,
  };
  return { point, residuals, fault: notFinite(model, point, evaluated) };
}

function worstRow(model: Model, { c }: Point): string {
  const { rowLower, rowUpper } = model, violation = largestViolation(c, rowLower, rowUpper);
  const i = c.findIndex((value, i) => Math.max(rowLower[i] - value, value - rowUpper[i]) === violation);
  return `${model.rowName(i)} is violated by ${formatNumber(violation, 3)}`;
}

function solvedMessage(model: Model, { x, g }: Point): string {
  const scope = model.integer.length > 0
    ? "The search over the integers ended, and the other variables meet the first-order conditions; the optimum may be only local"
    : "The first-order conditions for a local optimum hold";
  const { allowance } = model.kkt, flat = g.every((slope, j) => slope === 0 && x[j] === model.start[j]);
  if (flat && model.nonlinearVariables.includes(1) && model.integer.length === 0) {
    return `${scope}. The objective is flat at the start, which may be a saddle or the worst point; try another`;
  }
  if (model.noise === 0 || allowance <= model.settings.tolerance) return scope;
  return `${scope}. Errors in the values hide a relative gradient of up to ${formatNumber(allowance, 2)}`;
}

function judge(model: Model, claim: Outcome, { point, residuals, fault, doubt }: Examined): Outcome {
  const { tolerance } = model.settings, { status, message } = claim, error = kktError(residuals);
  const whole = model.integer.every((j) => Number.isInteger(point.x[j]));
  const earned = whole ? earnedStatus(error, tolerance) : "breakdown";
  const cutShort = status === "stopped" || status === "iteration-limit" || status === "time-limit";
  // The allowance for noise is wide enough to pass points that a method would still have improved.
  if (cutShort && model.noise > 0) return claim;
  if (earned === "solved" && status !== "unbounded" && (status === "solved" || model.integer.length === 0)) {
    return { status: "solved", message: solvedMessage(model, point) };
  }
  if (cutShort) return claim;
  const feasible = residuals.feasibility <= tolerance, local = /local/i.test(message) ? "" : ". This finding is local";
  if (status === "unbounded" && residuals.feasibility <= Math.sqrt(tolerance)) {
    return { status, message: message + local };
  }
  if (status === "infeasible" && !model.best) {
    return { status, message: `${message}${residuals.feasibility > 0 ? `; ${worstRow(model, point)}` : ""}${local}` };
  }
  if (fault) {
    const where = point.x.every((value, j) => value === model.start[j]) ? "start" : "last point";
    return {
      status: "breakdown",
      message: `At the ${where}, ${fault}; try another start, or bounds that exclude such points`,
    };
  }
  const reason = status === "solved" ? "The method's own test was met" : message;
  if (earned === "solved") return { status: status === "inaccurate" ? status : "breakdown", message };
  const remains = !whole
    ? "the integer variables are not whole"
    : feasible
    ? doubt ?? `the optimality error is ${formatNumber(error, 2)}`
    : worstRow(model, point);
  return { status: earned, message: `${reason}; ${remains}` };
}

/** An answer after the final check. */
export interface Verdict extends Outcome {
  point: Point;
  residuals: KktResiduals;
  feasible: boolean;
  y: Float64Array;
  z: Float64Array;
  details: unknown;
}

/** Evaluates a method's answer afresh, settles the status, and falls back on the best feasible point if that is better. */
export function verdictOn(model: Model, answer: NlpAnswer): Verdict {
  const { y = new Float64Array(model.m), z = new Float64Array(model.n) } = answer;
  model.leaveForwardDifferences();
  model.kkt.units.fill(1);
  let examined = examine(model, answer.x, y, z), outcome = judge(model, answer, examined);
  const { best } = model, kept = ["solved", "inaccurate", "unbounded"].includes(outcome.status);
  if (!kept && best && !(model.isFeasible(examined.point) && examined.point.f <= best.f)) {
    examined = examine(model, best.x, y, z);
    outcome = { status: outcome.status, message: `${outcome.message}. The best feasible point seen is returned` };
  }
  const { point, residuals } = examined, { status, message } = outcome, { details } = answer;
  const feasible = residuals.feasibility <= model.settings.tolerance;
  return { status, message, point, residuals, feasible, y: model.kkt.y.slice(), z: model.kkt.z.slice(), details };
}

export function finish(model: Model, run: Run<NlpRow>, method: string, verdict: Verdict): NlpResult {
  const { point: { x, f, c }, y, z, details } = verdict, { evaluations, ...counts } = model.counts;
  return run.finish(verdict, verdict.residuals, {
    method,
    objective: model.sign * f + 0,
    x,
    values: Object.fromEntries(model.names.map((name, j) => [name, x[j]])),
    constraints: c,
    y,
    z,
    evaluations,
    counts,
    details,
  });
}
