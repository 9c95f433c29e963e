// The stabilising solution of a Riccati equation: a Schur method for a start, then Newton's method.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { unitScale } from "../../linalg/dense/balance.ts";
import { scaled, symmetricPart } from "../../linalg/dense/blocks.ts";
import { zeros } from "../../linalg/dense/build.ts";
import { eigenvalues } from "../../linalg/dense/eig.ts";
import { EquilibratedLu } from "../../linalg/dense/equilibrated_lu.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { balancingFactors, type RiccatiData, scaleStates, stableSubspace } from "./hamiltonian.ts";
import { lyapunovOperator } from "./lyapunov.ts";
import { boundaryEigenvalue, explainBoundary, explainUnstable } from "./obstacles.ts";
import { type Candidate, candidate, missing, refine, type RefinementRow, showEigenvalue } from "./refinement.ts";
import { instability, leastStable, lyapunovFromSchur, schurPencil, transposedPencil } from "./schur_pencil.ts";

/** E and its factors. */
export interface Mass {
  E: Matrix;
  factors: EquilibratedLu;
}

interface Iterate extends Candidate {
  K: Matrix;
}

/** Beyond this size of the scaled solution, U1 is so ill-conditioned that scaling anew is worth another Schur form. */
const LARGE_SOLUTION = 1e7;
const RESCALINGS = 3;

function infeasible(reason: string): Outcome {
  return { status: "infeasible", message: `There is no stabilising solution: ${reason}` };
}

function breakdown(reason: string): Outcome {
  return { status: "breakdown", message: `No stabilising solution was found: ${reason}` };
}

function isStable(A: Matrix, discrete: boolean): boolean {
  return eigenvalues(A).every((value) => instability(value, discrete) < 0);
}

/** The solution U2·U1⁻¹ from the stable subspace, or the reason that there is none. */
function schurSolution(data: RiccatiData): Matrix | Outcome {
  const { A, Q, S, discrete } = data, n = A.rows;
  let factors = balancingFactors(data), solution: Matrix | undefined;
  for (let pass = 0; pass <= RESCALINGS; pass++) {
    const balanced = scaleStates(data, factors), subspace = stableSubspace(balanced), { basis, values } = subspace;
    if (solution && !basis) break;
    if (values.some(({ re }) => Number.isNaN(re))) {
      return breakdown(discrete ? "the pencil is singular, as R + BᵀXB is for every solution" : "the data overflow");
    }
    const onBoundary = pass === 0 ? boundaryEigenvalue(subspace, discrete) : undefined;
    if (onBoundary) return infeasible(explainBoundary(balanced, onBoundary));
    if (!basis) {
      const distances = values.map((value) => Math.abs(instability(value, discrete)));
      const { re, im } = values[distances.indexOf(Math.min(...distances))];
      return infeasible(explainBoundary(balanced, { re: discrete ? re : 0, im: Math.abs(im) }));
    }
    // Rounding errors around a solution that is exactly zero would never have a small relative residual.
    if (Q.norm() === 0 && S.norm() === 0 && isStable(A, discrete)) return zeros(n);
    const Y = symmetricPart(new DenseLu(basis.U1).solve(basis.U2.transpose(), true)), size = Y.norm();
    const inverse = factors.map((factor) => 1 / factor);
    if (Number.isFinite(size)) solution = scaled(Y, inverse, inverse);
    if (size <= LARGE_SOLUTION) break;
    const reason = pass === 0 && explainUnstable(balanced, basis);
    if (reason) return infeasible(reason);
    factors = factors.map((factor, i) =>
      factor * unitScale(Math.sqrt(Number.isFinite(size) ? Math.max(1, Math.abs(Y.get(i, i))) : 1 / Number.EPSILON))
    );
  }
  return solution ?? breakdown("the stable subspace is not the graph of a matrix, so X would be infinite");
}

/** X, its gain and its residual on the caller's data. */
function evaluate({ A, B, Q, R, S, discrete }: RiccatiData, E: Matrix | undefined, X: Matrix): Iterate {
  const BtX = multiply(B, X, "TN");
  const coupling = (discrete ? multiply(BtX, A) : E ? multiply(BtX, E) : BtX).plus(S.transpose());
  const K = new EquilibratedLu(discrete ? R.plus(multiply(BtX, B)) : R).solve(coupling);
  const quadratic = multiply(coupling, K, "TN"), linear = lyapunovOperator(A.transpose(), E?.transpose(), X, discrete);
  const residual = symmetricPart(linear.value.minus(quadratic).plus(Q));
  return { ...candidate(X, residual, linear.size + quadratic.norm() + Q.norm()), K };
}

/** Solves a checked equation. `error` is the relative residual. */
export function stabilisingSolution(
  run: Run<RefinementRow>,
  data: RiccatiData,
  mass?: Mass,
): { outcome: Outcome; error: number; X: Matrix; K: Matrix } {
  const { A, B, discrete } = data, n = A.rows;
  const divide = (M: Matrix, transposed = false): Matrix => mass ? mass.factors.solve(M, transposed) : M;
  const closedLoop = (K: Matrix): Matrix => A.minus(multiply(B, K));

  // With E divided out, the unknown is Eᵀ·X·E.
  const start = schurSolution({ ...data, A: divide(A), B: divide(B) });
  if ("status" in start) return { outcome: start, error: NaN, X: missing(n, n), K: missing(B.cols, n) };
  const first = evaluate(data, mass?.E, symmetricPart(divide(divide(start, true).transpose(), true)));

  // The steps of Kleinman (1968) and Hewer (1971), written for the correction so that they remove rounding errors.
  const { best: { X, K, error }, outcome } = refine(run, first, ({ X, K, residual }) => {
    const form = transposedPencil(schurPencil(closedLoop(K), mass?.factors));
    return evaluate(data, mass?.E, X.plus(lyapunovFromSchur(form, residual, discrete)));
  });

  if (!Number.isFinite(error)) {
    return { outcome: breakdown(discrete ? "R + BᵀXB is singular" : "the solution overflows"), error, X, K };
  }
  const worst = leastStable(eigenvalues(divide(closedLoop(K))), discrete);
  if (instability(worst, discrete) < 0) return { outcome, error, X, K };
  const reason = `the closed loop keeps the eigenvalue ${showEigenvalue(worst)}, which the input can hardly move`;
  return { outcome: breakdown(reason), error, X, K };
}
