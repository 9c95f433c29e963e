import type { Check } from "../../core/check.ts";
import { type NlpMethod, undefinedStart } from "../shared/method.ts";
import { descend, type TrustRegionVariant } from "./descend.ts";
import { Engine, fitDifferencesToRanges, scaleProblem } from "./engine.ts";

/** The options that the methods "trust-region-sqp" and "mixed-integer-sqp" have in common. */
export interface TrustRegionSettings {
  /** The first radius, in scaled variables. @default {50} */
  radius?: number;
  /** The penalty function must fall below its largest value at this many iterates; 1 is monotone. @default {10} */
  memory?: number;
  /** Whether to measure continuous variables by their starting sizes, and to rescale steep or tiny functions. @default {true} */
  scaling?: boolean;
}

/** Options of the method "trust-region-sqp" (Exler, 2013). */
export interface TrustRegionOptions extends TrustRegionSettings {
  /**
   * "lagrangian" judges steps by an augmented Lagrangian. "corrected" uses an L∞ penalty with second-order corrections.
   * "combined" takes penalty steps, but judges them by the Lagrangian when they meet the linearised constraints.
   * @default {"lagrangian"}
   */
  variant?: "lagrangian" | "corrected" | "combined";
  /** "predicted" ends once a step promises less than the tolerance, often short of "solved". @default {"kkt"} */
  stop?: "kkt" | "predicted";
}

const VARIANTS: readonly TrustRegionVariant[] = ["lagrangian", "corrected", "combined"];

export function readSettings(
  check: Check,
  { radius = 50, memory = 10, scaling = true }: TrustRegionSettings,
): Required<TrustRegionSettings> {
  return {
    radius: check.number("radius", radius, { above: 0 }),
    memory: check.integer("memory", memory, { min: 1 }),
    scaling: check.boolean("scaling", scaling),
  };
}

export const trustRegionSqp: NlpMethod<TrustRegionOptions, undefined, Required<TrustRegionOptions>> = {
  optionNames: ["variant", "stop", "radius", "memory", "scaling"],
  maxIterations: 3000,
  differences: { scheme: "forward" },
  configure: (check, { variant = "lagrangian", stop = "kkt", ...settings }) => ({
    variant: check.choice("variant", variant, VARIANTS),
    stop: check.choice("stop", stop, ["kkt", "predicted"]),
    ...readSettings(check, settings),
  }),
  solve({ model, run, options, warmStart }) {
    if (options.scaling) fitDifferencesToRanges(model);
    const first = model.point();
    if (!model.evaluate(first) || !model.differentiate(first)) return undefinedStart(first.x);
    const nlp = scaleProblem(model, first, options.scaling), engine = new Engine(nlp, run, options);
    nlp.scalePoint(first, engine.point);
    if (warmStart) engine.lagrangian.v.set(nlp.scaleMultipliers(warmStart).y);
    const outcome = descend(engine, options);
    return { ...outcome, ...nlp.unscale(engine.point.x, engine.step.y, engine.step.z) };
  },
};
