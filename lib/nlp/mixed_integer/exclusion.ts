import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { type KktResiduals, type Nlp, Point } from "../shared/nlp.ts";

/** A problem with a further row ‖y − yₗ‖² ≥ 1 for each of some earlier points: (32) of Exler et al. (2012). */
export function excluding(inner: Nlp, points: readonly Float64Array[]): Nlp {
  const { n, m, integer, lower, upper } = inner, extra = points.length, own = new Point(inner);
  const starts = inner.pattern.columnStarts, columnStarts = new Int32Array(n + 1), rows: number[] = [];
  for (let j = 0; j < n; j++) {
    for (let k = starts[j]; k < starts[j + 1]; k++) rows.push(inner.pattern.rowIndices[k]);
    if (integer.includes(j)) points.forEach((_, l) => rows.push(m + l));
    columnStarts[j + 1] = rows.length;
  }
  const extended = (
    values: ArrayLike<number>,
    fill: number,
  ): number[] => [...Array.from(values), ...points.map(() => fill)];
  const narrowed = ({ x, f, c }: Point): Point => {
    own.x.set(x);
    own.c.set(c.subarray(0, m));
    own.f = f;
    return own;
  };
  return {
    ...{ n, m: m + extra, start: inner.start, lower, upper, integer, nonlinearVariables: inner.nonlinearVariables },
    rowLower: Float64Array.from(extended(inner.rowLower, 1)),
    rowUpper: Float64Array.from(extended(inner.rowUpper, Infinity)),
    linearRows: new Uint8Array(m + extra),
    linearOffsets: new Float64Array(m + extra),
    pattern: new SparseMatrix(m + extra, n, columnStarts, Int32Array.from(rows), new Float64Array(rows.length)),
    evaluate(point: Point): boolean {
      const defined = inner.evaluate(narrowed(point));
      point.x.set(own.x);
      point.c.set(own.c);
      point.f = own.f;
      points.forEach((y, l) => point.c[m + l] = integer.reduce((sum, j) => sum + (own.x[j] - y[j]) ** 2, 0));
      return defined;
    },
    differentiate(point: Point): boolean {
      const defined = inner.differentiate(narrowed(point)), { x, J } = point;
      point.g.set(own.g);
      for (let j = 0; j < n; j++) J.values.set(own.J.values.subarray(starts[j], starts[j + 1]), columnStarts[j]);
      for (const j of integer) {
        // Slopes between grid neighbours. For binaries they make the linearised row exact.
        const sum = Math.min(x[j] + 1, upper[j]) + Math.max(x[j] - 1, lower[j]);
        points.forEach((y, l) => J.values[columnStarts[j + 1] - extra + l] = sum - 2 * y[j]);
      }
      return defined;
    },
    hessian: (): undefined => undefined,
    residuals(): KktResiduals {
      throw new Error("Optimality is judged on the problem without exclusions");
    },
    progress: (point) => inner.progress(narrowed(point)),
  };
}
