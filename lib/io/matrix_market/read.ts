// Boisvert, Pozo and Remington (1996), "The Matrix Market Exchange Formats: Initial Design".
import { Check } from "../../core/check.ts";
import { count, describe } from "../../core/format.ts";
import type { RealMatrix } from "../../linalg/arguments.ts";
import type { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { joinParts, sparseFromEntries } from "../entries.ts";
import { foreignError } from "../foreign.ts";
import { loadSource, type Source } from "../source.ts";
import { decodeText, Lines } from "../text.ts";

const FORMAT = "a Matrix Market file";

/** How many numbers make one value. */
const FIELDS = { real: 1, double: 1, integer: 1, "unsigned-integer": 1, complex: 2, pattern: 0 };

/** The factors that take the real and imaginary parts of an entry to those of its mirror image. */
const SYMMETRIES = { general: undefined, symmetric: [1, 1], "skew-symmetric": [-1, -1], hermitian: [1, -1] };

interface Header {
  sparse: boolean;
  field: keyof typeof FIELDS;
  symmetry: keyof typeof SYMMETRIES;
  rows: number;
  cols: number;
  /** How many entries the file lists. */
  declared: number;
}

function readHeader(lines: Lines): Header {
  const banner = lines.nextFields()?.map((word) => word.toLowerCase()) ?? [];
  if (!/^%%?matrixmarket$/.test(banner[0])) {
    throw foreignError(lines.file, FORMAT, "it does not begin with %%MatrixMarket");
  }
  const word = <Word extends string>(k: number, name: string, choices: Word[]): Word => {
    if (choices.includes(banner[k] as Word)) return banner[k] as Word;
    throw lines.error(
      `its ${name} must be ${choices.join(" or ")}: it is ${banner[k] ? describe(banner[k]) : "missing"}`,
    );
  };
  word(1, "object", ["matrix"]);
  const sparse = word(2, "format", ["coordinate", "array"]) === "coordinate";
  const field = word(3, "field", Object.keys(FIELDS) as Header["field"][]);
  const symmetry = word(4, "symmetry", Object.keys(SYMMETRIES) as Header["symmetry"][]);
  if (banner.length > 5) {
    throw lines.error(`its first line must end after the symmetry: ${describe(banner[5])} follows`);
  }
  if (field === "pattern" && !sparse) throw lines.error("a pattern must be in coordinate format: it is an array");

  const sizes = lines.nextFields("%");
  if (!sizes) throw lines.file.error("it is cut off before the line with its size");
  if (sizes.length !== (sparse ? 3 : 2)) {
    const due = sparse ? "rows, columns and entries" : "rows and columns";
    throw lines.error(`the size line must give the numbers of ${due}: it is ${describe(sizes.join(" "))}`);
  }
  const [rows, cols, listed] = sizes.map((size) => lines.integer("a size", size));
  lines.file.checkOrder(rows, cols);
  if (symmetry !== "general" && rows !== cols) {
    throw lines.error(`a ${symmetry} matrix must be square: it is ${rows} × ${cols}`);
  }
  const triangle = rows * (symmetry === "skew-symmetric" ? rows - 1 : rows + 1) / 2;
  return { sparse, field, symmetry, rows, cols, declared: listed ?? (symmetry === "general" ? rows * cols : triangle) };
}

function readValue(lines: Lines, { field }: Header, text: string): number {
  if (!field.endsWith("integer")) return lines.real("an entry", text);
  const value = lines.real("an entry", text);
  const exact = Number.isSafeInteger(value) || (/^[+-]?\d+$/.test(text) && BigInt(text) === BigInt(value));
  if (!exact) {
    throw lines.error(`an integer entry must be a whole number that a double equals: it is ${describe(text)}`);
  }
  return value;
}

type Store = (i: number, j: number, re: number, im: number) => void;

/** Checks each entry and passes it on, and then its mirror image. */
function readEntries(lines: Lines, header: Header, store: Store): void {
  const { sparse, field, symmetry, rows, cols, declared } = header, mirror = SYMMETRIES[symmetry];
  const first = sparse ? 2 : 0, width = first + FIELDS[field];
  const top = (j: number): number => !mirror ? 0 : symmetry === "skew-symmetric" ? j + 1 : j;
  let found = 0, side = 0, i = top(0) - 1, j = 0;
  for (let fields = lines.nextFields("%"); fields; fields = lines.nextFields("%")) {
    if (++found > declared) continue;
    if (fields.length !== width) {
      const hint = fields.length < width && lines.remaining === 0 ? ", so the file may be cut off" : "";
      throw lines.error(`an entry must have ${count(width, "field")}: it has ${fields.length}${hint}`);
    }
    if (sparse) {
      i = lines.integer("a row index", fields[0], 1, rows) - 1;
      j = lines.integer("a column index", fields[1], 1, cols) - 1;
    } else if (++i === rows) i = top(++j);
    const re = field === "pattern" ? 1 : readValue(lines, header, fields[first]);
    const im = field === "complex" ? readValue(lines, header, fields[first + 1]) : 0;
    store(i, j, re, im);
    if (!mirror) continue;
    if (i === j) {
      if ((mirror[0] > 0 || re === 0) && (mirror[1] > 0 || im === 0)) continue;
      const due = symmetry === "hermitian" ? "real" : "zero";
      throw lines.error(
        `the diagonal of a ${symmetry} matrix must be ${due}: it has ${fields.slice(first).join(" ") || 1}`,
      );
    }
    // Mirroring a file that lists both triangles would double its entries.
    if (side * (i - j) < 0) {
      throw lines.error(`a ${symmetry} matrix must list one triangle: it has entries in both (call it general)`);
    }
    side = i - j;
    store(j, i, mirror[0] * re, mirror[1] * im);
  }
  if (found === declared) return;
  const counts = `${count(declared, "entry was", "entries were")} declared and ${found} found`;
  throw lines.file.error(found < declared ? `it is cut off: ${counts}` : counts);
}

function readMatrix(lines: Lines): RealMatrix | ComplexMatrix {
  const { file } = lines, header = readHeader(lines), { sparse, field, symmetry, rows, cols, declared } = header;
  // An entry takes two characters or more. If they cannot all be there, this reports the fault before any allocation.
  if (2 * declared - 1 > lines.remaining) readEntries(lines, header, () => {});
  const length = !sparse ? rows * cols : symmetry === "general" ? declared : 2 * declared;
  const partCount = field === "complex" ? 2 : 1;
  file.reserveNumbers(length * (sparse ? partCount + 1 : partCount));
  const parts = Array.from({ length: partCount }, () => new Float64Array(length));
  const put = (k: number, re: number, im: number): void => {
    parts[0][k] = re;
    if (partCount === 2) parts[1][k] = im;
  };
  if (!sparse) {
    readEntries(lines, header, (i, j, re, im) => put(i + j * rows, re, im));
    return joinParts(parts.map((data) => new Matrix(rows, cols, data)));
  }
  const is = new Int32Array(length), js = new Int32Array(length);
  let stored = 0;
  readEntries(lines, header, (i, j, re, im) => {
    is[stored] = i;
    js[stored] = j;
    put(stored++, re, im);
  });
  const values = parts.map((part) => part.subarray(0, stored));
  return sparseFromEntries(file, [rows, cols], is.subarray(0, stored), js.subarray(0, stored), values);
}

/**
 * Reads a Matrix Market file: a `SparseMatrix` from coordinate format, a `Matrix` from array format, and a
 * `ComplexMatrix` of those if it is complex. The triangle that a symmetry leaves out is filled in.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readMatrixMarket } from "@costate/costate/io";
 *
 * const text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 4\n2 1 -1\n";
 * const A = await readMatrixMarket(new TextEncoder().encode(text));
 * assertEquals(A.toArray(), [[4, -1], [-1, 0]]);
 * ```
 * @typeParam Value The kind of matrix that the file is known to hold. It is not checked.
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is cut off, damaged or in another format.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readMatrixMarket<Value extends RealMatrix | ComplexMatrix = RealMatrix>(
  source: Source,
): Promise<Value> {
  const file = await loadSource(new Check("read the Matrix Market file"), source);
  return readMatrix(new Lines(file, decodeText(file, FORMAT))) as Value;
}
