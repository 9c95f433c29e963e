import type { NewtonSystem } from "../../convex/interior/newton_system.ts";
import type { NonnegativeCone } from "../../convex/interior/nonnegative_cone.ts";
import { PLAIN_VECTORS } from "../../convex/interior/vectors.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";

/** A Newton system over equations and inequalities whose single solve is inexact. */
interface Refinable extends Required<Omit<NewtonSystem, "vectors">>, Pick<NewtonSystem, "vectors"> {
  readonly inequalities: NonnegativeCone;
  solveOnce(x: Float64Array, y: Float64Array): void;
}

const MOST_ROUNDS = 4;
/** A correction this small beside the solution ends the refinement. */
const ENOUGH = 1e-7;

/** Iterative refinement against the system without its regularisation. */
export class Refinement {
  readonly #room: Float64Array[];

  constructor(readonly system: Refinable) {
    const n = system.c.length, m = system.b.length;
    this.#room = [n, m, n, m, n].map((length) => (system.vectors ?? PLAIN_VECTORS).zeros(length));
  }

  solve(x: Float64Array, y: Float64Array): void {
    const { system } = this, { start, ratios } = system.inequalities, [rightX, rightY, dx, dy, Aty] = this.#room;
    rightX.set(x);
    rightY.set(y);
    system.solveOnce(x, y);
    const sizeX = maxNorm(x) || 1, sizeY = maxNorm(y) || 1;
    for (let round = 0, last = Infinity; round < MOST_ROUNDS && last > ENOUGH; round++) {
      system.applyH(x, dx);
      system.applyAt(y, Aty);
      for (let j = 0; j < dx.length; j++) dx[j] = rightX[j] - dx[j] - Aty[j];
      system.applyA(x, dy);
      for (let i = 0; i < dy.length; i++) dy[i] = rightY[i] - dy[i] + (i < start ? 0 : ratios[i - start] * y[i]);
      system.solveOnce(dx, dy);
      const change = Math.max(maxNorm(dx) / sizeX, maxNorm(dy) / sizeY);
      if (!(change < last)) return;
      axpy(1, dx, x);
      axpy(1, dy, y);
      last = change;
    }
  }
}
