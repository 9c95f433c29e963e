import type { BoundLike, Check, VectorLike } from "../../core/check.ts";
import { type MatrixLike, toMatrix } from "../../linalg/arguments.ts";
import { tabulate } from "../../linalg/dense/build.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";

/**
 * Make the output y(t) = (c + Σ ρᵢ cᵢ)ᵀx(t) of x(t + 1) = A x(t) + B u(t) follow a target for t = 1, …, N, whatever
 * the ρᵢ in [−1, 1]. The worst error at time t is e(t) = |cᵀx(t) − target(t)| + Σ |cᵢᵀx(t)|.
 */
export interface RobustTrackingProblem {
  /** States × states. */
  A: MatrixLike;
  /** States × inputs. */
  B: MatrixLike;
  /** The state at t = 0. */
  x0: VectorLike | number;
  /** The nominal output vector. */
  c: VectorLike | number;
  /** The vectors cᵢ. Left out, the problem is the nominal one. */
  uncertainty?: readonly (VectorLike | number)[];
  /** The output wanted at t = 1, …, N. */
  target: VectorLike;
  /** The number M ≤ N of inputs to choose. From t = M on, the input is zero. */
  inputHorizon: number;
  /** Lower bounds on the input. @default {-1} */
  uLower?: BoundLike;
  /** Upper bounds on the input. @default {1} */
  uUpper?: BoundLike;
  /** Lower bounds on the state, for t = 1, …, N. */
  xLower?: BoundLike;
  /** Upper bounds on the state, for t = 1, …, N. */
  xUpper?: BoundLike;
  /** Limits on u(t) − u(t − 1), from `previous` (zero by default) to the return to zero at t = M, if M < N. */
  slew?: { lower?: BoundLike; upper?: BoundLike; previous?: VectorLike | number };
  /**
   * What is minimised: max e(t), Σ e(t) or ½ Σ e(t)². The sums let ρ change with t, so for a constant ρ they are
   * upper bounds. @default {"peak"}
   */
  objective?: "peak" | "l1" | "quadratic";
}

type Bounds = { lower: Float64Array; upper: Float64Array };

/** A checked problem. */
export interface Tracking {
  A: Matrix;
  B: Matrix;
  x0: Float64Array;
  /** The rows c, c₁, …, c_p. */
  C: Matrix;
  target: Float64Array;
  inputHorizon: number;
  inputs: Bounds;
  states: Bounds;
  slew?: Bounds & { previous: Float64Array };
  objective: "peak" | "l1" | "quadratic";
}

// deno-fmt-ignore
const FIELDS = [
  "A", "B", "x0", "c", "uncertainty", "target", "inputHorizon", "uLower", "uUpper", "xLower", "xUpper", "slew",
  "objective",
];

function readSlew(check: Check, slew: RobustTrackingProblem["slew"], m: number): Tracking["slew"] {
  if (slew === undefined) return undefined;
  const { lower, upper, previous = new Float64Array(m) } = check.fields("slew", slew, ["lower", "upper", "previous"]);
  const bounds = check.bounds(["slew.lower", "slew.upper"], lower, upper, m);
  return { ...bounds, previous: check.vector("slew.previous", previous, m) };
}

export function readTracking(check: Check, problem: RobustTrackingProblem): Tracking {
  const { uncertainty = [], uLower = -1, uUpper = 1, objective = "peak" } = check.fields("problem", problem, FIELDS);
  const A = toMatrix(check, "A", problem.A, { square: true }), n = A.rows;
  const B = toMatrix(check, "B", problem.B, { rows: n }), target = check.vector("target", problem.target);
  if (target.length === 0) throw check.typeError("target must have at least 1 entry: it has 0");
  const outputs = [
    check.vector("c", problem.c, n),
    ...Array.from(check.array("uncertainty", uncertainty), (ci, i) => check.vector(`uncertainty[${i}]`, ci, n)),
  ];
  return {
    A,
    B,
    x0: check.vector("x0", problem.x0, n),
    C: tabulate(outputs.length, n, (i, j) => outputs[i][j]),
    target,
    inputHorizon: check.integer("inputHorizon", problem.inputHorizon, { min: 1, max: target.length }),
    inputs: check.bounds(["uLower", "uUpper"], uLower, uUpper, B.cols),
    states: check.bounds(["xLower", "xUpper"], problem.xLower, problem.xUpper, n),
    slew: readSlew(check, problem.slew, B.cols),
    objective: check.choice("objective", objective, ["peak", "l1", "quadratic"]),
  };
}
