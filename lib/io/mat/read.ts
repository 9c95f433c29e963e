import { Check } from "../../core/check.ts";
import type { RealMatrix } from "../../linalg/arguments.ts";
import { foreignError } from "../foreign.ts";
import type { InputFile } from "../input_file.ts";
import { loadSource, type Source } from "../source.ts";
import { decodeName } from "./binary.ts";
import { HEADER_BYTES } from "./codes.ts";
import { level4ByteOrder, readLevel4 } from "./level4.ts";
import { readLevel5 } from "./level5.ts";
import type { MatValue } from "./values.ts";

/**
 * What {@linkcode readMat} takes a file to hold unless told otherwise: real matrices, among them those of a system.
 * Nothing checks this when the file is read. The solvers check what they are given.
 */
export type MatMatrices = Record<string, RealMatrix> & Record<"A" | "B" | "C", RealMatrix>;

async function readVariables(file: InputFile): Promise<[string, MatValue][]> {
  const { bytes } = file, level4LittleEndian = level4ByteOrder(file);
  if (level4LittleEndian !== undefined) return readLevel4(file, level4LittleEndian);
  const mark = decodeName(bytes.subarray(HEADER_BYTES - 2, HEADER_BYTES)), littleEndian = mark === "IM";
  if (!littleEndian && mark !== "MI") {
    if (decodeName(bytes.subarray(0, 6)) === "MATLAB") throw file.error("its header is cut off or damaged");
    throw foreignError(file, "a MAT-file", "it has no MAT header (for numbers saved with -ascii, use readCsv)");
  }
  const version = bytes[littleEndian ? 125 : 124];
  if (version === 1) return readLevel5(file, littleEndian);
  if (version === 2) return (await import("./version73.ts")).readVersion73(file);
  throw file.error(`its header gives the unknown version ${version}`);
}

/**
 * Reads the variables of a MAT-file of level 4, level 5 (`-v6`, `-v7`) or version 7.3.
 *
 * Numbers of every class become doubles, in a `Matrix`, `SparseMatrix`, `ComplexMatrix` or `NdArray`. Text becomes a
 * string, a struct an object, and a cell or struct array an array. What only MATLAB can decode is a `MatUnsupported`.
 *
 * @example A level 4 file that holds A = [1.5, −2]
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readMat } from "@costate/costate/io";
 *
 * const { A } = await readMat("data:;base64,AAAAAAEAAAACAAAAAAAAAAIAAABBAAAAAAAAAPg/AAAAAAAAAMA=");
 * assertEquals(A.toArray(), [[1.5, -2]]);
 * ```
 * @typeParam Variables What the file holds, such as `{ A: SparseMatrix; title: string }`, or `MatStruct` for anything.
 * @param source A path, a URL or bytes, gzipped or not.
 * @throws {SyntaxError} If the file is cut off, damaged or not a MAT-file.
 * @throws {RangeError} If it is beyond a documented limit.
 */
export async function readMat<Variables extends object = MatMatrices>(source: Source): Promise<Variables> {
  const file = await loadSource(new Check("read the MAT-file"), source);
  return Object.fromEntries(await readVariables(file)) as Variables;
}
