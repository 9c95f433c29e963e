// A problem that has been checked, in either form, before any of the user's functions is called.
import type { Check } from "../../core/check.ts";
import type { Block, WeightedHessian } from "./block.ts";

/** A block with its bounds. */
export interface RowBlock extends Block {
  lower: Float64Array;
  upper: Float64Array;
  /** How messages refer to a row. */
  name(i: number): string;
}

/** The rows e(x) ≤ 0 outside which nothing else is evaluated. They always have a Jacobian. */
export interface SafeRows extends RowBlock {
  hessian(): WeightedHessian | undefined;
}

export interface Functions {
  /** One row: the objective as the user wrote it. */
  objective: Block;
  /** The constraints, and then any linear rows. */
  rows: RowBlock[];
  /** The Hessian for weights on the objective and then on every row, those of the safe set included. */
  hessian(): WeightedHessian | undefined;
}

export interface Statement {
  names: readonly string[];
  start: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** Increasing, without repeats. */
  integer: Int32Array;
  maximize: boolean;
  /** The rows that can be counted without calling anything. */
  knownRows: number;
  /** Whether `functions` will come with a Hessian. */
  secondDerivatives: boolean;
  /** These two may call the user's functions at `start` to learn their sizes. */
  safeSet?(start: Float64Array): SafeRows;
  functions(start: Float64Array): Functions;
}

export function refuseTwoObjectives(check: Check, minimize: unknown, maximize: unknown): void {
  if (minimize !== undefined && maximize !== undefined) {
    throw check.typeError("only one of minimize and maximize may be given: both are");
  }
}
