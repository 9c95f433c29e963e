// Level 5 MAT-files, which MATLAB writes for -v6 and -v7.
import { describe } from "../../core/format.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { InputFile } from "../input_file.ts";
import { Cursor, decodeName, type NumberArrayType } from "./binary.ts";
import { Class, Flag, HEADER_BYTES, Type } from "./codes.ts";
import {
  checkDepth,
  checkedSize,
  denseValue,
  entryCount,
  exactDoubles,
  inexactIntegers,
  MatObject,
  MatUnsupported,
  type MatValue,
  nested,
  sparseValue,
  structValue,
  textValue,
} from "./values.ts";

interface Element {
  type: number;
  bytes: Uint8Array;
}

const STORAGE: Partial<Record<number, NumberArrayType>> = {
  [Type.int8]: Int8Array,
  [Type.uint8]: Uint8Array,
  [Type.int16]: Int16Array,
  [Type.uint16]: Uint16Array,
  [Type.int32]: Int32Array,
  [Type.uint32]: Uint32Array,
  [Type.single]: Float32Array,
  [Type.double]: Float64Array,
  [Type.utf16]: Uint16Array,
  [Type.utf32]: Uint32Array,
};

function nextElement(cursor: Cursor): Element {
  const tag = cursor.uint32(), packedLength = tag >>> 16;
  // Up to four bytes of data may share eight bytes with their tag.
  if (packedLength > 4) throw cursor.file.error("it is damaged: an element has no valid tag");
  if (packedLength > 0) return { type: tag & 0xffff, bytes: cursor.take(4).subarray(0, packedLength) };
  const bytes = cursor.take(cursor.uint32());
  if (tag !== Type.compressed) cursor.take(Math.min(-bytes.length & 7, cursor.remaining));
  return { type: tag, bytes };
}

/** The numbers as doubles, however they are stored, or nothing if one would be rounded. */
function exactNumbers(cursor: Cursor, { type, bytes }: Element): Float64Array | undefined {
  if (type === Type.int64) return exactDoubles(new BigInt64Array(cursor.native(bytes, 8)));
  if (type === Type.uint64) return exactDoubles(new BigUint64Array(cursor.native(bytes, 8)));
  const storage = STORAGE[type];
  if (!storage) throw cursor.file.error(`it is damaged: numbers are due, but an element has type ${type}`);
  return cursor.doubles(bytes, storage);
}

function numbers(cursor: Cursor, element = nextElement(cursor)): Float64Array {
  const values = exactNumbers(cursor, element);
  if (!values) throw cursor.file.error("it has an integer that no double equals");
  return values;
}

function nextName(cursor: Cursor): string {
  return decodeName(nextElement(cursor).bytes);
}

function readDense(cursor: Cursor, size: number[], flags: number): MatValue {
  const re = exactNumbers(cursor, nextElement(cursor));
  const im = flags & Flag.complex ? exactNumbers(cursor, nextElement(cursor)) : undefined;
  if (re && (im || !(flags & Flag.complex))) return denseValue(cursor.file, size, re, im);
  return inexactIntegers((flags & 0xff) === Class.uint64 ? "uint64" : "int64");
}

function readSparse(cursor: Cursor, size: number[], flags: number): MatValue {
  if (size.length > 2) throw cursor.file.error(`it is damaged: a sparse matrix is ${size.join(" × ")}`);
  const indices = numbers(cursor), starts = numbers(cursor), values = nextElement(cursor);
  // MATLAB tags logical values as doubles, but stores one byte for each.
  const asBytes = values.bytes.length === indices.length || values.bytes.length < 8 * starts[size[1]];
  if (flags & Flag.logical && values.type === Type.double && asBytes) values.type = Type.uint8;
  const parts = [numbers(cursor, values)];
  if (flags & Flag.complex) parts.push(numbers(cursor));
  return sparseValue(cursor.file, size, starts, indices, parts);
}

