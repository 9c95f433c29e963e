// Where no step is acceptable, the same iteration lowers the violation alone.
import type { Outcome } from "../../core/status.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { Filter } from "./acceptance.ts";
import { BarrierSchedule } from "./barrier.ts";
import { ElasticProgram, type Measure, PRICE } from "./elastic.ts";
import { State } from "./state.ts";
import { Stepper } from "./stepper.ts";

/** Restoration must leave at most this share of the violation. */
const REDUCTION = 0.9;
const LEAST_WEIGHT = 1e-11;
/** Errors of the restoration problem: at the first it is solved, and the second will do when no step is left. */
const CONVERGED = 1e-8, NEARLY = 1e-3;

export class Restoration {
  readonly stepper: Stepper;
  readonly #program: ElasticProgram;
  readonly #state: State;

  constructor(readonly main: State, measure: Measure) {
    this.#program = new ElasticProgram(main.program, measure);
    const settings = { ...main.settings, innerIterations: 1, barrierUpdate: "superlinear" } as const;
    this.#state = new State(this.#program, { ...settings, regularization: "automatic" }, new Filter(1e8));
    this.stepper = new Stepper(this.#state);
  }

  /**
   * Moves the main iterate, and calls `record` after each step but the last. It ends "restored", at a "stationary" point
   * of the violation, "stuck", or for the reason that `record` gives.
   */
  run(record: (stepper: Stepper) => Outcome | undefined): "restored" | "stationary" | "stuck" | Outcome {
    const { main, stepper } = this, state = this.#state, program = this.#program, from = main.merit(main.current);
    const schedule = new BarrierSchedule(stepper, Math.max(main.mu, maxNorm(main.current.r)), 0);
    main.acceptance.exclude(from);
    if (!this.#start()) return "stuck";
    for (let failures = 0;;) {
      const moved = stepper.advance();
      if (moved && !stepper.tentative) {
        failures = 0;
        this.#handBack();
        const merit = main.merit(main.current);
        if (merit.theta <= REDUCTION * from.theta && main.acceptance.admits(merit)) return "restored";
      }
      const error = state.error(0), spent = stepper.tiny && state.mu <= LEAST_WEIGHT;
      if (error <= CONVERGED) return "stationary";
      if (spent || (!moved && ++failures > 2)) return error <= NEARLY ? "stationary" : "stuck";
      const stop = record(stepper);
      if (stop) return stop;
      if (!moved) {
        if (error <= NEARLY) schedule.update(LEAST_WEIGHT, true);
        if (!this.#start()) return "stuck";
      } else if (!stepper.tentative && schedule.update(LEAST_WEIGHT, stepper.tiny)) {
        program.zeta = Math.sqrt(state.mu);
        program.restate(state.current.point);
      }
    }
  }

  /** Starts at the main iterate, with the p and q that are best there: equation (33) of Wächter and Biegler. */
  #start(): boolean {
    const state = this.#state, program = this.#program, { current, box, mu } = state;
    const { n, m, count, limit, index } = this.main.box, { w, z, r, point } = this.main.current;
    program.original.copyFrom(point);
    program.anchor.set(point.x);
    program.zeta = Math.sqrt(mu);
    program.bend = program.measure === "squares" ? PRICE / Math.max(maxNorm(r), CONVERGED) : 0;
    current.w.set(w.subarray(0, n));
    current.w.set(w.subarray(n), n + 2 * m);
    for (let i = 0; i < m; i++) {
      const ratio = mu / PRICE, size = Math.abs(r[i]);
      const smaller = program.bend > 0
        ? Math.sqrt(mu / program.bend)
        : 0.5 * (ratio + ratio * ratio / (Math.hypot(ratio, size) + size));
      current.w[n + i] = smaller + Math.max(r[i], 0);
      current.w[n + m + i] = smaller + Math.max(-r[i], 0);
    }
    for (let b = 0; b < box.count; b++) current.z[b] = mu / box.gap(current.w, b);
    for (let b = 0; b < count; b++) {
      const own = index[b] < n ? b : b + 2 * m;
      box.limit[own] = limit[b];
      current.z[own] = Math.min(PRICE, z[b]);
    }
    current.y.fill(0);
    current.point.x.set(current.w.subarray(0, program.n));
    program.restate(current.point);
    state.acceptance = new Filter(1e8);
    state.curvature.forget();
    this.stepper.reset();
    return program.differentiate(current.point) && current.settle();
  }

  #handBack(): void {
    const { current, box } = this.main, { w } = this.#state.current;
    current.w.set(w.subarray(0, box.n));
    current.w.set(w.subarray(this.#program.n), box.n);
    current.point.copyFrom(this.#program.original);
    box.keepInside(current.w);
    current.settle();
  }
}
