// The safe set of free material optimisation: the leading minors of each E − νI are at least ε (Lehmann, 2011, (7.31)).
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { SafeSet } from "../../nlp/problem.ts";

/** A matrix whose first 6·elements columns hold `height` entries each, in the rows of their own element. */
function blockPattern(
  elements: number,
  height: number,
  rows: number,
  n: number,
): (values: Float64Array) => SparseMatrix {
  const starts = new Int32Array(n + 1).map((_, j) => height * Math.min(j, 6 * elements));
  const indices = new Int32Array(6 * height * elements).map((_, k) =>
    height * Math.floor(k / (6 * height)) + k % height
  );
  return (values) => new SparseMatrix(rows, n, starts, indices, values);
}

/** Two rows for each element, whose matrix less νI is [a b d; b c e; d e f]. */
export function minorsSafeSet(elements: number, n: number, least: number, margin: number): SafeSet {
  type Writer = (
    out: Float64Array,
    i: number,
    a: number,
    b: number,
    c: number,
    d: number,
    e: number,
    f: number,
  ) => void;
  const each = (x: Float64Array, size: number, write: Writer): Float64Array => {
    const out = new Float64Array(size * elements);
    for (let i = 0, k = 0; i < elements; i++, k += 6) {
      write(out, i, x[k] - least, x[k + 1], x[k + 2] - least, x[k + 3], x[k + 4], x[k + 5] - least);
    }
    return out;
  };
  const asJacobian = blockPattern(elements, 2, 2 * elements, n), asHessian = blockPattern(elements, 6, n, n);
  return {
    constraints: (x) =>
      each(x, 2, (out, i, a, b, c, d, e, f) => {
        const minor = a * c - b * b;
        out[2 * i] = margin - minor;
        out[2 * i + 1] = margin - (f * minor - d * d * c - e * e * a + 2 * b * d * e);
      }),
    jacobian: (x) =>
      asJacobian(each(x, 12, (out, i, a, b, c, d, e, f) => {
        const k = 12 * i;
        out[k] = -c;
        out[k + 1] = e * e - f * c;
        out[k + 2] = 2 * b;
        out[k + 3] = 2 * (f * b - d * e);
        out[k + 4] = -a;
        out[k + 5] = d * d - f * a;
        out[k + 7] = 2 * (d * c - b * e);
        out[k + 9] = 2 * (e * a - b * d);
        out[k + 11] = b * b - a * c;
      })),
    hessian: (x, y) =>
      asHessian(each(x, 36, (out, i, a, b, c, d, e, f) => {
        const k = 36 * i, w = y[2 * i + 1], both = y[2 * i] + w * f;
        const set = (p: number, q: number, value: number): number => out[k + 6 * p + q] = out[k + 6 * q + p] = value;
        set(0, 2, -both);
        set(1, 1, 2 * both);
        set(0, 4, 2 * w * e);
        set(0, 5, -w * c);
        set(1, 3, -2 * w * e);
        set(1, 4, -2 * w * d);
        set(1, 5, 2 * w * b);
        set(2, 3, 2 * w * d);
        set(2, 5, -w * a);
        set(3, 3, 2 * w * c);
        set(3, 4, -2 * w * b);
        set(4, 4, 2 * w * a);
      })),
  };
}
