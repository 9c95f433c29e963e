import type { Check } from "../../core/check.ts";

/** The options of the method "noisy-sqp". Each recovery of Schittkowski (2010) has its switch. */
export interface NoisySqpOptions {
  /** How many past merits a step may be compared with once the monotone search has failed; 0 for none. @default {30} */
  nonMonotone?: number;
  /** Whether a failed iteration is tried again with a multiple of the identity for the BFGS matrix. @default {true} */
  internalRestarts?: boolean;
  /** Whether a run that ends above an earlier iterate starts again from that one. @default {true} */
  externalRestarts?: boolean;
  /**
   * When the BFGS matrix becomes γI before its update: never, at the first step, or at every k-th. "automatic" is
   * "first" up to 200 variables, and 7 beyond. @default {"automatic"}
   */
  scaledRestarts?: "automatic" | "never" | "first" | number;
  /** Most internal restarts, and most external ones. @default {10} */
  maxRestarts?: number;
  /** Most trial points in one line search. @default {20} */
  maxTrials?: number;
  /**
   * Whether each iterate is evaluated twice, so that differences and searches suit the noise that is seen there, which
   * may be far below `noise`. Values that repeat exactly keep the stated noise. @default {true}
   */
  measureNoise?: boolean;
}

/** How often each recovery was used. */
export interface NoisySqpDetails {
  /** Steps that only the non-monotone test accepted. */
  nonMonotoneSteps: number;
  /** Iterations tried again with a multiple of the identity. */
  internalRestarts: number;
  /** Returns to an earlier, better iterate. */
  externalRestarts: number;
  /** Times that the BFGS matrix became γI. */
  scaledRestarts: number;
  /** Subproblems whose linearised constraints were inconsistent. */
  relaxedSubproblems: number;
}

export type NoisySettings = Required<NoisySqpOptions>;

export const OPTION_NAMES = [
  "nonMonotone",
  "internalRestarts",
  "externalRestarts",
  "scaledRestarts",
  "maxRestarts",
  "maxTrials",
  "measureNoise",
] as const;

export function configure(check: Check, options: NoisySqpOptions): NoisySettings {
  const { nonMonotone = 30, internalRestarts = true, externalRestarts = true, scaledRestarts = "automatic" } = options;
  const { maxRestarts = 10, maxTrials = 20, measureNoise = true } = options;
  return {
    nonMonotone: check.integer("nonMonotone", nonMonotone, { min: 0, max: 1000 }),
    internalRestarts: check.boolean("internalRestarts", internalRestarts),
    externalRestarts: check.boolean("externalRestarts", externalRestarts),
    scaledRestarts: typeof scaledRestarts === "number"
      ? check.integer("scaledRestarts", scaledRestarts, { min: 1 })
      : check.choice("scaledRestarts", scaledRestarts, ["automatic", "never", "first"] as const),
    maxRestarts: check.integer("maxRestarts", maxRestarts, { min: 0 }),
    maxTrials: check.integer("maxTrials", maxTrials, { min: 1 }),
    measureNoise: check.boolean("measureNoise", measureNoise),
  };
}
