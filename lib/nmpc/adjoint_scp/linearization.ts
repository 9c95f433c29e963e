// The linear model of some rows, with the choices of A from the remark that closes §3 of the paper.
import { axpy, dot } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import { zeroVectors } from "../../mpc/stage/qp.ts";
import { addOuter, addTimes, addTransposeTimes, isNoise, tr1Factor } from "../adjoint_sqp/rank_one.ts";
import type { ScpSettings } from "./options.ts";
import { noWork, type Rows, sameEntries, type ScpWork } from "./program.ts";

const TR1 = { tr1: "dynamic", skipThreshold: 0.01 } as const;

export class Linearization {
  readonly value: Float64Array;
  readonly A: Float64Array;
  /** The true g′ᵀy, and the correction m = g′ᵀy − Aᵀy. */
  readonly slope: Float64Array;
  readonly correction: Float64Array;
  /** Changes whenever A does. */
  version = 0;
  /** The variables that `map` takes. */
  readonly w: Float64Array;
  readonly #choice: ScpSettings["jacobian"];
  readonly #work: ScpWork;
  /** The w, p and y of the last evaluation. */
  readonly #last: Float64Array[];
  readonly #scratch: Float64Array[];
  #started = false;

  constructor(
    readonly rows: Rows,
    readonly start: number,
    readonly z: Float64Array,
    settings: ScpSettings,
    work: ScpWork,
  ) {
    const { m, n } = rows.map;
    this.w = z.subarray(start, start + n);
    [this.value, this.A, this.slope, this.correction] = zeroVectors(m, m * n, n, n);
    this.#choice = rows.costly ? settings.jacobian : "exact";
    this.#work = rows.costly ? work : noWork();
    this.#last = zeroVectors(n, rows.p.length, m);
    this.#scratch = zeroVectors(n, m, m, n);
  }

  /** The next evaluation computes A afresh. */
  forget(): void {
    this.#started = false;
  }

  /** Brings the model to the iterate, unless it is there. Returns a message if it is not finite. */
  evaluate(): string | undefined {
    const { rows: { map, coarse, p, y }, w, value, A, slope, correction } = this, [lastW, lastP, lastY] = this.#last;
    const sameFunction = this.#started && sameEntries(p, lastP);
    if (sameFunction && sameEntries(w, lastW) && sameEntries(y, lastY)) return undefined;
    const began = performance.now(), fresh = !this.#started || this.#choice === "exact";
    this.#started = false;
    if (fresh) {
      (coarse ?? map).jacobian(w, p, value, A);
      this.#work.jacobians++;
      this.version++;
    } else if (sameFunction && this.#choice !== "frozen") this.#update();
    if (fresh && !coarse) {
      addTransposeTimes(slope.fill(0), 1, A, y);
      correction.fill(0);
    } else {
      map.adjoint(w, p, y, value, slope);
      this.#work.adjoints++;
      correction.set(slope);
      addTransposeTimes(correction, -1, A, y);
    }
    this.#work.evaluationSeconds += (performance.now() - began) / 1000;
    // An entry of A that is not finite shows in Aᵀy, even where y is zero.
    if (!allFinite(value) || !allFinite(slope) || !allFinite(correction)) {
      return this.rows.failure(map.failure, value.findIndex((entry) => !Number.isFinite(entry)));
    }
    lastW.set(w), lastP.set(p), lastY.set(y);
    this.#started = true;
  }

  /** Row i, less the variable that it defines. */
  level(i: number, value: Float64Array = this.value): number {
    const { defines } = this.rows;
    return defines === undefined ? value[i] : value[i] - this.z[defines + i];
  }

  /** The rows' violations at a trial point, which leaves the model where it is. */
  trialViolations(): Float64Array {
    const { map, p } = this.rows, value = this.#scratch[1], began = performance.now();
    map.evaluate(this.w, p, value);
    this.#work.values++;
    this.#work.evaluationSeconds += (performance.now() - began) / 1000;
    return this.violations(value);
  }

  violations(value: Float64Array = this.value): Float64Array {
    const { lower, upper } = this.rows;
    return value.map((_, i) => Math.max(0, lower[i] - this.level(i, value), this.level(i, value) - upper[i]));
  }

  /** A ← A + αρτᵀ, where ρ is the error of A along the last step s. Broyden takes τ = s. */
  #update(): void {
    const { rows: { map, p, y }, w, value, A } = this, [lastW, , lastY] = this.#last;
    const [s, sigma, rho, tau] = this.#scratch, twoSided = this.#choice === "block-tr1";
    for (let j = 0; j < s.length; j++) tau[j] = s[j] = w[j] - lastW[j];
    if (twoSided) {
      for (let i = 0; i < y.length; i++) sigma[i] = y[i] - lastY[i];
      map.adjoint(w, p, sigma, rho, tau);
      addTransposeTimes(tau, -1, A, sigma);
    } else map.evaluate(w, p, rho);
    this.#work[twoSided ? "adjoints" : "values"]++;
    axpy(-1, value, rho);
    addTimes(rho, -1, A, s);
    const alpha = twoSided ? tr1Factor(TR1, s, sigma, rho, tau) : 1 / dot(s, s);
    if (alpha === 0 || !Number.isFinite(alpha) || isNoise(rho, value)) return;
    addOuter(A, alpha, rho, tau);
    this.version++;
  }
}
