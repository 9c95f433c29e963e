// The check that earns "solved": the optimality conditions, with true derivatives, on the caller's own data.
import { maxNorm } from "../../linalg/vector.ts";
import type { Transition } from "../../model/integrators/integrator.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import { type StagePoint, zeroVectors } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "./form.ts";

/** Relative errors of a point. They are NaN where a function is not finite, and `failure` then says where. */
export interface OcpAssessment {
  objective: number;
  primal: number;
  dual: number;
  complementarity: number;
  /** The largest of the three. */
  error: number;
  failure?: string;
}

/**
 * The equation d_k(x_k, u_k, x_{k+1}) = 0 of one interval. `v` holds those three vectors. It writes d_k to `defect` and
 * the gradient of costateᵀd_k to `gradient`, and may return why they are not finite.
 */
export type Defect = (
  k: number,
  v: Float64Array,
  costate: Float64Array,
  defect: Float64Array,
  gradient: Float64Array,
) => string | undefined;

/** d_k = F(x_k, u_k) − x_{k+1}. */
export function shootingDefect(form: OcpForm, F: Transition = form.transition()): Defect {
  const { nx } = form, n = nx + form.nu, w = new Float64Array(n), slope = new Float64Array(n);
  return (k, v, costate, defect, gradient) => {
    for (let j = 0; j < n; j++) w[j] = v[j];
    F.adjoint(w, form.p[k], costate, defect, slope);
    gradient.set(slope);
    for (let i = 0; i < nx; i++) defect[i] -= v[n + i], gradient[n + i] = -costate[i];
    return F.failure;
  };
}

const ONE = Float64Array.of(1);
/** No variable's terms count as smaller than this share of the largest, which rounding in the costates would swamp. */
const SHARE = 1e-3;

/**
 * Assesses one point, whose vectors it keeps views of. Each variable's errors are relative to the largest of its own
 * terms over the horizon, so a variable in small units is not hidden by one in large units.
 */
export class KktCheck {
  /** After `assess`: the Lagrangian's gradient, the values (z, rows), and (x0 − x₀, d₀, …, d_{N−1}). */
  readonly gradient: Float64Array;
  readonly values: Float64Array;
  readonly defects: Float64Array;
  readonly #views: Record<"w" | "v" | "y" | "weights" | "rows" | "defects", Float64Array[]>;
  readonly #terms: Float64Array;
  readonly #sizes: Float64Array;
  readonly #work: Float64Array;
  readonly #value = new Float64Array(1);
  #costSize?: number;

