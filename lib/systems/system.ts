// State-space models: what callers give, what they get back, and the checked form in between.
import type { Check } from "../core/check.ts";
import { factorNonsingular } from "../equations/dense/schur_pencil.ts";
import { type MatrixLike, type RealMatrix, toMatrix, toRealMatrix } from "../linalg/arguments.ts";
import { zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";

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
