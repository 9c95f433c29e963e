// Writes level 5, little-endian.
import { deflateSync } from "node:zlib";
import { Check, isArrayLike } from "../../core/check.ts";
import { isComplex } from "../../core/complex.ts";
import { describe } from "../../core/format.ts";
import { storedValues } from "../../linalg/arguments.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { bytesOf, concatenate, totalLength } from "../bytes.ts";
import { type Destination, save, toDestination, toParts } from "../destination.ts";
import { MAX_BYTES, MAX_DEPTH } from "../limits.ts";
import { NdArray } from "../nd_array.ts";
import { Class, Flag, HEADER_BYTES, Type } from "./codes.ts";
import { MatObject, MatUnsupported } from "./values.ts";

/** Options for {@linkcode writeMat}. */
export interface WriteMatOptions {
  /** Compress each variable, as MATLAB's `-v7` does. @default {true} */
  compress?: boolean;
}

/** An array, less its name. */
interface Encoded {
  flags: number;
  size: readonly number[];
  contents: Uint8Array[];
  /** Room for the entries of a sparse matrix. */
  capacity?: number;
}

const check = new Check("write the MAT-file"), encoder = new TextEncoder();

function checkLength(length: number): number {
  if (length > MAX_BYTES) throw check.rangeError(`it would be over the limit of ${MAX_BYTES} bytes`);
  return length;
}

function tag(type: number, length: number): Uint8Array {
  return bytesOf(Uint32Array.of(type, checkLength(length)));
}

function element(type: number, data: ArrayBufferView): Uint8Array[] {
  return [tag(type, data.byteLength), bytesOf(data), new Uint8Array(-data.byteLength & 7)];
}

function arrayElement(name: string, { flags, size, contents, capacity = 0 }: Encoded): Uint8Array[] {
  const body = [
    ...element(Type.uint32, Uint32Array.of(flags, capacity)),
    ...element(Type.int32, Int32Array.from(size)),
    ...element(Type.int8, encoder.encode(name)),
    ...contents,
  ];
  return [tag(Type.matrix, totalLength(body)), ...body];
}

function encodeNumbers(size: readonly number[], parts: Float64Array[], code: number = Class.double): Encoded {
  const flags = parts.length === 2 ? code | Flag.complex : code;
  return { flags, size, contents: parts.flatMap((part) => element(Type.double, part)) };
}

function encodeMatrix(path: string, value: unknown): Encoded {
  const parts = toParts(check, path, value), [A] = parts, size = [A.rows, A.cols];
  if (!(A instanceof SparseMatrix)) return encodeNumbers(size, parts.map(storedValues));
  const { flags, contents } = encodeNumbers(size, parts.map(storedValues), Class.sparse);
  contents.unshift(...element(Type.int32, A.rowIndices), ...element(Type.int32, A.columnStarts));
  return { flags, size, contents, capacity: Math.max(A.values.length, 1) };
}

function encodeText(path: string, text: string): Encoded {
  if (!text.isWellFormed()) throw check.rangeError(`${path} must be valid Unicode: it has half of a surrogate pair`);
  const size = text === "" ? [0, 0] : [1, [...text].length];
  return { flags: Class.char, size, contents: element(Type.utf8, encoder.encode(text)) };
}

function isScalar(value: unknown): boolean {
  return typeof value === "number" || isComplex(value);
}

/** Whether this is written as numbers: a scalar, a matrix, a list of scalars, or such lists of one length. */
function isNumeric(value: unknown): boolean {
  if (!isArrayLike(value)) return isScalar(value) || typeof (value as { toArray?: unknown })?.toArray === "function";
  const items = Array.from(value), [first] = items;
  if (!isArrayLike(first)) return items.every(isScalar);
  return items.every((row) => isArrayLike(row) && row.length === first.length && Array.from(row).every(isScalar));
}

function isStruct(value: unknown): value is Record<string, unknown> {
  const special = [NdArray, MatObject, MatUnsupported].some((type) => value instanceof type);
  return Object.prototype.toString.call(value) === "[object Object]" && !special && !isNumeric(value);
}

function fieldNames(path: string, struct: Record<string, unknown>): string[] {
  const names = Object.keys(struct).filter((name) => struct[name] !== undefined);
  const invalid = names.find((name) => !/^[A-Za-z]\w{0,62}$/.test(name));
  if (invalid === undefined) return names;
  const rule = "a letter and then up to 62 letters, digits or underscores";
  throw check.rangeError(`each name in ${path} must be ${rule}: one is ${describe(invalid)}`);
}

