// The decomposed quadratic program (41)-(44) of Goulart, Kerrigan and Ralph, as operators.
import { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";
import { column } from "../../linalg/dense/blocks.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { Chain, type ChainPlace } from "./chain.ts";
import { gatherOutputs, type PricedSide } from "./outputs.ts";
import type { RobustForm } from "./problem.ts";

/**
 * The variables are the nominal plan less its reference, the responses, a bound δ on each output of each response, and
 * the violations ξ of the soft sides. The rows are the dynamics of all chains, the sides ±output + Σ δ − ξ ≤ ±bound,
 * then −ξ ≤ 0, then the pairs |output| ≤ δ.
 */
export class RobustProgram {
  readonly nominal: Chain;
  /** By stage, then by active column of E. */
  readonly responses: Chain[] = [];
  readonly sides: PricedSide[];
  /** The indices of the soft sides. */
  readonly soft: number[];
  readonly inequalities: NonnegativeCone;
  readonly b: Float64Array;
  readonly c: Float64Array;
  readonly firstBound: number;
  readonly firstViolation: number;
  readonly firstSign: number;
  readonly firstPair: number;
  /** A value per output: Σ δ, or the sum of the multipliers of its sides. */
  protected readonly totals: Float64Array;

  constructor(readonly form: RobustForm, workspace: Workspace) {
    const { qp, disturbances, feedback } = form, [stages, sides] = gatherOutputs(form);
    const next: ChainPlace = { stage: 0, output: 0, variable: 0, equation: 0, pair: 0 };
    const nominal = this.nominal = new Chain(stages, { ...next }, workspace);
    const costless = stages.map(({ A, B, C, D }) => feedback ? { A, B, C, D } : { A, C }),
      impulses: Float64Array[] = [];
    const pass = ({ layout }: Chain): void => {
      next.variable += layout.variableCount;
      next.equation += layout.stateCount;
    };
    pass(nominal);
    disturbances.forEach(({ E, active }, k) => {
      const stage = k + 1, output = nominal.layout.rowStart[stage];
      for (const j of active) {
        const chain = new Chain(costless.slice(stage), { ...next, stage, output }, workspace);
        this.responses.push(chain);
        impulses.push(column(E, j));
        pass(chain);
        next.pair += chain.rows.length;
      }
    });

    this.sides = sides;
    this.soft = Array.from(sides.keys()).filter((i) => sides[i].linear + sides[i].quadratic > 0);
    this.totals = new Float64Array(nominal.rows.length);
    this.firstBound = next.variable;
    this.firstViolation = next.variable + next.pair;
    this.firstSign = next.equation + sides.length;
    this.firstPair = this.firstSign + this.soft.length;
    const c = this.c = new Float64Array(this.firstViolation + this.soft.length);
    const b = this.b = new Float64Array(this.firstPair + 2 * next.pair);
    this.inequalities = new NonnegativeCone(next.equation, b.length - next.equation);

    c.set(qp.gradient);
    this.soft.forEach((side, i) => c[this.firstViolation + i] = sides[side].linear);
    nominal.recursion.multiplyDynamics(qp.reference, b);
    qp.offsets.forEach((offset, i) => b[i] = -offset - b[i]);
    this.responses.forEach(({ at }, p) => b.set(impulses[p].map((entry) => -entry), at.equation));
    const references = nominal.outputs(qp.reference);
    sides.forEach(({ name, place, sign }, i) => b[next.equation + i] = sign * (name.bound - references[place]));
  }

  applyH(x: Float64Array, out: Float64Array): void {
    const { nominal, soft, sides, firstViolation: first } = this;
    nominal.recursion.multiplyHessian(nominal.variables(x), out.fill(0));
    for (let i = 0; i < soft.length; i++) out[first + i] = sides[soft[i]].quadratic * x[first + i];
  }

  applyA(x: Float64Array, out: Float64Array): void {
    const { nominal, sides, soft, inequalities: { start } } = this, totals = this.totals.fill(0);
    nominal.recursion.multiplyDynamics(nominal.variables(x), out);
    for (const chain of this.responses) {
      const { output, pair } = chain.at, values = chain.outputs(x), first = this.firstBound + pair;
      chain.recursion.multiplyDynamics(chain.variables(x), chain.equations(out));
      for (let i = 0, row = this.firstPair + 2 * pair; i < values.length; i++) {
        out[row++] = values[i] - x[first + i];
        out[row++] = -values[i] - x[first + i];
        totals[output + i] += x[first + i];
      }
    }
    const values = nominal.outputs(x);
    for (let i = 0; i < sides.length; i++) {
      const { place, sign } = sides[i];
      out[start + i] = sign * values[place] + totals[place];
    }
    for (let i = 0; i < soft.length; i++) out[start + soft[i]] += out[this.firstSign + i] = -x[this.firstViolation + i];
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    const { soft, totals, inequalities: { start } } = this;
    const finish = (chain: Chain): void => {
      const z = chain.variables(out);
      chain.recursion.multiplyDynamicsTransposed(chain.equations(y), z);
      chain.recursion.addRowsTransposed(chain.rows, z);
    };
    this.spread(y.subarray(start));
    finish(this.nominal);
    for (const chain of this.responses) {
      const { rows, at: { output, pair } } = chain, first = this.firstBound + pair;
      for (let i = 0, row = this.firstPair + 2 * pair; i < rows.length; i++, row += 2) {
        rows[i] = y[row] - y[row + 1];
        out[first + i] = totals[output + i] - y[row] - y[row + 1];
      }
      finish(chain);
    }
    for (let i = 0; i < soft.length; i++) out[this.firstViolation + i] = -y[start + soft[i]] - y[this.firstSign + i];
  }

  /** Adds up the multipliers of the sides by output: with their signs in `nominal.rows`, and without in `totals`. */
  protected spread(multipliers: Float64Array): void {
    const { sides } = this, signed = this.nominal.rows.fill(0), totals = this.totals.fill(0);
    for (let i = 0; i < sides.length; i++) {
      signed[sides[i].place] += sides[i].sign * multipliers[i];
      totals[sides[i].place] += multipliers[i];
    }
  }

  /** How far the worst disturbance moves each output, by (24). */
  tightening(x: Float64Array): Float64Array {
    const sums = new Float64Array(this.totals.length);
    for (const chain of this.responses) {
      chain.outputs(x).forEach((value, i) => sums[chain.at.output + i] += Math.abs(value));
    }
    return sums;
  }
}
