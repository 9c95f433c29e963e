// The lower layer: a stage's equations by Jacobi iterations, with no factorisation (Deng 2020, eq. 6.36 to 6.40).
import { Random } from "../../core/random.ts";
import { stencilModule } from "../../linalg/kernels/wasm/stencil.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";
import { norm, scale } from "../../linalg/vector.ts";
import { blockOf } from "./entries.ts";
import type { Curvature, StageSolver } from "./stage_solver.ts";
import { type List, StateSolver, type Stencil, velocityPairs } from "./state_solver.ts";
import type { StageSystem } from "./system.ts";

/** What one inner iteration multiplies the error by, at the worst stage. The lower layer needs both below 1. */
export interface InnerFactors {
  states: number;
  inputs: number;
}

const POWER_STEPS = 8, USUAL_SWEEPS = 2, MOST_SWEEPS = 12;
/**
 * The share of a stage's error that the inner iterations may leave. That of the states compounds from stage to stage, so
 * it has a limit for the whole horizon too.
 */
const STAGE_ERROR = 0.25, HORIZON_ERROR = 0.5;

/** Vectors are indices in a workspace, which holds a copy of the stages' values. */
export class MatrixFreeSolver implements StageSolver {
  readonly #workspace = new Workspace();
  readonly #kernels: Stencil = this.#workspace.kernels(stencilModule);
  readonly #values: number[];
  readonly #Fx: StateSolver;
  readonly #FxT: StateSolver;
  readonly #blocks: Record<"Fu" | "FuT" | "Axx" | "Axu" | "Aux" | "Auu", List>;
  /** The right side, what is left of it, and the solution, each as (inputs, states, costates). */
  readonly #b: number;
  readonly #rest: number;
  readonly #v: number;
  readonly #solution: Float64Array;
  readonly #inputSweeps: number;
  #stateSweeps: number;

  /** The system must have been evaluated, and must have no rows. */
  constructor(readonly system: StageSystem, readonly sweeps?: number) {
    this.#inputSweeps = this.#stateSweeps = sweeps ?? USUAL_SWEEPS;
    const { D, n, nx, nu, primals } = system, [pattern] = D, workspace = this.#workspace;
    const pairs = velocityPairs(pattern, primals, nu, nx);
    const values = this.#values = D.map((block) => workspace.allocate(block.values.length));
    const list = (top: number, rows: number, left: number, cols: number): List => {
      const triples = blockOf(pattern, top, rows, left, cols);
      return { start: workspace.putInts(triples), count: triples.length / 3 };
    };
    this.#Fx = new StateSolver(workspace, pattern, values, [primals, nu], nx, pairs);
    this.#FxT = new StateSolver(workspace, pattern, values, [nu, primals], nx, pairs);
    this.#blocks = {
      Fu: list(primals, nx, 0, nu),
      FuT: list(0, nu, primals, nx),
      Axx: list(nu, nx, nu, nx),
      Axu: list(nu, nx, 0, nu),
      Aux: list(0, nu, nu, nx),
      Auu: list(0, nu, 0, nu),
    };
    [this.#b, this.#rest, this.#v] = [n, n, n].map((length) => workspace.allocate(length));
    this.#solution = workspace.f64.subarray(this.#v, this.#v + n);
  }

  factor(): Curvature {
    const { N, nu, D, diagonal } = this.system;
    let least = Infinity;
    for (let k = 0; k < N; k++) {
      this.#workspace.f64.set(D[k].values, this.#values[k]);
      this.#Fx.update(k);
      this.#FxT.update(k);
      for (let i = 0; i < nu; i++) least = Math.min(least, D[k].values[diagonal[i]]);
    }
    return least > 0 ? "positive" : least < 0 ? "indefinite" : "singular";
  }

