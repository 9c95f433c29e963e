import { Check } from "../../core/check.ts";
import { describe } from "../../core/format.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { foreignError, recognize } from "../foreign.ts";
import { loadSource, type Source } from "../source.ts";
import { decodeText } from "../text.ts";
import { cellNumber, DECIMAL_MARKS, type DecimalMark, isMissing, isNumber } from "./cells.ts";
import { detectDecimal, findStart, measure, refuseSplitDecimals } from "./layout.ts";
import { DELIMITERS, detectDelimiter, type Row, rowsOf } from "./rows.ts";

const FORMAT = "a CSV file";

/** Options for {@linkcode readCsv}. A file needs one only if the error for it names one. */
export interface ReadCsvOptions {
  /** What stands between cells; a space stands for any run of spaces and tabs. Left out, it is detected. */
  delimiter?: "," | ";" | "\t" | "|" | " ";
  /** The decimal mark. The other one may then group thousands. Left out, it is detected. */
  decimal?: "." | ",";
  /** Lines to skip first. Titles and headings in words are skipped anyway. @default {0} */
  skipLines?: number;
  /** The columns to read, by heading or by number from zero. Left out, all are read. */
  columns?: readonly (number | string)[];
  /** The value of an empty cell, "NA" and the like, such as `NaN` or 0. Left out, such a cell is an error. */
  missing?: number;
}

function checkOptions(check: Check, options: ReadCsvOptions): void {
  const known = ["delimiter", "decimal", "skipLines", "columns", "missing"];
  const { delimiter, decimal, skipLines, columns, missing } = check.fields("options", options, known);
  if (delimiter !== undefined) check.choice("delimiter", delimiter, DELIMITERS);
  if (decimal !== undefined) check.choice("decimal", decimal, DECIMAL_MARKS);
  if (skipLines !== undefined) check.integer("skipLines", skipLines, { min: 0 });
  if (missing !== undefined && !Number.isNaN(missing)) check.number("missing", missing, { infinite: true });
  if (columns === undefined) return;
  if (check.array("columns", columns).length === 0) throw check.rangeError("columns must name a column: it is empty");
  for (const [k, column] of columns.entries()) {
    if (typeof column !== "string") check.integer(`columns[${k}]`, column, { min: 0 });
  }
}

/** Why a cell is not a number, and which option would help. */
function diagnose(cell: string, decimal: DecimalMark, inFirstRow: boolean): string {
  const heading = inFirstRow ? ", or skip a header with skipLines" : "";
  if (isMissing(cell)) {
    return `is ${cell === "" ? "empty" : describe(cell)}: give a value for such cells with missing${heading}`;
  }
  if (isNumber(cell)) {
    return `is ${describe(cell)}, but the decimal mark is "${decimal}": use one mark throughout, and set decimal`;
  }
  const cure = /\d[\s,;|]+[+-]?\d/.test(cell) ? "set delimiter if it is several" : "leave its column out with columns";
  return `is ${describe(cell)}, which is not a number that a double holds: ${cure}${heading}`;
}

/**
 * Reads a table of numbers, as programs and spreadsheets save it. The encoding, the delimiter and the decimal mark are
 * detected, and titles, headings, comments and blank rows are skipped. Where a file can be read in two ways, the error
 * names the option that settles it.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readCsv } from "@costate/costate/io";
 *
 * const bytes = new TextEncoder().encode("Step test\r\ntime;speed\r\n0;1,5\r\n0,1;2,25\r\n");
 * assertEquals((await readCsv(bytes)).toArray(), [[0, 1.5], [0.1, 2.25]]);
 * assertEquals((await readCsv(bytes, { columns: ["speed"] })).toArray(), [[1.5], [2.25]]);
 * ```
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is ambiguous, ragged or in another format, or a cell is not a number.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readCsv(source: Source, options: ReadCsvOptions = {}): Promise<Matrix> {
  const check = new Check("read the CSV file");
  checkOptions(check, options);
  const { skipLines = 0, missing } = options, file = await loadSource(check, source);
  if (recognize(file.bytes)) throw foreignError(file, FORMAT, "");
  const text = decodeText(file, FORMAT);
  const delimiter = options.delimiter ?? detectDelimiter(file, text, skipLines, options.decimal === ",");
  const start = findStart(file, rowsOf(file, text, delimiter, skipLines), options.columns);
  // Each pass splits the text anew: kept as strings, the cells would take many times the memory of the matrix.
  const data = (): Iterable<Row> => rowsOf(file, text, delimiter, start.first.line - 1);
  if (delimiter === "," && !options.delimiter && !options.decimal) refuseSplitDecimals(file, data(), start);
  const { rows, columns } = measure(file, data(), start);
  const decimal = options.decimal ?? detectDecimal(file, data(), columns, delimiter);

  file.reserveNumbers(rows * columns.length);
  const A = new Matrix(rows, columns.length);
  let i = 0;
  for (const { cells, line } of data()) {
    for (let j = 0; j < columns.length; j++) {
      const cell = cells[columns[j]], value = cellNumber(cell, decimal) ?? (isMissing(cell) ? missing : undefined);
      if (value === undefined) throw file.error(`cell ${columns[j] + 1} ${diagnose(cell, decimal, i === 0)}`, line);
      A.data[i + j * rows] = value;
    }
    i++;
  }
  return A;
}
