import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { Cone } from "../interior/cone.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import type { Point } from "../interior/point.ts";
import { SemidefiniteCone } from "../semidefinite/cone.ts";
import type { KypData, KypPoint } from "./problem.ts";

/** A point with its slacks S, all multiplied by τ. */
export interface KypIterate extends KypPoint {
  S: Matrix[];
  tau: number;
}

/** A KYP problem as the interior-point loop sees it. */
export interface Formulation {
  system: NewtonSystem;
  cones: readonly Cone[];
  /** The matrix cones, one for each constraint. */
  matrixCones: readonly SemidefiniteCone[];
  /** Whether the loop's slacks are Z, and its multipliers S. */
  dualised: boolean;
  read(point: Point): KypIterate;
}

/** A cone for each constraint, on consecutive rows from `start`. */
export function conesOf({ blocks }: KypData, start = 0): SemidefiniteCone[] {
  return blocks.map(({ N }) => {
    const cone = new SemidefiniteCone(start, N.rows);
    start += cone.size;
    return cone;
  });
}
