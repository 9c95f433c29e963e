// What a method of `solveNlp` is given, and what it hands back.
import type { Check } from "../../core/check.ts";
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import type { NlpRow } from "../result.ts";
import type { DerivativeSettings } from "./derivatives.ts";
import type { Model } from "./model.ts";
import type { Multipliers } from "./scaling.ts";

/**
 * Where a method ended, in the model's units. "solved", "inaccurate" and "breakdown" all say that it can do no more:
 * the final check picks among them, and keeps the message as the reason unless the point is solved. With integers, only
 * a method that claims "solved" can earn it. x must be a point that the method could evaluate, if there was any.
 */
export interface NlpAnswer<Details = unknown> extends Outcome {
  x: Float64Array;
  y?: Float64Array;
  z?: Float64Array;
  /** Becomes the result's `details`. Keep to plain data, so that `saveWarmStart` can store it. */
  details?: Details;
}

export interface NlpContext<Options> {
  /** Its `start` is already that of the warm start, if there is one. */
  model: Model;
  /** `run.record({ iteration, ...model.progress(point), … })` once an iteration, from iteration 0. */
  run: Run<NlpRow>;
  /** What `configure` returned. */
  options: Options;
  /** The multipliers are checked. `details` are this method's own from an earlier result, and are not checked. */
  warmStart?: Multipliers & { details?: unknown };
}

/**
 * A method. It must be deterministic and must not catch exceptions: the user's own have to pass, and `askTellNlp` runs
 * it again from the start for each new batch of values.
 */
export interface NlpMethod<Options, Details = unknown, Resolved = Options> {
  /** The names of its own options. */
  optionNames: readonly (keyof Options & string)[];
  /** The default of `maxIterations`. */
  maxIterations: number;
  /** Whether it takes integer variables. Every method takes a safe set, as rows outside which the values are NaN. */
  integers?: boolean;
  /** Its defaults for differences, which the user's options override. */
  differences?: Partial<DerivativeSettings>;
  /** Checks its own options and fills in their defaults, before any function is called. */
  configure(check: Check, options: Options): Resolved;
  solve(context: NlpContext<Resolved>): NlpAnswer<Details>;
}

/** The answer of a method that cannot evaluate or differentiate its first point. The final check names the function. */
export function undefinedStart(x: Float64Array): NlpAnswer<never> {
  return { status: "breakdown", message: "The start could not be evaluated", x };
}
