// The square-root method (Tombs and Postlethwaite, 1987), and the choice of the way to the Gramians.
import type { Check } from "../core/check.ts";
import { resolveOptions, type SolverOptions } from "../core/options.ts";
import { Run } from "../core/run.ts";
import type { Outcome } from "../core/status.ts";
import { transposedPencil } from "../equations/dense/schur_pencil.ts";
import { toPencilMatrices } from "../equations/low_rank/pencil.ts";
import { columns, scaled, selectColumns, selectRows } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { columnNorms } from "../linalg/dense/qr.ts";
import { thinSvd } from "../linalg/dense/svd.ts";
import { fromContinuous, toContinuous } from "./bilinear.ts";
import { Deflation } from "./deflation.ts";
import { denseGramian, type Gramian, lowRankGramian, type Preserved, type ReductionRow } from "./gramians.ts";
import { schurFormOf, splitDense } from "./split.ts";
import { dual, isLarge, project, type StateSpace, staticGain, type System } from "./system.ts";

/** Up to this order, a sparse system on which ADI fails is worth the time of the dense method. */
export const DENSE_FALLBACK = 2000;
/** Singular values below this share of the largest are rounding errors, and their states are never kept. */
const NOISE = 16 * Number.EPSILON;

export function isUsable({ status }: Outcome): boolean {
  return status === "solved" || status === "inaccurate";
}

export function reductionRun(check: Check, options: SolverOptions<ReductionRow>, own?: string[]): Run<ReductionRow> {
  return new Run("Gramians", resolveOptions(check, options, { tolerance: 1e-10, maxIterations: 10_000 }, own));
}

/** A stable continuous system with its two Gramians, ready to be truncated at any order. */
export class Balancing {
  /** Largest first. */
  readonly values: Float64Array;
  /** How many values stand above rounding errors. */
  readonly rank: number;
  /** That of the worse Gramian. */
  readonly outcome: Outcome;
  readonly residuals: Record<string, number>;
  readonly #right: Matrix;
  readonly #left: Matrix;

  /** `unstable` is the part that was set aside, in the time domain of the caller's system. */
  constructor(readonly system: System, readonly unstable: StateSpace, reach: Gramian, sight: Gramian) {
    const worse = [reach, sight].find((gramian) => !isUsable(gramian)) ?? (reach.status === "solved" ? sight : reach);
    this.outcome = { status: worse.status, message: worse.message };
    this.residuals = { controllability: reach.residual, observability: sight.residual };
    const [R, L] = [reach, sight].map(({ L }) => isUsable(worse) ? L : zeros(L.rows, 0));
    const product = multiply(L, system.E ? system.E.times(R) : R, "TN"), floor = 1e-3 * Number.EPSILON * product.norm();
    // A Gramian of low numerical rank leaves most rows and columns negligible, and the SVD need not see them.
    const [rows, cols] = [product.transpose(), product].map((M) =>
      Array.from(columnNorms(M), (size, k) => size > floor ? k : -1).filter((k) => k >= 0)
    );
    const { U, values, V } = thinSvd(selectRows(selectColumns(product, cols), rows));
    this.values = new Float64Array(Math.min(R.cols, L.cols)).map((_, k) => values[k] ?? 0);
    this.rank = values.filter((value) => value > NOISE * values[0]).length;
    const weights = values.map((value) => 1 / Math.sqrt(value));
    this.#right = multiply(selectColumns(R, cols), scaled(columns(V, 0, this.rank), undefined, weights));
    this.#left = multiply(selectColumns(L, rows), scaled(columns(U, 0, this.rank), undefined, weights));
  }

  /** Twice the sum of the values after the first `order`. */
  tail(order: number): number {
    return 2 * this.values.subarray(order).reduceRight((sum, value) => sum + value, 0);
  }

  /**
   * The tail, and an allowance for the error of each value. ADI finds the values from below, and for some systems, such
   * as symmetric ones, the error of truncation equals the exact tail.
   */
  errorBound(order: number): number {
    const accuracy = Math.max(Number.EPSILON, ...Object.values(this.residuals));
    return this.tail(order) + 2 * this.values.length * accuracy * (this.values[0] ?? 0);
  }

