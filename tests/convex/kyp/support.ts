// Standard KYP problems, and a check of answers in plain arrays that shares no code with the solver.
import { assert, assertEquals } from "@std/assert";
import type { KypConstraint, KypProblem, KypResult } from "../../../lib/convex/mod.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { matrix, type MatrixLike } from "../../../lib/linalg/mod.ts";
import { isSemidefinite, largest } from "../semidefinite/verify.ts";

/** Its optimum is the squared peak gain of the system. */
export function peakGain(A: MatrixLike, B: MatrixLike, CD: number[][], discrete = false): KypProblem {
  const n = matrix(A).rows, order = CD[0].length, inputs = tabulate(order, order, (i, j) => i === j && i >= n ? 1 : 0);
  return { q: [1], constraints: [{ A, B, discrete, M: [inputs], N: matrix(CD).transpose().times(CD) }] };
}

export function firPeak([first, ...rest]: number[]): KypProblem {
  const n = rest.length, delays = tabulate(n, n, (i, j) => i === j + 1 ? 1 : 0);
  return peakGain(delays, tabulate(n, 1, (i) => i === 0 ? 1 : 0), [[...rest, first]], true);
}

type Rows = number[][];
const rowsOf = (M?: MatrixLike) => M === undefined || M === 0 ? [] : matrix(M).toArray();
const at = (M: Rows, i: number, j: number) => M[i]?.[j] ?? 0;
const sum = (length: number, term: (k: number) => number) =>
  Array.from({ length }).reduce<number>((s, _, k) => s + term(k), 0);
const square = (n: number, entry: (i: number, j: number) => number) =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
const trace = (M: Rows, Z: Rows) => sum(M.length, (i) => sum(M.length, (j) => M[i][j] * Z[i][j]));

/** 𝒦 and 𝒦* from their definitions, with F = [A B]. */
function maps({ A, B, N, discrete }: KypConstraint) {
  const inputs = rowsOf(B), F = rowsOf(A).map((row, i) => [...row, ...inputs[i]]), n = F.length;
  const order = n ? F[0].length : matrix(N).rows;
  const forward = (P: Rows) => {
    const PF = square(order, (i, j) => sum(n, (k) => at(P, i, k) * F[k][j]));
    return square(order, (i, j) => discrete ? sum(n, (k) => F[k][i] * PF[k][j]) - at(P, i, j) : PF[i][j] + PF[j][i]);
  };
  const adjoint = (Z: Rows) => {
    const FZ = square(order, (i, j) => sum(order, (k) => at(F, i, k) * Z[k][j]));
    return square(n, (i, j) => discrete ? sum(order, (k) => FZ[i][k] * F[j][k]) - Z[i][j] : FZ[i][j] + FZ[j][i]);
  };
  return { order, forward, adjoint };
}

/** Checks the optimality conditions, or those of the certificate, which are the same with some data set to zero. */
export function assertProved(problem: KypProblem, result: KypResult, tolerance = 1e-7) {
  const { x, P, Z } = result.certificate ?? result, weight = result.certificate ? 0 : 1;
  const q = Array.from((problem.q ?? []) as number[]), traces = q.map((cost) => -weight * cost);
  let cost = x ? sum(q.length, (i) => q[i] * x[i]) : 0, bound = 0;
  problem.constraints.forEach((constraint, k) => {
    const { order, forward, adjoint } = maps(constraint), M = q.map((_, i) => rowsOf(constraint.M?.[i]));
    const N = rowsOf(constraint.N), Q = rowsOf(constraint.Q);
    if (x && P) {
      const KP = forward(P[k].toArray()), size = Math.max(1, largest(KP.flat()), largest(N.flat()));
      const S = square(order, (i, j) => KP[i][j] + sum(q.length, (l) => x[l] * at(M[l], i, j)) - weight * at(N, i, j));
      assert(isSemidefinite(S.flat(), tolerance * size), `the slack of constraint ${k} is indefinite`);
      cost += trace(Q, P[k].toArray());
    }
    if (!Z) return;
    const Zk = Z[k].toArray(), size = Math.max(1, largest(Zk.flat())), KZ = adjoint(Zk);
    assert(isSemidefinite(Zk.flat(), 1e-12 * size), `Z[${k}] is indefinite`);
    const residual = largest(square(KZ.length, (i, j) => KZ[i][j] - weight * at(Q, i, j)).flat());
    assert(residual <= tolerance * Math.max(size, largest(Q.flat())), `𝒦*(Z[${k}]) is off by ${residual}`);
    M.forEach((Mi, i) => traces[i] += trace(Mi, Zk));
    bound += trace(N, Zk);
  });
  if (Z) assert(largest(traces) <= tolerance * Math.max(1, largest(q)), `ℳ*(Z) is off by ${largest(traces)}`);
  assert(Math.abs(cost - bound + 1 - weight) <= tolerance * Math.max(1, Math.abs(cost)), `${cost} is not ${bound}`);
}

export function assertOptimum(problem: KypProblem, result: KypResult, optimum: number, tolerance = 1e-7) {
  assertEquals(result.status, "solved", result.message);
  assert(Math.abs(result.objective / optimum - 1) <= tolerance, `${result.objective} is not ${optimum}`);
  assertProved(problem, result);
}
