// The unstable part of a large sparse system. ADI amplifies it, so a run that failed points to it.
import { type Complex, divideComplex, modulus } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { ComplexMatrix } from "../linalg/complex_matrix.ts";
import { asColumn, columns, fromBlocks } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import type { Matrix } from "../linalg/dense/matrix.ts";
import { multiply } from "../linalg/dense/product.ts";
import { orthonormalBasis } from "../linalg/dense/qr.ts";
import type { Parts } from "./split.ts";
import { dual, project, type StateSpace, type System } from "./system.ts";
import { type Response, shiftedPencil } from "./transfer.ts";

const NEWEST_COLUMNS = 60;
const RAYLEIGH_STEPS = 12;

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
    // Without columns, the very first shift met an eigenvalue; the origin is then the best guess.
    for (const guess of factor.cols ? ritz : [{ re: 0, im: 0 }]) {
      if (guess.im >= 0 && guess.re >= -1e-6 * scale) this.#follow(guess);
    }
    return this.#V.cols > before;
  }

  /** X less its part along E·V, or along Eᵀ·W for the dual system. */
  #purged(X: Matrix, transposed: boolean): Matrix {
    const [along, against] = transposed ? [this.#W, this.#V] : [this.#V, this.#W];
    const E = transposed ? this.system.E?.transpose() : this.system.E, image = E ? E.times(along) : along;
    const mass = new EquilibratedLu(multiply(against, image, "TN"));
    const purge = (Y: Matrix): Matrix => Y.minus(multiply(image, mass.solve(multiply(against, Y, "TN"))));
    return purge(purge(X));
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
