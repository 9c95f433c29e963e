// The problem that the sweeps solve, with its barrier and anchor (Deng 2020, eq. 6.3), and the errors of an iterate.
import { maxNorm } from "../../linalg/vector.ts";
import type { GraphMap } from "../../model/smooth_map.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpRow } from "../result.ts";
import { costScale } from "../reverse_time/barrier.ts";
import { intervalDefect, intervalMap } from "../reverse_time/discretization.ts";
import type { OcpForm } from "../shared/form.ts";
import { KktCheck, type OcpAssessment } from "../shared/kkt.ts";
import { readPath } from "../shared/start.ts";
import { Iterate, largestOf } from "./iterate.ts";
import type { JacobiSettings } from "./options.ts";
import { StageSystem } from "./system.ts";

/** The barrier's first weight on the cost's scale, without and with multipliers to start from, and its factor. */
const COLD_LEVEL = 0.1, WARM_LEVEL = 1e-3, CUT = 0.2;

export type Errors = Required<Pick<OcpRow, "objective" | "primal" | "dual" | "complementarity" | "residual">>;

export class Conditions {
  readonly system: StageSystem;
  readonly iterate: Iterate;
  /** The cost's curvature, or else its slope. */
  costScale = 0;
  /** The barrier's weight on the cost's scale while it goes to zero, and otherwise 0. */
  level = 0;
  /** Of the last `linearize`. They share one scale over all variables, so they are cheaper and laxer than `assess`. */
  readonly errors: Errors = { objective: NaN, primal: NaN, dual: NaN, complementarity: NaN, residual: NaN };
  #barrierScale = 1;
  readonly #anchor?: Float64Array[];
  readonly #kkt: KktCheck;

  constructor(readonly form: OcpForm, readonly settings: JacobiSettings, readonly point: StagePoint) {
    const { discretization, anchor, regularization = 0 } = settings, { nx, nu, horizon } = form;
    const Phi = intervalMap(form, discretization) as GraphMap, defect = intervalDefect(form, discretization, Phi);
    const anchors = this.#anchor = anchor === "iterate"
      ? undefined
      : Array.from({ length: horizon }, () => new Float64Array(nu));
    if (typeof anchor !== "string") readPath(form, "anchor", anchor, anchors!);
    this.system = new StageSystem(form, Phi, discretization);
    this.iterate = new Iterate(this.system, settings.primalBarrier);
    this.#kkt = new KktCheck(form, point, (k, v, costate, value, gradient) => {
      const failure = defect(k, v, costate, value, gradient);
      if (anchors) { for (let i = 0; i < nu; i++) gradient[nx + i] += regularization * (v[nx + i] - anchors[k][i]); }
      return failure;
    });
  }

  /** Starts a solve from `point`. */
  load(): void {
    const { form, point, iterate, settings: { barrier, anchor } } = this;
    point.z.set(form.x0);
    if (anchor === "start") this.#anchor!.forEach((u, k) => u.set(form.layout.u(point.z, k)));
    this.costScale ||= costScale(form, point.z);
    this.#barrierScale = this.costScale * Math.max(1, maxNorm(point.z));
    const level = point.y.some((costate) => costate !== 0) ? WARM_LEVEL : COLD_LEVEL;
    iterate.weight = barrier ?? level * this.#barrierScale;
    iterate.load(point, this.costScale, barrier === undefined);
    this.level = barrier === undefined && iterate.hasInequalities ? level : 0;
  }

  cutBarrier(): void {
    this.level *= CUT;
    this.iterate.weight *= CUT;
  }

  /** Fills K and the matrices at the iterate, and returns the largest relative error of the barrier problem. */
  linearize(gamma: number): number {
    const { system, iterate, errors } = this, { S, K, n, nu, primals } = system;
    system.evaluate();
    this.#anchor?.forEach((anchor, k) => {
      for (let i = 0; i < nu; i++) K.stages[k][i] += gamma * (S.stages[k][i] - anchor[i]);
    });
    system.shiftInputs(gamma);
    iterate.addBarrier();
    const size = Math.max(largestOf(S.all, n, 0, primals), 1e-3), defect = largestOf(K.all, n, primals, n);
    const terms = Math.max(largestOf(S.all, n, primals, n), iterate.multiplierSize, this.costScale * Math.min(size, 1));
    errors.objective = system.objective;
    errors.primal = defect / size;
    errors.dual = iterate.gradientSize / terms;
    errors.complementarity = iterate.offCenter / this.#barrierScale;
    errors.residual = Math.max(defect, iterate.gradientSize, iterate.offCenter);
    return Number.isFinite(errors.objective) ? Math.max(errors.primal, errors.dual, errors.complementarity) : NaN;
  }

  /** Writes the iterate to `point` and checks it afresh. */
  assess(): OcpAssessment {
    this.iterate.store(this.point);
    return this.#kkt.assess(this.settings.barrier);
  }
}
