// Turns whatever a caller gives as a matrix into a Matrix or a SparseMatrix.
import { type Check, isArrayLike } from "../core/check.ts";
import { type Complex, isComplex } from "../core/complex.ts";
import { count, describe, formatNumber } from "../core/format.ts";
import { ComplexMatrix } from "./complex_matrix.ts";
import { Matrix } from "./dense/matrix.ts";
import { asSparse, forEachEntry, Triplets } from "./sparse/build.ts";
import { SparseMatrix } from "./sparse/matrix.ts";
import "./stored.ts";
import { maxNorm } from "./vector.ts";

/** A real matrix in either storage. */
export type RealMatrix = Matrix | SparseMatrix;

/** What we need of a dense or sparse mathjs matrix. */
export interface MathjsMatrix {
  /** The dimensions. */
  size(): number[];
  /** The entries as nested arrays. */
  toArray(): unknown;
}

/**
 * A matrix argument: an array of rows, a `Matrix`, a `SparseMatrix`, a mathjs matrix, or a number for 1 × 1.
 * A flat array is a column, or a row where only a row fits.
 */
export type MatrixLike = RealMatrix | ArrayLike<ArrayLike<number>> | ArrayLike<number> | MathjsMatrix | number;

/** A matrix argument that may also be a `ComplexMatrix`, or have complex entries. */
export type ComplexMatrixLike =
  | MatrixLike
  | ComplexMatrix
  | Complex
  | ArrayLike<number | Complex>
  | ArrayLike<ArrayLike<number | Complex>>;

/** The sizes that an argument must have. What is left out is free. */
export interface ShapeRule {
  rows?: number;
  cols?: number;
  square?: boolean;
}

interface MathjsSparse extends MathjsMatrix {
  isSparseMatrix: true;
  toJSON(): { values?: unknown[]; index: number[]; ptr: number[] };
}

function isMathjs(value: unknown): value is MathjsMatrix {
  return (value as { isMatrix?: boolean } | null | undefined)?.isMatrix === true;
}

function isMathjsSparse(value: unknown): value is MathjsSparse {
  return isMathjs(value) && (value as Partial<MathjsSparse>).isSparseMatrix === true;
}

function toEntry(check: Check, name: string, i: number, j: number, entry: unknown): number {
  if (typeof entry === "number") return entry;
  throw check.typeError(`${name}[${i}][${j}] must be a real number: it is ${describe(entry)}`);
}

function fromMathjsSparse(check: Check, name: string, value: MathjsSparse): SparseMatrix {
  const [rows, cols] = value.size(), { values, index, ptr } = value.toJSON(), triplets = new Triplets(rows, cols);
  for (let j = 0; j < cols; j++) {
    for (let k = ptr[j]; k < ptr[j + 1]; k++) {
      triplets.add(index[k], j, values ? toEntry(check, name, index[k], j, values[k]) : 1);
    }
  }
  return triplets.toSparse();
}

function fromArray(check: Check, name: string, array: ArrayLike<unknown>, shape: ShapeRule): Matrix {
  if (array.length === 0) return new Matrix(shape.cols === undefined ? shape.rows ?? 0 : 0, shape.cols ?? 0);
  if (!isArrayLike(array[0])) {
    const data = Float64Array.from(
      array,
      (entry, i) => typeof entry === "number" ? entry : check.number(`${name}[${i}]`, entry),
    );
    const columnFits = (shape.rows ?? data.length) === data.length && (shape.cols ?? 1) === 1;
    const rowFits = (shape.cols ?? data.length) === data.length && (shape.rows ?? 1) === 1;
    return rowFits && !columnFits ? new Matrix(1, data.length, data) : new Matrix(data.length, 1, data);
  }
  const A = new Matrix(array.length, array[0].length);
  for (let i = 0; i < A.rows; i++) {
    const row = array[i];
    if (!isArrayLike(row) || row.length !== A.cols) {
      const entries = count(A.cols, "entry", "entries");
      throw check.typeError(`${name}[${i}] must have ${entries}, like the first row: it is ${describe(row)}`);
    }
    for (let j = 0; j < A.cols; j++) A.data[i + j * A.rows] = toEntry(check, name, i, j, row[j]);
  }
  return A;
}

