import type { Random } from "../../../lib/core/random.ts";
import { maxNorm } from "../../../lib/linalg/vector.ts";
import type { RobustSystem } from "../../../lib/mpc/robust/driver.ts";

/** The relative residual of one unrefined solve, at a random scaling and right-hand side. */
export function newtonError(system: RobustSystem, random: Random) {
  const { start, ratios } = system.inequalities;
  ratios.set(random.normals(ratios.length).map(Math.exp));
  const rx = random.normals(system.c.length), ry = random.normals(system.b.length), x = rx.slice(), y = ry.slice();
  if (!system.factor()) return Infinity;
  system.solve(x, y, true);
  const Hx = rx.slice(), Aty = rx.slice(), Ax = ry.slice();
  system.applyH!(x, Hx);
  system.applyAt(y, Aty);
  system.applyA(x, Ax);
  const dual = rx.map((entry, j) => entry - Hx[j] - Aty[j]);
  const primal = ry.map((entry, i) => entry - Ax[i] + (i < start ? 0 : ratios[i - start] * y[i]));
  return Math.max(maxNorm(dual), maxNorm(primal)) / Math.max(maxNorm(x), maxNorm(y));
}
