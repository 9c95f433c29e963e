// The unstable part of a large sparse system. ADI amplifies it, so a run that failed points to it.
import { type Complex, divideComplex, modulus } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import type { Outcome } from "../core/status.ts";
import { BlockAdi } from "../equations/low_rank/block_adi.ts";
import { ShiftedPencil } from "../equations/low_rank/pencil.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { asColumn, columns, fromBlocks } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { orthonormalBasis } from "../linalg/dense/qr.ts";
import { asSparse } from "../linalg/sparse/build.ts";
import type { Parts } from "./split.ts";
import { dual, project, type StateSpace, type System } from "./system.ts";
import { type Response, shiftedPencil } from "./transfer.ts";

const NEWEST_COLUMNS = 60;
const RAYLEIGH_STEPS = 12, GUESSES = 8;
const ANOTHER_MODE: Outcome = { status: "infeasible", message: "The system has another unstable mode" };

/** Solves whose results are purged of some modes. Otherwise ADI would grow them back from rounding errors. */
class ConfinedPencil extends ShiftedPencil {
  constructor({ A, E }: System, readonly purge: (X: Matrix) => Matrix) {
    super(asSparse(A), E && asSparse(E));
  }

  override solve(shift: number, W: Matrix): Matrix | undefined {
    const X = super.solve(shift, W);
    return X && this.purge(X);
  }

  override solveComplex(shift: Complex, re: Matrix, im?: Matrix): Response | undefined {
    const X = super.solveComplex(shift, re, im);
    return X && new ComplexMatrix(this.purge(X.re), this.purge(X.im));
  }
}

/** Takes from X its part along one basis, so that what is left is orthogonal to the other. */
function obliqueProjector(along: Matrix, against: Matrix): (X: Matrix) => Matrix {
  if (along.cols === 0) return (X) => X;
  const angles = new EquilibratedLu(multiply(against, along, "TN"));
  const once = (X: Matrix): Matrix => X.minus(multiply(along, angles.solve(multiply(against, X, "TN"))));
  return (X) => once(once(X));
}

/** Real bases of the right and left eigenvectors of the unstable modes found so far. */
export class Deflation {
  #V: Matrix;
  #W: Matrix;
  readonly #random = new Random();

  /** `system` is continuous. */
  constructor(readonly system: System) {
    this.#V = this.#W = zeros(system.A.rows, 0);
  }

  /** The stable part keeps A and E. Its inputs no longer reach the modes found, and its outputs no longer see them. */
  parts(): Parts {
    const { B, C, D } = this.system, small = project(this.system, this.#V, this.#W), mass = new EquilibratedLu(small.E);
    const unstable: StateSpace = { A: mass.solve(small.A), B: mass.solve(small.B), C: small.C, D: D.times(0) };
    const stable = { ...this.system, B: this.#purged(B, false), C: this.#purged(C.transpose(), true).transpose() };
    return { stable, unstable };
  }

  /** Follows the doubtful Ritz values of an ADI factor's newest columns, and says whether any led to a new mode. */
  extend(factor: Matrix): boolean {
    const before = this.#V.cols;
    const basis = orthonormalBasis(columns(factor, Math.max(0, factor.cols - NEWEST_COLUMNS), factor.cols));
    const small = project(this.system, basis, basis), ritz = eigenvalues(new EquilibratedLu(small.E).solve(small.A));
    const scale = Math.max(0, ...ritz.map(modulus));
    const doubtful = ritz.filter(({ re, im }) => im >= 0 && re >= -1e-6 * scale).sort((a, b) => b.re - a.re);
    // A pole at the origin is common, and can stop ADI before it has any columns.
    for (const guess of [...doubtful.slice(0, GUESSES), { re: 0, im: 0 }]) this.#follow(guess);
    return this.#V.cols > before;
  }

  /** How many unstable modes are known. */
  get order(): number {
    return this.#V.cols;
  }

  /** ADI for the stable part or its dual, with inputs B. It ends as soon as it has revealed another mode. */
  iteration(B: Matrix, transposed: boolean): BlockAdi {
    const [system, V, W] = transposed ? [dual(this.system), this.#W, this.#V] : [this.system, this.#V, this.#W];
    const pencil = new ConfinedPencil(system, obliqueProjector(V, system.E?.transpose().times(W).toDense() ?? W));
    const adi = new BlockAdi({ pencil, B });
    // ADI's own search asks more accuracy of an eigenvector than purged solves have.
    if (this.order > 0) adi.diagnose = () => this.extend(adi.recent(NEWEST_COLUMNS)) ? ANOTHER_MODE : undefined;
    return adi;
  }

  /** A right-hand side less its part along E·V, or along Eᵀ·W for the dual system. */
  #purged(X: Matrix, transposed: boolean): Matrix {
    const { E } = this.system, [V, W] = transposed ? [this.#W, this.#V] : [this.#V, this.#W];
    return obliqueProjector((transposed ? E?.transpose() : E)?.times(V).toDense() ?? V, W)(X);
  }

  /** Two-sided Rayleigh quotient iteration, kept away from the known modes so that a multiple one is found again. */
  #follow(guess: Complex): void {
    const pencils = [this.system, dual(this.system)].map(shiftedPencil), [{ A, E, order: n }] = pencils;
    const noise = 16 * Number.EPSILON * A.norm() / (E?.norm() ?? Math.sqrt(n));
    const both = (f: (X: Matrix) => Matrix, x: Response): Response => new ComplexMatrix(f(x.re), f(x.im));
    let vectors = pencils.map(() => new ComplexMatrix(asColumn(this.#random.normals(n)), zeros(n, 1))), value = guess;
    for (let step = 0, settled = 0; settled < 2; step++) {
      if (step === RAYLEIGH_STEPS) return;
      const shift = { re: -value.re - 64 * noise, im: -value.im };
      vectors = pencils.map((pencil, side) => {
        const { re, im } = both((X) => this.#purged(pencil.timesE(X), side === 1), vectors[side]);
        const x = pencil.solveComplex(shift, re, im) ?? vectors[side];
        return x.times(1 / x.norm());
      });
      const [x, y] = vectors, Ax = both((X) => A.times(X), x), Ex = both((X) => pencils[0].timesE(X), x);
      if (step > 0) value = divideComplex(y.transpose().times(Ax).get(0, 0), y.transpose().times(Ex).get(0, 0));
      if (Ax.minus(Ex.times(value)).norm() <= 1e3 * noise * Ex.norm()) settled++;
    }
    if (!(value.re >= -noise)) return;
    const rank = Math.abs(value.im) > 1e3 * noise ? 2 : 1;
    const [V, W] = vectors.map(({ re, im }) => rank === 2 ? [re, im] : [re.norm() > im.norm() ? re : im]);
    const bases = [[this.#V, ...V], [this.#W, ...W]].map((blocks) => orthonormalBasis(fromBlocks([blocks]), 1e-6));
    if (bases.every(({ cols }) => cols === this.#V.cols + rank)) [this.#V, this.#W] = bases;
  }
}
