// Finds the first U, which the paper takes as given: Newton's method on F, with safeguards that make it seek a minimum.
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { lineSearch } from "../../smooth/line_search.ts";
import type { Particle } from "./particle.ts";

const TO_BOUNDARY = 0.9;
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
    const start = U.slice(), d = this.#direction();
    if (!d) return 0;
    const violation = this.#violation();
    // F holds ∇J + Cᵀμ, and the step has C·d = −c, so this is the slope of the cost J.
    let slope = 0, largest = 0, length = 1;
    for (let i = 0; i < primals; i++) slope += F[i] * d[i];
    for (let i = primals; i < size; i++) slope += U[i] * F[i], largest = Math.max(largest, Math.abs(U[i] + d[i]));
    const needed = Math.max(1.1 * largest, violation > 0 && this.shift > 0 ? 2 * slope / violation : 0);
    const penalty = this.#penalty = Math.max(needed, (this.#penalty + needed) / 4);
    const merit = report[0] + penalty * violation, descent = Math.min(slope - penalty * violation, 0);
    this.#leastNorm = Math.min(this.#leastNorm, report[1]);
    for (const i of positive) if (i < primals && d[i] < 0) length = Math.min(length, -TO_BOUNDARY * U[i] / d[i]);

    const meritAt = (step: number): number => {
      for (let i = 0; i < size; i++) U[i] = start[i] + step * d[i];
      for (const i of positive) U[i] = Math.max(U[i], (1 - TO_BOUNDARY) * start[i]);
      particle.evaluate();
      // Near a solution the merit function may refuse full steps, or drown in rounding.
      if (step === 1 && this.shift === 0 && report[1] < this.#leastNorm / 2) return -Number.MAX_VALUE;
      this.#fitSlacks();
      return report[1] >= 0 ? report[0] + penalty * this.#violation() : NaN;
    };
    const reference = merit + 1e-14 * Math.abs(merit);
    const search = lineSearch(meritAt, merit, descent, {
      initialStep: length,
      reference,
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

  /** Newton's step, with the Hessian shifted until it is positive definite along the constraints. */
  #direction(): Float64Array | undefined {
    const { U, F, residual, swarm: { shape: { primals, size: m }, settings } } = this.particle;
    const J = new Float64Array(m * m), K = new Matrix(m, m, J.slice());
    residual.jacobian(U, F, settings.differenceStep, J);
    if (!Number.isFinite(maxNorm(J))) return undefined;
    const least = 1e-6 * (maxNorm(F.subarray(0, primals)) || 1);
    for (let shift = 0, tries = 0; tries < 40; tries++) {
      for (let j = 0; j < m; j++) {
        // A constraint's row is differenced more accurately than its multiplier's column.
        for (let i = j; i < m; i++) {
          K.data[i + j * m] = K.data[j + i * m] = i < primals ? (J[i + j * m] + J[j + i * m]) / 2 : J[i + j * m];
        }
        if (j < primals) K.data[j + j * m] += shift;
      }
      const scales = equilibrate(K);
      // Keeps the matrix regular when constraints are dependent.
      for (let j = primals; j < m; j++) K.data[j + j * m] -= shift > 0 ? NOISE ** 1.25 : NOISE ** 2;
      if (!(symmetricEigenvalues(K)[m - primals] < -NOISE)) {
        const lu = new DenseLu(K), right = F.map((entry, i) => -entry * scales[i]);
        const d = lu.singular ? undefined : lu.solve(new Matrix(m, 1, right)).data.map((entry, i) => entry * scales[i]);
        if (d && maxNorm(d.subarray(0, primals)) <= 1e4 * (1 + maxNorm(U.subarray(0, primals)))) {
          this.shift = shift;
          this.#lastShift = shift || this.#lastShift;
          return d;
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
