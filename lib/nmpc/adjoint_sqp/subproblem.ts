// The quadratic program (7)–(9) of Hespanhol and Quirynen, in the step from the present point.
import { Run } from "../../core/run.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { addRange, allFinite } from "../../model/integrators/scheme.ts";
import { StageInteriorPoint } from "../../mpc/interior/solver.ts";
import { createStageQp, type StagePoint, type StageQp } from "../../mpc/stage/qp.ts";
import type { OcpQpRow, StageOutcome } from "../../mpc/stage/solver.ts";
import type { OcpForm } from "../shared/form.ts";
import type { Interval } from "./interval.ts";
import { addOuter } from "./rank_one.ts";

const ONE = Float64Array.of(1);

/** How the stage Hessians enter: (1 − share)·convex + share·full + shift·I + stiffness·Σ aaᵀ over active constraints. */
export interface Curvature {
  convex: readonly Matrix[];
  full: readonly Matrix[];
  share: number;
  shift: number;
  stiffness: number;
}

export class Subproblem {
  readonly qp: StageQp;
  readonly solver: StageInteriorPoint;
  /** The cost's gradient with the adjoint correction, and the constraints' values, at the point. */
  readonly gradient: Float64Array;
  readonly values: Float64Array;
  /** Each stage's [A B] and [C D]. */
  readonly dynamics: Float64Array[];
  readonly rows: Float64Array[];
  /** Interior-point iterations since this was last set to zero. */
  iterations = 0;
  readonly #guess: StagePoint;
  readonly #views: Record<"w" | "gradient" | "rows", Float64Array[]>;
  /** The constraints that have been stiffened. */
  readonly #springs: { i: number; rho: number; centre: number }[] = [];
  readonly #H: Float64Array;
  readonly #value = new Float64Array(1);