/** Converts without judging the sizes or the values; `shape` only tells which way a flat array lies. */
export function toOperand(check: Check, value: unknown, shape: ShapeRule, name = "the operand"): RealMatrix {
  if (value instanceof Matrix || value instanceof SparseMatrix) return value;
  if (typeof value === "number") return new Matrix(1, 1, Float64Array.of(value));
  if (isMathjsSparse(value)) return fromMathjsSparse(check, name, value);
  const array = isMathjs(value) ? value.toArray() : value;
  if (isArrayLike(array)) return fromArray(check, name, array, shape);
  const complex = value instanceof ComplexMatrix || isComplex(value);
  throw check.typeError(`${name} must be ${complex ? "real: it is complex" : `a matrix: it is ${describe(value)}`}`);
}

/** A finite matrix of the given shape, in the storage it came in. It may be the caller's own: never write to it. */
export function toRealMatrix(check: Check, name: string, value: unknown, shape: ShapeRule = {}): RealMatrix {
  const A = toOperand(check, value, shape, name);
  const refuse = (requirement: string): TypeError =>
    check.typeError(`${name} must ${requirement}: it is ${A.rows} × ${A.cols}`);
  const { rows = A.rows, cols = A.cols } = shape;
  if (rows !== A.rows || cols !== A.cols) {
    if (shape.rows !== undefined && shape.cols !== undefined) throw refuse(`be ${rows} × ${cols}`);
    throw refuse(`have ${rows !== A.rows ? count(rows, "row") : count(cols, "column")}`);
  }
  if (shape.square && rows !== cols) throw refuse("be square");
  if (!Number.isFinite(maxNorm(storedValues(A)))) {
    forEachEntry(A, (i, j, entry) => Number.isFinite(entry) || check.number(`${name}[${i}][${j}]`, entry));
  }
  return A;
}

export function storedValues(A: RealMatrix): Float64Array {
  return A instanceof Matrix ? A.data : A.values;
}

/** As {@linkcode toRealMatrix}, but dense. */
export function toMatrix(check: Check, name: string, value: unknown, shape?: ShapeRule): Matrix {
  return toRealMatrix(check, name, value, shape).toDense();
}

/** As {@linkcode toRealMatrix}, but sparse. */
export function toSparse(check: Check, name: string, value: unknown, shape?: ShapeRule): SparseMatrix {
  return asSparse(toRealMatrix(check, name, value, shape));
}

/** Products such as CᵀC and data printed to ten digits are symmetric to within this share of the largest entry. */
export const SYMMETRY_TOLERANCE = 1e-10;

/** The symmetric part of a square matrix that is symmetric up to rounding. Any other is refused by name. */
export function symmetrized<M extends RealMatrix>(check: Check, name: string, A: M): M {
  const T = A.transpose(), difference = A.minus(T), gap = maxNorm(storedValues(difference));
  if (gap === 0) return A;
  if (gap > SYMMETRY_TOLERANCE * maxNorm(storedValues(A))) {
    forEachEntry(difference, (i, j, entry) => {
      if (Math.abs(entry) !== gap) return;
      const show = (i: number, j: number): string => `${name}[${i}][${j}] is ${formatNumber(A.get(i, j), 12)}`;
      throw check.rangeError(`${name} must be symmetric: ${show(i, j)} but ${show(j, i)}`);
    });
  }
  return A.plus(T).times(0.5) as M;
}

function mapEntries(value: unknown, part: (entry: unknown) => unknown): unknown {
  if (isMathjsSparse(value)) {
    const json = value.toJSON(), mapped = { ...json, values: json.values?.map(part) };
    return { isMatrix: true, isSparseMatrix: true, size: () => value.size(), toJSON: () => mapped };
  }
  const array = isMathjs(value) ? value.toArray() : value;
  if (!isArrayLike(array)) return part(array);
  return Array.from(array, (row) => isArrayLike(row) ? Array.from(row, part) : part(row));
}

/** The two parts of an argument, each still to be converted. `im` is missing if no entry is written as complex. */
export function splitComplex(value: unknown): { re: unknown; im?: unknown } {
  if (value instanceof ComplexMatrix) return value;
  if (value instanceof Matrix || value instanceof SparseMatrix) return { re: value };
  let complex = false;
  const re = mapEntries(value, (entry) => {
    if (!isComplex(entry)) return entry;
    complex = true;
    return entry.re;
  });
  return complex ? { re, im: mapEntries(value, (entry) => isComplex(entry) ? entry.im : 0) } : { re };
}

/** As {@linkcode toRealMatrix}, for an argument that may be complex. */
export function toRealOrComplex(
  check: Check,
  name: string,
  value: unknown,
  shape?: ShapeRule,
): RealMatrix | ComplexMatrix {
  const { re, im } = splitComplex(value), real = toRealMatrix(check, name, re, shape);
  return im === undefined ? real : new ComplexMatrix(real, toRealMatrix(check, `${name}.im`, im, real));
}
