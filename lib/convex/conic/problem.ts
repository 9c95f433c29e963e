import type { Check, VectorLike } from "../../core/check.ts";
import { type MatrixLike, toSparse } from "../../linalg/arguments.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { checkHessian } from "../qp/problem.ts";

/**
 * A cone and its size. `zero` rows are equations, `nonnegative` rows are inequalities, and a `secondOrder` cone is
 * s₀ ≥ ‖(s₁, s₂, …)‖. A `semidefinite` cone of order k takes k² rows: the whole matrix, column by column, unscaled.
 */
export type ConeSpec = { zero: number } | { nonnegative: number } | { secondOrder: number } | { semidefinite: number };

/** Minimise ½xᵀHx + cᵀx subject to A x + s = b, with s in the cones. */
export interface ConicProgram {
  /** Symmetric and positive semidefinite, with both triangles. Left out for a linear objective. */
  H?: MatrixLike;
  /** The linear cost, which sets the number of variables. */
  c: VectorLike;
  /** One row for each entry of s. */
  A: MatrixLike;
  /** The right-hand side. */
  b: VectorLike;
  /** The cones, which take up the rows in order. */
  cones: readonly ConeSpec[];
}

const KINDS = ["zero", "nonnegative", "secondOrder", "semidefinite"] as const;

/** The rows of one cone. */
export interface ConeBlock {
  kind: typeof KINDS[number];
  start: number;
  /** The number of rows. */
  size: number;
  /** The number that the user gave: the order of a semidefinite cone, or else the size. */
  order: number;
}

/** A checked program. The matrices may be the caller's own: never write to them. */
export interface Conic {
  /** Both triangles; no entries for a linear objective. */
  H: SparseMatrix;
  c: Float64Array;
  A: SparseMatrix;
  b: Float64Array;
  /** None is empty. */
  blocks: ConeBlock[];
}

function checkCones(check: Check, cones: readonly ConeSpec[], rows: number): ConeBlock[] {
  const blocks: ConeBlock[] = [];
  let start = 0;
  for (const [k, cone] of check.array("cones", cones).entries()) {
    const named = Object.entries(check.fields(`cones[${k}]`, cone, KINDS)).filter(([, value]) => value !== undefined);
    if (named.length !== 1) throw check.typeError(`cones[${k}] must name one cone: it names ${named.length}`);
    const kind = named[0][0] as ConeBlock["kind"],
      order = check.integer(`cones[${k}].${kind}`, named[0][1], { min: 0 });
    const size = kind === "semidefinite" ? order * order : order;
    if (size > 0) blocks.push({ kind, start, size, order });
    start += size;
  }
  if (start === rows) return blocks;
  const hint = blocks.some(({ kind }) => kind === "semidefinite") ? " (a semidefinite cone of order k takes k²)" : "";
  throw check.typeError(`cones must take up the ${rows} rows of b: they take ${start}${hint}`);
}

/** Checks everything but convexity and the symmetry of semidefinite blocks. */
export function checkConic(check: Check, problem: ConicProgram): Conic {
  const given = check.fields("the problem", problem, ["H", "c", "A", "b", "cones"]);
  const c = check.vector("c", given.c), b = check.vector("b", given.b);
  return {
    H: checkHessian(check, given.H, c.length),
    c,
    A: toSparse(check, "A", given.A, { rows: b.length, cols: c.length }),
    b,
    blocks: checkCones(check, given.cones, b.length),
  };
}
