import { Check } from "../../../core/check.ts";
import { modulus } from "../../../core/complex.ts";
import { formatNumber } from "../../../core/format.ts";
import { resolveOptions } from "../../../core/options.ts";
import type { SolverResult } from "../../../core/result.ts";
import { Run } from "../../../core/run.ts";
import { type MatrixLike, toMatrix } from "../../../linalg/arguments.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { iterate, LOW_RANK_DEFAULTS, type LowRankOptions, type LowRankRow } from "../iteration.ts";
import { ShiftedPencil, toPencilMatrices } from "../pencil.ts";
import { resolveShifts, type ShiftPlan, shiftSource } from "../shifts/options.ts";
import { type ShiftSource, startingWith } from "../shifts/source.ts";
import { LureAdi } from "./lure_adi.ts";
import { type LureKind, type Ports, violation } from "./supply.ts";

/** A stable system Eẋ = Ax + Bu, y = Cx + Du, and the property that X is to certify. */
export interface LowRankLureProblem {
  /** n × n, usually sparse. The eigenvalues of (A, E) have negative real parts. */
  A: MatrixLike;
  /** n × m. */
  B: MatrixLike;
  /** p × n, with p much less than n. A positive real equation needs p = m. */
  C: MatrixLike;
  /** p × m. Left out, it is zero. */
  D?: MatrixLike;
  /** n × n and invertible. Left out, it is the identity. */
  E?: MatrixLike;
  /**
   * Which matrix M(X) is to be negative semidefinite, of rank at most m:
   * `[AᵀXE + EᵀXA, EᵀXB − Cᵀ; ·, −D − Dᵀ]` or `[AᵀXE + EᵀXA + CᵀC, EᵀXB + CᵀD; ·, DᵀD − I]`.
   */
  kind: LureKind;
}

/** Options for {@linkcode lowRankLure}. */
export interface LowRankLureOptions extends LowRankOptions {
  /**
   * A negative shift that is used once, before the others, or `false` for none. A singular equation needs a very large
   * one, and its size sets the error of X. Left out, it is 10⁸ times the spectral radius if the equation is singular.
   */
  firstShift?: number | false;
}

/**
 * X ≈ Z Zᵀ. `residuals.equation` is the norm of M(X) without its m most negative eigenvalues, relative to that of
 * M(X), with the inputs scaled to balance its blocks. If the corner block of M is zero, the block beside it must be
 * too, and `residuals.constraint` is its norm over ‖C‖: a better guide to the error of X in that case.
 */
export interface LowRankLureResult extends SolverResult<LowRankRow> {
  /** n × k, with k ≤ n. */
  Z: Matrix;
}

/** The error of X falls as 1/|shift| and rounding errors grow as |shift|, so they meet near 1/√ε. */
const FIRST_SHIFT_RATIO = 1e8;

/** A list whose first shift is this many times beyond the rest, and beyond the spectrum, brings its own first shift. */
const OWN_FIRST_SHIFT_RATIO = 1e3;

function toPorts(check: Check, problem: LowRankLureProblem, n: number): Ports {
  const kind = check.choice("kind", problem.kind, ["positive-real", "bounded-real"]);
  const B = toMatrix(check, "B", problem.B, { rows: n });
  const C = toMatrix(check, "C", problem.C, { cols: n });
  if (kind === "positive-real" && C.rows !== B.cols) {
    const seen = `C is ${C.rows} × ${n} and B is ${n} × ${B.cols}`;
    throw check.typeError(`a positive real system must have as many outputs as inputs: ${seen}`);
  }
  const shape = { rows: C.rows, cols: B.cols };
  const D = problem.D === undefined ? new Matrix(C.rows, B.cols) : toMatrix(check, "D", problem.D, shape);
  return { kind, B, Ct: C.transpose(), D };
}

/** The optimal input of a singular equation starts with an impulse, which only a very large shift can follow. */
function lureShifts(adi: LureAdi, plan: ShiftPlan, firstShift?: number | false): ShiftSource {
  if (firstShift === undefined && adi.singular) {
    const [head, ...rest] = plan.method === "list" ? plan.list : [];
    const beyond = OWN_FIRST_SHIFT_RATIO * rest.reduce((most, shift) => Math.max(most, modulus(shift)), adi.scale());
    return rest.length > 0 && head.im === 0 && -head.re > beyond
      ? lureShifts(adi, { method: "list", list: rest }, head.re)
      : lureShifts(adi, plan, -FIRST_SHIFT_RATIO * adi.scale());
  }
  return firstShift ? startingWith(firstShift, shiftSource(plan, adi)) : shiftSource(plan, adi);
}

/**
 * Solves a large positive real or bounded real Lur'e equation for a thin factor of its minimal solution, by the ADI
 * method of Massoudi, Opmeer and Reis (2017). The corner block may be singular, as it is for a passive system with
 * D = 0. A system that is unstable, not passive or not contractive gives the status "infeasible".
 *
 * @example With D = 0 the equation demands X B = Cᵀ
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { lowRankLure } from "@costate/costate/equations";
 *
 * const { status, Z } = lowRankLure({ A: [[-2, 1], [1, -3]], B: [1, 0], C: [4, 0], kind: "positive-real" });
 * assertEquals(status, "solved");
 * assertAlmostEquals(Z.times(Z.transpose()).get(0, 0), 4, 1e-6);
 * ```
 *
 * @returns The last iterate, whatever the status. With E, the stored energy is xᵀEᵀXEx.
 * @throws {TypeError} If the shapes disagree, or a field or option is unknown.
 * @throws {RangeError} If an entry is not finite, E is singular, or a shift has Re ≥ 0.
 */
export function lowRankLure(problem: LowRankLureProblem, options: LowRankLureOptions = {}): LowRankLureResult {
  const check = new Check("solve the Lur'e equation");
  check.fields("the problem", problem, ["A", "B", "C", "D", "E", "kind"]);
  const run = new Run("lowRankLure", resolveOptions(check, options, LOW_RANK_DEFAULTS, ["shifts", "firstShift"]));
  const plan = resolveShifts(check, options.shifts), { firstShift } = options;
  if (firstShift !== undefined && firstShift !== false) check.number("firstShift", firstShift, { below: 0 });
  const { A, E } = toPencilMatrices(check, problem.A, problem.E), ports = toPorts(check, problem, A.rows);

  const adi = new LureAdi(new ShiftedPencil(A.transpose(), E?.transpose()), ports), slack = adi.supply.inputSlack[0];
  if (slack < 0) {
    const evidence = ports.kind === "positive-real"
      ? `D + Dᵀ has the negative eigenvalue ${formatNumber(slack)}`
      : `the norm of D exceeds 1 by ${formatNumber(Math.sqrt(1 - slack) - 1)}`;
    const empty = adi.factor.toFactor();
    return run.finish(violation(ports.kind, evidence), adi.measure(empty), { Z: empty.L });
  }
  const { outcome, residuals, factor } = iterate(adi, () => lureShifts(adi, plan, firstShift), run);
  return run.finish(outcome, residuals, { Z: factor.L });
}
