import { Check } from "../core/check.ts";

/** Anything with rows and columns. */
export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

const indexing = new Check("reach the entry");

export function checkIndex({ rows, cols }: Shape, i: number, j: number): void {
  if (i >>> 0 === i && j >>> 0 === j && i < rows && j < cols) return;
  indexing.integer("the row index", i, { min: 0, below: rows });
  indexing.integer("the column index", j, { min: 0, below: cols });
}

export function checkSameShape(A: Shape, B: Shape): void {
  if (A.rows === B.rows && A.cols === B.cols) return;
  throw new TypeError(`Cannot add as the sizes must agree: they are ${A.rows} × ${A.cols} and ${B.rows} × ${B.cols}`);
}

export function checkInnerSizes(A: Shape, B: Shape): void {
  if (A.cols === B.rows) return;
  throw new TypeError(
    `Cannot multiply as the inner sizes must agree: they are ${A.rows} × ${A.cols} and ${B.rows} × ${B.cols}`,
  );
}
