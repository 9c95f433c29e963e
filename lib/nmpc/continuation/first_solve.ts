// Finds the first U, which the paper takes as given: Newton's method on F, with safeguards that make it seek a minimum.
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import type { Particle } from "./particle.ts";

const TO_BOUNDARY = 0.9, CORRECTIONS = 3, LONGEST_STEP = 1e4;
/** Eigenvalues and pivots below this share of the scaled Jacobian are the noise of its differences. */
const NOISE = 1e-7;

export class SafeguardedNewton {
  /** The last multiple of the identity that was added to the Hessian. */
  shift = 0;
  #lastShift = 0;
  #penalty = 0;
  #leastNorm = Infinity;

  constructor(readonly particle: Particle) {}

  /** The weights have changed, and with them the merit function. */
  reset(): void {
    this.#leastNorm = Infinity;
    this.#penalty = 0;
    this.particle.evaluate();
  }

  /** Takes one step and returns its length. It is 0 if no progress is possible. */
  step(): number {
    const { particle } = this, { U, F, report, swarm: { shape: { primals, positive, size } } } = particle;
    const start = U.slice(), startF = F.slice(), solve = this.#factor();
    if (!solve) return 0;
    const d = solve(F), violation = this.#violation();
    // F holds ∇J + Cᵀμ, and the step has C·d = −c, so this is the slope of the cost J.
    let slope = 0, largest = 0, length = 1;
    for (let i = 0; i < primals; i++) slope += F[i] * d[i];
    for (let i = primals; i < size; i++) slope += U[i] * F[i], largest = Math.max(largest, Math.abs(U[i] + d[i]));
    const needed = Math.max(1.1 * largest, violation > 0 && this.shift > 0 ? 2 * slope / violation : 0);
    const penalty = this.#penalty = Math.max(needed, (this.#penalty + needed) / 4);
    const merit = report[0] + penalty * violation, descent = Math.min(slope - penalty * violation, 0);
    this.#leastNorm = Math.min(this.#leastNorm, report[1]);
    for (const i of positive) if (i < primals && d[i] < 0) length = Math.min(length, -TO_BOUNDARY * U[i] / d[i]);

    const move = (step: number, along: Float64Array): void => {
      axpy(step, along, U);
      for (const i of positive) U[i] = Math.max(U[i], (1 - TO_BOUNDARY) * start[i]);
      particle.evaluate();
    };
    const fittedMerit = (): number => {
      this.#fitSlacks();
      return report[1] >= 0 ? report[0] + penalty * this.#violation() : NaN;
    };
    const meritAt = (step: number): number => {
      U.set(start);
      move(step, d);
      // Near a solution the merit function may refuse full steps, or drown in rounding.
      if (step === 1 && this.shift === 0 && report[1] < this.#leastNorm / 2) return -Number.MAX_VALUE;
      let value = fittedMerit();
      // Second-order corrections, since constraints on late states are strongly curved in early inputs.
      for (let pass = 0; pass < CORRECTIONS && value >= merit; pass++) {
        const before = value, excess = F.map((c, i) => i < primals ? 0 : c - (1 - step) * startF[i]);
        move(1, solve(excess).fill(0, primals));
        value = fittedMerit();
        if (!(value < before)) return before;
      }
      return value;
    };
    const reference = merit + 1e-14 * Math.abs(merit);
    const search = lineSearch(meritAt, merit, descent, {
      initialStep: length,
      reference,
      shrink: [0.3, 0.5],
      maxTrials: 40,
      minStep: 1e-10,
    });
    if (search.accepted) return search.step;
    U.set(start);
    particle.evaluate();
    return 0;
  }

  #violation(): number {
    const { F, swarm: { shape } } = this.particle;
    return F.subarray(shape.primals).reduce((sum, c) => sum + Math.abs(c), 0);
  }

  /** Where an inequality holds with room to spare, its slack can meet its equation exactly. */
  #fitSlacks(): void {
    const { U, F, swarm: { shape } } = this.particle;
    for (const { slack, multiplier } of shape.slacks) {
      const room = U[slack] ** 2 - F[multiplier];
      if (room > 0.1 * U[slack] ** 2) U[slack] = Math.sqrt(room);
    }
    this.particle.evaluate();
  }

  /** The map from F to Newton's step, with the Hessian shifted until it is positive definite along the constraints. */
  #factor(): ((right: Float64Array) => Float64Array) | undefined {
    const { U, F, residual, swarm: { shape: { primals, size: m, positive, slacks }, settings } } = this.particle;
    const J = new Float64Array(m * m), K = new Matrix(m, m, J.slice()), time = positive.at(2 * slacks.length);
    residual.jacobian(U, F, settings.differenceStep, J);
    if (!Number.isFinite(maxNorm(J))) return undefined;
    const least = 1e-6 * (maxNorm(F.subarray(0, primals)) || 1);
    for (let shift = 0, brake = 0, brakings = 0, tries = 0; tries < 40; tries++) {
      for (let j = 0; j < m; j++) {
        // A constraint's row is differenced more accurately than its multiplier's column.
        for (let i = j; i < m; i++) {
          K.data[i + j * m] = K.data[j + i * m] = i < primals ? (J[i + j * m] + J[j + i * m]) / 2 : J[i + j * m];
        }
        if (j < primals) K.data[j + j * m] += j === time ? shift + brake : shift;
      }
      const scales = equilibrate(K);
      // Keeps the matrix regular when constraints are dependent.
      for (let j = primals; j < m; j++) K.data[j + j * m] -= shift > 0 ? NOISE / 50 : NOISE ** 2;
      const lu = symmetricEigenvalues(K)[m - primals] < -NOISE ? undefined : new DenseLu(K);
      if (lu && !lu.singular) {
        const solve = (right: Float64Array): Float64Array =>
          lu.solve(new Matrix(m, 1, right.map((entry, i) => -entry * scales[i]))).data.map((x, i) => x * scales[i]);
        const d = solve(F);
        // The final time often has no curvature, and the problem degenerates if it is allowed to collapse.
        if (time !== undefined && d[time] < -U[time] / 2 && brakings++ < 3) {
          brake = 10 * brake || 4 * Math.max(residual.thetaTerms[0], least) / U[time];
          continue;
        }
        if (maxNorm(d.subarray(0, primals)) <= LONGEST_STEP * (1 + maxNorm(U.subarray(0, primals))) * 4 ** tries) {
          this.shift = shift;
          this.#lastShift = shift || this.#lastShift;
          return solve;
        }
      }
      shift = shift === 0 ? Math.max(least, this.#lastShift / 4) : 8 * shift;
    }
  }
}

/** Scales a symmetric K on both sides so that each column's largest entry is near 1, and returns the scales. */
function equilibrate({ rows: m, data }: Matrix): Float64Array {
  const scales = new Float64Array(m).fill(1);
  for (let sweep = 0; sweep < 4; sweep++) {
    const factors = scales.map((_, j) => 1 / Math.sqrt(maxNorm(data.subarray(j * m, (j + 1) * m)) || 1));
    for (let j = 0; j < m; j++) {
      scales[j] *= factors[j];
      for (let i = 0; i < m; i++) data[i + j * m] *= factors[i] * factors[j];
    }
  }
  return scales;
}
