import type { BoundLike, Check } from "../core/check.ts";
import type { Outcome } from "../core/status.ts";
import { solveRiccati } from "../equations/dense/riccati.ts";
import { type MatrixLike, toMatrix } from "../linalg/arguments.ts";
import { column } from "../linalg/dense/blocks.ts";
import { identity, zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { varies } from "./problem/staged.ts";
import { readStructure } from "./problem/structure.ts";

/** The time-invariant plant x⁺ = A x + B u + E d with ‖d‖∞ ≤ 1, its weights and its constraints. */
export interface InvariantSetProblem {
  /** States × states. */
  A: MatrixLike;
  /** States × inputs. */
  B: MatrixLike;
  /** The weight of the state. */
  Q: MatrixLike;
  /** The weight of the input. */
  R: MatrixLike;
  /** The cross weight, states × inputs. */
  S?: MatrixLike;
  /** E, with any number of columns. Left out, there is no disturbance. */
  disturbance?: MatrixLike;
  /** Lower bounds on the input. */
  uLower?: BoundLike;
  /** Upper bounds on the input. */
  uUpper?: BoundLike;
  /** Lower bounds on the state. */
  xLower?: BoundLike;
  /** Upper bounds on the state. */
  xUpper?: BoundLike;
  /** General rows, lower ≤ C x + D u ≤ upper. */
  rows?: { C?: MatrixLike; D?: MatrixLike; lower?: BoundLike; upper?: BoundLike };
  /** Has no effect. It is let through so that a control problem can be passed as it is. */
  horizon?: unknown;
  /** Has no effect either. */
  x0?: unknown;
}

/** normalᵀx ≤ bound. */
export interface HalfSpace {
  normal: Float64Array;
  bound: number;
}

/** The plant under its LQR gain. */
export interface ClosedLoop {
  K: Matrix;
  P: Matrix;
  /** A − B K. */
  closed: Matrix;
  E: Matrix;
  constraints: HalfSpace[];
  /** Why there is no gain, if there is none. */
  failure?: Outcome;
}

// deno-fmt-ignore
const FIELDS = [
  "A", "B", "Q", "R", "S", "disturbance", "uLower", "uUpper", "xLower", "xUpper", "rows", "horizon", "x0",
] as const;

export function readClosedLoop(check: Check, problem: InvariantSetProblem): ClosedLoop {
  const { disturbance, rows, uLower, uUpper, xLower, xUpper } = check.fields("problem", problem, FIELDS);
  const varying = FIELDS.find((name) => varies(problem[name]));
  if (varying) throw check.typeError(`${varying} must be the same at all stages: it depends on the stage`);
  const oneStage = { ...problem, horizon: 1, x0: undefined as never };
  const { stages: [{ A, B, Q, R, S, C, D }], sizes } = readStructure(check, oneStage, ["disturbance"]);
  const [n] = sizes.states, [m] = sizes.inputs, [count] = sizes.rows;
  const E = disturbance === undefined ? zeros(n, 0) : toMatrix(check, "disturbance", disturbance, { rows: n });
  const bounds = [
    check.bounds(["xLower", "xUpper"], xLower, xUpper, n),
    check.bounds(["uLower", "uUpper"], uLower, uUpper, m),
    check.bounds(["rows.lower", "rows.upper"], rows?.lower, rows?.upper, count),
  ];

  const { status, message, X: P, K } = solveRiccati({ A: A!, B: B!, Q: Q!, R: R!, S, discrete: true });
  if (status !== "solved" && status !== "inaccurate") {
    return { K, P, closed: A!, E, constraints: [], failure: { status, message: `There is no LQR gain. ${message}` } };
  }
  const outputs = [identity(n), K.times(-1), (C ?? zeros(count, n)).minus((D ?? zeros(count, m)).times(K))];
  const constraints = bounds.flatMap(({ lower, upper }, group) => {
    const normals = outputs[group].transpose();
    return Array.from(upper.keys()).flatMap((i) => [
      { normal: column(normals, i), bound: upper[i] },
      { normal: column(normals, i).map((entry) => -entry), bound: -lower[i] },
    ]);
  }).filter(({ bound }) => bound < Infinity);
  return { K, P, closed: A!.minus(B!.times(K)), E, constraints };
}
