import { Check } from "../../core/check.ts";
import { type ComplexMatrixLike, type RealMatrix, storedValues } from "../../linalg/arguments.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { type Destination, encodeLines, save, toDestination, toParts } from "../destination.ts";
import { exactText } from "../text.ts";

/** Options for {@linkcode writeMatrixMarket}. */
export interface WriteMatrixMarketOptions {
  /** Text for the comment lines under the first line. */
  comment?: string;
}

function* linesOf(parts: readonly RealMatrix[], comment?: string): Generator<string> {
  const [A] = parts, [re, im] = parts.map(storedValues), sparse = A instanceof SparseMatrix;
  const value = (k: number): string => im ? `${exactText(re[k])} ${exactText(im[k])}` : exactText(re[k]);
  yield `%%MatrixMarket matrix ${sparse ? "coordinate" : "array"} ${im ? "complex" : "real"} general`;
  for (const line of comment?.replaceAll("\0", " ").split(/\r\n?|\n/) ?? []) yield `% ${line}`;
  yield sparse ? `${A.rows} ${A.cols} ${re.length}` : `${A.rows} ${A.cols}`;
  for (let k = 0, j = 0; k < re.length; k++) {
    while (sparse && k >= A.columnStarts[j + 1]) j++;
    yield sparse ? `${A.rowIndices[k] + 1} ${j + 1} ${value(k)}` : value(k);
  }
}

/**
 * Writes a real or complex matrix as a Matrix Market file: in coordinate format if it is sparse, or else as an array.
 * Every double reads back exactly.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { readMatrixMarket, writeMatrixMarket } from "@costate/costate/io";
 *
 * const path = await Deno.makeTempFile({ suffix: ".mtx.gz" });
 * await writeMatrixMarket(path, [[1 / 3, 2]], { comment: "A row" });
 * assertEquals((await readMatrixMarket(path)).toArray(), [[1 / 3, 2]]);
 * await Deno.remove(path);
 * ```
 * @param destination A path or `file:` URL, which is overwritten, and gzipped if it ends in ".gz".
 */
export async function writeMatrixMarket(
  destination: Destination,
  value: ComplexMatrixLike,
  options: WriteMatrixMarketOptions = {},
): Promise<void> {
  const check = new Check("write the Matrix Market file"), location = toDestination(check, destination);
  const { comment } = check.fields("options", options, ["comment"]);
  if (comment !== undefined) check.string("comment", comment);
  await save(location, encodeLines(check, linesOf(toParts(check, "value", value), comment)));
}
