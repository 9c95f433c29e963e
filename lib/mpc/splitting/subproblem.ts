// One stage's problem with its own barrier, (3.10), or with its inequalities, (3.27). It works in place on the iterate.
import { ActiveSetQp } from "../../convex/active_set/solver.ts";
import type { Point } from "../../convex/interior/point.ts";
import { asColumn, scaled, setBlock } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";
import type { StageSystem } from "../interior/system.ts";
import { addTimes, addTransposed, descend, factorInPlace } from "../stage/small.ts";
import type { FixedCurvature } from "./curvature.ts";

/** The share of a slack that a step must leave. */
export const TAU = 0.1;

/** Its variables are ξ = (x_k, u_k, x_{k+1}, violations), and it moves them by Z·w + p, with w the free part. */
export class Subproblem {
  /** The gradient in x_k of the optimal value, as of the last solve. */
  readonly lambda: Float64Array;
  /** Where ξ and the inequalities G ξ ≤ h lie in the iterate. */
  readonly #variables: number[] = [];
  readonly #rows: number[] = [];
  readonly #H: Matrix;
  /** H with the proximal term. */
  readonly #model: Matrix;
  readonly #G: Matrix;
  readonly #Z: Matrix;
  readonly #next: number;
  #qp?: ActiveSetQp;

  /** `sides` are the sides of the system that belong to stage k. */
  constructor(readonly system: StageSystem, curvature: FixedCurvature, readonly k: number, readonly sides: number[]) {
    const { layout, stages, softQuadratic } = system.operators.qp, { B, S, R, C, D } = stages[k], ahead = stages[k + 1];
    const { constraints, signs, count, firstSoft, priced } = system.sides, start = layout.variableStart[k];
    const nx = layout.states[k], nu = layout.inputs[k], next = this.#next = nx + nu, end = next + layout.states[k + 1];
    const soft = sides.filter((i) => i >= firstSoft), bounded = soft.filter((i) => i - firstSoft < priced);
    for (let j = 0; j < end; j++) this.#variables.push(start + j);
    for (const i of soft) this.#variables.push(system.firstViolation + i - firstSoft);
    for (const i of [...sides, ...bounded.map((i) => count + i - firstSoft)]) this.#rows.push(system.firstSide + i);

    const size = this.#variables.length,
      H = this.#H = new Matrix(size, size),
      Z = this.#Z = new Matrix(size, nu + soft.length);
    for (const [M, top, left] of [[S, 0, nx], [S?.transpose(), nx, 0], [R, nx, nx], [ahead.Q, next, next]] as const) {
      if (M) setBlock(H, top, left, M);
    }
    soft.forEach((i, v) => H.set(end + v, end + v, softQuadratic[constraints[i]]));
    const proximal = new Matrix(size, size);
    setBlock(proximal, next, next, curvature.proximal(k + 1));
    this.#model = H.plus(proximal);
    setBlock(Z, nx, 0, identity(nu));
    setBlock(Z, next, 0, B!);
    setBlock(Z, end, nu, identity(soft.length));

    const G = this.#G = new Matrix(this.#rows.length, size);
    sides.forEach((i, r) => {
      const row = constraints[i] - layout.variableCount - layout.rowStart[k];
      const copy = (M: Matrix | undefined, from: number, left: number): void => {
        for (let j = 0; M && j < M.cols; j++) G.set(r, left + j, signs[i] * M.get(from, j));
      };
      if (constraints[i] < layout.variableCount) G.set(r, constraints[i] - start, signs[i]);
      else if (row < layout.rows[k]) copy(C, row, 0), copy(D, row, nx);
      else copy(ahead.C, row - layout.rows[k], next);
      if (i >= firstSoft) G.set(r, end + soft.indexOf(i), -1);
    });
    bounded.forEach((i, r) => G.set(sides.length + r, end + soft.indexOf(i), -1));
    this.lambda = new Float64Array(nx);
  }

