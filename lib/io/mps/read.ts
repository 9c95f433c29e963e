// The MPS format, with the quadratic sections of Maros and Mészáros (1999).
import { Check } from "../../core/check.ts";
import { describe } from "../../core/format.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { foreignError } from "../foreign.ts";
import { loadSource, type Source } from "../source.ts";
import { decodeText, Lines } from "../text.ts";
import { type Card, cardsOf } from "./cards.ts";
import { type Column, type Row, Sections } from "./sections.ts";

const FORMAT = "an MPS file";

/** A problem for `solveQp`: optimise ½xᵀHx + cᵀx + constant with rowLower ≤ Ax ≤ rowUpper and lower ≤ x ≤ upper. */
export interface MpsProblem {
  /** Both triangles of the Hessian. Missing for a linear program. */
  H?: SparseMatrix;
  /** The linear cost. */
  c: Float64Array;
  /** Minus the right-hand side of the objective row. */
  constant: number;
  /** The constraint rows, in the file's order. */
  A: SparseMatrix;
  /** Lower bounds on Ax. */
  rowLower: Float64Array;
  /** Upper bounds on Ax. */
  rowUpper: Float64Array;
  /** Lower bounds on x. */
  lower: Float64Array;
  /** Upper bounds on x. */
  upper: Float64Array;
  /** The indices of the integer variables. Missing if there is none. */
  integer?: number[];
  /** Whether OBJSENSE asks for a maximum. */
  maximize: boolean;
  /** What else the file says. It is not enumerable, so solvers and `{ ...problem }` pass it over. */
  readonly about: {
    /** The text after NAME. */
    name: string;
    /** The name of each entry of x. */
    variableNames: string[];
    /** The name of each row of A. */
    rowNames: string[];
    /** What was left out, and each choice made where programs that read MPS differ. */
    notes: string[];
  };
}

function rowBounds({ type, RHS = 0, RANGES }: Row): [number, number] {
  if (type === "E") return [RHS + Math.min(RANGES ?? 0, 0), RHS + Math.max(RANGES ?? 0, 0)];
  const width = Math.abs(RANGES ?? Infinity);
  if (width === Infinity) return type === "G" ? [RHS, Infinity] : [-Infinity, RHS];
  return type === "G" ? [RHS, RHS + width] : [RHS - width, RHS];
}

function columnBounds({ lower, upper, integer }: Column, notes: Set<string>): [number, number] {
  if (lower !== undefined) return [lower, upper ?? Infinity];
  if (upper === undefined && integer) notes.add("integer variables with no bound were taken to be binary");
  if (upper === undefined) return [0, integer ? 1 : Infinity];
  if (upper < 0) notes.add("variables with only a negative upper bound were given no lower bound");
  return [upper < 0 ? -Infinity : 0, upper];
}

function assemble(data: Sections, name: string, maximize: boolean): MpsProblem {
  const { file } = data.lines, columns = [...data.columns.values()], variableNames = [...data.columns.keys()];
  const rows = [...data.rows].filter(([, row]) => row.index >= 0), rowNames = rows.map(([name]) => name);
  const n = columns.length, constant = 0 - (data.objective?.RHS ?? 0);
  if (n === 0) throw file.error("it has no columns");
  if (!Number.isFinite(constant)) throw file.error("the right-hand side of its objective is infinite");
  if (data.objectiveName !== undefined && !data.objective) {
    throw file.error(`OBJNAME must name an N row: it is ${describe(data.objectiveName)}`);
  }
  const entry = (names: string[], i: number, j: number): string =>
    `the entry for ${describe(variableNames[j])} and ${describe(names[i])}`;
  const A = data.A.toSparse(rows.length, n, (i, j) => file.error(`COLUMNS gives ${entry(rowNames, i, j)} twice`));
  const H = data.H.toSparse(
    n,
    n,
    (i, j) => file.error(`${entry(variableNames, i, j)} is given twice (QUADOBJ takes one triangle, and QMATRIX both)`),
  );
  forEachEntry(H, (i, j, value) => {
    if (H.get(j, i) === value) return;
    throw file.error(`QMATRIX must list a symmetric matrix: ${entry(variableNames, i, j)} differs from its mirror`);
  });
  const ranges = rows.map(([, row]) => rowBounds(row)), bounds = columns.map((x) => columnBounds(x, data.notes));
  const undefinedRange = ranges.findIndex((range) => range.some(Number.isNaN));
  if (undefinedRange >= 0) throw file.error(`the range of ${describe(rowNames[undefinedRange])} is ∞ − ∞`);
  const integer = columns.filter((column) => column.integer).map((column) => column.index);
  const problem = {
    ...(H.values.length > 0 && { H }),
    c: Float64Array.from(columns, (column) => column.cost ?? 0),
    constant,
    A,
    rowLower: Float64Array.from(ranges, ([lower]) => lower),
    rowUpper: Float64Array.from(ranges, ([, upper]) => upper),
    lower: Float64Array.from(bounds, ([lower]) => lower),
    upper: Float64Array.from(bounds, ([, upper]) => upper),
    ...(integer.length > 0 && { integer }),
    maximize,
  };
  const about = { name, variableNames, rowNames, notes: [...data.notes] };
  return Object.defineProperty(problem, "about", { value: about }) as MpsProblem;
}

