// The two kinds of Lur'e equation in one form:
//   M(X) = [AᵀXE + EᵀXA, EᵀXB; BᵀXE, 0] + [C, 0; 0, I]ᵀ [Q, S; Sᵀ, R] [C, 0; 0, I] ⪯ 0.
import type { Outcome } from "../../../core/status.ts";
import { column, diagonalOf } from "../../../linalg/dense/blocks.ts";
import { diagonal, identity, zeros } from "../../../linalg/dense/build.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { columnNorms } from "../../../linalg/dense/qr.ts";
import { symmetricEigen } from "../../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../../linalg/vector.ts";

/** Positive real equations certify passivity, and bounded real ones a gain of at most 1. */
export type LureKind = "positive-real" | "bounded-real";

/** The inputs and outputs of a system. C is kept transposed, as the iteration uses it. */
export interface Ports {
  kind: LureKind;
  B: Matrix;
  Ct: Matrix;
  D: Matrix;
}

/** Ports with the weights of the form above. */
export interface Supply extends Ports {
  Q: Matrix;
  S: Matrix;
  R: Matrix;
}

/** A supply whose R is diagonal, with exact zeros for the singular inputs. */
export interface DiagonalSupply extends Supply {
  /** The diagonal of −R. */
  inputSlack: Float64Array;
  /** The diagonal of D + Dᵀ or of I − DDᵀ, which is diagonal too. */
  outputSlack: Float64Array;
}

const ROUNDING = 16 * Number.EPSILON;

export function supplyOf(ports: Ports): Supply {
  const { kind, D } = ports, { rows: p, cols: m } = D;
  return kind === "positive-real"
    ? { ...ports, Q: zeros(p), S: identity(p).times(-1), R: D.plus(D.transpose()).times(-1) }
    : { ...ports, Q: identity(p), S: D, R: multiply(D, D, "TN").minus(identity(m)) };
}

/** The outcome for a system without the property that its kind of equation certifies. */
export function violation(kind: LureKind, evidence: string): Outcome {
  const property = kind === "positive-real" ? "passive" : "contractive";
  return { status: "infeasible", message: `The system is not ${property}: ${evidence}` };
}

export function absolute(A: Matrix): Matrix {
  return new Matrix(A.rows, A.cols, A.data.map(Math.abs));
}

/** X·V, with exact zeros for the columns that cancel, as those of duplicated ports do. */
function rotated(X: Matrix, V: Matrix): Matrix {
  const product = X.times(V), terms = columnNorms(absolute(X).times(absolute(V)));
  columnNorms(product).forEach((size, j) => size <= ROUNDING * terms[j] && column(product, j).fill(0));
  return product;
}

/**
 * The same equation with its ports rotated so that the singular ones stand alone; X does not change. Their pivots are
 * smaller than the others by the size of the first shift, and would be lost in a sum with them. `rate` is ‖A‖.
 */
export function diagonalSupply(ports: Ports, rate: number): DiagonalSupply {
  const { kind, B, Ct, D } = ports, positive = kind === "positive-real";
  // A D below the rounding error of every port's own gain would call for a shift beyond the reach of the arithmetic.
  const gain = positive ? Math.min(...diagonalOf(multiply(Ct, B, "TN")).map(Math.abs)) / rate : 0;
  const floor = Math.max(
    ROUNDING * Math.max(D.rows, D.cols) * (positive ? maxNorm(D.data) : 1),
    Number.isFinite(gain) ? Number.EPSILON * gain : 0,
  );
  const cleaned = (values: Float64Array): Float64Array => values.map((value) => Math.abs(value) <= floor ? 0 : value);
  const input = symmetricEigen(supplyOf(ports).R.times(-1));
  const output = positive ? input : symmetricEigen(identity(D.rows).minus(multiply(D, D, "NT")));
  const inputSlack = cleaned(input.values);
  const supply = supplyOf({
    kind,
    B: rotated(B, input.vectors),
    Ct: rotated(Ct, output.vectors),
    D: multiply(output.vectors, D, "TN").times(input.vectors),
  });
  return { ...supply, R: diagonal(inputSlack).times(-1), inputSlack, outputSlack: cleaned(output.values) };
}