  solve(k: number, b: Float64Array): void {
    const { nu, D, diagonal } = this.system, v = this.#solution;
    this.#workspace.f64.set(b, this.#b);
    for (let i = 0; i < nu; i++) v[i] = b[i] / D[k].values[diagonal[i]];
    for (let sweep = 0; sweep < this.#inputSweeps; sweep++) this.#improveInputs(k);
    this.#solveStates(k);
    b.set(v);
  }

  /** Chooses the sweeps on the states, unless they were given, and says if the solves are accurate enough. Needs `factor`. */
  calibrate(): boolean {
    const { states, inputs } = this.innerFactors(), allowed = Math.min(STAGE_ERROR, HORIZON_ERROR / this.system.N);
    const needed = states < 1 ? Math.ceil(Math.log(allowed) / Math.log(states)) - 1 : Infinity;
    this.#stateSweeps = this.sweeps ??
      (states < 1 ? Math.max(USUAL_SWEEPS, Math.min(needed, MOST_SWEEPS)) : USUAL_SWEEPS);
    return needed <= this.#stateSweeps && inputs ** (this.#inputSweeps + 1) <= STAGE_ERROR;
  }

  /** Needs `factor`. */
  innerFactors(): InnerFactors {
    const { N, n, nx, nu } = this.system, { f64 } = this.#workspace, b = this.#b, rest = this.#rest, v = this.#v;
    const start = new Random().normals(Math.max(nx, nu));
    let states = 0, inputs = 0;
    f64.fill(0, b, b + n);
    for (let k = 0; k < N; k++) {
      const sweep = (): void => {
        this.#Fx.sweep(k, b, v, rest);
        f64.copyWithin(v, rest, rest + nx);
      };
      states = Math.max(states, this.#growth(sweep, start.subarray(0, nx)));
      inputs = Math.max(inputs, this.#growth(() => this.#improveInputs(k), start.subarray(0, nu)));
    }
    return { states, inputs };
  }

  /** A rough spectral radius of a map that works in place on the solution, from the second half of a few power steps. */
  #growth(apply: () => void, start: Float64Array): number {
    const v = this.#solution.subarray(0, start.length);
    let product = 1;
    v.set(start);
    for (let step = 0; step < POWER_STEPS; step++) {
      apply();
      const length = norm(v);
      if (!(length > 0 && length < Infinity)) return length === 0 ? 0 : Infinity;
      scale(1 / length, v);
      if (step >= POWER_STEPS / 2) product *= length;
    }
    return product ** (2 / POWER_STEPS);
  }

  /** The state and costate that go with the present inputs (eq. 6.37b and 6.38). */
  #solveStates(k: number): void {
    const { n, nu, primals } = this.system, { Fu, Axu, Axx } = this.#blocks, rest = this.#rest, v = this.#v;
    this.#workspace.f64.copyWithin(rest, this.#b, this.#b + n);
    this.#subtract(Fu, k, v, rest + primals);
    this.#Fx.solve(k, rest + primals, v + nu, this.#stateSweeps);
    this.#subtract(Axu, k, v, rest + nu);
    this.#subtract(Axx, k, v + nu, rest + nu);
    this.#FxT.solve(k, rest + nu, v + primals, this.#stateSweeps);
  }

  /** Eq. 6.40, with only the diagonal of A_uu on the left. */
  #improveInputs(k: number): void {
    const { nu, primals, D, diagonal } = this.system, { FuT, Aux, Auu } = this.#blocks, { f64 } = this.#workspace;
    const rest = this.#rest, v = this.#v;
    this.#solveStates(k);
    this.#subtract(FuT, k, v + primals, rest);
    this.#subtract(Aux, k, v + nu, rest);
    this.#subtract(Auu, k, v, rest);
    for (let i = 0; i < nu; i++) f64[v + i] += f64[rest + i] / D[k].values[diagonal[i]];
  }

  /** y −= block · x. */
  #subtract({ start, count }: List, k: number, x: number, y: number): void {
    if (count > 0) this.#kernels.subtractEntries(count, start, this.#values[k], x, y);
  }
}
