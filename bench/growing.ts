// For each solver, a family of problems and the orders at which its cost should grow along it.
import { solveConic, solveKyp, solveQp } from "../lib/convex/mod.ts";
import type { SolverResult } from "../lib/core/mod.ts";
import { Random } from "../lib/core/random.ts";
import { lowRankLure, lowRankLyapunov, solveLyapunov, solveRiccati } from "../lib/equations/mod.ts";
import { identity, Matrix, sparse } from "../lib/linalg/mod.ts";
import { solveOcpQp, solveRobustMpc, solveRobustTracking } from "../lib/mpc/mod.ts";
import { solveNlp } from "../lib/nlp/mod.ts";
import { solveOcp } from "../lib/nmpc/mod.ts";
import * as problems from "../lib/problems/mod.ts";

export interface Growing {
  work: string;
  /** The usual size. The other is ten times this. */
  size: number;
  /** Powers of the size, for the time of an iteration and for memory. */
  orders: [number, number];
  prepare(size: number): () => SolverResult;
}

function growing<Problem>(
  work: string,
  size: number,
  orders: [number, number],
  build: (size: number) => Problem,
  solve: (problem: Problem) => SolverResult,
): Growing {
  return { work, size, orders, prepare: (size) => solve.bind(undefined, build(size)) };
}

const normals = (rows: number, cols: number): Matrix => new Matrix(rows, cols, new Random(cols).normals(rows * cols));
const stable = (n: number): Matrix => normals(n, n).times(n ** -0.5).minus(identity(n).times(1.5));
const side = (n: number): number => Math.round(Math.sqrt(n));

/** A membrane that sags onto a floor. */
function obstacle(n: number): Parameters<typeof solveQp>[0] {
  const H = problems.gridLaplacian(side(n)).times(-1);
  return { H, c: new Float64Array(H.rows).fill(1), lower: -0.05 };
}

/** The relaxation of a maximum cut: the least Σx for which diag(x) − W is positive semidefinite. */
function maximumCut(n: number): Parameters<typeof solveConic>[0] {
  const W = normals(n, n);
  const entries = Array.from({ length: n }, (_, i): [number, number, number] => [i * (n + 1), i, -1]);
  const A = sparse({ rows: n * n, cols: n, entries });
  return { c: new Float64Array(n).fill(1), A, b: W.plus(W.transpose()).data, cones: [{ semidefinite: n }] };
}

export const GROWING: Growing[] = [
  growing("solveLyapunov, states", 100, [3, 2], (n) => ({ A: stable(n), Q: identity(n) }), solveLyapunov),
  growing(
    "solveRiccati, states",
    60,
    [3, 2],
    (n) => ({ A: stable(n), B: normals(n, n / 10), Q: identity(n), R: identity(n / 10) }),
    solveRiccati,
  ),
  growing(
    "lowRankLyapunov, nodes of a grid",
    10_000,
    [1.5, 1.15],
    (n) => ({ A: problems.gridLaplacian(side(n)), B: new Float64Array(side(n) ** 2).fill(1) }),
    lowRankLyapunov,
  ),
  growing(
    "lowRankLure, nodes of a grid",
    4900,
    [1.5, 1.15],
    (n) => ({ ...problems.convectionDiffusion({ points: side(n) }), kind: "positive-real" as const }),
    lowRankLure,
  ),
  growing("solveQp, nodes of a grid", 10_000, [1.5, 1.15], obstacle, solveQp),
  growing("solveConic, order of a semidefinite cone", 40, [3, 2], maximumCut, solveConic),
  growing("solveKyp, states", 40, [3, 2], (states) => problems.randomKyp({ states, variables: 20 }), solveKyp),
  growing("solveOcpQp, horizon", 2000, [1, 1], (horizon) => problems.fourTanks(horizon).problem, solveOcpQp),
  growing(
    "solveRobustTracking, horizon",
    500,
    [1, 1],
    (horizon) => problems.randomRobustTracking({ states: 10, inputs: 5, horizon }),
    solveRobustTracking,
  ),
  growing(
    "solveRobustMpc, horizon",
    6,
    [3, 2],
    (horizon) => problems.randomRobustMpc({ states: 4, inputs: 2, horizon }),
    solveRobustMpc,
  ),
  ...(["adjoint-sqp", "adjoint-scp", "parallel-newton"] as const).map((method) =>
    growing(
      `solveOcp by ${method}, horizon`,
      100,
      [1, 1],
      (horizon) => problems.quadrotor({ horizon }),
      (problem) => solveOcp(problem, { method }),
    )
  ),
  ...(["sqp-ipm", "sparse-sqp"] as const).map((method) =>
    growing(
      `solveNlp by ${method}, steps of a control problem`,
      1000,
      method === "sqp-ipm" ? [1, 1] : [2, 1],
      (size) => problems.cuterProblem("DTOC5", size),
      (problem) => solveNlp(problem, { method }),
    )
  ),
];
