import type { Cone } from "../../convex/interior/cone.ts";
import type { NewtonSystem } from "../../convex/interior/newton_system.ts";
import { ResidentCone } from "../../convex/interior/resident_cone.ts";
import { ResidentVectors } from "../../convex/interior/resident_vectors.ts";
import { ZeroCone } from "../../convex/interior/zero_cone.ts";
import type { StageOperators } from "../stage/operators.ts";
import type { KktVectors, StageKkt } from "./kkt.ts";
import { Refinement } from "./refinement.ts";
import { Sides } from "./sides.ts";

// How far an equation and an active inequality give way in the factored matrix, relative to the cost.
const EQUATION_GIVE = 1e-9, INEQUALITY_GIVE = 1e-13;
/** The system, its refinement and one loop together keep fewer vectors than this of each length. */
const VECTOR_COUNT = 20;

/**
 * A stage form as the interior-point loop sees it. The variables are the deviations d = z − reference, then the
 * violations of the soft sides. The rows are the dynamics, then the sides, then v ≥ 0 for the priced violations.
 */
export class StageSystem implements NewtonSystem {
  readonly sides: Sides;
  readonly c: Float64Array;
  readonly b: Float64Array;
  readonly cones: readonly Cone[];
  readonly inequalities: ResidentCone;
  readonly vectors: ResidentVectors;
  /** The largest entry of each side's row. */
  readonly sideSizes: Float64Array;
  /** The index of the first violation, and the row of the first side. */
  readonly firstViolation: number;
  readonly firstSide: number;
  /** Whether to refine the corrector's solution. */
  refine = false;
  /** Added to each side's s / y when factoring. It stands in for that ratio on equations. */
  readonly #compliance: Float64Array;
  /** Each side's weight in the factored matrix, times its sign. */
  readonly #sideWeights: Float64Array;
  /** The kernels' copies of `sides.constraints` and `sides.signs`. */
  readonly #constraints: number;
  readonly #signs: number;
  /** 1 / (quadratic price + y / s of v ≥ 0): how a violation yields to its side's multiplier. */
  readonly #yields: Float64Array;
  readonly #weights: Float64Array;
  readonly #kktVectors: KktVectors;
  #refinement?: Refinement;

