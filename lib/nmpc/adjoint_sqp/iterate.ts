import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { shiftPoint, type StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "../shared/form.ts";
import { CurvatureControl } from "./curvature.ts";
import { DenseJacobian } from "./dense.ts";
import { LinearizedDynamics } from "./dynamics.ts";
import type { SqpSettings } from "./options.ts";
import { Safeguard } from "./safeguard.ts";
import { gaveStep, Subproblem } from "./subproblem.ts";

/** A point with its linearisation and its subproblem, each computed once, and the two ways to step from it. */
export class SqpIterate {
  readonly point: StagePoint;
  readonly dynamics: LinearizedDynamics;
  readonly subproblem: Subproblem;
  readonly curvature: CurvatureControl;
  readonly safeguard?: Safeguard;
  /** What is not finite at the point, if anything. */
  failure?: string;
  /** The largest change of a variable in the last step. */
  change = 0;
  /** How much has been done at the point. */
  done: "nothing" | "linearized" | "loaded" = "nothing";
  readonly #dense?: DenseJacobian;
  #afresh = true;

  constructor(readonly form: OcpForm, readonly settings: SqpSettings) {
    const point = this.point = form.createPoint();
    this.dynamics = new LinearizedDynamics(form, point, settings);
    this.subproblem = new Subproblem(form, point);
    this.curvature = new CurvatureControl(this.subproblem, settings);
    if (settings.lineSearch) this.safeguard = new Safeguard(this.subproblem, this.curvature, this.dynamics.intervals);
    if (settings.dense) this.#dense = new DenseJacobian(this.subproblem, settings);
  }

  /** Drops all that was learnt, as the point has been overwritten. */
  forget(): void {
    this.#afresh = true;
    this.done = "nothing";
    this.curvature.restart();
  }

  shift(): void {
    shiftPoint(this.form.layout, this.point);
    this.dynamics.shift();
    this.curvature.hessians.shift();
    if (this.#dense) this.#afresh = true;
  }

  /** Brings the Jacobians to the point. If that fails, exact ones may still exist. False if they do not. */
  linearize(): boolean {
    if (this.done !== "nothing") return !this.failure;
    const { dynamics } = this;
    this.failure = dynamics.linearize(this.#afresh);
    if (this.failure && !this.#afresh) this.failure = dynamics.linearize(true);
    this.failure ??= this.subproblem.linearize(dynamics.intervals);
    if (!this.failure) this.#dense?.update(dynamics.fresh);
    this.#afresh = this.failure !== undefined;
    this.done = "linearized";
    return !this.failure;
  }

  /** Completes the subproblem. False if it cannot. */
  load(): boolean {
    if (this.linearize() && this.done !== "loaded") {
      this.failure = this.curvature.evaluate();
      if (!this.failure) this.curvature.load();
      this.done = "loaded";
    }
    this.subproblem.embedInitialState();
    return !this.failure;
  }

  get breakdown(): Outcome {
    return { status: "breakdown", message: `${this.failure}; try a guess at which the formulas are defined` };
  }

  /** The paper's step. Returns 1, or why there is none. */
  fullStep(tolerance: number): number | Outcome {
    const { subproblem } = this;
    if (!this.load()) return this.breakdown;
    let outcome = (this.#dense ?? subproblem).solve(tolerance);
    if (!gaveStep(outcome)) {
      if (!this.#isExact && !this.refresh()) return this.breakdown;
      this.curvature.load(true);
      outcome = subproblem.solve(tolerance);
    }
    if (gaveStep(outcome)) return this.#advance(subproblem.solver.point, 1);
    if (outcome.status !== "infeasible") {
      return { status: "breakdown", message: `The subproblem failed; try the line search. ${outcome.message}` };
    }
    const culprit = subproblem.blame(outcome.certificate!);
    return { status: "infeasible", message: `The subproblem is infeasible: no step from here meets ${culprit}` };
  }

  /** A step that lowers the merit function. Returns its share of the full step, or why there is none. */
  searchStep(objective: number, tolerance: number): number | Outcome {
    const safeguard = this.safeguard!, { merit } = safeguard;
    if (!this.load()) return this.breakdown;
    merit.remember(objective);
    if (!this.#isExact) {
      if (safeguard.acceptsFullStep(tolerance)) return this.#advance(merit.direction, 1);
      if (!this.refresh()) return this.breakdown;
      merit.remember(objective);
    }
    const step = safeguard.findStep(tolerance);
    if (typeof step !== "number") return step;
    if (step < 1) this.#afresh = true;
    return this.#advance(merit.direction, step);
  }

  get #isExact(): boolean {
    return this.dynamics.fresh || (this.settings.jacobian === "exact" && !this.settings.lifted);
  }

  /** Falls back on exact Jacobians at the same point. */
  refresh(): boolean {
    this.#afresh = true;
    this.done = "nothing";
    return this.load();
  }

  #advance(direction: StagePoint, step: number): number {
    const { point: { z, y, multipliers }, form: { lower, upper, nx, nu, x0 } } = this;
    for (let j = 0; j < z.length; j++) {
      z[j] += step * direction.z[j];
      if (j % (nx + nu) >= nx) z[j] = Math.min(Math.max(z[j], lower[j]), upper[j]);
    }
    for (let i = 0; i < y.length; i++) y[i] += step * (direction.y[i] - y[i]);
    for (let i = 0; i < multipliers.length; i++) multipliers[i] += step * (direction.multipliers[i] - multipliers[i]);
    if (step === 1) z.set(x0);
    this.change = step * maxNorm(direction.z);
    this.done = "nothing";
    return step;
  }
}