function isMaximum(lines: Lines, sense: string): boolean {
  if (!/^(max|min)(imi[sz]e|imum)?$/i.test(sense)) {
    throw lines.error(`OBJSENSE must be MAX or MIN: it is ${describe(sense)}`);
  }
  return /^max/i.test(sense);
}

function readData(data: Sections, { section, heading, fields }: Card): void {
  if (heading) {
    if (fields.length === 0 || (data.objective && data.rows.get(fields[0]) === data.objective)) return;
    throw data.lines.error(`quadratic constraints (QSECTION for the row ${describe(fields[0])}) cannot be read`);
  }
  if (section === "ROWS") data.row(fields);
  else if (section === "COLUMNS") data.column(fields);
  else if (section === "RHS" || section === "RANGES") data.rowValues(section, fields);
  else if (section === "BOUNDS") data.bound(fields);
  else data.quadratic(fields, section !== "QMATRIX");
}

function parse(lines: Lines, fixed: boolean): MpsProblem {
  const data = new Sections(lines);
  let name = "", started = false, ended = false;
  // PuLP states the sense only in a comment.
  let maximize = /^\*SENSE:Maximize/i.test(lines.text);
  for (const card of cardsOf(lines, fixed)) {
    const { section, fields } = card, text = (): string => fields.join(" ");
    started = true;
    // Some programs put the quadratic part after ENDATA, under a second NAME.
    ended = section === "ENDATA";
    if (ended || fields.length === 0) continue;
    if (section === "NAME") {
      if (!card.heading) throw lines.error(`ROWS must follow NAME: the line is ${describe(text())}`);
      name ||= text();
    } else if (section === "OBJSENSE" || section === "OBJSENS") maximize = isMaximum(lines, text());
    else if (section === "OBJNAME") {
      if (data.rows.size > 0) throw lines.error("OBJNAME must come before ROWS");
      data.objectiveName = text();
    } else readData(data, card);
  }
  if (!started) throw foreignError(lines.file, FORMAT, "it does not begin with NAME or ROWS");
  if (!ended) throw lines.file.error("it is cut off: ENDATA is missing");
  return assemble(data, name, maximize);
}

/**
 * Reads a linear, quadratic or mixed-integer program in MPS or QPS format, fixed or free, as a problem for `solveQp`.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readMps } from "@costate/costate/io";
 *
 * const text = "NAME T\nROWS\n N cost\n G r\nCOLUMNS\n x cost -1 r 1\nRHS\n b r 2\nRANGES\n g r 3\nENDATA";
 * const problem = await readMps(new TextEncoder().encode(text));
 * assertEquals([problem.c[0], problem.rowLower[0], problem.rowUpper[0]], [-1, 2, 5]);
 * assertEquals(problem.about.variableNames, ["x"]);
 * ```
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is cut off, damaged, in another format, or holds more than a quadratic program.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readMps(source: Source): Promise<MpsProblem> {
  const file = await loadSource(new Check("read the MPS file"), source), text = decodeText(file, FORMAT);
  // Only a file with blanks inside names has to be read by column. If both ways fail, the one that got further is right.
  const free = new Lines(file, text), fixed = new Lines(file, text);
  try {
    return parse(free, false);
  } catch (freeError) {
    if (!(freeError instanceof SyntaxError)) throw freeError;
    try {
      return parse(fixed, true);
    } catch (fixedError) {
      throw fixed.number > free.number ? fixedError : freeError;
    }
  }
}
