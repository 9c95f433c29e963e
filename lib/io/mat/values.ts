// What the variables of a MAT-file become, whichever level the file has.
import type { RealMatrix } from "../../linalg/arguments.ts";
import type { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { joinParts, sparseFromEntries } from "../entries.ts";
import type { InputFile } from "../input_file.ts";
import { MAX_DEPTH } from "../limits.ts";
import { NdArray } from "../nd_array.ts";

/** Anything that a MAT-file can hold. Cell arrays, struct arrays and text of several rows are arrays. */
export type MatValue =
  | RealMatrix
  | ComplexMatrix
  | NdArray
  | string
  | MatValue[]
  | MatStruct
  | MatObject
  | MatUnsupported;

/** A struct, or the variables of a file. */
export interface MatStruct {
  /** Each field or variable by name. */
  [name: string]: MatValue;
}

/** An object of one of MATLAB's old-style classes, which are structs with a name. */
export class MatObject {
  /**
   * Names a struct.
   *
   * @param className The name of the class.
   * @param fields A struct, or an array of them for an array of objects.
   */
  constructor(readonly className: string, readonly fields: MatStruct | MatValue[]) {}
}

/** Stands in for a value that `readMat` cannot represent, so that the rest of the file can still be used. */
export class MatUnsupported {
  /**
   * Marks a value.
   *
   * @param className MATLAB's class, such as "function_handle", "string" or "ss".
   * @param reason Why it was not read, and what to do.
   */
  constructor(
    readonly className: string,
    readonly reason: string = "only MATLAB can decode this class: save its contents as arrays, text, cells or structs",
  ) {}
}

export function inexactIntegers(className: string): MatUnsupported {
  return new MatUnsupported(className, "it has an integer that no double equals: save double(x) to accept rounding");
}

/** Doubles from 64-bit integers, or nothing if one of them would be rounded. */
export function exactDoubles(integers: BigInt64Array | BigUint64Array): Float64Array | undefined {
  const doubles = Float64Array.from(integers, Number);
  return integers.every((integer, k) => BigInt(doubles[k]) === integer) ? doubles : undefined;
}

export function entryCount(size: readonly number[]): number {
  return size.reduce((product, length) => product * length, 1);
}

/** The dimensions, checked, and without the trailing ones that MATLAB ignores. */
export function checkedSize(file: InputFile, dimensions: ArrayLike<number>): number[] {
  if (dimensions.length > MAX_DEPTH) throw file.tooLarge("dimensions", MAX_DEPTH, dimensions.length);
  const size = Array.from(dimensions);
  if (size.length === 0 || !size.every((length) => Number.isInteger(length) && length >= 0)) {
    throw file.error(`it is damaged: an array has the size [${size.join(", ")}]`);
  }
  file.checkOrder(Math.max(...size), 0);
  while (size.length > 2 && size.at(-1) === 1) size.pop();
  return size.length === 1 ? [size[0], 1] : size;
}

export function checkDepth(file: InputFile, depth: number): void {
  if (depth > MAX_DEPTH) throw file.tooLarge("levels of nesting", MAX_DEPTH);
}

export function checkCount(file: InputFile, size: readonly number[], found: number): void {
  if (found !== entryCount(size)) throw file.error(`it is damaged: a ${size.join(" × ")} array has ${found} entries`);
}

export function denseValue(file: InputFile, size: number[], re: Float64Array, im?: Float64Array): MatValue {
  const parts = im ? [re, im] : [re];
  for (const part of parts) checkCount(file, size, part.length);
  return size.length > 2
    ? new NdArray(size, re, im)
    : joinParts(parts.map((data) => new Matrix(size[0], size[1], data)));
}

/** From compressed columns as they are in a file, where the arrays may have room to spare. */
export function sparseValue(
  file: InputFile,
  [rows, cols]: readonly number[],
  starts: Float64Array,
  indices: Float64Array,
  parts: readonly Float64Array[],
): MatValue {
  const damaged = (problem: string): SyntaxError => file.error(`it is damaged: a sparse matrix has ${problem}`);
  const rising = starts.every((start, j) =>
    Number.isInteger(start) && (j === 0 ? start === 0 : start >= starts[j - 1])
  );
  if (starts.length !== cols + 1 || !rising) throw damaged(`column starts that do not fit its ${cols} columns`);
  const stored = starts[cols];
  if ([indices, ...parts].some((list) => list.length < stored)) throw damaged(`fewer than its ${stored} entries`);
  const rowIndices = new Int32Array(indices.subarray(0, stored)), columnIndices = new Int32Array(stored);
  for (let j = 0; j < cols; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) {
      const i = rowIndices[k];
      if (i !== indices[k] || i < 0 || i >= rows) throw damaged(`${rows} rows and an entry in row ${indices[k] + 1}`);
      columnIndices[k] = j;
    }
  }
  return sparseFromEntries(
    file,
    [rows, cols],
    rowIndices,
    columnIndices,
    parts.map((part) => part.subarray(0, stored)),
  );
}

