import type { Check } from "../../core/check.ts";

/** The options of the method "feasible-scp". Equation numbers are those of Lehmann (2011). */
export interface FeasibleScpOptions {
  /**
   * "scp" searches along each step, and is SCPF when there is a safe set. "mma" takes full steps. "gcmma" bends its
   * models until they lie above the functions, and takes no nonlinear equations. @default {"scp"}
   */
  variant?: "scp" | "mma" | "gcmma";
  /**
   * "separable" keeps to the moving-asymptote models. "automatic" lets "scp" replace their curvature by a BFGS matrix if
   * there are at most 100 variables and 20 iterations have not been enough. @default {"automatic"}
   */
  curvature?: "automatic" | "separable";
  /** How the asymptotes move (Algorithm 11). */
  asymptotes?: {
    /** T₁, the factor on their distance when a variable turns back. @default {0.7} */
    shrink?: number;
    /** T₂, the factor when it keeps its direction. @default {1.15} */
    grow?: number;
    /** ξ, their least distance. The thesis has 0.5. @default {0} */
    nearest?: number;
    /** Their greatest distance. @default {Infinity} */
    farthest?: number;
  };
  /** ω, the share of the way to an asymptote that one step may go. @default {0.9} */
  moveLimit?: number;
  /** τ of (4.21), as a share of the objective's steepest slope. The thesis has 1e-5. @default {1e-9} */
  convexity?: number;
  /** An inequality further than this from its bound, with no multiplier, stays out of a subproblem. @default {Infinity} */
  activeWithin?: number;
  /** Indices of rows that are in every subproblem, whatever `activeWithin` is. */
  pinnedRows?: ArrayLike<number>;
  /** Most trial points in one iteration. @default {10, or 30 for "gcmma"} */
  maxTrials?: number;
  /**
   * Ends the solve at a feasible point once the objective has changed by less than this share of max(1, |f|) in each of 16 iterations,
   * as in (7.28). The status is still decided by the residuals. @default {1e-13}
   */
  stallTolerance?: number;
}

export type ScpSettings = Required<Omit<FeasibleScpOptions, "asymptotes" | "pinnedRows">> & {
  asymptotes: Required<NonNullable<FeasibleScpOptions["asymptotes"]>>;
  /** Checks the pinned rows, once the number of rows is known. */
  pinnedRows(m: number): number[];
  check: Check;
};

export const OPTION_NAMES = [
  "variant",
  "curvature",
  "asymptotes",
  "moveLimit",
  "convexity",
  "activeWithin",
  "pinnedRows",
  "maxTrials",
  "stallTolerance",
] as const;

export function configure(check: Check, options: FeasibleScpOptions): ScpSettings {
  const { variant = "scp", curvature = "automatic", asymptotes = {}, moveLimit = 0.9, convexity = 1e-9 } = options;
  const { activeWithin = Infinity, pinnedRows = [], stallTolerance = 1e-13 } = options;
  const { maxTrials = variant === "gcmma" ? 30 : 10 } = options;
  const { shrink = 0.7, grow = 1.15, nearest = 0, farthest = Infinity } = check.fields("asymptotes", asymptotes, [
    "shrink",
    "grow",
    "nearest",
    "farthest",
  ]);
  const pinned = Array.from(check.vector("pinnedRows", pinnedRows));
  return {
    variant: check.choice("variant", variant, ["scp", "mma", "gcmma"]),
    curvature: check.choice("curvature", curvature, ["automatic", "separable"]),
    asymptotes: {
      shrink: check.number("asymptotes.shrink", shrink, { above: 0, below: 1 }),
      grow: check.number("asymptotes.grow", grow, { min: 1 }),
      nearest: check.number("asymptotes.nearest", nearest, { min: 0 }),
      farthest: check.number("asymptotes.farthest", farthest, { above: nearest, infinite: true }),
    },
    moveLimit: check.number("moveLimit", moveLimit, { above: 0, below: 1 }),
    convexity: check.number("convexity", convexity, { above: 0 }),
    activeWithin: check.number("activeWithin", activeWithin, { min: 0, infinite: true }),
    pinnedRows: (m) => pinned.map((i, k) => check.integer(`pinnedRows[${k}]`, i, { min: 0, below: m })),
    maxTrials: check.integer("maxTrials", maxTrials, { min: 1 }),
    stallTolerance: check.number("stallTolerance", stallTolerance, { min: 0 }),
    check,
  };
}
