// The quadratic subproblem (4) of Schittkowski (2010), and its relaxed form (7).
import { ActiveSetQp } from "../../convex/active_set/solver.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import { symmetricTimes } from "../../smooth/quasi_newton.ts";
import type { Nlp, Point } from "../shared/nlp.ts";

/** ϱ of (7), as a multiple of the size of the objective's terms. */
const RELAXATION_WEIGHT = 1e4;
/** A step this many times longer than x comes from linearisations that are all but inconsistent. */
const WILD_STEP = 1e3;

function extended(v: Float64Array, last: number): Float64Array {
  const longer = new Float64Array(v.length + 1).fill(last);
  longer.set(v);
  return longer;
}

export class Direction {
  readonly d: Float64Array;
  readonly y: Float64Array;
  readonly z: Float64Array;
  /** δ: the share of the violations that the step leaves. */
  relaxation = 0;
  /** dᵀBd. */
  curvature = 0;
  readonly #qp: ActiveSetQp;
  #relaxedQp: ActiveSetQp | undefined;
  readonly #bounds: Record<"lower" | "upper" | "rowLower" | "rowUpper", Float64Array>;
  readonly #product: Float64Array;

  constructor(readonly nlp: Nlp, readonly interrupt: () => boolean) {
    const { n, m } = nlp, vector = (length: number): Float64Array => new Float64Array(length);
    [this.d, this.y, this.z, this.#product] = [n, m, n, n].map(vector);
    this.#bounds = { lower: vector(n), upper: vector(n), rowLower: vector(m), rowUpper: vector(m) };
    this.#qp = new ActiveSetQp(n, m);
  }

  /** False if neither subproblem could be solved. The last direction is then kept. */
  find(point: Point, B: Matrix): boolean {
    const { nlp, d, interrupt } = this, { x, c, g, J } = point, bounds = this.#bounds;
    for (let j = 0; j < nlp.n; j++) {
      bounds.lower[j] = nlp.lower[j] - x[j];
      bounds.upper[j] = nlp.upper[j] - x[j];
    }
    for (let i = 0; i < nlp.m; i++) {
      bounds.rowLower[i] = nlp.rowLower[i] - c[i];
      bounds.rowUpper[i] = nlp.rowUpper[i] - c[i];
    }
    let qp = this.#qp.solve({ H: B, c: g, A: J, ...bounds }, { warmStart: this.#qp.active, interrupt });
    const wild = maxNorm(qp.x) > WILD_STEP * Math.max(1, maxNorm(x)) && dot(g, qp.x) > 0;
    if (qp.status === "infeasible" || wild) qp = this.#relax(point, B);
    if (qp.status !== "solved") return false;
    d.set(qp.x.subarray(0, nlp.n));
    this.y.set(qp.y);
    this.z.set(qp.z.subarray(0, nlp.n));
    this.relaxation = qp.x[nlp.n] ?? 0;
    symmetricTimes(B, d, this.#product);
    this.curvature = dot(d, this.#product);
    return true;
  }

  #relax({ x, g, J }: Point, B: Matrix): ActiveSetQp {
    const { n, m } = this.nlp, { lower, upper, rowLower, rowUpper } = this.#bounds;
    const H = new Matrix(n + 1, n + 1), A = new Matrix(m, n + 1);
    let size = 1;
    for (let j = 0; j < n; j++) {
      H.data.set(B.data.subarray(j * n, j * n + n), j * (n + 1));
      size += (Math.abs(g[j]) + B.data[j + j * n]) * Math.max(1, Math.abs(x[j]));
    }
    H.data[H.data.length - 1] = RELAXATION_WEIGHT * size;
    forEachEntry(J, (i, j, value) => A.data[i + j * m] = value);
    for (let i = 0; i < m; i++) A.data[i + n * m] = Math.min(Math.max(0, rowLower[i]), rowUpper[i]);
    const problem = {
      H,
      c: extended(g, 0),
      A,
      lower: extended(lower, 0),
      upper: extended(upper, 1),
      rowLower,
      rowUpper,
    };
    return (this.#relaxedQp ??= new ActiveSetQp(n + 1, m)).solve(problem, { interrupt: this.interrupt });
  }
}