  constructor(readonly operators: StageOperators, readonly kkt: StageKkt) {
    const { qp } = operators,
      { count, firstSoft, priced, equations } = this.sides = new Sides(qp),
      all = qp.lower.length;
    const n = this.firstViolation = qp.layout.variableCount, m = this.firstSide = qp.layout.stateCount;
    const soft = count - firstSoft, rows = m + count + priced;
    const vectors = this.vectors = new ResidentVectors(VECTOR_COUNT * (n + soft + rows + 4) + 3 * all);
    const [g, b, pull, z, y, values, signs, ...own] = [n, m, all, n, m, all, count, n + soft, rows, count, count, count]
      .map((length) => vectors.zeros(length));
    this.#kktVectors = { g, b, pull, z, y, values };
    [this.c, this.b, this.#compliance, this.#sideWeights, this.sideSizes] = own;
    [this.#yields, this.#weights] = [vectors.zeros(soft), vectors.zeros(all)];
    signs.set(this.sides.signs);
    this.#signs = vectors.at(signs);
    this.#constraints = vectors.putInts(this.sides.constraints);
    this.inequalities = new ResidentCone(m + equations, count - equations + priced, vectors);
    this.cones = [new ZeroCone(0, m + equations), this.inequalities];
  }

  /** Reads the vectors of the stage form into `c` and `b`. */
  update(): void {
    const { operators, b, c, firstSide, sides: { constraints, signs, count, firstSoft } } = this, { qp } = operators;
    const { values } = this.#kktVectors;
    c.set(qp.gradient);
    for (let i = firstSoft; i < count; i++) c[this.firstViolation + i - firstSoft] = qp.softLinear[constraints[i]];
    operators.recursion.multiplyDynamics(qp.reference, b);
    for (let i = 0; i < firstSide; i++) b[i] = -b[i] - qp.offsets[i];
    operators.multiplyConstraints(qp.reference, values);
    for (let i = 0; i < count; i++) {
      const j = constraints[i];
      b[firstSide + i] = signs[i] > 0 ? qp.upper[j] - values[j] : values[j] - qp.lower[j];
      this.sideSizes[i] = operators.rowSizes[j];
    }
  }

  applyH(x: Float64Array, out: Float64Array): void {
    const { constraints, count, firstSoft } = this.sides, { softQuadratic } = this.operators.qp;
    this.operators.multiplyHessian(x, out);
    for (let i = firstSoft, j = this.firstViolation; i < count; i++, j++) out[j] = softQuadratic[constraints[i]] * x[j];
  }

  applyA(x: Float64Array, out: Float64Array): void {
    const { firstSide, firstViolation, vectors, sides: { count, firstSoft, priced } } = this;
    const { values } = this.#kktVectors;
    this.operators.recursion.multiplyDynamics(x, out);
    this.operators.multiplyConstraints(x, values);
    vectors.kernels.gather(count, this.#constraints, this.#signs, vectors.at(values), vectors.at(out) + firstSide);
    for (let v = 0; v < count - firstSoft; v++) out[firstSide + firstSoft + v] -= x[firstViolation + v];
    for (let v = 0; v < priced; v++) out[firstSide + count + v] = -x[firstViolation + v];
  }

  applyAt(y: Float64Array, out: Float64Array): void {
    const { firstSide, firstViolation, sides: { count, firstSoft, priced } } = this;
    this.operators.recursion.multiplyDynamicsTransposed(y, out);
    this.operators.addConstraintsTransposed(this.gatherMultipliers(y), out);
    for (let v = 0; v < count - firstSoft; v++) out[firstViolation + v] = -y[firstSide + firstSoft + v];
    for (let v = 0; v < priced; v++) out[firstViolation + v] -= y[firstSide + count + v];
  }

  /** The signed multiplier of each constraint, from those of the rows. Valid until the next product or solve. */
  gatherMultipliers(y: Float64Array): Float64Array {
    return this.#scatter(this.#signs, this.vectors.at(y) + this.firstSide, this.#kktVectors.pull);
  }

  /** For each constraint, the sum of u·v over its sides. */
  #scatter(u: number, v: number, out: Float64Array): Float64Array {
    this.vectors.kernels.scatter(this.sides.count, this.#constraints, u, v, this.vectors.at(out.fill(0)));
    return out;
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
    const { vectors } = this, sizes = vectors.at(this.sideSizes) + equations, out = vectors.at(compliance) + equations;
    const first = vectors.at(y) + firstSide + equations;
    vectors.kernels.compliances(count - equations, sizes, first, INEQUALITY_GIVE, curvature, perMultiplier, out);
  }

  /** Eliminates the sides and violations element by element, as in Wahlgreen and Jørgensen's (12). */
  factor(): boolean {
    const { vectors, sides: { constraints, signs, count, equations, firstSoft, priced }, inequalities: { ratios } } =
      this;
    const { softQuadratic } = this.operators.qp, compliance = this.#compliance, weights = this.#sideWeights;
    for (let i = 0; i < equations; i++) weights[i] = signs[i] / compliance[i];
    vectors.kernels.signedWeights(
      firstSoft - equations,
      this.#signs + equations,
      vectors.at(compliance) + equations,
      vectors.at(ratios),
      vectors.at(weights) + equations,
    );
    for (let i = firstSoft, v = 0; i < count; i++, v++) {
      const barrier = v < priced ? 1 / ratios[count - equations + v] : 0;
      this.#yields[v] = 1 / (softQuadratic[constraints[i]] + barrier);
      weights[i] = signs[i] / (compliance[i] + ratios[i - equations] + this.#yields[v]);
    }
    return this.kkt.factor(this.#scatter(this.#signs, vectors.at(weights), this.#weights));
  }

  solve(x: Float64Array, y: Float64Array, rough: boolean): void {
    if (rough || !this.refine) return this.solveOnce(x, y);
    (this.#refinement ??= new Refinement(this)).solve(x, y);
  }

  /** A solve with no refinement: the reduced right-hand side (13), then the recovery (16). */
  solveOnce(x: Float64Array, y: Float64Array): void {
    const { vectors, sides: { count } } = this, reduced = this.#kktVectors;
    const weights = vectors.at(this.#sideWeights), ySides = vectors.at(y) + this.firstSide;
    this.#eliminateViolations(x, y);
    vectors.scale(-1, x, reduced.g);
    vectors.scale(-1, y, reduced.b);
    this.#scatter(weights, ySides, reduced.pull);

    this.kkt.solve(reduced);

    x.set(reduced.z);
    y.set(reduced.y);
    const values = vectors.at(reduced.values);
    vectors.kernels.recoverMultipliers(count, this.#constraints, this.#signs, weights, values, ySides);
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
