import { Random } from "../../core/random.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpForm } from "../shared/form.ts";

const NOISE = 0.05;

/**
 * A start for when the guess has led nowhere. The states run straight from x0 to the nearest point within the last
 * stage's bounds, and a small fixed perturbation breaks any symmetry, such as that of a pendulum hanging at rest.
 */
export function placeSecondStart({ nx, nu, horizon, x0, lower, upper }: OcpForm, point: StagePoint): void {
  const { z } = point, n = nx + nu, noise = new Random(1).normals(z.length);
  const inside = (j: number, value: number): number => Math.min(Math.max(value, lower[j]), upper[j]);
  for (let j = 0; j < z.length; j++) {
    const i = j % n, share = Math.floor(j / n) / horizon;
    const centre = i < nx ? x0[i] + share * (inside(horizon * n + i, x0[i]) - x0[i]) : inside(j, 0);
    const range = upper[j] - lower[j];
    z[j] = j < nx ? centre : inside(j, centre + NOISE * noise[j] * Math.min(1, range));
  }
  point.y.fill(0);
  point.multipliers.fill(0);
}
