import type { Check } from "../../core/check.ts";

/** Fields of a problem that only the method "continuation" takes. */
export interface ContinuationFields {
  /**
   * The name of a parameter that is the horizon's length, and that the solver chooses, starting from its value. `dt` is
   * then only a controller's sampling time, and may be left out.
   */
  finalTime?: string;
  /** The names of other parameters that the solver chooses, starting from their values. */
  free?: readonly string[];
  /** Sets of values for the same parameters. Each is held over the whole horizon, and the cheapest is taken. */
  modes?: readonly Readonly<Record<string, number>>[];
  /** The relative lengths of the N intervals. They are scaled to add up to the final time, or to N·dt. */
  grid?: readonly number[];
}

/** Options of the method "continuation". */
export interface ContinuationOptions {
  /** How a controller's Newton steps are found. The first solve always factors the Jacobian. @default {"preconditioned"} */
  linearSolver?: "direct" | "gmres" | "preconditioned";
  /** GMRES stops after `maxIterations` (30), at the relative `tolerance` (1e-5), or at `absoluteTolerance` (0). */
  gmres?: { maxIterations?: number; tolerance?: number; absoluteTolerance?: number };
  /** Samples between new preconditioners. Left out, it is 40, and one is also made after a step that struggled. */
  refreshEvery?: number;
  /** The step of the differences of F: 1e-8, or 1e-5 if the model is not formulas with an explicit integrator. */
  differenceStep?: number;
  /**
   * A fixed reward for each slack, per unit of time. Left out, it goes to zero. With `realTime` it stops once all the
   * rewards of the first plan are below 0.1% of its cost.
   */
  slackWeight?: number;
  /** One full step per call. @default {false} */
  realTime?: boolean;
  /** A real-time candidate with a larger ‖F‖₂ is refined, and then discarded. @default {1e-3} */
  discardAbove?: number;
  /** The most further Newton steps for such a candidate. @default {3} */
  refinements?: number;
  /** The threads that share the work, with the caller's. @default {1} */
  workers?: number;
}

/** How one mode fared in a solve. */
export interface ModeCandidate {
  /** Its cost, less the reward for its slacks. */
  cost: number;
  /** ‖F‖₂ of its optimality conditions. */
  residual: number;
  /** Whether it could be chosen. */
  admissible: boolean;
  /** Its Newton steps. */
  steps: number;
  /** The GMRES iterations in those steps. */
  innerIterations: number;
}

/** What the method "continuation" adds to a result. */
export interface ContinuationExtras {
  /** With `finalTime`, the horizon's length. */
  finalTime?: number;
  /** The values of the parameters that the solver chose, by name. */
  free?: Record<string, number>;
  /** With `modes`, the index of the one chosen. */
  mode?: number;
  /** The fixed reward for the slacks, given or chosen. The status refers to the problem with it. */
  slackWeight?: number;
  /** One entry for each mode, or a single one. */
  candidates?: ModeCandidate[];
}

export const OPTION_NAMES = [
  ...["linearSolver", "gmres", "refreshEvery", "differenceStep", "slackWeight"],
  ...["realTime", "discardAbove", "refinements", "workers"],
];

export type ContinuationSettings = Required<ContinuationOptions> & {
  gmres: Required<NonNullable<ContinuationOptions["gmres"]>>;
  refreshesEarly: boolean;
};

/** A `slackWeight` of 0 stands for one that is not fixed yet. `symbolic` says that the dynamics are one compiled formula. */
export function resolveSettings(check: Check, options: ContinuationOptions, symbolic: boolean): ContinuationSettings {
  const solvers = ["direct", "gmres", "preconditioned"] as const;
  const linearSolver = check.choice("linearSolver", options.linearSolver ?? "preconditioned", solvers);
  const realTime = check.boolean("realTime", options.realTime ?? false);
  const gmres = check.fields("gmres", options.gmres ?? {}, ["maxIterations", "tolerance", "absoluteTolerance"]);
  const workers = check.integer("workers", options.workers ?? 1, { min: 1, max: 256 });
  const needs = (name: keyof ContinuationOptions, met: boolean, what: string): void => {
    if (options[name] !== undefined && !met) throw check.typeError(`${name} needs ${what}`);
  };
  needs("gmres", linearSolver !== "direct", 'a linearSolver that iterates: it is "direct"');
  needs(
    "refreshEvery",
    linearSolver === "preconditioned",
    `the linearSolver "preconditioned": it is "${linearSolver}"`,
  );
  needs("discardAbove", realTime, "realTime: without it every mode is solved to the tolerance");
  needs("refinements", realTime, "realTime: without it every mode is solved to the tolerance");
  needs("workers", workers === 1 || realTime, "realTime: only those steps run in parallel");
  needs("workers", workers === 1 || linearSolver !== "direct", 'a linearSolver that iterates: it is "direct"');
  needs("workers", workers === 1 || symbolic, "a model of formulas with an explicit integrator: this is not one");
  const { slackWeight, differenceStep = symbolic ? 1e-8 : 1e-5 } = options;
  return {
    linearSolver,
    gmres: {
      maxIterations: check.integer("gmres.maxIterations", gmres.maxIterations ?? 30, { min: 1 }),
      tolerance: check.number("gmres.tolerance", gmres.tolerance ?? 1e-5, { min: 0, below: 1 }),
      absoluteTolerance: check.number("gmres.absoluteTolerance", gmres.absoluteTolerance ?? 0, { min: 0 }),
    },
    refreshEvery: check.integer("refreshEvery", options.refreshEvery ?? 40, { min: 1, infinite: true }),
    refreshesEarly: options.refreshEvery === undefined,
    differenceStep: check.number("differenceStep", differenceStep, { min: 1e-14, below: 1 }),
    slackWeight: slackWeight === undefined ? 0 : check.number("slackWeight", slackWeight, { above: 0 }),
    realTime,
    discardAbove: check.number("discardAbove", options.discardAbove ?? 1e-3, { above: 0, infinite: true }),
    refinements: check.integer("refinements", options.refinements ?? 3, { min: 0, max: 1000 }),
    workers,
  };
}
