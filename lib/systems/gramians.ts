// Factors of the two matrices that a balancing method makes equal and diagonal. Systems here are continuous.
import { Check } from "../core/check.ts";
import { formatNumber } from "../core/format.ts";
import type { HistoryRow, Settings } from "../core/options.ts";
import { Run } from "../core/run.ts";
import { earnedStatus, type Outcome } from "../core/status.ts";
import { gramianFactor } from "../equations/dense/hammarling.ts";
import { lyapunovOperator } from "../equations/dense/lyapunov.ts";
import { candidate } from "../equations/dense/refinement.ts";
import { solveRiccati } from "../equations/dense/riccati.ts";
import type { SchurPencil } from "../equations/dense/schur_pencil.ts";
import type { BlockAdi } from "../equations/low_rank/block_adi.ts";
import { iterate, type LowRankRow } from "../equations/low_rank/iteration.ts";
import { lowRankLure } from "../equations/low_rank/lure/solve.ts";
import { type LureKind, supplyOf } from "../equations/low_rank/lure/supply.ts";
import { resolveShifts, shiftSource } from "../equations/low_rank/shifts/options.ts";
import { fromBlocks } from "../linalg/dense/blocks.ts";
import { choleskyFactor } from "../linalg/dense/cholesky.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { symmetricEigenvalues } from "../linalg/dense/symmetric_eig.ts";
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
/** A Lur'e equation whose corner block is nearer to singular than this is left to ADI. */
const REGULAR = 1e-6;

function judged(L: Matrix, residual: number, tolerance: number): Gramian {
  const message = `Rounding errors hold a Gramian's residual at ${formatNumber(residual, 2)}; try other units`;
  return { L, residual, status: earnedStatus(residual, tolerance), message };
}

export function denseGramian({ A, B, E }: System, form: SchurPencil, tolerance: number): Gramian {
  const L = gramianFactor(form, B), X = multiply(L, L, "NT"), constant = multiply(B, B, "NT");
  const { value, size } = lyapunovOperator(A.toDense(), E?.toDense(), X, false);
  return judged(L, candidate(X, value.plus(constant), size + constant.norm()).error, tolerance);
}

/**
 * As {@linkcode lureGramian} for a stable dense system whose Lur'e equation is a Riccati equation, and otherwise
 * `undefined`. Once the gain is known the equation is one of Lyapunov, whose factor Hammarling's method finds.
 */
export function riccatiGramian(
  system: System,
  kind: LureKind,
  form: SchurPencil,
  tolerance: number,
): Gramian | undefined {
  const { A, B, C, D, E } = dual(system), Ct = system.B, { Q, S, R } = supplyOf({ kind, B, Ct, D });
  const slack = symmetricEigenvalues(R.times(-1)), scale = kind === "positive-real" ? D.norm() : 1;
  if (!(slack[0] > REGULAR * scale)) return undefined;
  const { status, K } = solveRiccati({ A, B, E, Q: Ct.times(Q).times(C), S: Ct.times(S), R }, { progress: false });
  if (status !== "solved") return undefined;
  const feedback = multiply(K, choleskyFactor(R.times(-1))!, "TN");
  return denseGramian(
    { ...system, B: kind === "positive-real" ? feedback : fromBlocks([[Ct, feedback]]) },
    form,
    tolerance,
  );
}

/** Runs one ADI solver, whose steps count against the limits of `run`. */
function byAdi(run: Run<ReductionRow>, solve: (settings: Settings<LowRankRow>) => Gramian): Gramian {
  const { tolerance, maxIterations } = run.settings, done = run.iterations;
  let limit = run.limitReached();
  const result = solve({
    tolerance: SAFETY * tolerance,
    maxIterations: limit ? 0 : maxIterations - done,
    timeLimit: Infinity,
    progress: false,
    onIteration({ iteration, residual, columns }): boolean {
      limit = run.record({ iteration: done + iteration, residual, columns });
      return !limit;
    },
  });
  if (result.status === "infeasible") return result;
  const gramian = judged(result.L, result.residual, tolerance);
  if (gramian.status === "solved" || (gramian.status === "inaccurate" && !limit)) return gramian;
  return { ...result, ...limit };
}

/** The Gramian that an iteration reaches with adaptive shifts. */
export function lowRankGramian(adi: BlockAdi, run: Run<ReductionRow>): Gramian {
  return byAdi(run, (settings) => {
    const plan = resolveShifts(new Check("choose the shifts"));
    const { outcome, residuals, factor } = iterate(adi, () => shiftSource(plan, adi), new Run("ADI", settings));
    return { ...outcome, L: factor.L, residual: residuals.equation };
  });
}

/** The counterpart of the controllability Gramian: the minimal solution of the dual system's Lur'e equation. */
export function lureGramian(system: System, kind: LureKind, run: Run<ReductionRow>): Gramian {
  const { A, B, C, D, E } = dual(system);
  return byAdi(run, (settings) => {
    const { status, message, Z, residuals } = lowRankLure({ A, B, C, D, E, kind }, settings);
    return { status, message, L: Z, residual: residuals.equation };
  });
}
