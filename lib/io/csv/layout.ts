// Finds where the numbers of a CSV file are and how they are spelled, or says which option would tell.
import { count, describe } from "../../core/format.ts";
import { nearestName } from "../../core/nearest.ts";
import type { InputFile } from "../input_file.ts";
import { cellNumber, DECIMAL_MARKS, type DecimalMark, isMissing, isNumber, isWords } from "./cells.ts";
import type { Delimiter, Row } from "./rows.ts";

/** Most lines of titles and headings that are skipped without being asked. */
const MAX_PREAMBLE = 1000;

export type Column = number | string;

export interface Start {
  /** The first row of numbers. */
  first: Row;
  /** The row above it, or the one that has the wanted names. */
  header?: Row;
  /** The wanted columns, if the caller chose some. */
  chosen?: number[];
}

function filled({ cells }: Row): string[] {
  return cells.filter((cell) => cell !== "");
}

function findNames(file: InputFile, rows: readonly Row[], names: readonly string[]): Row {
  const header = rows.find(({ cells }) => names.every((name) => cells.includes(name)));
  const twice = names.find((name) => header?.cells.indexOf(name) !== header?.cells.lastIndexOf(name));
  if (twice !== undefined) throw file.error(`two columns are named ${describe(twice)}: choose columns by number`);
  if (header) return header;
  const known = rows.flatMap(({ cells }) => cells.filter(isWords)).slice(0, 1000);
  const absent = names.find((name) => !known.includes(name));
  if (absent === undefined) throw file.error("no one line has all the names in columns");
  const hint = known.length ? `the nearest name is ${describe(nearestName(absent, known))}` : "it has no header";
  throw file.error(`it has no column ${describe(absent)}: ${hint}`);
}

/** Skips titles and headings. A line that might be data is never skipped: it becomes the first row, and fails there. */
export function findStart(file: InputFile, allRows: IteratorObject<Row>, columns?: readonly Column[]): Start {
  const names = columns?.filter((column) => typeof column === "string") ?? [], rows: Row[] = [];
  let cellCount = 0;
  for (const row of allRows) {
    cellCount += row.cells.length;
    if (rows.push(row) > MAX_PREAMBLE || (cellCount > 1e5 && rows.length > 10)) break;
  }
  const named = names.length > 0 ? findNames(file, rows, names) : undefined;
  const chosen = columns?.map((column) => typeof column === "number" ? column : named!.cells.indexOf(column));
  const below = rows.slice(named ? rows.indexOf(named) + 1 : 0);
  const wanted = (row: Row): string[] => chosen?.map((j) => row.cells[j] ?? "") ?? row.cells;
  const sample = below.find((row) => wanted(row).some(isNumber) && !wanted(row).some(isWords));
  const isPreamble = (row: Row): boolean => {
    const cells = wanted(row);
    if (cells.some(isWords) && !cells.some(isNumber)) return true;
    // A title such as "Run, 7" starts with words and does not have the shape of the table.
    if (!sample || !isWords(row.cells[0])) return false;
    return row.cells.length !== sample.cells.length || (!chosen && 2 * filled(row).length <= filled(sample).length);
  };
  const first = below.find((row) => !isPreamble(row));
  if (first) return { first, header: named ?? rows[rows.indexOf(first) - 1], chosen };
  const seen = below.length ? `: line ${below.at(-1)!.line} is ${describe(below.at(-1)!.cells.join(" "))}` : "";
  throw file.error(`it has no row of numbers${seen}`);
}

/** The number of rows, and the columns from the first to the last that holds anything, or the chosen ones. */
export function measure(
  file: InputFile,
  rows: Iterable<Row>,
  { first, header, chosen }: Start,
): { rows: number; columns: number[] } {
  let length = 0, left = Infinity, right = 0, shortest = first, widest = first;
  for (const row of rows) {
    length++;
    left = Math.min(left, row.cells.findIndex(Boolean));
    const end = row.cells.findLastIndex(Boolean) + 1;
    if (end > right) [right, widest] = [end, row];
    if (row.cells.length < shortest.cells.length) shortest = row;
  }
  if (shortest.cells.length < right) {
    const [odd, usual] = shortest.line > widest.line ? [shortest, widest] : [widest, shortest];
    const cure = odd.cells.every(isWords)
      ? "remove the text, or start it with #"
      : "if it is not cut off, set delimiter and decimal, or skip a title with skipLines";
    throw file.error(
      `it has ${count(odd.cells.length, "cell")} where line ${usual.line} has ${usual.cells.length}: ${cure}`,
      odd.line,
    );
  }
  const absent = chosen?.find((j) => j >= Math.max(right, shortest.cells.length));
  if (absent !== undefined) throw file.error(`it has no column ${absent}: it has ${right}, and columns counts from 0`);
  if (chosen) return { rows: length, columns: chosen };
  if (header && filled(header).length > 1 && header.cells.length === first.cells.length) {
    // A column that has a name counts even if it is empty.
    left = Math.min(left, header.cells.findIndex(Boolean));
    right = Math.max(right, header.cells.findLastIndex(Boolean) + 1);
    if (header.cells[left] === "" && filled(header).length === right - left - 1) {
      throw file.error("its first column has no name, so it may be row numbers: choose with columns", header.line);
    }
  }
  return { rows: length, columns: Array.from({ length: right - left }, (_, j) => left + j) };
}

/** "1,5" on every line is two columns, unless a lone heading or a cell like "05" points to decimal commas. */
export function refuseSplitDecimals(file: InputFile, rows: Iterable<Row>, { first, header }: Start): void {
  const headings = header ? filled(header).length : 0;
  if (headings > 1 && headings === first.cells.length) return;
  let suspect = headings > 0 && 2 * headings === first.cells.length ? first : undefined;
  for (const row of rows) {
    const { cells } = row;
    if (cells.length % 2 || !cells.every((cell, j) => (j % 2 ? /^\d+(e[+-]?\d+)?$/i : /^[+-]?\d+$/).test(cell))) return;
    if (cells.length === 2 && /^0\d/.test(cells[1])) suspect ??= row;
  }
  if (!suspect) return;
  const cure = 'set decimal: "," if so, or delimiter: "," if not';
  throw file.error(`${describe(suspect.cells.join())} may have decimal commas: ${cure}`, suspect.line);
}

/** The first cell that is a number under one mark only decides. "1,234" alone decides nothing. */
export function detectDecimal(
  file: InputFile,
  rows: Iterable<Row>,
  columns: readonly number[],
  delimiter: Delimiter,
): DecimalMark {
  let doubt: { cell: string; line: number } | undefined;
  for (const { cells, line } of rows) {
    for (const cell of columns.map((j) => cells[j])) {
      if (isMissing(cell) || !/[.,]/.test(cell)) continue;
      const marks = DECIMAL_MARKS.filter((mark) => cellNumber(cell, mark) !== undefined);
      if (marks.length === 1) return marks[0];
      // Semicolons come from countries where 1.234 is over a thousand.
      if (marks.length === 2 && (cell.includes(",") || delimiter === ";")) doubt ??= { cell, line };
    }
  }
  if (!doubt) return ".";
  const readings = DECIMAL_MARKS.map((mark) => `${cellNumber(doubt.cell, mark)} (set decimal: "${mark}")`);
  throw file.error(`${describe(doubt.cell)} may be ${readings.join(" or ")}`, doubt.line);
}