  /** The least order, up to the rank, whose tail is at most `error`. */
  orderFor(error: number): number {
    let order = this.rank;
    while (order > 0 && this.tail(order - 1) <= error) order--;
    return order;
  }

  /** Bases with Wᵀ·E·V = I for the first balanced states. */
  bases(order: number): { V: Matrix; W: Matrix } {
    return { V: columns(this.#right, 0, order), W: columns(this.#left, 0, order) };
  }

  truncated(order: number): StateSpace {
    const { V, W } = this.bases(order), { A, B, C, D } = project(this.system, V, W);
    return { A, B, C, D };
  }
}

/** The balancing of a system with a pole at −1, which has no continuous image. */
function poleAtMinusOne(system: System): Balancing {
  const message = "The system is unstable: it has the eigenvalue -1 on the unit circle";
  const none: Gramian = { status: "infeasible", message, L: zeros(system.A.rows, 0), residual: NaN };
  return new Balancing(system, staticGain(system.D.times(0)), none, none);
}

function balanceDense(check: Check, system: System, tolerance: number): Balancing {
  const whole = schurFormOf(check, system), { stable, unstable } = splitDense(system, whole);
  const image = toContinuous(stable);
  if (!image) return poleAtMinusOne(system);
  const form = image === system ? whole : schurFormOf(check, image);
  const reach = denseGramian(image, form, tolerance),
    sight = denseGramian(dual(image), transposedPencil(form), tolerance);
  return new Balancing(image, unstable, reach, sight);
}

/** Both Gramians by ADI. Once one has failed, it stands for the other too. */
function bothGramians(system: System, preserve: Preserved, run: Run<ReductionRow>): [Gramian, Gramian] {
  const reach = lowRankGramian(system, preserve, run);
  return [reach, isUsable(reach) ? lowRankGramian(dual(system), preserve, run) : reach];
}

/** By ADI alone. An unstable system is "infeasible". */
export function balanceLowRank(check: Check, system: System, preserve: Preserved, run: Run<ReductionRow>): Balancing {
  toPencilMatrices(check, system.A, system.E);
  const image = toContinuous(system);
  if (!image) return poleAtMinusOne(system);
  const gramians = bothGramians(image, preserve, run);
  for (const gramian of system.dt ? new Set(gramians) : []) gramian.message += ", in terms of s = (z − 1) / (z + 1)";
  return new Balancing(image, staticGain(system.D.times(0)), ...gramians);
}

/** By ADI, started again each time that it has revealed more unstable modes. */
function balanceDeflated(check: Check, system: System, run: Run<ReductionRow>): Balancing {
  toPencilMatrices(check, system.A, system.E);
  const image = toContinuous(system);
  if (!image) return poleAtMinusOne(system);
  for (const deflation = new Deflation(image);;) {
    const { stable, unstable } = deflation.parts(), [reach, sight] = bothGramians(stable, "stability", run);
    if (["infeasible", "breakdown"].includes(sight.status) && deflation.extend(sight.L)) continue;
    return new Balancing(stable, fromContinuous(unstable, system.dt), reach, sight);
  }
}

/** Balances the stable part of any system, by the method that suits its size. */
export function balance(check: Check, system: System, preserve: Preserved, run: Run<ReductionRow>): Balancing {
  if (preserve !== "stability" && system.A.rows > 0) return balanceLowRank(check, system, preserve, run);
  if (isLarge(system)) {
    const balancing = balanceDeflated(check, system, run), { status } = balancing.outcome;
    if (system.A.rows > DENSE_FALLBACK || (status !== "infeasible" && status !== "breakdown")) return balancing;
  }
  return balanceDense(check, system, run.settings.tolerance);
}

/** For functions that have no status to report a failure in. */
export function requireUsable(check: Check, outcome: Outcome): void {
  if (!isUsable(outcome)) throw check.rangeError(`a Gramian could not be computed: ${outcome.message}`);
}
