import type { Cone } from "../../convex/interior/cone.ts";
import type { NewtonSystem } from "../../convex/interior/newton_system.ts";
import { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";
import { ZeroCone } from "../../convex/interior/zero_cone.ts";
import type { StageOperators } from "../stage/operators.ts";
import { zeroVectors } from "../stage/qp.ts";
import type { KktVectors, StageKkt } from "./kkt.ts";
import { Refinement } from "./refinement.ts";
import { Sides } from "./sides.ts";

// How far an equation and an active inequality give way in the factored matrix, relative to the cost.
const EQUATION_GIVE = 1e-9, INEQUALITY_GIVE = 1e-13;

/**
 * A stage form as the interior-point loop sees it. The variables are the deviations d = z − reference, then the
 * violations of the soft sides. The rows are the dynamics, then the sides, then v ≥ 0 for the priced violations.
 */
export class StageSystem implements NewtonSystem {
  readonly sides: Sides;
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly cones: readonly Cone[];
  readonly inequalities: NonnegativeCone;
  /** The index of the first violation, and the row of the first side. */
  readonly firstViolation: number;
  readonly firstSide: number;
  /** Whether to refine the corrector's solution. */
  refine = false;
  /** Added to each side's s / y when factoring. It stands in for that ratio on equations. */
  readonly #compliance: Float64Array;
  readonly #sideWeights: Float64Array;
  /** 1 / (quadratic price + y / s of v ≥ 0): how a violation yields to its side's multiplier. */
  readonly #yields: Float64Array;
  readonly #weights: Float64Array;
  readonly #vectors: KktVectors;
  #refinement?: Refinement;

  constructor(readonly operators: StageOperators, readonly kkt: StageKkt) {
    const { qp } = operators,
      { count, firstSoft, priced, equations } = this.sides = new Sides(qp),
      all = qp.lower.length;
    const n = this.firstViolation = qp.layout.variableCount, m = this.firstSide = qp.layout.stateCount;
    const soft = count - firstSoft,
      [g, b, pull, z, y, values, ...own] = zeroVectors(
        ...[n, m, all, n, m, all, n + soft, m + count + priced, count, count, soft, all],
      );
    this.#vectors = { g, b, pull, z, y, values };
    [this.c, this.b, this.#compliance, this.#sideWeights, this.#yields, this.#weights] = own;
    this.inequalities = new NonnegativeCone(m + equations, count - equations + priced);
    this.cones = [new ZeroCone(0, m + equations), this.inequalities];
  }

  /** Reads the vectors of the stage form into `c` and `b`. */
  update(): void {
    const { operators, b, c, firstSide, sides: { constraints, signs, count, firstSoft } } = this, { qp } = operators;
    const { values } = this.#vectors;
    c.set(qp.gradient);
    for (let i = firstSoft; i < count; i++) c[this.firstViolation + i - firstSoft] = qp.softLinear[constraints[i]];
    operators.recursion.multiplyDynamics(qp.reference, b);
    for (let i = 0; i < firstSide; i++) b[i] = -b[i] - qp.offsets[i];
    operators.multiplyConstraints(qp.reference, values);
    for (let i = 0; i < count; i++) {
      const j = constraints[i];
      b[firstSide + i] = signs[i] > 0 ? qp.upper[j] - values[j] : values[j] - qp.lower[j];
    }
  }

  applyH(x: Float64Array, out: Float64Array): void {
    const { constraints, count, firstSoft } = this.sides, { softQuadratic } = this.operators.qp;
    this.operators.multiplyHessian(x, out);
    for (let i = firstSoft, j = this.firstViolation; i < count; i++, j++) out[j] = softQuadratic[constraints[i]] * x[j];
  }

  applyA(x: Float64Array, out: Float64Array): void {
    const { firstSide, firstViolation, sides: { constraints, signs, count, firstSoft, priced } } = this;
    const { values } = this.#vectors;
    this.operators.recursion.multiplyDynamics(x, out);
    this.operators.multiplyConstraints(x, values);
    for (let i = 0; i < count; i++) out[firstSide + i] = signs[i] * values[constraints[i]];
    for (let v = 0; v < count - firstSoft; v++) out[firstSide + firstSoft + v] -= x[firstViolation + v];
    for (let v = 0; v < priced; v++) out[firstSide + count + v] = -x[firstViolation + v];
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    const { firstSide, firstViolation, sides: { count, firstSoft, priced } } = this, { pull } = this.#vectors;
    this.operators.recursion.multiplyDynamicsTransposed(y, out);
    this.gatherMultipliers(y, pull);
    this.operators.addConstraintsTransposed(pull, out);
    for (let v = 0; v < count - firstSoft; v++) out[firstViolation + v] = -y[firstSide + firstSoft + v];
    for (let v = 0; v < priced; v++) out[firstViolation + v] -= y[firstSide + count + v];
  }

  /** The signed multiplier of each constraint, from those of the rows. */
  gatherMultipliers(y: Float64Array, out: Float64Array): void {
    const { firstSide, sides: { constraints, signs, count } } = this;
    out.fill(0);
    for (let i = 0; i < count; i++) out[constraints[i]] += signs[i] * y[firstSide + i];
  }

  /**
   * Caps the weight of each side, which would otherwise drown the cost in rounding errors. The cap is a multiple of the
   * cost's curvature, or of `perMultiplier` times the side's multiplier, so that a large multiplier can still be found.
   */
  capWeights(y: Float64Array, curvature: number, perMultiplier: number): void {
    const { firstSide, sides: { constraints, count, equations }, operators: { rowSizes } } = this;
    const compliance = this.#compliance;
    for (let i = 0; i < equations; i++) {
      const j = constraints[i], size = rowSizes[j], own = this.operators.curvatures[j] || curvature / (size * size);
      compliance[i] = EQUATION_GIVE / Math.max(own, Math.abs(y[firstSide + i]) * perMultiplier / size);
    }
    const usual = INEQUALITY_GIVE / curvature;
    for (let i = equations; i < count; i++) {
      const size = rowSizes[constraints[i]], force = size * y[firstSide + i] * perMultiplier;
      compliance[i] = size * size * (force > curvature ? INEQUALITY_GIVE / force : usual);
    }
  }

  /** Eliminates the sides and violations element by element, as in Wahlgreen and Jørgensen's (12). */
  factor(): boolean {
    const { sides: { constraints, count, equations, firstSoft, priced }, inequalities: { ratios } } = this;
    const { softQuadratic } = this.operators.qp, weights = this.#weights.fill(0), sideWeights = this.#sideWeights;
    for (let i = 0; i < count; i++) {
      let ratio = this.#compliance[i] + (i < equations ? 0 : ratios[i - equations]);
      if (i >= firstSoft) {
        const v = i - firstSoft, barrier = v < priced ? 1 / ratios[count - equations + v] : 0;
        ratio += this.#yields[v] = 1 / (softQuadratic[constraints[i]] + barrier);
      }
      weights[constraints[i]] += sideWeights[i] = 1 / ratio;
    }
    return this.kkt.factor(weights);
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    if (rough || !this.refine) return this.solveOnce(x, y);
    (this.#refinement ??= new Refinement(this)).solve(x, y);
  }

  /** A solve with no refinement: the reduced right-hand side (13), then the recovery (16). */
  solveOnce(x: Float64Array, y: Float64Array): void {
    const { firstSide, firstViolation, sides: { constraints, signs, count } } = this;
    const vectors = this.#vectors, { g, b, pull, values } = vectors, weights = this.#sideWeights;
    this.#eliminateViolations(x, y);
    for (let j = 0; j < firstViolation; j++) g[j] = -x[j];
    for (let i = 0; i < firstSide; i++) b[i] = -y[i];
    pull.fill(0);
    for (let i = 0; i < count; i++) pull[constraints[i]] += signs[i] * weights[i] * y[firstSide + i];

    this.kkt.solve(vectors);

    x.set(vectors.z);
    y.set(vectors.y);
    for (let i = 0, row = firstSide; i < count; i++, row++) {
      y[row] = weights[i] * (signs[i] * values[constraints[i]] - y[row]);
    }
    this.#recoverViolations(x, y);
  }

  /** The right-hand side of violation v, once its row v ≥ 0 is eliminated. */
  #force(x: Float64Array, y: Float64Array, v: number): number {
    const { count, equations, priced } = this.sides, own = x[this.firstViolation + v];
    return v < priced ? own - y[this.firstSide + count + v] / this.inequalities.ratios[count - equations + v] : own;
  }

  #eliminateViolations(x: Float64Array, y: Float64Array): void {
    const yields = this.#yields, softRow = this.firstSide + this.sides.firstSoft;
    for (let v = 0; v < yields.length; v++) y[softRow + v] += yields[v] * this.#force(x, y, v);
  }

  #recoverViolations(x: Float64Array, y: Float64Array): void {
    const { firstSide, firstViolation, sides: { constraints, count, firstSoft, priced } } = this;
    const yields = this.#yields, { softQuadratic } = this.operators.qp;
    for (let v = 0, i = firstSoft, j = firstViolation; i < count; v++, i++, j++) {
      const step = yields[v] * (this.#force(x, y, v) + y[firstSide + i]);
      if (v < priced) y[firstSide + count + v] = softQuadratic[constraints[i]] * step - y[firstSide + i] - x[j];
      x[j] = step;
    }
  }
}
