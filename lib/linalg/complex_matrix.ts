import { Check } from "../core/check.ts";
import { type Complex, isComplex } from "../core/complex.ts";
import { DISPLAY, type MimeBundle } from "../core/display.ts";
import { describe, formatComplex } from "../core/format.ts";
import { type ComplexMatrixLike, type MatrixLike, type RealMatrix, splitComplex, toOperand } from "./arguments.ts";
import type { Matrix } from "./dense/matrix.ts";
import { matrixBundle } from "./display.ts";
import type { SparseMatrix } from "./sparse/matrix.ts";

/** The parts of an operand, of which a real one has only the first. */
function partsOf(action: string, other: ComplexMatrixLike, shape: { rows: number }): [RealMatrix, RealMatrix?] {
  const check = new Check(action), { re, im } = splitComplex(other);
  return [toOperand(check, re, shape), im === undefined ? undefined : toOperand(check, im, shape)];
}

/** A complex matrix, kept as its real and imaginary parts. Make one with `complexMatrix`. */
export class ComplexMatrix<Part extends RealMatrix = RealMatrix> {
  /** Number of rows. */
  readonly rows: number;
  /** Number of columns. */
  readonly cols: number;

  /**
   * Wraps two parts of the same size without copying them.
   *
   * @param re The real part.
   * @param im The imaginary part.
   */
  constructor(readonly re: Part, readonly im: Part) {
    if (typeof re?.toDense !== "function" || typeof im?.toDense !== "function") {
      const seen = `they are ${describe(re)} and ${describe(im)}`;
      throw new TypeError(`Cannot make the complex matrix as re and im must be Matrix or SparseMatrix: ${seen}`);
    }
    if (re.rows !== im.rows || re.cols !== im.cols) {
      const problem = `im must be ${re.rows} × ${re.cols}, like re: it is ${im.rows} × ${im.cols}`;
      throw new TypeError(`Cannot make the complex matrix as ${problem}`);
    }
    this.rows = re.rows;
    this.cols = re.cols;
  }

  /** The entry in row `i` and column `j`. */
  get(i: number, j: number): Complex {
    return { re: this.re.get(i, j), im: this.im.get(i, j) };
  }

  /** The rows, as plain arrays. */
  toArray(): Complex[][] {
    const im = this.im.toArray();
    return this.re.toArray().map((row, i) => row.map((re, j) => ({ re, im: im[i][j] })));
  }

  /** The same matrix with dense parts. */
  toDense(): ComplexMatrix<Matrix> {
    return new ComplexMatrix(this.re.toDense(), this.im.toDense());
  }

  /** The transpose, not conjugated. */
  transpose(): ComplexMatrix<Part> {
    return new ComplexMatrix(this.re.transpose() as Part, this.im.transpose() as Part);
  }

  /** The conjugate transpose. */
  adjoint(): ComplexMatrix<Part> {
    return new ComplexMatrix(this.re.transpose() as Part, this.im.transpose().times(-1) as Part);
  }

  /** The product with a dense matrix, which is dense. */
  times(other: Matrix | ComplexMatrix<Matrix>): ComplexMatrix<Matrix>;
  /** The matrix product, or the multiple if `other` is a real or complex number. */
  times(other: ComplexMatrixLike): ComplexMatrix<Part extends Matrix ? Matrix : RealMatrix>;
  times(other: ComplexMatrixLike): ComplexMatrix {
    const [x, y] = typeof other === "number"
      ? [other]
      : isComplex(other)
      ? [other.re, other.im]
      : partsOf("multiply", other, { rows: this.cols });
    const re = this.re.times(x), im = this.im.times(x);
    if (y === undefined) return new ComplexMatrix(re, im);
    return new ComplexMatrix(re.minus(this.im.times(y)), im.plus(this.re.times(y)));
  }

  /** The sum. */
  plus(other: ComplexMatrixLike): ComplexMatrix<Part extends Matrix ? Matrix : RealMatrix>;
  plus(other: ComplexMatrixLike): ComplexMatrix {
    const [x, y = x.times(0)] = partsOf("add", other, this);
    return new ComplexMatrix(this.re.plus(x), this.im.plus(y));
  }

  /** The difference. */
  minus(other: ComplexMatrixLike): ComplexMatrix<Part extends Matrix ? Matrix : RealMatrix>;
  minus(other: ComplexMatrixLike): ComplexMatrix {
    const [x, y = x.times(0)] = partsOf("subtract", other, this);
    return new ComplexMatrix(this.re.minus(x), this.im.minus(y));
  }

  /** The sum of the diagonal. */
  trace(): Complex {
    return { re: this.re.trace(), im: this.im.trace() };
  }

  /** The Frobenius norm. */
  norm(): number {
    return Math.hypot(this.re.norm(), this.im.norm());
  }

  /** The matrix as a notebook shows it. */
  [DISPLAY](): MimeBundle {
    return matrixBundle("complex matrix", this, (i, j) => formatComplex(this.get(i, j)));
  }
}

/** The sparse complex matrix re + i·im. */
export function complexMatrix(re: SparseMatrix, im: SparseMatrix): ComplexMatrix<SparseMatrix>;
/** The dense complex matrix re + i·im. */
export function complexMatrix(
  re: Matrix | ArrayLike<number> | ArrayLike<ArrayLike<number>>,
  im: Matrix | ArrayLike<number> | ArrayLike<ArrayLike<number>>,
): ComplexMatrix<Matrix>;
/** The complex matrix re + i·im. Each part may be dense or sparse, and is kept as it is. */
export function complexMatrix(re: MatrixLike, im: MatrixLike): ComplexMatrix;
export function complexMatrix(re: MatrixLike, im: MatrixLike): ComplexMatrix {
  const check = new Check("make the complex matrix"), real = toOperand(check, re, {}, "re");
  return new ComplexMatrix(real, toOperand(check, im, real, "im"));
}
