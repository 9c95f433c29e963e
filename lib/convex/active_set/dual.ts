// The dual method of Goldfarb and Idnani (1983) for a positive definite H.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";
import { symmetricTimes } from "../../smooth/quasi_newton.ts";
import type { Constraints } from "./constraints.ts";
import { ROUNDING, WorkingSet } from "./working_set.ts";

/** Dependent constraints may disagree by this share of their bounds, plus this distance, and still count as consistent. */
const DISAGREEMENT = 1e-11;
/** Refinement can uncover a violation, and removing that calls for refinement again. Beyond this, both chase rounding. */
const MAX_ROUNDS = 8;

export type DualStatus = "solved" | "infeasible" | "interrupted" | "breakdown";

export class DualMethod {
  readonly H: Matrix;
  readonly c: Float64Array;
  readonly x: Float64Array;
  /** Of the bounds and then the rows. After "infeasible" they are the certificate. */
  readonly multipliers: Float64Array;
  readonly set: WorkingSet;
  /** Constraints added and dropped. */
  iterations = 0;
  /** Asked before each iteration. */
  interrupt: () => boolean = () => false;
  /** Violated only by rounding, for as long as the working set stays the same. */
  readonly #excused: Uint8Array;
  readonly #gradient: Float64Array;
  readonly #w: Float64Array;
  readonly #v: Float64Array;

  constructor(readonly constraints: Constraints) {
    const { n, count } = constraints;
    this.H = new Matrix(n, n);
    this.set = new WorkingSet(constraints);
    this.multipliers = new Float64Array(count);
    this.#excused = new Uint8Array(count);
    [this.c, this.x, this.#gradient, this.#w, this.#v] = Array.from({ length: 5 }, () => new Float64Array(n));
  }

  /** Solves from the present working set. */
  run(): DualStatus {
    this.x.fill(0);
    this.set.u.fill(0);
    this.#excused.fill(0);
    this.#refine();
    for (let round = 0;; round++) {
      this.#makeDualFeasible();
      let i = this.#mostViolated();
      if (i < 0 || round === MAX_ROUNDS) break;
      for (; i >= 0; i = this.#mostViolated()) {
        const failure = this.#enforce(i);
        if (failure === "interrupted") this.updateMultipliers();
        if (failure) return failure;
      }
    }
    this.updateMultipliers();
    return Number.isFinite(maxNorm(this.x) + maxNorm(this.multipliers)) ? "solved" : "breakdown";
  }

  updateMultipliers(): void {
    this.#spread(this.set.u, 1);
  }

  /** Steps until constraint i holds, dropping each member whose multiplier reaches zero on the way. */
  #enforce(i: number): DualStatus | undefined {
    const { constraints, set, x } = this, { u, r, members } = set;
    const side = constraints.dot(i, x) > constraints.upper[i] ? 1 : -1, limit = constraints.limit(i, side);
    for (let multiplier = 0;;) {
      if (this.interrupt()) return "interrupted";
      const independent = set.aim(i, side);
      if (!independent && multiplier === 0 && this.#agreesWithMembers(i, limit)) return void (this.#excused[i] = 1);
      let partial = Infinity, blocking = -1;
      for (let k = 0; k < set.size; k++) {
        if (r[k] > 0 && u[k] < partial * r[k] && !constraints.isEquality(members[k])) {
          partial = Math.max(u[k], 0) / r[k];
          blocking = k;
        }
      }
      if (!independent && blocking < 0) {
        this.#spread(r, -1);
        this.multipliers[i] += side;
        return "infeasible";
      }
      const full = independent ? Math.max(side * constraints.dot(i, x) - limit, 0) / set.length ** 2 : Infinity;
      const step = Math.min(partial, full);
      if (!Number.isFinite(step)) return "breakdown";
      if (independent) axpy(-step, set.z, x);
      for (let k = 0; k < set.size; k++) u[k] -= step * r[k];
      multiplier += step;
      this.iterations++;
      if (full <= partial) return void set.add(i, side, multiplier);
      set.drop(blocking);
      this.#excused.fill(0);
    }
  }

  /** For a dependent constraint the members' bounds give the violation, free of the rounding in x. */
  #agreesWithMembers(i: number, limit: number): boolean {
    const { constraints, set } = this;
    let violation = -limit, size = Math.abs(limit) + constraints.norms[i];
    for (let k = 0; k < set.size; k++) {
      const term = set.r[k] * constraints.limit(set.members[k], set.sides[set.members[k]]);
      violation += term;
      size += Math.abs(term);
    }
    return violation <= DISAGREEMENT * size;
  }

  /** The constraint that x is farthest from, or −1. */
  #mostViolated(): number {
    const { constraints, x } = this, { lower, upper, norms } = constraints, sides = this.set.sides;
    let worst = -1, distance = 0;
    for (let i = 0; i < constraints.count; i++) {
      if (sides[i] !== 0 || this.#excused[i]) continue;
      const value = i < x.length ? x[i] : constraints.dot(i, x),
        violation = Math.max(lower[i] - value, value - upper[i]);
      if (violation > distance * norms[i] && violation > ROUNDING * (constraints.size(i, x) + 0.01 * norms[i])) {
        distance = violation / norms[i];
        worst = i;
      }
    }
    return worst;
  }

  /** Minimises on the working set, and drops members until no multiplier has the wrong sign. */
  #makeDualFeasible(): void {
    const { constraints, set } = this, { u, members } = set;
    for (;;) {
      this.#refine();
      let worst = -1, least = 0;
      for (let k = 0; k < set.size; k++) {
        const force = u[k] * constraints.norms[members[k]];
        if (force < least && !constraints.isEquality(members[k])) {
          least = force;
          worst = k;
        }
      }
      if (worst < 0) return;
      set.drop(worst);
      this.#excused.fill(0);
      this.iterations++;
      this.#refine();
    }
  }

  /** A Newton step on the working set's optimality conditions. It also removes the error that long steps left in x. */
  #refine(): void {
    const { constraints, set, x } = this, { factors, members, sides, u, size } = set;
    const gradient = this.#gradient, w = this.#w, v = this.#v;
    symmetricTimes(this.H, x, gradient);
    axpy(1, this.c, gradient);
    for (let k = 0; k < size; k++) {
      const i = members[k];
      constraints.addTo(i, sides[i] * u[k], gradient);
      v[k] = constraints.limit(i, sides[i]) - sides[i] * constraints.dot(i, x);
    }
    factors.project(gradient, w);
    factors.solveTransposed(v);
    for (let k = 0; k < size; k++) w[k] += v[k];
    for (let j = size; j < x.length; j++) v[j] = -w[j];
    factors.solve(w);
    for (let k = 0; k < size; k++) u[k] -= w[k];
    factors.combine(v, 0, gradient);
    axpy(1, gradient, x);
  }

  /** Sets the multipliers from values by position. */
  #spread(values: Float64Array, sign: number): void {
    const { members, sides, size } = this.set;
    this.multipliers.fill(0);
    for (let k = 0; k < size; k++) this.multipliers[members[k]] += sign * sides[members[k]] * values[k];
  }
}
