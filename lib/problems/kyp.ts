// Semidefinite programs from the Kalman-Yakubovich-Popov lemma, as data for `solveKyp`.
import { Check } from "../core/check.ts";
import { addTraces, combination, kypAdjoint, kypMap } from "../convex/kyp/operators.ts";
import type { KypProblem } from "../convex/kyp/problem.ts";
import { symmetricPart } from "../linalg/dense/blocks.ts";
import { identity } from "../linalg/dense/build.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";

/** The sizes of a random KYP problem. */
export interface RandomKypOptions {
  /** The order n of A. */
  states: number;
  /** The length p of x. */
  variables: number;
  /** The number m of columns of B. @default {1} */
  inputs?: number;
  /** From 1 to 2³¹ − 2. @default {1} */
  seed?: number;
}

const MODULUS = 2 ** 31 - 1;

/**
 * A dense problem with one constraint, strictly primal and dual feasible. It is our substitute for the random problems
 * of Vandenberghe et al. (2005, section 6), whose distribution is not published. Entries are uniform on (−1, 1), from
 * the generator of Park and Miller (1988), so that the same problem is easily made in another language.
 */
export function randomKyp(options: RandomKypOptions): KypProblem {
  const check = new Check("make the KYP problem");
  const given = check.fields("options", options, ["states", "variables", "inputs", "seed"]);
  const n = check.integer("states", given.states, { min: 1 }),
    p = check.integer("variables", given.variables, { min: 0 });
  const m = check.integer("inputs", given.inputs ?? 1, { min: 1 }), order = n + m;
  let state = check.integer("seed", given.seed ?? 1, { min: 1, below: MODULUS });
  const uniform = (rows: number, cols = rows): Matrix => {
    const transposed = new Matrix(cols, rows), { data } = transposed;
    for (let k = 0; k < data.length; k++) data[k] = 2 * (state = 16807 * state % MODULUS) / MODULUS - 1;
    return transposed.transpose();
  };
  const definite = (U: Matrix): Matrix => identity(order).plus(multiply(U, U, "NT").times(1 / order));

  const A = uniform(n).times(Math.sqrt(3 / n)).minus(identity(n).times(1.5)), B = uniform(n, m);
  const M = Array.from({ length: p }, () => symmetricPart(uniform(order)));
  const P = symmetricPart(uniform(n)),
    x = uniform(p, 1).data,
    S = definite(uniform(order)),
    Z = definite(uniform(order));
  const block = { A, B, M, discrete: false, N: S, Q: P }, q = new Float64Array(p);
  addTraces(1, block, Z, q);
  return {
    q,
    constraints: [{ A, B, M, N: kypMap(block, P).plus(combination(block, x)).minus(S), Q: kypAdjoint(block, Z) }],
  };
}
