// The lower layer: a stage's equations by Jacobi iterations, with no factorisation (Deng 2020, eq. 6.36 to 6.40).
import { Random } from "../../core/random.ts";
import { norm, scale } from "../../linalg/vector.ts";
import { zeroVectors } from "../../mpc/stage/qp.ts";
import type { Curvature, StageSolver } from "./stage_solver.ts";
import { blockOf, type Entries, StateSolver, subtractProduct, velocityPairs } from "./state_solver.ts";
import type { StageSystem } from "./system.ts";

/** What one inner iteration multiplies the error by, at the worst stage. The lower layer needs both below 1. */
export interface InnerFactors {
  states: number;
  inputs: number;
}

const POWER_STEPS = 8;

/** An estimate of a spectral radius, from the growth over the second half of a few steps of the power method. */
function growth(apply: (v: Float64Array, next: Float64Array) => void, n: number): number {
  let v = new Random().normals(n), next: Float64Array = new Float64Array(n), product = 1;
  for (let step = 0; step < POWER_STEPS; step++) {
    apply(v, next);
    const length = norm(next);
    if (!(length > 0 && length < Infinity)) return length === 0 ? 0 : Infinity;
    scale(1 / length, next);
    if (step >= POWER_STEPS / 2) product *= length;
    [v, next] = [next, v];
  }
  return product ** (2 / POWER_STEPS);
}

export class MatrixFreeSolver implements StageSolver {
  readonly #Fx: StateSolver;
  readonly #FxT: StateSolver;
  readonly #blocks: Record<"Fu" | "FuT" | "Axx" | "Axu" | "Aux" | "Auu", Entries>;
  readonly #work: Record<"u" | "next" | "x" | "costate" | "bx" | "bCostate", Float64Array>;

  /** The system must have been evaluated, and must have no rows. */
  constructor(readonly system: StageSystem, readonly sweeps: number) {
    const { D, nx, nu, primals } = system, [pattern] = D, pairs = velocityPairs(pattern, primals, nu, nx);
    this.#Fx = new StateSolver(D, primals, nu, nx, pairs);
    this.#FxT = new StateSolver(D, nu, primals, nx, pairs);
    this.#blocks = {
      Fu: blockOf(pattern, primals, nx, 0, nu),
      FuT: blockOf(pattern, 0, nu, primals, nx),
      Axx: blockOf(pattern, nu, nx, nu, nx),
      Axu: blockOf(pattern, nu, nx, 0, nu),
      Aux: blockOf(pattern, 0, nu, nu, nx),
      Auu: blockOf(pattern, 0, nu, 0, nu),
    };
    const [u, next, x, costate, bx, bCostate] = zeroVectors(nu, nu, nx, nx, nx, nx);
    this.#work = { u, next, x, costate, bx, bCostate };
  }

  factor(): Curvature {
    const { N, nu, D, diagonal } = this.system;
    let least = Infinity;
    for (let k = 0; k < N; k++) {
      this.#Fx.update(k);
      this.#FxT.update(k);
      for (let i = 0; i < nu; i++) least = Math.min(least, D[k].values[diagonal[i]]);
    }
    return least > 0 ? "positive" : least < 0 ? "indefinite" : "singular";
  }

  solve(k: number, b: Float64Array): void {
    const { nu, nx, D, diagonal } = this.system, { values } = D[k], { u, x, costate } = this.#work;
    for (let i = 0; i < nu; i++) u[i] = b[i] / values[diagonal[i]];
    for (let sweep = 0; sweep < this.sweeps; sweep++) this.#improveInputs(k, b, u);
    this.#solveStates(k, b, u);
    b.set(u);
    b.set(x, nu);
    b.set(costate, nu + nx);
  }

  /** Needs `factor`. */
  innerFactors(): InnerFactors {
    const { N, n, nx, nu } = this.system, zero = new Float64Array(n);
    let states = 0, inputs = 0;
    for (let k = 0; k < N; k++) {
      states = Math.max(states, growth((v, next) => this.#Fx.sweep(k, zero, v, next), nx));
      inputs = Math.max(inputs, growth((v, next) => (next.set(v), this.#improveInputs(k, zero, next)), nu));
    }
    return { states, inputs };
  }

  /** The state and costate that go with these inputs (eq. 6.37b and 6.38). */
  #solveStates(k: number, b: Float64Array, u: Float64Array): void {
    const { nu, nx, D } = this.system, { values } = D[k], { Fu, Axu, Axx } = this.#blocks;
    const { x, costate, bx, bCostate } = this.#work;
    for (let i = 0; i < nx; i++) bx[i] = b[nu + i], bCostate[i] = b[nu + nx + i];
    subtractProduct(Fu, values, u, bCostate);
    this.#Fx.solve(k, bCostate, x, this.sweeps);
    subtractProduct(Axu, values, u, bx);
    subtractProduct(Axx, values, x, bx);
    this.#FxT.solve(k, bx, costate, this.sweeps);
  }

  /** Eq. 6.40, with only the diagonal of A_uu on the left. */
  #improveInputs(k: number, b: Float64Array, u: Float64Array): void {
    const { nu, D, diagonal } = this.system, { values } = D[k], { FuT, Aux, Auu } = this.#blocks;
    const { next, x, costate } = this.#work;
    this.#solveStates(k, b, u);
    for (let i = 0; i < nu; i++) next[i] = b[i];
    subtractProduct(FuT, values, costate, next);
    subtractProduct(Aux, values, x, next);
    subtractProduct(Auu, values, u, next);
    for (let i = 0; i < nu; i++) u[i] += next[i] / values[diagonal[i]];
  }
}
