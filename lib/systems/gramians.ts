// Factors of the two matrices that a balancing method makes equal and diagonal. Systems here are continuous.
import { formatNumber } from "../core/format.ts";
import type { HistoryRow } from "../core/options.ts";
import type { Run } from "../core/run.ts";
import { earnedStatus, type Outcome } from "../core/status.ts";
import { gramianFactor } from "../equations/dense/hammarling.ts";
import { lyapunovOperator } from "../equations/dense/lyapunov.ts";
import { candidate } from "../equations/dense/refinement.ts";
import type { SchurPencil } from "../equations/dense/schur_pencil.ts";
import type { LowRankOptions } from "../equations/low_rank/iteration.ts";
import { lowRankLure } from "../equations/low_rank/lure/solve.ts";
import { lowRankLyapunov } from "../equations/low_rank/lyapunov.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { dual, type System } from "./system.ts";

/** What a reduced model is to keep. */
export type Preserved = "stability" | "passivity" | "contractivity";

/** A line of the history of a reduction: one ADI step for either Gramian. Dense Gramians need none. */
export interface ReductionRow extends HistoryRow {
  /** The relative residual of the equation being solved. */
  residual: number;
  /** The columns of its factor. */
  columns: number;
}

/** L·Lᵀ is the controllability Gramian, or its counterpart from a Lur'e equation. */
export interface Gramian extends Outcome {
  L: Matrix;
  residual: number;
}

/** ADI aims this far below the tolerance, since small singular values feel its error more than large ones. */
const SAFETY = 0.01;

function judged(L: Matrix, residual: number, tolerance: number): Gramian {
  const message = `Rounding errors hold a Gramian's residual at ${formatNumber(residual, 2)}; try other units`;
  return { L, residual, status: earnedStatus(residual, tolerance), message };
}

export function denseGramian({ A, B, E }: System, form: SchurPencil, tolerance: number): Gramian {
  const L = gramianFactor(form, B), X = multiply(L, L, "NT"), constant = multiply(B, B, "NT");
  const { value, size } = lyapunovOperator(A.toDense(), E?.toDense(), X, false);
  return judged(L, candidate(X, value.plus(constant), size + constant.norm()).error, tolerance);
}

/** By ADI, whose steps count against the limits of `run`. */
export function lowRankGramian(system: System, preserve: Preserved, run: Run<ReductionRow>): Gramian {
  const { tolerance } = run.settings, done = run.iterations;
  let limit = run.limitReached();
  const options: LowRankOptions = {
    tolerance: SAFETY * tolerance,
    maxIterations: limit ? 0 : run.settings.maxIterations - done,
    progress: false,
    onIteration: ({ iteration, residual, columns }) =>
      !(limit = run.record({ iteration: done + iteration, residual, columns })),
  };
  const { A, B, C, D, E } = preserve === "stability" ? system : dual(system);
  const result = preserve === "stability"
    ? lowRankLyapunov({ A, B, E }, options)
    : lowRankLure({ A, B, C, D, E, kind: preserve === "passivity" ? "positive-real" : "bounded-real" }, options);
  const gramian = judged("Z" in result ? result.Z : result.L, result.residuals.equation, tolerance);
  if (result.status !== "infeasible" && gramian.status === "solved") return gramian;
  const { status, message } = result.status === "infeasible" ? result : limit ?? result;
  return { ...gramian, status, message };
}
