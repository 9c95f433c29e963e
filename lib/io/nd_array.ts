import { Check } from "../core/check.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { Matrix } from "../linalg/dense/matrix.ts";

const making = new Check("make the array"), paging = new Check("take the page");

/**
 * A numeric array of more than two dimensions, stored as in MATLAB: the first index runs fastest.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { NdArray } from "@costate/costate/io";
 *
 * const stack = new NdArray([1, 2, 3], Float64Array.of(1, 2, 3, 4, 5, 6));
 * assertEquals(stack.page(2).toArray(), [[5, 6]]);
 * ```
 */
export class NdArray {
  /**
   * Wraps the entries without a copy.
   *
   * @param size The length along each dimension.
   * @param data The entries, or their real parts.
   * @param imaginary The imaginary parts of a complex array.
   */
  constructor(readonly size: readonly number[], readonly data: Float64Array, readonly imaginary?: Float64Array) {
    if (making.array("size", size).length < 3) {
      throw making.typeError(`size must have 3 or more entries: it has ${size.length}`);
    }
    const length = size.reduce((product, n, axis) => product * making.integer(`size[${axis}]`, n, { min: 0 }), 1);
    for (const [name, part] of Object.entries({ data, imaginary: imaginary ?? data })) {
      if (part instanceof Float64Array && part.length === length) continue;
      throw making.typeError(`${name} must be a Float64Array of ${size.join(" × ")} entries`);
    }
  }

  /** A copy of the matrix at the given third and later indices, from zero: `page(k)` is MATLAB's `X(:, :, k + 1)`. */
  page(...indices: number[]): Matrix | ComplexMatrix<Matrix> {
    const [rows, cols, ...rest] = this.size;
    if (indices.length !== rest.length) {
      throw paging.typeError(`the number of indices must be ${rest.length}: it is ${indices.length}`);
    }
    const number = indices.reduceRight(
      (later, index, k) => later * rest[k] + paging.integer(`index ${k}`, index, { min: 0, below: rest[k] }),
      0,
    );
    const cut = (part: Float64Array): Matrix =>
      new Matrix(rows, cols, part.slice(number * rows * cols, (number + 1) * rows * cols));
    return this.imaginary ? new ComplexMatrix(cut(this.data), cut(this.imaginary)) : cut(this.data);
  }
}
