import { maxNorm } from "../../linalg/vector.ts";
import { allFinite } from "../../model/integrators/scheme.ts";
import { StageHessians } from "./hessian.ts";
import type { SqpSettings } from "./options.ts";
import type { Subproblem } from "./subproblem.ts";

/** Pairs of the share of the full Hessian and the relative stiffness of active constraints, from best to safest. */
const ATTEMPTS = [[1, 0], [1, 1e2], [1, 1e4], [0.9, 1e2], [0.7, 1e2], [0.4, 1e2]];
const FIRST_SHIFT = 1e-4;

/** Chooses a Hessian for each subproblem that makes it convex, and damps it while steps come out short. */
export class CurvatureControl {
  readonly hessians: StageHessians;
  /** Whether "adaptive" has gone over to second derivatives. */
  secondOrder = false;
  /** Whether the loaded Hessian has a share of one that need not be convex. */
  bold = false;
  /** The multiple of the identity that is added, relative to the size of the Hessian. */
  #shift = 0;
  #size = 1;
  #hasFull = false;
  #started = false;

  constructor(readonly subproblem: Subproblem, readonly settings: SqpSettings) {
    this.hessians = new StageHessians(subproblem.form, subproblem.point);
  }

  restart(): void {
    this.secondOrder = this.#started = false;
    this.#shift = 0;
  }

  /** Computes the Hessians at the point. Returns what is not finite, if anything. */
  evaluate(): string | undefined {
    const { hessians, settings: { hessian }, subproblem } = this;
    hessians.gaussNewton();
    let size = 0;
    for (let k = 0; k < hessians.convex.length; k++) {
      const { rows: n, data } = hessians.convex[k];
      for (let j = 0; j < n; j++) size = Math.max(size, data[j + j * n]);
      if (!Number.isFinite(size)) return `The cost's second derivative is not finite at stage ${k}`;
    }
    this.#size = size || maxNorm(subproblem.gradient) || 1;
    this.#hasFull = hessian === "adaptive" ? this.secondOrder : hessian !== "gauss-newton";
    if (hessian === "sr1" || hessian === "bfgs") {
      if (this.#started) hessians.update(hessian);
      else hessians.startUpdates(hessian);
      this.#started = true;
    } else if (this.#hasFull) {
      hessians.exact();
      this.#hasFull = hessians.full.every(({ data }) => allFinite(data));
      if (this.#hasFull && size === 0) hessians.mirrorFull();
    }
  }

  /** Loads the boldest Hessian that is convex, or with `cautious` the safe one. */
  load(cautious = false): void {
    const { subproblem, hessians: { convex, full }, settings } = this, size = this.#size;
    this.bold = true;
    for (const [share, stiffness] of this.#hasFull && !cautious ? ATTEMPTS : []) {
      subproblem.load({ convex, full, share, shift: this.#shift * size, stiffness: stiffness * size });
      if (subproblem.isConvex()) return;
    }
    this.bold = false;
    for (let attempt = 0; attempt < 20; attempt++, this.damp()) {
      subproblem.load({ convex, full, share: 0, shift: this.#shift * size, stiffness: 0 });
      if (!(settings.lineSearch || cautious) || subproblem.isConvex()) return;
    }
  }

  /** Whether the full Hessian has a negative direction along the dynamics and the active constraints. */
  curvesDown(): boolean {
    const { subproblem, hessians: { convex, full } } = this, size = this.#size;
    subproblem.load({ convex, full, share: 1, shift: 1e-8 * size, stiffness: 1e4 * size });
    return this.#hasFull && !subproblem.isConvex();
  }

  /** Shortens the next steps, as Levenberg and Marquardt do. */
  damp(): void {
    this.#shift = 10 * this.#shift || FIRST_SHIFT;
  }

  /** Adapts the damping to the share of the last step that was taken. */
  observe(step: number): void {
    if (step === 1) this.#shift /= 10;
    else if (step < 0.1) this.#shift = Math.max(10 * this.#shift, FIRST_SHIFT);
  }
}
