// The baselines that update the Jacobian of all the dynamics as one dense matrix, and so lose the stage structure.
import { solveQp } from "../../convex/qp/solve_qp.ts";
import { setBlock } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { axpy, dot, norm } from "../../linalg/vector.ts";
import { addRange } from "../../model/integrators/scheme.ts";
import { copyPoint, type StagePoint, type StageQp } from "../../mpc/stage/qp.ts";
import type { StageOutcome } from "../../mpc/stage/solver.ts";
import { type Defect, shootingDefect } from "../shared/kkt.ts";
import type { SqpSettings } from "./options.ts";
import { addOuter, addTimes, addTransposeTimes, isNoise, tr1Factor } from "./rank_one.ts";
import type { Subproblem } from "./subproblem.ts";

/** The Hessian, the Jacobian of the dynamics and the Jacobian of the rows, over all variables. */
export function denseMatrices({ layout, stages }: StageQp): Record<"H" | "E" | "G", Matrix> {
  const n = layout.variableCount, H = new Matrix(n, n), E = new Matrix(layout.stateCount, n);
  const G = new Matrix(layout.rowCount, n);
  stages.forEach(({ A, B, Q, S, R, C, D }, k) => {
    const x = layout.variableStart[k], u = layout.inputStart(k), next = layout.stateStart[k + 1];
    const place = (M: Matrix, i: number, j: number, block?: Matrix): void => block && setBlock(M, i, j, block);
    place(H, x, x, Q), place(H, x, u, S), place(H, u, x, S?.transpose()), place(H, u, u, R);
    place(E, next, x, A), place(E, next, u, B);
    place(G, layout.rowStart[k], x, C), place(G, layout.rowStart[k], u, D);
    for (let i = 0; i < layout.states[k]; i++) E.data[layout.stateStart[k] + i + (x + i) * E.rows] = -1;
  });
  return { H, E, G };
}

/** Takes the place of the stage solver in a subproblem whose intervals are frozen. */
export class DenseJacobian {
  #A: Matrix = new Matrix(0, 0);
  readonly #last: StagePoint;
  readonly #lastDefects: Float64Array;
  readonly #defect: Defect;

  constructor(readonly subproblem: Subproblem, readonly settings: SqpSettings) {
    this.#last = subproblem.form.createPoint();
    this.#lastDefects = this.#last.y.slice();
    this.#defect = shootingDefect(subproblem.form);
  }

  /** Follows the subproblem to its new point. */
  update(afresh: boolean): void {
    const { point, qp, form: { nx } } = this.subproblem;
    if (afresh) this.#A = denseMatrices(qp).E;
    else {
      const A = this.#A.data, s = point.z.map((z, j) => z - this.#last.z[j]);
      const y = qp.offsets.map((defect, i) => i < nx ? -s[i] : defect - this.#lastDefects[i]), rho = y.slice();
      addTimes(rho, -1, A, s);
      if (isNoise(rho, point.z)) rho.fill(0);
      else if (this.settings.jacobian === "dense-tr1") {
        const sigma = point.y.map((lambda, i) => i < nx ? 0 : lambda - this.#last.y[i]), tau = this.#adjoint(sigma);
        addTransposeTimes(tau, -1, A, sigma);
        addOuter(A, tr1Factor(this.settings, s, sigma, rho, tau), rho, tau);
      } else {
        const v = s.slice();
        if (this.settings.jacobian === "bad-broyden") addTransposeTimes(v.fill(0), 1, A, y);
        if (Math.abs(dot(v, s)) > 1e-8 * norm(v) * norm(s)) addOuter(A, 1 / dot(v, s), rho, v);
      }
    }
    copyPoint(point, this.#last);
    this.#lastDefects.set(qp.offsets);
  }

  solve(tolerance: number): StageOutcome {
    const { qp, point, solver } = this.subproblem, { H, E, G } = denseMatrices(qp), n = H.rows, m = E.rows;
    const A = new Matrix(m + G.rows, n), c = qp.gradient.slice();
    setBlock(A, 0, 0, this.#A);
    setBlock(A, m, 0, G);
    // The gradient has the correction for the frozen Jacobian E. This turns it into that for A.
    axpy(-1, this.#A.data, E.data);
    addTransposeTimes(c, 1, E.data, point.y);
    const side = (bounds: Float64Array): number[] => [...qp.offsets.map((offset) => -offset), ...bounds.subarray(n)];
    const { status, message, objective, residuals, x, y, z } = solveQp({
      H,
      c,
      A,
      rowLower: side(qp.lower),
      rowUpper: side(qp.upper),
      lower: qp.lower.subarray(0, n),
      upper: qp.upper.subarray(0, n),
    }, { method: "active-set", tolerance: Math.min(1e-8, Math.max(1e-3 * tolerance, 1e-12)), progress: false });
    solver.point.z.set(x);
    solver.point.y.set(y.subarray(0, m));
    solver.point.multipliers.set([...z, ...y.subarray(m)]);
    return { status, message, objective, residuals };
  }

  /** The true Jacobian's transpose times σ, whose first block is zero. */
  #adjoint(sigma: Float64Array): Float64Array {
    const { form: { horizon, nx, nu, layout }, point: { z } } = this.subproblem, n = nx + nu;
    const product = new Float64Array(z.length), defect = new Float64Array(nx), slope = new Float64Array(n + nx);
    for (let k = 0; k < horizon; k++) {
      this.#defect(k, z.subarray(k * n, (k + 1) * n + nx), layout.block(sigma, k + 1), defect, slope);
      addRange(product, k * n, 1, slope, 0, n + nx);
    }
    return product;
  }
}
