// Level 4 MAT-files: a header of five integers before each matrix, and none for the file.
import { describe } from "../../core/format.ts";
import { sparseFromEntries } from "../entries.ts";
import type { InputFile } from "../input_file.ts";
import { Cursor, decodeName } from "./binary.ts";
import { checkedSize, denseValue, type MatValue, textValue } from "./values.ts";

const STORAGE = [Float64Array, Float32Array, Int32Array, Int16Array, Uint16Array, Uint8Array];
const TEXT = 1, SPARSE = 2;

/** The decimal digits of a header's first integer: number format, zero, storage, and kind of matrix. */
function digitsOf(code: number): { format: number; storage: number; kind: number } | undefined {
  const format = Math.floor(code / 1000), storage = Math.floor(code % 1000 / 10), kind = code % 10;
  return format <= 4 && storage < STORAGE.length && kind <= SPARSE ? { format, storage, kind } : undefined;
}

/** Whether the file is little-endian, or nothing if it does not begin as a level 4 file does. */
export function level4ByteOrder(file: InputFile): boolean | undefined {
  if (file.bytes.length < 20) return undefined;
  return [true, false].find((littleEndian) => {
    const cursor = new Cursor(file, file.bytes, littleEndian);
    const [code, , , complex, nameLength] = Array.from({ length: 5 }, () => cursor.uint32());
    return digitsOf(code) && complex <= 1 && nameLength > 0 && nameLength < 2 ** 16;
  });
}

/** Each row of the table is i, j, the real part and perhaps the imaginary one. The last row gives the size. */
function fromTable(file: InputFile, [length, width]: number[], table: Float64Array): MatValue {
  if (length < 1 || width < 3 || width > 4) throw file.error(`it is damaged: a sparse table is ${length} × ${width}`);
  const column = (c: number): Float64Array => table.subarray(c * length, (c + 1) * length - 1);
  const size = checkedSize(file, [table[length - 1], table[2 * length - 1]]), [rows, cols] = size;
  const [is, js] = size.map((order, c) =>
    Int32Array.from(column(c), (index) => {
      if (Number.isInteger(index) && index >= 1 && index <= order) return index - 1;
      throw file.error(`it is damaged: a sparse ${rows} × ${cols} matrix has the index ${index}`);
    })
  );
  return sparseFromEntries(file, size, is, js, width === 3 ? [column(2)] : [column(2), column(3)]);
}

function readVariable(cursor: Cursor): [string, MatValue] {
  const { file } = cursor, [code, rows, cols, complex, nameLength] = Array.from({ length: 5 }, () => cursor.uint32());
  const digits = digitsOf(code);
  if (!digits || complex > 1) throw file.error("it is damaged: a matrix has no valid header");
  if (digits.format > 1) throw file.error("its numbers are in a VAX or Cray format, not in IEEE 754");
  const name = decodeName(cursor.take(nameLength)), storage = STORAGE[digits.storage];
  file.part = `variable ${describe(name)}`;
  const part = (): Float64Array => cursor.doubles(cursor.take(rows * cols * storage.BYTES_PER_ELEMENT), storage);
  const size = checkedSize(file, [rows, cols]), re = part();
  if (digits.kind === SPARSE) return [name, fromTable(file, size, re)];
  const im = complex ? part() : undefined;
  return [name, digits.kind === TEXT ? textValue(file, size, re) : denseValue(file, size, re, im)];
}

export function readLevel4(file: InputFile, littleEndian: boolean): [string, MatValue][] {
  const cursor = new Cursor(file, file.bytes, littleEndian), variables: [string, MatValue][] = [];
  while (cursor.remaining > 0) {
    file.part = `variable ${variables.length + 1}`;
    file.reserveItems(1);
    variables.push(readVariable(cursor));
  }
  return variables;
}
