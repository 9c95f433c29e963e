// What one cell of a CSV file means.
import { parseNumber } from "../text.ts";

/** The mark between the whole and the fractional part of a number. */
export type DecimalMark = "." | ",";

export const DECIMAL_MARKS: readonly DecimalMark[] = [".", ","];

/** A whole part in groups of three digits, set off by the other mark, an apostrophe or a space that does not break. */
const GROUPED = {
  ".": /^[+\-−]?[1-9]\d{0,2}(?:[,'’\u00a0\u2009\u202f]\d{3}){1,8}(?:\.\d*)?$/,
  ",": /^[+\-−]?[1-9]\d{0,2}(?:[.'’\u00a0\u2009\u202f]\d{3}){1,8}(?:,\d*)?$/,
};

export function cellNumber(cell: string, decimal: DecimalMark): number | undefined {
  const plain = decimal === "."
    ? parseNumber(cell)
    : cell.includes(".")
    ? undefined
    : parseNumber(cell.replace(",", "."));
  if (plain !== undefined || !GROUPED[decimal].test(cell)) return plain;
  return parseNumber(cell.replace(/[^\d+\-−]/g, (mark) => mark === decimal ? "." : ""));
}

export function isNumber(cell: string): boolean {
  return DECIMAL_MARKS.some((decimal) => cellNumber(cell, decimal) !== undefined);
}

export function isMissing(cell: string): boolean {
  return /^(|NA|#?N\/A|null|None)$/i.test(cell);
}

/** Whether a cell could be a heading. "5%", "1.2.3" and "#DIV/0!" cannot: a line of those is data that went wrong. */
export function isWords(cell: string): boolean {
  if (isMissing(cell) || isNumber(cell) || /^#[A-Z/0]+[!?]$/.test(cell)) return false;
  return !/^[\p{Sc}\s(<>+\-−–.,]*\d/u.test(cell) || /\p{L}{4}/u.test(cell);
}
