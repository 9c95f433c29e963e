// Blocks made from a user's functions, whose return values are checked at every call.
import { type Check, isArrayLike } from "../../core/check.ts";
import { count, describe } from "../../core/format.ts";
import { type RealMatrix, toOperand } from "../../linalg/arguments.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { type Block, zerosLike } from "./block.ts";

/** What a user's function returned, as numbers. Unlike an argument, it may hold NaN. */
export function returnedVector(check: Check, name: string, value: unknown, length?: number): Float64Array {
  const list = typeof value === "number" ? [value] : (value as Matrix | undefined)?.toArray?.().flat() ?? value;
  if (!isArrayLike(list) || (length !== undefined && list.length !== length)) {
    const wanted = length === undefined ? "an array of numbers" : count(length, "number");
    throw check.typeError(`${name} must return ${wanted}: it returned ${describe(value)}`);
  }
  const vector = new Float64Array(list.length);
  for (let i = 0; i < vector.length; i++) {
    const entry = list[i];
    if (typeof entry !== "number") {
      throw check.typeError(`${name} must return numbers: entry ${i} is ${describe(entry)}`);
    }
    vector[i] = entry;
  }
  return vector;
}

function fullPattern(rows: number, cols: number): SparseMatrix {
  const starts = new Int32Array(cols + 1).map((_, j) => j * rows), indices = new Int32Array(rows * cols);
  return new SparseMatrix(rows, cols, starts, indices.map((_, k) => k % rows), new Float64Array(rows * cols));
}

function equal(a: Int32Array, b: Int32Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return a.length === b.length;
}

/** A derivative with no more entries than this is stored in full, so that its pattern is free to change. */
const SMALL_MATRIX = 2500;
/** The methods keep several copies of a derivative, so a full one with more entries would exhaust the memory. */
const LARGEST_FULL_MATRIX = 5e7;

/** Reads the matrices that one function of the user's returns into a fixed pattern. */
export class ReturnedMatrix {
  readonly pattern: SparseMatrix;

  /** `first` is called only if the pattern is worth knowing. */
  constructor(
    readonly check: Check,
    readonly name: string,
    readonly rows: number,
    readonly cols: number,
    first?: () => unknown,
  ) {
    const sample = first && rows * cols > SMALL_MATRIX ? this.#convert(first()) : undefined;
    if (!(sample instanceof SparseMatrix) && rows * cols > LARGEST_FULL_MATRIX) {
      throw check.rangeError(
        `${name} must be given and return a SparseMatrix: a full ${rows} × ${cols} matrix is too large`,
      );
    }
    this.pattern = sample instanceof SparseMatrix
      ? zerosLike(new SparseMatrix(rows, cols, sample.columnStarts.slice(), sample.rowIndices.slice(), sample.values))
      : fullPattern(rows, cols);
  }

  read(value: unknown, entries: Float64Array): void {
    const A = this.#convert(value), { columnStarts, rowIndices } = this.pattern;
    if (A instanceof Matrix && entries.length === A.data.length) return entries.set(A.data);
    if (A instanceof SparseMatrix && equal(A.columnStarts, columnStarts) && equal(A.rowIndices, rowIndices)) {
      return entries.set(A.values);
    }
    entries.fill(0);
    let k = 0;
    forEachEntry(A, (i, j, entry) => {
      for (k = Math.max(k, columnStarts[j]); k < columnStarts[j + 1] && rowIndices[k] < i;) k++;
      if (k < columnStarts[j + 1] && rowIndices[k] === i) entries[k] = entry;
      else if (entry !== 0) {
        throw this.check.rangeError(
          `${this.name} must keep to the entries that it stored at the start: [${i}][${j}] is new`,
        );
      }
    });
  }

  #convert(value: unknown): RealMatrix {
    const { check, name, rows, cols } = this, A = toOperand(check, value, { rows, cols }, `the result of ${name}`);
    if (A.rows === rows && A.cols === cols) return A;
    throw check.typeError(`${name} must return a ${rows} × ${cols} matrix: it returned a ${A.rows} × ${A.cols} one`);
  }
}

type UserFunction = (x: Float64Array) => unknown;

/** A user's function and its derivative, each with its name. Without `size`, a call at the start tells it. */
export function functionBlock(
  check: Check,
  [name, f]: [string, UserFunction],
  [derivativeName, derivative]: [string, UserFunction | undefined],
  start: Float64Array,
  size?: number,
): Block {
  let first = size === undefined ? returnedVector(check, name, f(start.slice())) : undefined;
  const rows = size ?? first!.length;
  const J = new ReturnedMatrix(
    check,
    derivativeName,
    rows,
    start.length,
    size === 1 ? undefined : derivative && (() => derivative(start.slice())),
  );
  return {
    pattern: J.pattern,
    values(x, out): void {
      const known = first && x.every((entry, j) => entry === start[j]) ? first : undefined;
      first = undefined;
      out.set(known ?? returnedVector(check, name, f(x.slice()), rows));
    },
    jacobian: derivative && ((x, entries) => J.read(derivative(x.slice()), entries)),
    linear: new Uint8Array(rows),
    offsets: new Float64Array(rows),
    nonlinearVariables: new Uint8Array(start.length).fill(1),
  };
}