function readText(cursor: Cursor, size: number[]): MatValue {
  const { file } = cursor, element = nextElement(cursor), length = entryCount(size);
  if (element.type !== Type.utf8) return textValue(file, size, numbers(cursor, element));
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true }), text = decoder.decode(element.bytes);
  file.reserveNumbers(text.length);
  // The size counts UTF-16 units if MATLAB wrote it, code points if SciPy did, and bytes if Octave did.
  if (text.length === length) return textValue(file, size, new Uint16Array(length).map((_, k) => text.charCodeAt(k)));
  if (element.bytes.length !== length) return textValue(file, size, Uint32Array.from(text, (c) => c.codePointAt(0)!));
  const decode = (rows: MatValue): MatValue =>
    Array.isArray(rows) ? rows.map(decode) : decoder.decode(Uint8Array.from(rows as string, (c) => c.charCodeAt(0)));
  return decode(textValue(file, size, element.bytes));
}

function readCells(cursor: Cursor, size: number[], depth: number): MatValue {
  const cells: MatValue[] = [], length = entryCount(size);
  cursor.file.reserveItems(length);
  while (cells.length < length) cells.push(readArray(cursor, nextElement(cursor), depth + 1)[1]);
  return nested(cursor.file, size, cells);
}

function readStruct(cursor: Cursor, size: number[], depth: number): MatObject["fields"] {
  const [width] = numbers(cursor), { bytes } = nextElement(cursor), length = bytes.length && bytes.length / width;
  if (length >>> 0 !== length) throw cursor.file.error("it is damaged: the field names of a struct are out of step");
  cursor.file.reserveItems(length);
  const names = Array.from({ length }, (_, f) => decodeName(bytes.subarray(f * width, (f + 1) * width)));
  return structValue(cursor.file, size, names, () => readArray(cursor, nextElement(cursor), depth + 1)[1]);
}

function readContents(cursor: Cursor, size: number[], flags: number, depth: number): MatValue {
  const code = flags & 0xff;
  if (code >= Class.double && code <= Class.uint64) return readDense(cursor, size, flags);
  switch (code) {
    case Class.sparse:
      return readSparse(cursor, size, flags);
    case Class.char:
      return readText(cursor, size);
    case Class.cell:
      return readCells(cursor, size, depth);
    case Class.struct:
      return readStruct(cursor, size, depth);
    case Class.object:
      return new MatObject(nextName(cursor), readStruct(cursor, size, depth));
    case Class.function:
      return new MatUnsupported("function_handle");
    default:
      throw cursor.file.error(`it is damaged: an array has the unknown class ${code}`);
  }
}

function readArray(parent: Cursor, { type, bytes }: Element, depth: number): [name: string, value: MatValue] {
  const { file } = parent, cursor = parent.over(bytes);
  if (type !== Type.matrix) throw file.error(`it is damaged: an array is due, but an element has type ${type}`);
  checkDepth(file, depth);
  if (bytes.length === 0) return ["", new Matrix(0, 0)];
  const flags = cursor.over(nextElement(cursor).bytes).uint32();
  if ((flags & 0xff) === Class.opaque) {
    const name = nextName(cursor), _typeSystem = nextName(cursor);
    return [name, new MatUnsupported(nextName(cursor))];
  }
  const dimensions = numbers(cursor), name = nextName(cursor);
  if (depth === 0) file.part = `variable ${describe(name)}`;
  return [name, readContents(cursor, checkedSize(file, dimensions), flags, depth)];
}

export function readLevel5(file: InputFile, littleEndian: boolean): [string, MatValue][] {
  const cursor = new Cursor(file, file.bytes, littleEndian), variables: [string, MatValue][] = [];
  cursor.take(HEADER_BYTES);
  while (cursor.remaining > 0) {
    file.part = `variable ${variables.length + 1}`;
    file.reserveItems(1);
    let element = nextElement(cursor);
    if (element.type === Type.compressed) element = nextElement(cursor.over(file.unpack(element.bytes, "zlib")));
    const variable = readArray(cursor, element, 0);
    // A nameless array holds the private data of the objects that we mark as unsupported.
    if (variable[0] !== "") variables.push(variable);
  }
  return variables;
}
