// State-space models: what callers give, what they get back, and the checked form in between.
import type { Check } from "../core/check.ts";
import { factorNonsingular } from "../equations/dense/schur_pencil.ts";
import { type MatrixLike, type RealMatrix, toMatrix, toRealMatrix } from "../linalg/arguments.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { SparseMatrix } from "../linalg/sparse/matrix.ts";

/** The system E ẋ = A x + B u, y = C x + D u, or E x⁺ = A x + B u if it has a sampling time. */
export interface SystemMatrices {
  /** n × n, dense or sparse. */
  A: MatrixLike;
  /** n × m. */
  B: MatrixLike;
  /** p × n. */
  C: MatrixLike;
  /** p × m. Left out, or the number 0, it is zero. */
  D?: MatrixLike;
  /** n × n. Left out, it is the identity. */
  E?: MatrixLike;
  /** The sampling time. Left out, or 0, time is continuous. */
  dt?: number;
}

/** A system argument: any object with the fields of {@linkcode SystemMatrices}, such as `readMat` gives. */
export type SystemLike = SystemMatrices | Readonly<Record<string, unknown>>;

/** A dense system with E = I. */
export interface StateSpace {
  /** n × n. */
  A: Matrix;
  /** n × m. */
  B: Matrix;
  /** p × n. */
  C: Matrix;
  /** p × m. */
  D: Matrix;
  /** The sampling time, which only a discrete system has. */
  dt?: number;
}

/** A system whose shapes and entries have been checked. Its matrices may be the caller's own. */
export interface System extends Omit<StateSpace, "A"> {
  A: RealMatrix;
  E?: RealMatrix;
}

/** `defaults` gives B and C, from the order, to the functions that can do without them. */
export function toSystem(
  check: Check,
  value: SystemLike,
  defaults: { B?: (n: number) => Matrix; C?: (n: number) => Matrix } = {},
): System {
  const given = check.fields("system", value), A = toRealMatrix(check, "A", given.A, { square: true }), n = A.rows;
  const B = toMatrix(check, "B", given.B === undefined ? defaults.B?.(n) : given.B, { rows: n });
  const C = toMatrix(check, "C", given.C === undefined ? defaults.C?.(n) : given.C, { cols: n });
  const shape = { rows: C.rows, cols: B.cols };
  const D = given.D === undefined || given.D === 0 ? zeros(C.rows, B.cols) : toMatrix(check, "D", given.D, shape);
  const E = given.E === undefined ? undefined : toRealMatrix(check, "E", given.E, A);
  // A file holds its numbers as 1 × 1 matrices.
  const period = typeof given.dt === "object" ? check.vector("dt", given.dt, 1)[0] : given.dt;
  const dt = period === undefined ? 0 : check.number("dt", period, { min: 0 });
  return { A, B, C, D, ...E && { E }, ...dt > 0 && { dt } };
}

/** The same system, dense and with E divided out. A singular E is refused. */
export function toStateSpace(check: Check, { A, E, B, ...rest }: System): StateSpace {
  if (!E) return { A: A.toDense(), B, ...rest };
  const factors = factorNonsingular(check, "E", E.toDense());
  return { A: factors.solve(A.toDense()), B: factors.solve(B), ...rest };
}

/** Up to this order, dense methods take about a second and need no luck with shifts. */
const DENSE_ORDER = 500;

/** Whether the sparse methods are to be used. */
export function isLarge({ A, B, C }: System): boolean {
  return A instanceof SparseMatrix && A.rows > DENSE_ORDER && Math.min(B.cols, C.rows) > 0 &&
    Math.max(B.cols, C.rows) < A.rows / 10;
}

/** The system whose transfer function is the transpose. */
export function dual({ A, B, C, D, E, dt }: System): System {
  return { A: A.transpose(), B: C.transpose(), C: B.transpose(), D: D.transpose(), E: E?.transpose(), dt };
}

/** The system without states that has the constant gain D. */
export function staticGain(D: Matrix): StateSpace {
  return { A: zeros(0), B: zeros(0, D.cols), C: zeros(D.rows, 0), D };
}

/** The system with the transfer function G + sign·H, and the sampling time of G. */
export function parallel(G: StateSpace, H: StateSpace, sign: 1 | -1 = 1): StateSpace {
  return {
    ...G,
    A: fromBlocks([[G.A, 0], [0, H.A]]),
    B: fromBlocks([[G.B], [H.B]]),
    C: fromBlocks([[G.C, H.C.times(sign)]]),
    D: G.D.plus(H.D.times(sign)),
  };
}

/** The Petrov-Galerkin projection with x = V·x̂, tested against W. */
export function project({ A, B, C, D, E }: System, V: Matrix, W: Matrix): StateSpace & { E: Matrix } {
  const tested = (M: Matrix): Matrix => multiply(W, M, "TN");
  return { A: tested(A.times(V)), B: tested(B), C: multiply(C, V), D: D.clone(), E: tested(E ? E.times(V) : V) };
}