  /** The step p that only repairs the dynamics, and there the model's gradient and the room h − G(ξ + p). */
  #linearize({ x }: Point, lambdaAhead?: Float64Array): Record<"p" | "gradient" | "room", Float64Array> {
    const { system: { b, c, operators: { qp: { layout, stages } } }, k } = this, next = this.#next;
    const xi = Float64Array.from(this.#variables, (j) => x[j]), p = new Float64Array(xi.length);
    const gradient = Float64Array.from(this.#variables, (j, i) => i < layout.states[k] ? 0 : c[j]);
    for (let i = 0; i < layout.states[k + 1]; i++) {
      p[next + i] = -b[layout.stateStart[k + 1] + i] - xi[next + i];
      gradient[next + i] += lambdaAhead?.[i] ?? 0;
    }
    addTimes(stages[k].A, xi, 0, p, next);
    addTimes(stages[k].B, xi, layout.states[k], p, next);
    addTimes(this.#H, xi, 0, gradient, 0);
    addTimes(this.#model, p, 0, gradient, 0);
    const room = Float64Array.from(this.#rows, (row) => b[row]);
    addTimes(this.#G, xi.map((entry, i) => -entry - p[i]), 0, room, 0);
    return { p, gradient, room };
  }

  /** Records the multipliers and costates of the step p + Z·w, and takes this share of it. Returns the input's move. */
  #finish(point: Point, p: Float64Array, w: Float64Array, force: Float64Array, y: Float64Array, share: number): number {
    const { system: { c, operators: { qp: { layout, stages } } }, k, lambda } = this, next = this.#next;
    const move = multiply(this.#Z, asColumn(w)).data;
    addTimes(this.#model, move, 0, force, 0);
    addTransposed(this.#G, y, 0, force, 0);
    lambda.set(force.subarray(0, lambda.length));
    addTransposed(stages[k].A, force, next, lambda, 0);
    point.y.set(force.subarray(next, next + layout.states[k + 1]), layout.stateStart[k + 1]);
    if (k === 0) {
      lambda.forEach((entry, i) => point.y[i] = entry + c[i]);
      addTimes(stages[0].Q, point.x, 0, point.y, 0);
    }
    this.#rows.forEach((row, r) => point.y[row] = y[r]);
    this.#variables.forEach((j, i) => point.x[j] += share * (p[i] + move[i]));
    return maxNorm(w.subarray(0, layout.inputs[k]));
  }

  /** One step of (3.10), cut short at the boundary. Returns how far the input would have moved. */
  stepWithBarrier(point: Point, lambdaAhead: Float64Array | undefined, rho: number, beta: number): number {
    const { p, gradient, room } = this.#linearize(point, lambdaAhead), Z = this.#Z, GZ = multiply(this.#G, Z);
    const s = Float64Array.from(this.#rows, (row) => point.s[row]),
      weights = s.map((slack) => rho / (beta * slack ** 2));
    const y = s.map((slack, r) => rho / slack + weights[r] * (slack - room[r]));
    const H = multiply(Z, multiply(this.#model, Z), "TN").plus(multiply(GZ, scaled(GZ, weights), "TN"));
    const w = new Float64Array(Z.cols);
    addTransposed(Z, gradient, 0, w, 0);
    addTransposed(GZ, y, 0, w, 0);
    factorInPlace(H);
    descend(H, w, 0);
    const used = multiply(GZ, asColumn(w)).data, ds = s.map((slack, r) => room[r] - used[r] - slack);
    const eta = ds.reduce((least, change, r) => change < 0 ? Math.min(least, (TAU - 1) * s[r] / change) : least, 1);
    this.#rows.forEach((row, r) => point.s[row] += eta * ds[r]);
    axpy(1, used.map((value, r) => weights[r] * value), y);
    return this.#finish(point, p, w, gradient, y, eta);
  }

  /** Solves (3.27) and takes this share of its step. Returns how far the input would have moved, or NaN on failure. */
  stepWithInequalities(point: Point, lambdaAhead: Float64Array | undefined, share: number): number {
    const { p, gradient: force, room } = this.#linearize(point, lambdaAhead),
      Z = this.#Z,
      { equations } = this.system.sides;
    const free = new Float64Array(Z.cols).fill(Infinity),
      vectors = {
        c: multiply(Z, asColumn(force), "TN").data,
        lower: free.map((bound) => -bound),
        upper: free,
        rowLower: room.map((bound, r) => this.sides[r] < equations ? bound : -Infinity),
        rowUpper: room,
      };
    const qp = this.#qp?.resolve(vectors) ?? (this.#qp = new ActiveSetQp(Z.cols, room.length))
      .solve({ H: multiply(Z, multiply(this.#model, Z), "TN"), A: multiply(this.#G, Z), ...vectors });
    return qp.status === "solved" ? this.#finish(point, p, qp.x, force, qp.y, share) : NaN;
  }
}

/** The problems of all stages, with the curvature as it is now. */
export function splitHorizon(system: StageSystem, curvature: FixedCurvature): Subproblem[] {
  const { layout } = system.operators.qp, { constraints, count } = system.sides;
  const stageOf = new Int32Array(curvature.onState.length),
    owned = Array.from({ length: layout.horizon }, (): number[] => []);
  for (let k = 0; k <= layout.horizon; k++) {
    stageOf.fill(k, layout.variableStart[k], layout.variableStart[k + 1]);
    stageOf.fill(k, layout.variableCount + layout.rowStart[k], layout.variableCount + layout.rowStart[k + 1]);
  }
  for (let i = 0; i < count; i++) owned[stageOf[constraints[i]] - curvature.onState[constraints[i]]].push(i);
  return owned.map((sides, k) => new Subproblem(system, curvature, k, sides));
}