/** Elements given column by column, as a flat array if they lie in a line, or else indexed [i][j]…. */
export function nested(file: InputFile, size: readonly number[], elements: MatValue[]): MatValue[] {
  if (elements.length === 0 || (size.length <= 2 && size.includes(elements.length))) return elements;
  const along = (axis: number, offset: number, stride: number): MatValue[] => {
    file.reserveItems(1);
    return Array.from({ length: size[axis] }, (_, i) => {
      const place = offset + i * stride;
      return axis === size.length - 1 ? elements[place] : along(axis + 1, place, stride * size[axis]);
    });
  };
  return along(0, 0, 1);
}

/** Some files repeat a field. The repeats of "x" become "_1_x", "_2_x" and so on, as in SciPy. */
function distinctNames(file: InputFile, names: readonly string[]): string[] {
  const seen = new Map<string, number>();
  const keys = names.map((name) => {
    const earlier = seen.get(name) ?? 0;
    seen.set(name, earlier + 1);
    return earlier === 0 ? name : `_${earlier}_${name}`;
  });
  if (new Set(keys).size < keys.length) throw file.error("a struct has two fields of the same name");
  return keys;
}

/** `field(k, f)` reads field f of element k. It is called in the order of a level 5 file. */
export function structValue(
  file: InputFile,
  size: readonly number[],
  names: readonly string[],
  field: (k: number, f: number) => MatValue,
): MatStruct | MatValue[] {
  const length = entryCount(size), elements: MatStruct[] = [];
  const keys = distinctNames(file, names);
  file.reserveItems(length * (names.length + 1));
  // Unlike assignment, fromEntries makes a plain field of "__proto__".
  for (let k = 0; k < length; k++) elements.push(Object.fromEntries(keys.map((name, f) => [name, field(k, f)])));
  return length === 1 ? elements[0] : nested(file, size, elements);
}

/** A character array from its codes: one string, or one for each row. */
export function textValue(
  file: InputFile,
  size: readonly number[],
  codes: ArrayLike<number>,
): string | MatValue[] {
  // Some writers store empty text as 1 × 1 with no character.
  if (codes.length === 0 && entryCount(size) === 1) return "";
  checkCount(file, size, codes.length);
  const [rows, cols, ...pages] = size, length = rows * entryCount(pages);
  if (length === 0) return "";
  file.reserveItems(length);
  const lines = Array.from({ length }, (_, k) => {
    const first = k % rows + Math.floor(k / rows) * rows * cols;
    let line = "";
    for (let j = 0; j < cols; j++) {
      const code = codes[first + j * rows];
      if (code >>> 0 !== code || code > 0x10ffff) {
        throw file.error(`it is damaged: text has the character code ${code}`);
      }
      line += String.fromCodePoint(code);
    }
    return line;
  });
  return length === 1 ? lines[0] : nested(file, [rows, ...pages], lines);
}
