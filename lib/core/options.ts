import type { Check } from "./check.ts";

/** One line of a solve's history. Each solver adds its own columns. */
export interface HistoryRow {
  /** Iterations taken so far. */
  iteration: number;
  /** Time since the solve began. */
  seconds: number;
}

/** The options that every solver takes. */
export interface SolverOptions<Row extends HistoryRow = HistoryRow> {
  /** Largest relative residual accepted: 1e-10 for matrix equations, 1e-8 for convex, 1e-6 for nonlinear problems. */
  tolerance?: number;
  /** Most iterations to take. Each solver documents its default. */
  maxIterations?: number;
  /** Most seconds to spend, checked once an iteration. @default {Infinity} */
  timeLimit?: number;
  /** Called with each new row of the history. Return `false` to stop. */
  onIteration?: (row: Row) => unknown;
  /**
   * Live progress. Left out, it appears in a notebook or a terminal once a solve has taken a second; `true` shows it
   * from the first iteration and `false` never.
   */
  progress?: boolean;
}

/** The common options, checked and with defaults filled in. */
export interface Settings<Row extends HistoryRow = HistoryRow> extends SolverOptions<Row> {
  tolerance: number;
  maxIterations: number;
  timeLimit: number;
}

const COMMON_OPTIONS = ["tolerance", "maxIterations", "timeLimit", "onIteration", "progress"];

/** Checks the common options, and that any other is in `ownOptions`, whose values the solver checks itself. */
export function resolveOptions<Row extends HistoryRow>(
  check: Check,
  options: SolverOptions<Row>,
  defaults: { tolerance: number; maxIterations: number },
  ownOptions: readonly string[] = [],
): Settings<Row> {
  const {
    tolerance = defaults.tolerance,
    maxIterations = defaults.maxIterations,
    timeLimit = Infinity,
    onIteration,
    progress,
  } = check.fields("options", options, [...COMMON_OPTIONS, ...ownOptions]);
  return {
    tolerance: check.number("tolerance", tolerance, { min: 0, below: 1 }),
    maxIterations: check.integer("maxIterations", maxIterations, { min: 0, infinite: true }),
    timeLimit: check.number("timeLimit", timeLimit, { min: 0, infinite: true }),
    onIteration: onIteration === undefined ? undefined : check.function("onIteration", onIteration),
    progress: progress === undefined ? undefined : check.boolean("progress", progress),
  };
}
