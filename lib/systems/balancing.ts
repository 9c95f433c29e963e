// The square-root method (Tombs and Postlethwaite, 1987).
import type { Outcome } from "../core/status.ts";
import { columns, scaled, selectColumns, selectRows } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { columnNorms } from "../linalg/dense/qr.ts";
import { thinSvd } from "../linalg/dense/svd.ts";
import type { Gramian } from "./gramians.ts";
import { project, type StateSpace, type System } from "./system.ts";

/** Singular values below this share of the largest are rounding errors, and their states are never kept. */
const NOISE = 16 * Number.EPSILON;

export function isUsable({ status }: Outcome): boolean {
  return status === "solved" || status === "inaccurate";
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
    const product = multiply(L, system.E?.times(R).toDense() ?? R, "TN"),
      floor = 1e-3 * Number.EPSILON * product.norm();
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
