import { formatNumber } from "../lib/core/format.ts";
import type { Measurement } from "./measure.ts";

/** A measurement in words, column by column. What does not apply is empty. */
export interface Columns {
  work: string;
  peer: string;
  first: string;
  ours: string;
  theirs: string;
  ratio: string;
  spread: string;
  target: string;
}

export const SKIPPED = "skipped";

function duration(seconds: number): string {
  const [scale, unit] = seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : [1e6, "µs"];
  return `${formatNumber(seconds * scale, 3)} ${unit}`;
}

function targetText(value: number | undefined, atLeast?: number, atMost?: number): string {
  const text = (sign: string, bound?: number): string[] =>
    bound === undefined ? [] : [`${sign} ${formatNumber(bound, 3)}`];
  const bounds = [...text("≥", atLeast), ...text("≤", atMost)];
  if (bounds.length === 0 || value === undefined) return bounds.join(", ");
  return `${bounds.join(", ")}: ${value >= (atLeast ?? -Infinity) && value <= (atMost ?? Infinity) ? "met" : "missed"}`;
}

export function columnsOf(row: Measurement): Columns {
  const blank = { work: row.work, peer: "", first: "", theirs: "", ratio: "", spread: "" };
  if ("value" in row) {
    const ours = `${formatNumber(row.value, 3)} ${row.unit ?? ""}`.trim();
    return { ...blank, ours, target: targetText(row.value, row.atLeast, row.atMost) };
  }
  const { outcome } = row, timed = { ...blank, peer: row.peer, first: duration(row.first), ours: duration(row.ours) };
  if ("missing" in outcome) return { ...timed, theirs: SKIPPED, target: targetText(undefined, undefined, row.target) };
  return {
    ...timed,
    theirs: duration(outcome.theirs),
    ratio: formatNumber(outcome.ratio, 3),
    spread: `${formatNumber(outcome.lowest, 3)}–${formatNumber(outcome.highest, 3)}`,
    target: targetText(outcome.ratio, undefined, row.target),
  };
}

/** A measurement for the terminal. */
export function describeMeasurement(row: Measurement): string {
  const { work, peer, first, ours, theirs, ratio, spread, target } = columnsOf(row);
  const aim = target && `; target ${target}`;
  if ("value" in row) return `  ${work}\n    ${ours}${aim}`;
  const against = "missing" in row.outcome
    ? `${peer} is skipped: ${row.outcome.missing}`
    : `${peer} ${theirs}; ratio ${ratio} (${spread})${aim}`;
  return `  ${work}\n    ours ${ours} (first call ${first}); ${against}`;
}
