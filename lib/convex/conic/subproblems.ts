// Feasibility does not depend on the objective, nor a ray on b. Each is easier to settle without the other's data.
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { Conic } from "./problem.ts";

function noHessian(n: number): SparseMatrix {
  return new Triplets(n, n).toSparse();
}

/** The constraints alone. */
export function feasibilityProblem(problem: Conic): Conic {
  const n = problem.c.length;
  return { ...problem, H: noHessian(n), c: new Float64Array(n) };
}

/** Minimise cᵀx with −A x in the cones and H x = 0. It is unbounded exactly when the problem has a ray of descent. */
export function recessionProblem({ H, c, A, blocks }: Conic): Conic {
  const n = c.length, size = H.values.length > 0 ? n : 0, stacked = new Triplets(A.rows + size, n);
  stacked.addBlock(0, 0, A);
  stacked.addBlock(A.rows, 0, H);
  return {
    H: noHessian(n),
    c,
    A: stacked.toSparse(),
    b: new Float64Array(stacked.rows),
    blocks: size > 0 ? [...blocks, { kind: "zero", start: A.rows, size, order: size }] : blocks,
  };
}
