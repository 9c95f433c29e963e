// The transfer function G(s) = C (sE − A)⁻¹ B + D, prepared once for evaluation at many points.
import type { Complex } from "../core/complex.ts";
import { schurPencil } from "../equations/dense/schur_pencil.ts";
import { solveTriangularSylvester } from "../equations/dense/triangular.ts";
import { ShiftedPencil } from "../equations/low_rank/pencil.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { fromBlocks, selectColumns, setBlock } from "../linalg/dense/blocks.ts";
import { tabulate, zeros } from "../linalg/dense/build.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { singularValues } from "../linalg/dense/svd.ts";
import { asSparse } from "../linalg/sparse/build.ts";
import { dual, type System } from "./system.ts";

export type Response = ComplexMatrix<Matrix>;

/** Up to this order every point gets its own LU, which keeps small gains accurate where a Schur form would not. */
const SMALL_ORDER = 24;
/** So does a matrix with at most this many nonzeros a column. */
const FEW_ENTRIES = 8;
/** Dividing by an E that is worse conditioned than this would cost more digits than the speed is worth. */
const WELL_CONDITIONED = 1e-4;

export function shiftedPencil({ A, E }: Pick<System, "A" | "E">): ShiftedPencil {
  return new ShiftedPencil(asSparse(A), E && asSparse(E));
}

/** (sE − A)⁻¹·B with a step of refinement, or `undefined` at a pole. */
export function resolvent(pencil: ShiftedPencil, s: Complex, B: Matrix): Response | undefined {
  const shift = { re: 0 - s.re, im: 0 - s.im }, X = pencil.solveComplex(shift, B.times(-1));
  if (!X) return undefined;
  const AX = new ComplexMatrix(pencil.A.times(X.re), pencil.A.times(X.im));
  const EX = new ComplexMatrix(pencil.timesE(X.re), pencil.timesE(X.im));
  const residual = EX.times(s).minus(AX).minus(B);
  return X.plus(pencil.solveComplex(shift, residual.re, residual.im)!);
}

function byFactorization(system: System): (s: Complex) => Response | undefined {
  const pencil = shiftedPencil(system), { B, C } = system;
  return (s) => {
    const X = resolvent(pencil, s, B);
    return X && new ComplexMatrix(multiply(C, X.re), multiply(C, X.im));
  };
}

/** With the real and imaginary part of each column side by side, (T − sI)·X = −B is a real Sylvester equation. */
function bySchurForm({ A, B, C }: System, E?: EquilibratedLu): (s: Complex) => Response {
  const { T, V, W } = schurPencil(A.toDense(), E), CV = multiply(C, V), WB = multiply(W, B, "TN"), m = B.cols;
  const right = tabulate(B.rows, 2 * m, (i, j) => j % 2 ? 0 : -WB.get(i, j / 2)), shifts = zeros(2 * m);
  const [even, odd] = [0, 1].map((first) => new Int32Array(m).map((_, j) => first + 2 * j));
  return ({ re, im }) => {
    for (const j of even) setBlock(shifts, j, j, new Matrix(2, 2, Float64Array.of(-re, -im, im, -re)));
    const Y = multiply(CV, solveTriangularSylvester(T, shifts, right));
    return new ComplexMatrix(selectColumns(Y, even), selectColumns(Y, odd));
  };
}

function strictlyProperPart(system: System): (s: Complex) => Response | undefined {
  const { A, E, D } = system, n = A.rows;
  if (n === 0) return () => new ComplexMatrix(D.times(0), D.times(0));
  if (n <= SMALL_ORDER || !(A instanceof Matrix) || asSparse(A).values.length <= FEW_ENTRIES * n) {
    return byFactorization(system);
  }
  const factors = E && new EquilibratedLu(E.toDense());
  return factors && factors.reciprocalCondition() < WELL_CONDITIONED
    ? byFactorization(system)
    : bySchurForm(system, factors);
}

/** G as a function of the frequency in rad/s. E may be singular. At a pole, every entry is Infinity. */
export function responseOf(system: System): (frequency: number) => Response {
  const { D, dt } = system;
  if (D.rows < D.cols) {
    const transposed = responseOf(dual(system));
    return (frequency) => transposed(frequency).transpose();
  }
  const evaluate = strictlyProperPart(system);
  return (frequency) => {
    const G = evaluate(dt ? { re: Math.cos(frequency * dt), im: Math.sin(frequency * dt) } : { re: 0, im: frequency });
    if (G && Number.isFinite(G.norm())) return new ComplexMatrix(G.re.plus(D), G.im);
    return new ComplexMatrix(tabulate(D.rows, D.cols, () => Infinity), zeros(D.rows, D.cols));
  };
}

/** The singular values of a response, largest first. Its real form has each of them twice. */
export function gains(G: Response): Float64Array {
  const count = Math.min(G.rows, G.cols), size = G.norm();
  if (count <= 1 || size === Infinity) return new Float64Array(count).fill(size);
  return singularValues(fromBlocks([[G.re, G.im.times(-1)], [G.im, G.re]])).filter((_, k) => k % 2 === 0);
}
