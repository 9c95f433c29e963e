import { DISPLAY, type MimeBundle, tableBundle } from "./display.ts";
import { describe, formatNumber } from "./format.ts";
import type { HistoryRow } from "./options.ts";
import type { Outcome } from "./status.ts";

/** What every solver returns. It shows as a short table in a notebook. */
export interface SolverResult<Row extends HistoryRow = HistoryRow> extends Outcome {
  /** Iterations taken. */
  iterations: number;
  /** Time taken. */
  seconds: number;
  /** Named measures of the answer's error, computed afresh on the caller's own data. */
  residuals: Record<string, number>;
  /** A plain row per iteration, ready for plotting. */
  history: Row[];
}

const SHOWN_ENTRIES = 8;

function summarize(value: unknown): string {
  if (typeof value === "number") return formatNumber(value, 10);
  if (typeof value === "string") return value;
  if (value instanceof Float64Array && value.length <= SHOWN_ENTRIES) {
    return `[${Array.from(value, (entry) => formatNumber(entry, 6)).join(", ")}]`;
  }
  if (typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype) {
    const entries = Object.entries(value);
    const shown = entries.slice(0, SHOWN_ENTRIES).map(([key, entry]) =>
      `${key}: ${typeof entry === "number" ? formatNumber(entry, 6) : describe(entry)}`
    );
    return [...shown, ...entries.length > SHOWN_ENTRIES ? ["…"] : []].join(", ");
  }
  return describe(value);
}

function displayResult(this: SolverResult): MimeBundle {
  const { status, message, iterations, seconds, residuals, history: _history, ...answer } = this;
  return tableBundle([
    ["status", status],
    ["message", message],
    ["iterations", String(iterations)],
    ["seconds", formatNumber(seconds, 3)],
    ...Object.entries(residuals).map(([name, value]) => [`residuals.${name}`, formatNumber(value, 2)]),
    ...Object.entries(answer).filter(([, value]) => value !== undefined).map(([key, value]) => [key, summarize(value)]),
  ]);
}

/** Lets a result show itself in a notebook. It stays a plain object. */
export function displayable<Result extends SolverResult>(result: Result): Result {
  return Object.defineProperty(result, DISPLAY, { value: displayResult });
}