  constructor(readonly form: OcpForm, readonly point: StagePoint, readonly defect: Defect = shootingDefect(form)) {
    const { layout, nx, nu } = form, n = nx + nu;
    [this.gradient, this.values, this.defects, this.#terms, this.#sizes, this.#work] = zeroVectors(
      ...[layout.variableCount, form.lower.length, layout.stateCount, n, n, n + nx],
    );
    this.#views = {
      w: form.stageViews(point.z),
      v: form.stages.slice(1).map((_, k) => point.z.subarray(k * n, (k + 1) * n + nx)),
      y: form.blockViews(point.y),
      weights: form.rowViews(point.multipliers),
      rows: form.rowViews(this.values),
      defects: form.blockViews(this.defects),
    };
  }

  /** With `barrier`, each one-sided constraint's multiplier times its slack may be up to that weight. */
  assess(barrier = 0): OcpAssessment {
    const { form: { stages, p, nx, nu, horizon, x0 }, point, gradient, defects } = this, n = nx + nu;
    const { w, v, y, weights, rows, defects: d } = this.#views, work = this.#work;
    let objective = 0, failure: string | undefined;
    gradient.fill(0);
    this.#terms.fill(0);
    this.values.set(point.z);
    for (let i = 0; i < nx; i++) defects[i] = x0[i] - point.z[i], work[i] = -point.y[i];
    this.#add(0, work, nx);
    this.#add(0, point.multipliers, gradient.length);
    for (let k = 0; k <= horizon; k++) {
      const stage = stages[k];
      stage.objective.adjoint(w[k], p[k], ONE, this.#value, work);
      objective += this.#value[0];
      if (!this.#add(k * n, work, stage.n) || !Number.isFinite(objective)) {
        failure ??= `The cost or its derivative is not finite at stage ${k}`;
      }
      if (stage.rows.m > 0) {
        stage.rows.adjoint(w[k], p[k], weights[k], rows[k], work);
        if (!this.#add(k * n, work, stage.n) || !allFinite(rows[k])) {
          failure ??= `A constraint or its derivative is not finite at stage ${k}`;
        }
      }
      if (k === horizon) break;
      const cause = this.defect(k, v[k], y[k + 1], d[k + 1], work);
      if (!this.#add(k * n, work, n + nx) || !allFinite(d[k + 1])) failure ??= modelFailure(k, cause);
    }
    if (failure) return { objective, primal: NaN, dual: NaN, complementarity: NaN, error: NaN, failure };
    return this.#measure(objective, barrier);
  }

  /** The cost of the point alone. */
  objective(): number {
    const { stages, p } = this.form;
    let sum = 0;
    for (let k = 0; k < stages.length; k++) {
      stages[k].objective.evaluate(this.#views.w[k], p[k], this.#value);
      sum += this.#value[0];
    }
    return sum;
  }

  /** The errors, from the vectors that `assess` has filled. */
  #measure(objective: number, barrier: number): OcpAssessment {
    const { form: { nx, nu, lower, upper }, point: { z, multipliers }, gradient, defects, values } = this;
    const n = nx + nu, terms = this.#terms, sizes = this.#sizes.fill(0), largest = maxNorm(terms);
    for (let j = 0; j < z.length; j++) sizes[j % n] = Math.max(sizes[j % n], Math.abs(z[j]));
    const length = maxNorm(sizes), leastSize = Math.min(1, Math.max(length, 1e-3));
    const costSize = this.#costSize ??= this.#measureCost(),
      leastTerm = Math.max(costSize * leastSize, SHARE * largest);
    let primal = 0, dual = 0, product = 0;
    for (let i = 0; i < defects.length; i++) {
      primal = Math.max(primal, Math.abs(defects[i]) / Math.max(sizes[i % nx], leastSize));
    }
    for (let j = 0; j < z.length; j++) dual = Math.max(dual, Math.abs(gradient[j]) / Math.max(terms[j % n], leastTerm));
    for (let i = 0; i < values.length; i++) {
      const value = values[i], multiplier = multipliers[i], excess = Math.max(lower[i] - value, value - upper[i]);
      if (excess > 0) primal = Math.max(primal, excess / Math.max(Math.abs(value), leastSize));
      if (multiplier === 0 || lower[i] === upper[i]) continue;
      const slack = multiplier > 0 ? upper[i] - value : value - lower[i];
      if (slack === Infinity) dual = Math.max(dual, Math.abs(multiplier) / leastTerm);
      else product = Math.max(product, Math.abs(multiplier) * slack - barrier);
    }
    const costScale = Math.max(costSize * leastSize ** 2, Math.min(Math.abs(objective), largest * length));
    const complementarity = product / costScale;
    return { objective, primal, dual, complementarity, error: Math.max(primal, dual, complementarity) };
  }

  /** Adds one term of the Lagrangian's gradient, and notes its size. False if it is not finite. */
  #add(start: number, term: Float64Array, length: number): boolean {
    const { gradient } = this, terms = this.#terms, n = terms.length;
    let sum = 0;
    for (let i = 0, j = 0; i < length; i++, j = j + 1 === n ? 0 : j + 1) {
      const size = Math.abs(term[i]);
      gradient[start + i] += term[i];
      if (size > terms[j]) terms[j] = size;
      sum += size;
    }
    return Number.isFinite(sum);
  }

  /** Every term vanishes at a perfect fit, so the cost's curvature or slope, capped at 1, gives the errors a floor. */
  #measureCost(): number {
    const { stages, p, horizon } = this.form, { w } = this.#views;
    const size = Math.max(...[0, horizon].map((k) => stages[k].objective.scaleAt(w[k], p[k])));
    return Math.min(size, 1) || 1;
  }
}

/** The message for a model that cannot be evaluated over interval k. */
export function modelFailure(k: number, cause = "the model or its derivative is not finite"): string {
  return `The dynamics failed at stage ${k}, as ${cause}`;
}
