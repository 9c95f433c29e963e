import { Check, isArrayLike } from "../core/check.ts";
import { isComplex } from "../core/complex.ts";
import { DISPLAY, type Displayable, tableBundle } from "../core/display.ts";
import { count, describe, formatComplex, formatNumber } from "../core/format.ts";
import { printsAs } from "./figure.ts";

/** Options for {@linkcode table}. */
export interface TableOptions {
  /** For rows that are objects, the fields to show, in order. For rows that are arrays, the headings. */
  columns?: readonly string[];
  /** Significant digits of numbers that are not whole. @default {4} */
  digits?: number;
  /** Most rows to show. The middle of a longer table is left out. @default {100} */
  maxRows?: number;
}

const check = new Check("make the table");

function formatCell(value: unknown, digits: number): string {
  if (value === undefined || value === null) return "";
  if (typeof value === "string" || typeof value === "bigint") return String(value);
  if (typeof value === "number") return formatNumber(value, digits);
  if (isComplex(value)) return formatComplex(value, digits);
  if (!isArrayLike(value) || value.length > 8) return describe(value);
  return `[${Array.from(value, (entry) => isArrayLike(entry) ? "[…]" : formatCell(entry, digits)).join(", ")}]`;
}

function fromObjects(rows: readonly object[], columns?: readonly string[]): [readonly string[], unknown[][]] {
  const records = Array.from(rows, (row, k) => new Map(Object.entries(check.fields(`rows[${k}]`, row))));
  const known = [...new Set(records.flatMap((record) => [...record.keys()]))], header = columns ?? known;
  if (rows.length) header.forEach((name, j) => check.choice(`columns[${j}]`, name, known));
  return [header, records.map((record) => header.map((name) => record.get(name)))];
}

function fromArrays(
  rows: readonly object[],
  columns?: readonly string[],
): [readonly string[] | undefined, unknown[][]] {
  const { length } = columns ?? rows[0] as ArrayLike<unknown>;
  const cells = Array.from(rows, (row, k) => {
    if (isArrayLike(row) && row.length === length) return Array.from(row);
    throw check.typeError(`rows[${k}] must have ${count(length, "entry", "entries")}: it is ${describe(row)}`);
  });
  return [columns, cells];
}

/**
 * A table that shows as HTML in a notebook and as aligned text elsewhere.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { table } from "@costate/costate/plot";
 * assertEquals(String(table([{ n: 10, error: 1 / 3 }])), "n   error\n10  0.3333");
 * ```
 * @param rows Objects, whose fields are the columns, or arrays of equal length.
 * @param options Columns and precision.
 */
export function table(rows: readonly object[], options: TableOptions = {}): Displayable {
  check.array("rows", rows);
  const { columns, digits = 4, maxRows = 100 } = check.fields("options", options, ["columns", "digits", "maxRows"]);
  if (columns !== undefined) check.array("columns", columns).forEach((name, j) => check.string(`columns[${j}]`, name));
  check.integer("digits", digits, { min: 1, max: 17 });
  check.integer("maxRows", maxRows, { min: 2, infinite: true });
  const [header, cells] = (isArrayLike(rows[0]) ? fromArrays : fromObjects)(rows, columns);
  const hidden = cells.length - maxRows;
  if (hidden > 0) cells.splice(Math.ceil(maxRows / 2), hidden, cells[0].map((_, j) => j ? "…" : `… ${hidden} more`));
  const bundle = tableBundle(cells.map((row) => row.map((value) => formatCell(value, digits))), header);
  const text = bundle["text/plain"];
  return printsAs(text, { [DISPLAY]: () => ({ ...bundle }), toString: () => text });
}
