import { assertAlmostEquals, assertEquals } from "@std/assert";
import type { Outcome } from "../../mod.ts";

/** The numbers in a matrix, a vector or a list of them, row by row. */
export function flat(value: unknown): number[] {
  if (typeof value === "number") return [value];
  const list = (value as { toArray?(): unknown }).toArray?.() ?? value;
  return Array.from(list as ArrayLike<unknown>).flatMap(flat);
}

export function assertNear(actual: unknown, expected: unknown, tolerance = 1e-6): void {
  const found = flat(actual), wanted = flat(expected);
  assertEquals(found.length, wanted.length, `${found} is not ${wanted}`);
  found.forEach((entry, k) => assertAlmostEquals(entry, wanted[k], tolerance, `${found} is not ${wanted}`));
}

export function solved<Result extends Outcome>(result: Result): Result {
  assertEquals(result.status, "solved", result.message);
  return result;
}

export const QP_METHODS = ["interior-point", "active-set"] as const;
export const OCP_QP_METHODS = ["riccati-ipm", "projected-cg", "horizon-splitting"] as const;
export const OCP_METHODS = ["adjoint-sqp", "adjoint-scp", "parallel-newton", "jacobi", "continuation"] as const;
export const NLP_METHODS = [
  ...["sparse-sqp", "sqp-ipm", "noisy-sqp", "trust-region-sqp", "mixed-integer-sqp", "feasible-scp"] as const,
];
