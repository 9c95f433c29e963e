// The Newton equations (33) to (35) of Vandenberghe et al. (2005), solved through the reduced equations (49):
//
//     W·ΔZ·W + 𝒦(ΔP) + ℳ(Δx) = R₁,    𝒦*(ΔZ) = R₂,    ℳ*(ΔZ) = r.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { scale } from "../../linalg/vector.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import type { SemidefiniteCone } from "../semidefinite/cone.ts";
import { congruence } from "../semidefinite/congruence.ts";
import { coupling, type NullSpace } from "./null_space.ts";
import { addTraces, combination, inner } from "./operators.ts";
import type { PrimalForm } from "./primal_form.ts";
import type { Block } from "./problem.ts";
import { ReducedFactors } from "./reduced_system.ts";
import { refine } from "./refinement.ts";

/** Offers another null space for a constraint at the scaling W, or nothing to keep the current one. */
export type Renewal = (block: Block, W: Matrix) => NullSpace | undefined;

/** A constraint with a matrix P. */
interface Eliminated {
  k: number;
  block: Block;
  cone: SemidefiniteCone;
  space: NullSpace;
  G: Matrix;
  /** RRᵀ, as of the last factorisation. */
  W: Matrix;
}

/** W·Z·W, through the factors of W once it is ill-conditioned. */
function weighed({ cone, W }: Eliminated, Z: Matrix): Matrix {
  return cone.mild ? congruence(W, Z) : congruence(cone.R, congruence(cone.R, Z), true);
}

function unweighed(cone: SemidefiniteCone, S: Matrix): Matrix {
  return congruence(cone.inverseR, congruence(cone.inverseR, S), true);
}

export class KypNewtonSystem implements NewtonSystem {
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly #eliminated: Eliminated[] = [];
  /** The ordinary inequalities, whose ΔZ follows from Δx. */
  readonly #ordinary: { block: Block; cone: SemidefiniteCone }[] = [];
  readonly #factors = new ReducedFactors();

  /** `spaces` and `couplings` have an entry for each constraint. */
  constructor(
    readonly form: PrimalForm,
    spaces: readonly NullSpace[],
    couplings: readonly Matrix[],
    readonly renew?: Renewal,
  ) {
    ({ c: this.c, b: this.b } = form);
    form.data.blocks.forEach((block, k) => {
      const cone = form.cones[k], space = spaces[k];
      if (block.A.rows > 0) this.#eliminated.push({ k, block, cone, space, G: couplings[k], W: cone.R });
      else this.#ordinary.push({ block, cone });
    });
  }

  applyA(x: Float64Array, out: Float64Array): void {
    this.form.applyA(x, out);
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    this.form.applyAt(y, out);
  }

  factor(): boolean {
    const p = this.form.data.q.length, C = new Matrix(p, p);
    for (const { block: { M }, cone } of this.#ordinary) {
      M.forEach((Mj, j) => {
        if (!Mj) return;
        const image = unweighed(cone, Mj.toDense());
        M.forEach((Mi, i) => C.data[i + j * p] += inner(Mi, image));
      });
    }
    const H = this.#eliminated.map((part) => {
      const W = part.W = multiply(part.cone.R, part.cone.R, "NT"), renewed = this.renew?.(part.block, W);
      if (renewed) [part.space, part.G] = [renewed, coupling(renewed, part.block)];
      return part.space.gram(W);
    });
    return this.#factors.factor({ H, G: this.#eliminated.map(({ G }) => G), C });
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    refine(this, this.form.cones, this.#factors, (x, y) => this.#solveOnce(x, y), x, y, rough);
  }

  /** The loop's equations are the paper's with every sign reversed. */
  #solveOnce(v: Float64Array, y: Float64Array): void {
    const { form } = this, r = form.head(v);
    scale(-1, v);
    scale(-1, y);
    for (const { block, cone } of this.#ordinary) addTraces(-1, block, unweighed(cone, cone.matrixOf(y)), r);
    const offsets = this.#eliminated.map(({ k, block, space }) => {
      const Z0 = space.particular(form.read(v, k, 2));
      addTraces(-1, block, Z0, r);
      return Z0;
    });
    const right = this.#eliminated.map((part, l) =>
      part.space.adjoint(part.cone.matrixOf(y).minus(weighed(part, offsets[l])))
    );

    const { u, x } = this.#factors.solve(right, r);
    v.set(x);
    this.#eliminated.forEach((part, l) => {
      const { k, block, cone, space } = part;
      const Z = space.span(u[l]).plus(offsets[l]), rest = cone.matrixOf(y).minus(combination(block, x));
      form.write(v, k, space.preimage(rest.minus(weighed(part, Z))));
      y.set(Z.data, cone.start);
    });
    for (const { block, cone } of this.#ordinary) {
      y.set(unweighed(cone, cone.matrixOf(y).minus(combination(block, x))).data, cone.start);
    }
  }
}
