import { count, formatNumber } from "./format.ts";
import type { HistoryRow, Settings } from "./options.ts";
import { openProgressLine, type ProgressLine } from "./progress.ts";
import { displayable, type SolverResult } from "./result.ts";
import type { Outcome } from "./status.ts";

const QUIET_SECONDS = 1;
const REFRESH_SECONDS = 0.2;

/** The bookkeeping of one solve: its clock, history, limits, callback and progress line. */
export class Run<Row extends HistoryRow> {
  readonly history: Row[] = [];
  readonly #started = performance.now();
  #line: ProgressLine | undefined;
  #nextRefresh: number;

  /** `title` heads the progress line. */
  constructor(readonly title: string, readonly settings: Settings<Row>) {
    this.#nextRefresh = settings.progress === undefined ? QUIET_SECONDS : settings.progress ? 0 : Infinity;
  }

  get seconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  /** The iteration of the last row recorded. */
  get iterations(): number {
    return this.history.at(-1)?.iteration ?? 0;
  }

  /**
   * Adds a row to the history, and returns the reason to end early if the options give one. The solver tests for
   * convergence before it heeds that reason, so a solve that converges on its last allowed step is solved.
   */
  record(values: Omit<Row, "seconds">): Outcome | undefined {
    const row = values as Row;
    row.seconds = this.seconds;
    this.history.push(row);
    if (row.seconds >= this.#nextRefresh) this.#show(row);
    if (this.settings.onIteration?.(row) === false) {
      return { status: "stopped", message: `onIteration stopped the solve at iteration ${row.iteration}` };
    }
    return this.limitReached(row.iteration, row.seconds);
  }

  /** The limit, if any, that forbids another iteration after this many. */
  limitReached(iterations: number = this.iterations, seconds: number = this.seconds): Outcome | undefined {
    const { maxIterations, timeLimit } = this.settings;
    if (iterations >= maxIterations) {
      const message = `The tolerance was not reached in ${count(iterations, "iteration")}; raise maxIterations`;
      return { status: "iteration-limit", message };
    }
    if (seconds >= timeLimit) {
      return { status: "time-limit", message: `The tolerance was not reached in ${timeLimit} s; raise timeLimit` };
    }
  }

  /** Ends the solve and assembles its result. */
  finish<Answer extends object>(
    { status, message }: Outcome,
    residuals: Record<string, number>,
    answer: Answer,
  ): SolverResult<Row> & Answer {
    this.#line?.close();
    const { iterations, seconds, history } = this;
    return displayable({ status, message, ...answer, iterations, seconds, residuals, history });
  }

  #show(row: Row): void {
    this.#line ??= openProgressLine();
    this.#nextRefresh = this.#line ? row.seconds + REFRESH_SECONDS : Infinity;
    const cells = Object.entries(row).filter(([, value]) => typeof value === "number");
    this.#line?.update(`${this.title}: ${cells.map(([key, value]) => `${key} ${formatNumber(value, 3)}`).join(", ")}`);
  }
}