  constructor(readonly form: OcpForm, readonly point: StagePoint) {
    const { nx, nu, horizon, stages, layout } = form;
    this.dynamics = stages.slice(1).map(() => new Float64Array(nx * (nx + nu)));
    this.rows = stages.map(({ n, rows }) => new Float64Array(rows.m * n));
    const halves = (data: Float64Array, m: number): Matrix[] => [
      new Matrix(m, nx, data.subarray(0, m * nx)),
      new Matrix(m, m ? data.length / m - nx : nu, data.subarray(m * nx)),
    ];
    const matrices = stages.map(({ rows: { m } }, k) => {
      const [C, D] = m > 0 ? halves(this.rows[k], m) : [], Q = new Matrix(nx, nx);
      if (k === horizon) return { Q, C };
      const [A, B] = halves(this.dynamics[k], nx);
      return { A, B, Q, S: new Matrix(nx, nu), R: new Matrix(nu, nu), C, D };
    });
    this.qp = createStageQp(layout, matrices);
    this.solver = new StageInteriorPoint(this.qp);
    this.gradient = new Float64Array(layout.variableCount);
    this.values = new Float64Array(form.lower.length);
    this.#guess = { z: new Float64Array(layout.variableCount), y: point.y, multipliers: point.multipliers };
    this.#views = {
      w: form.stageViews(point.z),
      gradient: form.stageViews(this.gradient),
      rows: form.rowViews(this.values),
    };
    this.#H = new Float64Array((nx + nu) ** 2);
  }

  /** Takes in the costs, the constraints and the dynamics. Returns what is not finite, if anything. */
  linearize(intervals: readonly Interval[]): string | undefined {
    const { form: { stages, p, nx, lower, upper }, qp, values } = this, { w, gradient, rows } = this.#views;
    values.set(this.point.z);
    for (let k = 0; k < stages.length; k++) {
      const stage = stages[k];
      stage.objective.adjoint(w[k], p[k], ONE, this.#value, gradient[k]);
      if (!allFinite(gradient[k]) || !allFinite(this.#value)) {
        return `The cost or its derivative is not finite at stage ${k}`;
      }
      if (stage.rows.m > 0) stage.rows.jacobian(w[k], p[k], rows[k], this.rows[k]);
      if (!allFinite(rows[k]) || !allFinite(this.rows[k])) {
        return `A constraint or its derivative is not finite at stage ${k}`;
      }
      if (k === intervals.length) break;
      const { value, A, correction } = intervals[k];
      this.dynamics[k].set(A);
      addRange(gradient[k], 0, 1, correction, 0, stage.n);
      for (let i = 0; i < nx; i++) qp.offsets[(k + 1) * nx + i] = value[i] - w[k + 1][i];
    }
    for (let i = 0; i < values.length; i++) qp.lower[i] = lower[i] - values[i], qp.upper[i] = upper[i] - values[i];
  }

  /** Sets the Hessians and the gradient, and hands all matrices to the solver. */
  load({ convex, full, share, shift, stiffness }: Curvature): void {
    const { qp, form: { nx } } = this, H = this.#H;
    qp.gradient.set(this.gradient);
    this.#springs.length = 0;
    for (let k = 0; k < convex.length; k++) {
      const { rows: n, data } = convex[k], { Q, S, R } = qp.stages[k], nu = n - nx;
      H.set(share === 1 ? full[k].data : data);
      if (share > 0 && share < 1) { for (let i = 0; i < n * n; i++) H[i] += share * (full[k].data[i] - data[i]); }
      for (let j = 0; j < n; j++) H[j + j * n] += shift;
      if (stiffness > 0) this.#stiffen(k, n, stiffness);
      for (let j = 0, q = Q!.data; j < nx; j++) for (let i = 0; i < nx; i++) q[i + j * nx] = H[i + j * n];
      for (let j = 0; j < nu; j++) {
        for (let i = 0; i < nx; i++) S!.data[i + j * nx] = H[i + (nx + j) * n];
        for (let i = 0; i < nu; i++) R!.data[i + j * nu] = H[nx + i + (nx + j) * n];
      }
    }
    this.solver.reload();
  }

  /** Whether the loaded cost is strictly convex along the dynamics, which is all that the solver needs. */
  isConvex(): boolean {
    return this.solver.operators.recursion.factor() === 0;
  }

  /** Lets every constraint but the bounds on inputs be broken at this price, or with 0 at none. */
  soften(price: number): void {
    const { layout, horizon } = this.form, { softLinear } = this.qp;
    softLinear.fill(price);
    for (let k = 0; k < horizon; k++) softLinear.fill(0, layout.inputStart(k), layout.variableStart[k + 1]);
  }

  /** Takes in the initial state, which the subproblem depends on through one offset alone. */
  embedInitialState(): void {
    const { form: { x0 }, point: { z }, qp } = this;
    for (let i = 0; i < x0.length; i++) qp.offsets[i] = x0[i] - z[i];
  }

  /** Leaves the step and the new multipliers in `solver.point`. `tolerance` is that of the outer iteration. */
  solve(tolerance: number): StageOutcome {
    const settings = { tolerance: Math.min(1e-8, Math.max(1e-3 * tolerance, 1e-13)), maxIterations: 100 };
    const run = new Run<OcpQpRow>("subproblem", { ...settings, timeLimit: Infinity, progress: false });
    const outcome = this.solver.solve(run, this.#guess);
    this.iterations += run.iterations;
    if (this.#springs.length > 0) this.#addSpringForces();
    return outcome;
  }

  /** The force of a stiffened constraint belongs to its multiplier, unless the constraint has been let go. */
  #addSpringForces(): void {
    const { solver: { operators, point: { z, multipliers } }, qp: { lower, upper } } = this,
      moves = multipliers.slice();
    operators.multiplyConstraints(z, moves);
    for (const { i, rho, centre } of this.#springs) {
      const total = multipliers[i] + rho * (moves[i] - centre);
      if (lower[i] === upper[i] || total * this.point.multipliers[i] > 0) multipliers[i] = total;
    }
  }

  /** Names the constraint with the largest weight in a proof of infeasibility. Bounds on inputs come last. */
  blame({ multipliers }: StagePoint): string {
    const { form } = this, { variableCount } = form.layout, n = form.nx + form.nu;
    const weights = multipliers.map((weight, i) =>
      Math.abs(weight) * (i < variableCount && i % n >= form.nx ? 1e-6 : 1)
    );
    return form.describeConstraint(Math.max(0, weights.indexOf(maxNorm(weights))));
  }

  /**
   * Adds ½ρ(aᵀd + violation)² for each constraint that looks active. It changes no step along which they stay active, and
   * it makes the cost convex wherever the second-order sufficient conditions hold.
   */
  #stiffen(k: number, n: number, stiffness: number): void {
    const { qp: { lower, upper, gradient, layout }, point: { multipliers } } = this, m = layout.rows[k];
    const start = layout.variableStart[k], a = new Float64Array(n);
    for (let c = 0; c < n + m; c++) {
      const i = c < n ? start + c : layout.variableCount + layout.rowStart[k] + c - n, multiplier = multipliers[i];
      const distance = multiplier > 0 ? upper[i] : lower[i];
      if (lower[i] !== upper[i] && !(Math.abs(multiplier) > stiffness * Math.abs(distance))) continue;
      for (let j = 0; j < n; j++) a[j] = c < n ? Number(j === c) : this.rows[k][c - n + j * m];
      const rho = stiffness / (maxNorm(a) ** 2 || 1);
      addOuter(this.#H, rho, a, a);
      const centre = Math.min(Math.max(0, lower[i]), upper[i]);
      addRange(gradient, start, -rho * centre, a, 0, n);
      this.#springs.push({ i, rho, centre });
    }
  }
}

/** Whether the solver's point can serve as a step. */
export function gaveStep({ status }: StageOutcome): boolean {
  return status === "solved" || status === "inaccurate";
}
