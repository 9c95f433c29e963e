// The reformulated dual (37) of Vandenberghe et al. (2005), whose Newton equations are (40) to (42). With 𝒦*(Z₀) = Q,
//
//     maximise ℒ*(N)ᵀu  subject to  Gᵀu = q − ℳ*(Z₀),  Z = ℒ(u) + Z₀ ⪰ 0.
//
// The multipliers of the equations are x, and those of the inequalities are S.
import { asColumn } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { axpy, scale } from "../../linalg/vector.ts";
import type { NewtonSystem } from "../interior/newton_system.ts";
import { ZeroCone } from "../interior/zero_cone.ts";
import type { SemidefiniteCone } from "../semidefinite/cone.ts";
import { conesOf, type Formulation } from "./formulation.ts";
import type { NullSpace } from "./null_space.ts";
import { addTraces, combination } from "./operators.ts";
import type { KypData } from "./problem.ts";
import { ReducedFactors } from "./reduced_system.ts";
import { refine } from "./refinement.ts";

class DualNewtonSystem implements NewtonSystem {
  readonly cones: SemidefiniteCone[];
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly #p: number;
  readonly #starts = [0];
  readonly #factors = new ReducedFactors();

  constructor(data: KypData, readonly spaces: readonly NullSpace[], readonly G: Matrix[]) {
    this.#p = data.q.length;
    this.cones = conesOf(data, this.#p);
    for (const { dimension } of spaces) this.#starts.push(this.#starts.at(-1)! + dimension);
    this.c = new Float64Array(this.#starts.at(-1)!);
    this.b = new Float64Array(this.cones.reduce((sum, { size }) => sum + size, this.#p));
    this.b.set(data.q);
    data.blocks.forEach((block, k) => {
      const Z0 = spaces[k].particular(block.Q);
      axpy(-1, spaces[k].adjoint(block.N), this.#part(this.c, k));
      addTraces(-1, block, Z0, this.b);
      this.b.set(Z0.data, this.cones[k].start);
    });
  }

  applyA(u: Float64Array, out: Float64Array): void {
    out.fill(0);
    this.cones.forEach((cone, k) => {
      axpy(1, multiply(this.G[k], asColumn(this.#part(u, k)), "TN").data, out);
      axpy(-1, this.spaces[k].span(this.#part(u, k)).data, cone.matrixOf(out).data);
    });
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    this.cones.forEach((cone, k) => {
      out.set(multiply(this.G[k], asColumn(y.subarray(0, this.#p))).data, this.#starts[k]);
      axpy(-1, this.spaces[k].adjoint(cone.matrixOf(y)), this.#part(out, k));
    });
  }

  factor(): boolean {
    const H = this.cones.map(({ V }, k) => this.spaces[k].gram(V));
    return this.#factors.factor({ H, G: this.G, C: new Matrix(this.#p, this.#p) });
  }

  solve(u: Float64Array, y: Float64Array, rough: boolean): void {
    refine(this, this.cones, this.#factors, (u, y) => this.#solveOnce(u, y), u, y, rough);
  }

  #part(u: Float64Array, k: number): Float64Array {
    return u.subarray(this.#starts[k], this.#starts[k + 1]);
  }

  #solveOnce(u: Float64Array, y: Float64Array): void {
    const { cones, spaces } = this, unweighed = new Float64Array(y.length);
    cones.forEach((cone, k) => {
      cone.unweigh(y, unweighed);
      axpy(-1, spaces[k].adjoint(cone.matrixOf(unweighed)), this.#part(u, k));
    });
    const step = this.#factors.solve(cones.map((_, k) => this.#part(u, k)), y.subarray(0, this.#p));
    y.set(step.x);
    cones.forEach((cone, k) => {
      const rows = cone.matrixOf(y).data;
      u.set(step.u[k], this.#starts[k]);
      axpy(1, spaces[k].span(step.u[k]).data, rows);
      cone.unweigh(y, y);
      scale(-1, rows);
    });
  }
}

/** `spaces` and `couplings` have an entry for every constraint. P is recovered from (39). */
export function dualFormulation(data: KypData, spaces: readonly NullSpace[], couplings: Matrix[]): Formulation {
  const system = new DualNewtonSystem(data, spaces, couplings), { cones } = system, p = data.q.length;
  return {
    system,
    cones: [new ZeroCone(0, p), ...cones],
    matrixCones: cones,
    dualised: true,
    read({ s, y, tau }) {
      const x = y.subarray(0, p), S = cones.map((cone) => cone.matrixOf(y));
      const P = data.blocks.map((block, k) =>
        spaces[k].preimage(S[k].minus(combination(block, x)).plus(block.N.times(tau)))
      );
      return { x, P, S, Z: cones.map((cone) => cone.matrixOf(s)), tau };
    },
  };
}
