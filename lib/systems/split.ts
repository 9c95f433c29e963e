// A dense system as the sum of a stable and an unstable one.
import type { Check } from "../core/check.ts";
import type { Complex } from "../core/complex.ts";
import { factorNonsingular, instability, type SchurPencil, schurPencil } from "../equations/dense/schur_pencil.ts";
import { solveTriangularSylvester } from "../equations/dense/triangular.ts";
import { identity } from "../linalg/dense/build.ts";
import { multiply } from "../linalg/dense/product.ts";
import { reorderSchur, requireFinite } from "../linalg/dense/schur.ts";
import { type StateSpace, staticGain, type System } from "./system.ts";

/** D goes with the stable part. */
export interface Parts {
  stable: System;
  unstable: StateSpace;
}

export function schurFormOf(check: Check, { A, E }: System): SchurPencil {
  const form = schurPencil(A.toDense(), E && factorNonsingular(check, "E", E.toDense()));
  requireFinite(check, form.values);
  return form;
}

/** The eigenvalues that are unstable, or that rounding errors alone may have made stable. */
export function unstableValues({ T, values }: SchurPencil, discrete: boolean): Complex[] {
  const margin = 4 * Number.EPSILON * T.norm();
  return values.filter((value) => instability(value, discrete) >= -margin);
}

/** Splits along the invariant subspaces of the system's Schur form. A stable system is passed on as it is. */
export function splitDense(system: System, form: SchurPencil): Parts {
  const { D, dt } = system, n = form.T.rows, marked = unstableValues(form, dt !== undefined);
  if (marked.length === 0) return { stable: system, unstable: staticGain(D.times(0)) };
  // Rounding scatters a multiple pole on the boundary to both sides of it. Its pieces must stay together.
  const scatter = 4 * Math.sqrt(Number.EPSILON) * form.T.norm();
  const isStable = (z: Complex): boolean => marked.every(({ re, im }) => Math.hypot(re - z.re, im - z.im) > scatter);
  const { Q, T, count, complete } = reorderSchur({ ...form, Q: identity(n) }, isStable);
  const head = [0, complete ? count : 0] as const, tail = [head[1], n] as const;
  const B = multiply(Q, multiply(form.W, system.B, "TN"), "TN"), C = multiply(multiply(system.C, form.V), Q);
  const T11 = T.slice({ rows: head, cols: head }), T22 = T.slice({ rows: tail, cols: tail });
  // T11·X − X·T22 + T12 = 0 removes the coupling.
  const right = schurPencil(T22.transpose().times(-1)), T12 = T.slice({ rows: head, cols: tail });
  const X = multiply(solveTriangularSylvester(T11, right.T, multiply(T12.times(-1), right.W)), right.V, "NT");
  const B2 = B.slice({ rows: tail }), C1 = C.slice({ cols: head });
  return {
    stable: { A: T11, B: B.slice({ rows: head }).minus(multiply(X, B2)), C: C1, D, dt },
    unstable: { A: T22, B: B2, C: C.slice({ cols: tail }).plus(multiply(C1, X)), D: D.times(0) },
  };
}
