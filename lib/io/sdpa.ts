// SDPA's sparse format, as SDPLIB uses it (Borchers 1999).
import { Check } from "../core/check.ts";
import { count, describe } from "../core/format.ts";
import type { SparseMatrix } from "../linalg/sparse/matrix.ts";
import { UniqueEntries } from "./entries.ts";
import { foreignError } from "./foreign.ts";
import { MAX_ORDER, MAX_PROBLEM_SIZE } from "./limits.ts";
import { loadSource, type Source } from "./source.ts";
import { decodeText, Lines, parseNumber } from "./text.ts";

const FORMAT = "a sparse SDPA file";

/** A problem for `solveConic`: minimise cᵀx with Ax + s = b and s in the cones. Here s is x₁F₁ + … + xₘFₘ − F₀. */
export interface SdpaProblem {
  /** The cost. */
  c: Float64Array;
  /** Column k holds −Fₖ₊₁, block after block: a full block column by column, and a diagonal one as its diagonal. */
  A: SparseMatrix;
  /** −F₀, laid out in the same way. */
  b: Float64Array;
  /** One for each block, in the file's order. */
  cones: ({ nonnegative: number } | { semidefinite: number })[];
}

/** The fields of the next line that has any. Brackets and commas count as blanks, and a comment may end a line. */
function nextFields(lines: Lines): string[] | undefined {
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    if (/^\s*\*\s?(INTEGER|RANK1)\s*$/i.test(line)) throw lines.error(`the extension ${line.trim()} cannot be read`);
    const text = line.split(/["*=]/, 1)[0].replace(/[,(){}]/g, " ").trim();
    if (text !== "") return lines.split(text, /\s+/);
  }
  return undefined;
}

/** A list in the header. It starts on a new line, may take several, and may be followed by words. */
function readList(lines: Lines, name: string, length: number, read: (field: string) => number): number[] {
  const list: number[] = [];
  while (list.length < length) {
    const fields = nextFields(lines), due = length - list.length;
    if (!fields) throw lines.file.error(`it is cut off in ${name}`);
    if (fields.length > due && parseNumber(fields[due]) !== undefined) {
      throw lines.error(`${name} must be ${count(length, "number")}: there are more`);
    }
    for (const field of fields.slice(0, due)) list.push(read(field));
  }
  return list;
}

function readHeader(lines: Lines): { sizes: number[]; c: Float64Array } {
  const [m, blocks] = ["variables", "blocks"].map((items) => {
    const name = `the number of ${items}`;
    const [amount] = readList(lines, name, 1, (field) => {
      if (items === "blocks" || parseNumber(field) !== undefined) return lines.integer(name, field, 1);
      throw foreignError(lines.file, FORMAT, `it does not begin with ${name}`);
    });
    if (amount > MAX_PROBLEM_SIZE) throw lines.file.tooLarge(items, MAX_PROBLEM_SIZE, amount);
    return amount;
  });
  const sizes = readList(lines, "the block sizes", blocks, (field) => {
    const size = lines.finite("a block size", field);
    if (Number.isInteger(size) && size !== 0) return size;
    throw lines.error(`a block size must be a whole number other than 0: it is ${describe(field)}`);
  });
  return { sizes, c: Float64Array.from(readList(lines, "the cost", m, (field) => lines.finite("a cost", field))) };
}

function parse(lines: Lines): SdpaProblem {
  const { file } = lines, { sizes, c } = readHeader(lines), starts = [0];
  for (const size of sizes) starts.push(starts.at(-1)! + (size < 0 ? -size : size * size));
  const rows = starts.at(-1)!, entries = new UniqueEntries(), constants = new UniqueEntries();
  if (rows > MAX_ORDER) throw file.tooLarge("entries in the blocks of one matrix", MAX_ORDER, rows);
  let found = 0;
  for (let fields = nextFields(lines); fields; fields = nextFields(lines), found++) {
    if (fields.length < 5 || (fields.length > 5 && parseNumber(fields[5]) !== undefined)) {
      const hint = lines.remaining === 0 ? " (is the file cut off?)" : found === 0 ? " (is it in dense format?)" : "";
      throw lines.error(
        `an entry must give matrix, block, row, column and value: it has ${fields.length} fields${hint}`,
      );
    }
    const k = lines.integer("a matrix number", fields[0], 0, c.length);
    const block = lines.integer("a block number", fields[1], 1, sizes.length) - 1, order = Math.abs(sizes[block]);
    const i = lines.integer("a row index", fields[2], 1, order) - 1;
    const j = lines.integer("a column index", fields[3], 1, order) - 1;
    const value = -lines.finite("an entry", fields[4]), stride = sizes[block] < 0 ? 0 : order;
    if (stride === 0 && i !== j) throw lines.error(`block ${block + 1} is diagonal: it has an entry off the diagonal`);
    const target = k === 0 ? constants : entries, column = Math.max(k - 1, 0);
    target.add(starts[block] + i + j * stride, column, value);
    if (i !== j) target.add(starts[block] + j + i * stride, column, value);
  }
  if (found === 0) throw file.error("it is cut off before the entries of its matrices");

  const repeated = (row: number, k: number): Error => {
    const block = starts.findLastIndex((start) => start <= row), size = sizes[block], offset = row - starts[block];
    const [i, j] = size < 0 ? [offset, offset] : [Math.floor(offset / size), offset % size];
    return file.error(
      `entry (${i + 1}, ${j + 1}) of block ${block + 1} in matrix ${k} is given twice: list one triangle`,
    );
  };
  const A = entries.toSparse(rows, c.length, (row, column) => repeated(row, column + 1));
  const b = constants.toSparse(rows, 1, repeated).toDense().data;
  return { c, A, b, cones: sizes.map((size) => size < 0 ? { nonnegative: -size } : { semidefinite: size }) };
}

/**
 * Reads a semidefinite program in SDPA's sparse format (.dat-s) as a problem for `solveConic`: minimise cᵀx subject to
 * x₁F₁ + … + xₘFₘ − F₀ ⪰ 0. The optimal value has the sign that SDPA and SDPLIB give it.
 *
 * @example Minimise x subject to [x, 1; 1, x] ⪰ 0
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readSdpa } from "@costate/costate/io";
 *
 * const { b, cones } = await readSdpa(new TextEncoder().encode("1\n1\n2\n1.0\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n"));
 * assertEquals([...b], [0, 1, 1, 0]);
 * assertEquals(cones, [{ semidefinite: 2 }]);
 * ```
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is damaged or in another format.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readSdpa(source: Source): Promise<SdpaProblem> {
  const file = await loadSource(new Check("read the SDPA file"), source);
  return parse(new Lines(file, decodeText(file, FORMAT)));
}
