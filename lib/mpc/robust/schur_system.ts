// The Newton system (56) of Goulart, Kerrigan and Ralph, solved through the Schur complement as in their (61).
import { factorModule } from "../../linalg/kernels/wasm/factor.js";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { Refinement } from "../interior/refinement.ts";
import { AbsoluteRows } from "./absolute_rows.ts";
import { OutputCovariance } from "./covariance.ts";
import type { RobustSystem } from "./driver.ts";
import type { RobustForm } from "./problem.ts";
import { RobustProgram } from "./program.ts";

/** Shares of its diagonal that are added to the Schur complement, in turn, until it can be factored. */
const SHIFTS = [1e-15, 1e-12, 1e-9, 1e-6];

/**
 * The chains meet only in the multipliers λ of the sides. Given λ, each is a Riccati solve, and λ itself solves a
 * positive definite system with a row for each side.
 */
export class SchurSystem extends RobustProgram implements RobustSystem {
  careful = false;
  /** False if the cost is not strictly convex in the inputs, which this method needs. */
  readonly applies: boolean;
  readonly #pairs: AbsoluteRows;
  readonly #covariance: OutputCovariance;
  readonly #refinement: Refinement;
  /** In the workspace: how the nominal outputs and how Σ δ fall with λ, the Schur complement, and λ. */
  readonly #nominalPart: number;
  readonly #responsePart: number;
  readonly #complement: number;
  readonly #lambda: number;
  readonly #bounds: Float64Array;

  constructor(form: RobustForm, readonly workspace: Workspace) {
    super(form, workspace);
    const outputs = this.totals.length, order = this.sides.length;
    this.#pairs = new AbsoluteRows(this.inequalities, this.firstPair, this.firstViolation - this.firstBound);
    this.#covariance = new OutputCovariance(this.nominal, workspace);
    this.#refinement = new Refinement(this);
    this.#nominalPart = workspace.allocateZeros(outputs * outputs);
    this.#responsePart = workspace.allocate(outputs * outputs);
    this.#complement = workspace.allocate(order * order);
    this.#lambda = workspace.allocate(order);
    this.#bounds = new Float64Array(outputs);
    // The barrier does not enter the nominal problem, so it is factored once.
    this.applies = this.nominal.recursion.factor() === 0;
    this.#covariance.add(this.nominal, undefined, this.#nominalPart, outputs);
  }

  factor(): boolean {
    const { curvature, slope, compliance } = this.#pairs, { f64 } = this.workspace;
    const outputs = this.totals.length, T = this.#responsePart;
    this.#pairs.update();
    f64.fill(0, T, T + outputs * outputs);
    for (const chain of this.responses) {
      const { pair, output } = chain.at, count = chain.rows.length;
      chain.recursion.factor(undefined, curvature.subarray(pair, pair + count));
      this.#covariance.add(chain, slope.subarray(pair), T, outputs);
      for (let i = 0; i < count; i++) f64[T + (output + i) * (outputs + 1)] += compliance[pair + i];
    }
    return SHIFTS.some((shift) => this.#factorComplement(shift));
  }

  /** How far soft side i gives way to its multiplier. */
  #give(i: number): number {
    const ratio = this.inequalities.ratios[this.sides.length + i];
    return ratio / (1 + this.sides[this.soft[i]].quadratic * ratio);
  }

  #factorComplement(shift: number): boolean {
    const { sides, soft, workspace, inequalities: { ratios } } = this, { f64 } = workspace;
    const order = sides.length, outputs = this.totals.length, S = this.#complement;
    for (let j = 0; j < order; j++) {
      const { place, sign } = sides[j], column = S + j * order;
      const nominal = this.#nominalPart + place * outputs, response = this.#responsePart + place * outputs;
      for (let i = j; i < order; i++) {
        f64[column + i] = sign * sides[i].sign * f64[nominal + sides[i].place] + f64[response + sides[i].place];
      }
      f64[column + j] = (1 + shift) * f64[column + j] + ratios[j];
    }
    for (let i = 0; i < soft.length; i++) f64[S + soft[i] * (order + 1)] += this.#give(i);
    return order === 0 || workspace.kernels(factorModule).factorCholesky(order, S, order) === order;
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    if (this.careful && !rough) this.#refinement.solve(x, y);
    else this.solveOnce(x, y);
  }

  solveOnce(x: Float64Array, y: Float64Array): void {
    const { sides, soft, workspace, nominal, firstViolation, firstSign, inequalities: { start, ratios } } = this;
    const order = sides.length, lambda = workspace.f64.subarray(this.#lambda, this.#lambda + order);
    for (let i = 0; i < start; i++) y[i] = -y[i];
    this.#sweep(x, y, lambda.fill(0), false);
    for (let i = 0; i < order; i++) {
      const { place, sign } = sides[i];
      lambda[i] = sign * nominal.rows[place] + this.#bounds[place] - y[start + i];
    }
    for (let i = 0; i < soft.length; i++) {
      const sign = y[firstSign + i];
      lambda[soft[i]] -= this.#give(i) * (x[firstViolation + i] + sides[soft[i]].quadratic * sign) - sign;
    }
    if (order > 0) {
      workspace.kernels(factorModule).solveCholesky(order, 1, this.#complement, order, this.#lambda, order);
    }
    this.#sweep(x, y, lambda, true);
    y.set(lambda, start);
    for (let i = 0; i < soft.length; i++) {
      const sign = y[firstSign + i], give = this.#give(i);
      const pull = x[firstViolation + i] + lambda[soft[i]] + sides[soft[i]].quadratic * sign;
      x[firstViolation + i] = give * pull - sign;
      y[firstSign + i] = -give * pull / ratios[order + i];
    }
  }

  /** Solves every chain for this λ. It leaves Σ δ in `bounds` or, with `keep`, the solution in x and y. */
  #sweep(x: Float64Array, y: Float64Array, lambda: Float64Array, keep: boolean): void {
    const { totals, firstBound } = this, pairs = this.#pairs, bounds = this.#bounds.fill(0);
    this.spread(lambda);
    this.nominal.respond(x, y, keep);
    for (const chain of this.responses) {
      const { rows, at: { output, pair } } = chain, first = firstBound + pair;
      for (let i = 0; i < rows.length; i++) rows[i] = pairs.difference(pair + i, totals[output + i] - x[first + i], y);
      chain.respond(x, y, keep);
      for (let i = 0; i < rows.length; i++) {
        const sigma = totals[output + i] - x[first + i], bound = pairs.bound(pair + i, rows[i], sigma, y);
        bounds[output + i] += bound;
        if (!keep) continue;
        x[first + i] = bound;
        pairs.recover(pair + i, rows[i], sigma, y);
      }
    }
  }
}
