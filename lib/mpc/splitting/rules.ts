import type { Check } from "../../core/check.ts";

/** Options of the method `"horizon-splitting"`. */
export interface HorizonSplittingOptions {
  /**
   * Takes the start and the defaults from Deng's thesis: a primal barrier that halves from 10 to 0.001, a curvature
   * that is never renewed, and no fallback. Set `tolerance` to 0.001 for its stopping test. @default {false}
   */
  paperRules?: boolean;
  /** The barrier weight ρ. */
  barrier?: {
    /** Its first value. Left out, it follows the size of the data. */
    start?: number;
    /** Its last value. Above zero, the answer is that of the barrier problem at this weight. @default {0} */
    end?: number;
    /** The δ by which it falls at each iteration. @default {5} */
    divisor?: number;
    /** Whether a constraint with slack s and multiplier y has the weight ρ/s² or y/s. @default {"primal-dual"} */
    hessian?: "primal" | "primal-dual";
    /** The β by which that weight is divided. @default {1} */
    scale?: number;
  };
  /** The curvature Λ through which a stage sees the rest of the horizon. */
  curvature?: {
    /** When a Riccati recursion renews it. `"always"` is Newton's method. @default {"adaptive"} */
    renew?: "never" | "adaptive" | "always";
    /** The γ by which the cost-to-go is divided. @default {1} */
    scale?: number;
    /** The weight Δ that each finite bound has in the offline cost-to-go. @default {0} */
    boundWeight?: number;
  };
  /** The share α of its step that a stage takes before the next one is solved. @default {1} */
  damping?: number;
  /** Above 1, the recursive method with at most this many passes a stage. Its work is passes^horizon. @default {1} */
  passes?: number;
  /** Passes without the barrier that follow a solve, to remove its bias. They need `barrier.end` above 0. @default {0} */
  polish?: number;
  /** Whether `"riccati-ipm"` takes over when progress ends, as it does on an infeasible problem. @default {true} */
  fallback?: boolean;
}

type Filled<T> = Required<NonNullable<T>>;

/** The checked options. */
export interface SplittingRules extends Required<Omit<HorizonSplittingOptions, "barrier" | "curvature">> {
  barrier: Omit<Filled<HorizonSplittingOptions["barrier"]>, "start"> & { start?: number };
  curvature: Filled<HorizonSplittingOptions["curvature"]>;
}

const SHARE = { above: 0, max: 1 };

function readBarrier(
  check: Check,
  given: HorizonSplittingOptions["barrier"] = {},
  paper: boolean,
  recursive: boolean,
): SplittingRules["barrier"] {
  const {
    start = paper ? 10 : undefined,
    end = paper ? 1e-3 : 0,
    divisor = paper ? 2 : 5,
    hessian = paper || recursive ? "primal" : "primal-dual",
    scale = 1,
  } = check.fields("barrier", given, ["start", "end", "divisor", "hessian", "scale"]);
  check.number("barrier.end", end, { min: 0 });
  return {
    start: start === undefined ? start : check.number("barrier.start", start, end > 0 ? { min: end } : { above: 0 }),
    end,
    divisor: check.number("barrier.divisor", divisor, { min: 1 }),
    hessian: check.choice("barrier.hessian", hessian, recursive ? ["primal"] : ["primal", "primal-dual"]),
    scale: check.number("barrier.scale", scale, SHARE),
  };
}

export function readRules(check: Check, options: HorizonSplittingOptions): SplittingRules {
  const { paperRules = false, damping = 1, passes = 1, polish = 0, fallback = !paperRules, curvature = {} } = options;
  const recursive = check.integer("passes", passes, { min: 1 }) > 1;
  const barrier = readBarrier(check, options.barrier, check.boolean("paperRules", paperRules), recursive);
  const { renew = paperRules || recursive ? "never" : "adaptive", scale = 1, boundWeight = 0 } = check
    .fields("curvature", curvature, ["renew", "scale", "boundWeight"]);
  if (check.integer("polish", polish, { min: 0 }) > 0 && barrier.end === 0) {
    throw check.rangeError("polish needs barrier.end above 0, as there is no bias to remove otherwise: it is 0");
  }
  if (check.number("damping", damping, SHARE) < 1 && recursive) {
    throw check.rangeError(`damping must be 1 with more than one pass: it is ${damping}`);
  }
  return {
    paperRules,
    barrier,
    curvature: {
      renew: check.choice("curvature.renew", renew, recursive ? ["never"] : ["never", "adaptive", "always"]),
      scale: check.number("curvature.scale", scale, SHARE),
      boundWeight: check.number("curvature.boundWeight", boundWeight, { min: 0 }),
    },
    damping,
    passes,
    polish,
    fallback: check.boolean("fallback", fallback),
  };
}