/** A struct, or a struct array if these are structs with the same fields. */
function encodeStructs(path: string, structs: unknown[], depth: number): Encoded | undefined {
  if (structs.length === 0 || !structs.every(isStruct)) return undefined;
  const names = fieldNames(path, structs[0]);
  if (structs.some((struct) => fieldNames(path, struct).join() !== names.join())) return undefined;
  const width = names.some((name) => name.length > 31) ? 64 : 32;
  const contents = [
    // MATLAB expects the width in the packed form, which shares eight bytes with its tag.
    bytesOf(Uint32Array.of(4 << 16 | Type.int32, width)),
    ...element(Type.int8, encoder.encode(names.map((name) => name.padEnd(width, "\0")).join(""))),
    ...structs.flatMap((struct, k) => {
      const place = structs.length > 1 ? `${path}[${k}]` : path;
      return names.flatMap((name) => arrayElement("", encode(`${place}.${name}`, struct[name], depth + 1)));
    }),
  ];
  return { flags: Class.struct, size: [1, structs.length], contents };
}

function encodeList(path: string, items: unknown[], depth: number): Encoded {
  // A struct array of one element would read back as a struct, not as a list.
  const structs = items.length > 1 ? encodeStructs(path, items, depth) : undefined;
  if (structs) return structs;
  const contents = items.flatMap((item, k) => arrayElement("", encode(`${path}[${k}]`, item, depth + 1)));
  return { flags: Class.cell, size: [1, items.length], contents };
}

function encodeObject(path: string, { className, fields }: MatObject, depth: number): Encoded {
  const structs = encodeStructs(path, Array.isArray(fields) ? fields : [fields], depth);
  if (!structs) {
    throw check.typeError(`${path}.fields must be a struct, or a flat list of structs with the same fields`);
  }
  const name = element(Type.int8, encoder.encode(check.string(`${path}.className`, className)));
  return { flags: Class.object, size: structs.size, contents: [...name, ...structs.contents] };
}

function encode(path: string, value: unknown, depth: number): Encoded {
  if (depth > MAX_DEPTH) {
    throw check.rangeError(`${describe(path)} must not contain itself, nor be nested more than ${MAX_DEPTH} deep`);
  }
  if (typeof value === "string") return encodeText(path, value);
  if (typeof value === "boolean") {
    return { flags: Class.uint8 | Flag.logical, size: [1, 1], contents: element(Type.uint8, Uint8Array.of(+value)) };
  }
  if (value instanceof NdArray) {
    return encodeNumbers(value.size, value.imaginary ? [value.data, value.imaginary] : [value.data]);
  }
  if (value instanceof MatObject) return encodeObject(path, value, depth);
  if (isNumeric(value)) return encodeMatrix(path, value);
  if (Array.isArray(value)) return encodeList(path, Array.from(value), depth);
  const struct = encodeStructs(path, [value], depth);
  if (struct) return struct;
  const seen = value instanceof MatUnsupported ? `a ${value.className} that was not read` : describe(value);
  throw check.typeError(`${path} must be a matrix, a number, text, an array or a plain object: it is ${seen}`);
}

function header(): Uint8Array {
  const text = "MATLAB 5.0 MAT-file, written by costate".padEnd(HEADER_BYTES - 12);
  return encoder.encode(`${text}${"\0".repeat(8)}\x00\x01IM`);
}

/**
 * Writes variables to a level 5 MAT-file, which MATLAB, Octave and SciPy read. Every double is kept exactly.
 *
 * Matrices, numbers and arrays of numbers become double arrays (a flat one is a column), strings text, plain objects
 * structs, lists of objects with the same fields struct arrays, and other lists cell arrays.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readMat, writeMat } from "@costate/costate/io";
 *
 * const path = await Deno.makeTempFile({ suffix: ".mat" });
 * await writeMat(path, { A: [[0, 1], [-2, -3]], about: { title: "Oscillator" } });
 * assertEquals((await readMat(path)).A.toArray(), [[0, 1], [-2, -3]]);
 * await Deno.remove(path);
 * ```
 * @param destination A path or `file:` URL, which is overwritten, and gzipped if it ends in ".gz".
 * @param variables The values by name. Those that are `undefined` are left out.
 */
export async function writeMat(
  destination: Destination,
  variables: object,
  options: WriteMatOptions = {},
): Promise<void> {
  const location = toDestination(check, destination);
  const { compress = true } = check.fields("options", options, ["compress"]);
  check.boolean("compress", compress);
  if (!isStruct(variables)) {
    throw check.typeError(`variables must be an object such as { A, B }: it is ${describe(variables)}`);
  }
  const arrays = fieldNames("variables", variables).map((name) => arrayElement(name, encode(name, variables[name], 0)));
  checkLength(HEADER_BYTES + totalLength(arrays.flat()));
  const chunks = arrays.flatMap((array) => {
    if (!compress) return array;
    const packed = deflateSync(concatenate(array));
    return [tag(Type.compressed, packed.length), packed];
  });
  await save(location, concatenate([header(), ...chunks]));
}
