// Pairs that are not controllable: Vandenberghe et al. (2005), appendix D. If Q lies in the controllable subspace, the
// rest of P is not in the objective and can always be chosen to meet the constraint, so Z has no interior to move in.
import { solveLyapunov, solveSylvester } from "../../equations/mod.ts";
import { balance } from "../../linalg/dense/balance.ts";
import { columns, fromBlocks, scaled, setBlock, symmetricPart } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { fullQr } from "../../linalg/dense/qr.ts";
import { symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { congruence } from "../semidefinite/congruence.ts";
import { controllableBasis } from "./controllable.ts";
import { closeLoop } from "./frames.ts";
import { kypMap, leading, padded, plusTranspose } from "./operators.ts";
import type { Block, Pair } from "./problem.ts";
import { reciprocals } from "./units.ts";

/** The share of Q outside the controllable subspace that is put down to rounding. */
const CONFINED = 1e-12;

/** The least eigenvalue, relative to the slack, that its input block is given before it is inverted. */
const LEAST_CURVATURE = 1e-10;

/** The controllable part of a constraint, and the way back. */
export interface ControllablePart {
  block: Block;
  liftZ(Z: Matrix): Matrix;
  /** Completes P so that 𝒦(P) + rest ⪰ 0. Nothing if the equations for that are singular. */
  liftP(P: Matrix, rest: Matrix): Matrix | undefined;
}

/**
 * Completes P₁ for a pair in staircase form. The paper leaves P₁₂ free, but the slack of the controllable part is
 * nearly singular at the optimum, and P₂ stays bounded only if the slack's off-diagonal block lies in its range.
 */
function complete(pair: Pair, P1: Matrix, rest: Matrix): Matrix | undefined {
  const { rows: n, cols: m } = pair.B, first = [0, P1.rows] as const, second = [P1.rows, n] as const;
  const inputs = [n, n + m] as const, P = padded(P1, n), { A, B, T } = closeLoop(pair, new Matrix(m, n));
  const S = congruence(T, kypMap(pair, P).plus(rest));
  if (!Number.isFinite(S.norm() + A.norm())) return undefined;
  const part = (X: Matrix, rows: readonly [number, number], cols: readonly [number, number]): Matrix =>
    X.slice({ rows, cols });
  const { values, vectors } = symmetricEigen(part(S, inputs, inputs)), floor = LEAST_CURVATURE * (S.norm() || 1);
  const inverse = multiply(
    scaled(vectors, undefined, values.map((value) => 1 / Math.max(value, floor))),
    vectors,
    "NT",
  );
  const F = multiply(inverse, part(S, inputs, first)).times(-1), B1 = B.slice({ rows: first });
  const A2 = part(A, second, second), coupled = part(S, inputs, second);

  let P12 = new Matrix(P1.rows, A2.rows);
  if (P1.rows > 0) {
    const closed = leading(A, P1.rows).plus(multiply(B1, F)).transpose();
    const C = part(S, first, second).plus(multiply(F, coupled, "TN")).times(-1);
    P12 = solveSylvester({ A: closed, B: A2, C }, { progress: false }).X;
  }
  const Q = part(S, second, second).plus(plusTranspose(multiply(part(A, first, second), P12, "TN")))
    .minus(congruence(coupled.plus(multiply(B1, P12, "TN")), symmetricPart(inverse)));
  if (!Number.isFinite(Q.norm())) return undefined;
  setBlock(P, 0, P1.rows, P12);
  setBlock(P, P1.rows, 0, P12.transpose());
  setBlock(P, P1.rows, P1.rows, symmetricPart(solveLyapunov({ A: A2.transpose(), Q }, { progress: false }).X));
  return P;
}

/** Nothing if the pair is controllable, has no input, or Q reaches outside the controllable subspace. */
export function controllablePart(block: Block): ControllablePart | undefined {
  const { rows: n, cols: m } = block.B;
  if (n === 0 || m === 0) return undefined;
  const { B: balanced, factors } = balance(block.A), inverses = reciprocals(factors);
  const reached = controllableBasis(balanced, scaled(block.B, inverses)), n1 = reached.cols;
  if (n1 === n) return undefined;
  const U = n1 === 0 ? identity(n) : fullQr(reached).Q;
  const V = scaled(U, factors), inverseV = scaled(U.transpose(), undefined, inverses);
  const Q = congruence(inverseV, block.Q, true);
  if (columns(Q, n1, n).norm() > CONFINED * Q.norm()) return undefined;

  const staircase = {
    A: multiply(U, multiply(balanced, U), "TN"),
    B: multiply(inverseV, block.B),
    discrete: block.discrete,
  };
  const withInputs = (states: Matrix): Matrix => fromBlocks([[states, 0], [0, identity(m)]]);
  const E = withInputs(columns(V, 0, n1));
  return {
    block: {
      A: leading(staircase.A, n1),
      B: staircase.B.slice({ rows: [0, n1] }),
      discrete: block.discrete,
      M: block.M.map((Mi) => Mi && congruence(E, Mi.toDense())),
      N: congruence(E, block.N),
      Q: leading(Q, n1),
    },
    liftZ: (Z) => congruence(E, Z, true),
    liftP(P1, rest) {
      const P = complete(staircase, P1, congruence(withInputs(V), rest));
      return P && congruence(inverseV, P);
    },
  };
}
