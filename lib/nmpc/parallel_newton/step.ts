// What each interval does with the direction that the sweeps found. Workers get these functions as text.
import { boundaryStep } from "../reverse_time/barrier.ts";
import { addDot, addImage } from "./dense.ts";
import { takeArguments } from "./evaluate.ts";
import type { Kernel } from "./kernel.ts";

/** Keeps the next interval's W for the next iteration, and notes how far the old one was from it. */
export function holdCurvature({ shape: { nx, cuts }, memory: { intervals } }: Kernel, k: number): void {
  const { heldW, lag } = intervals[k], { W } = intervals[k + 1];
  let change = 0, size = 0;
  for (let j = 0; j < nx; j++) {
    for (let at = j + j * nx; at < (j + 1) * nx; at++) {
      change = Math.max(change, Math.abs(W[at] - heldW[at]));
      size = Math.max(size, Math.abs(heldW[at] = W[at]));
    }
  }
  lag[0] = cuts[k + 1] && size > 0 ? change / size : 0;
}

/** The changes of multipliers and slacks (Deng 2020, eq. 5.6), the longest steps that keep them positive, and the merit. */
export function expandInterval(kernel: Kernel, k: number): void {
  const { nx, nu, nc, reverse, rowStarts, rowColumns, boundaryFraction, damping, primalBarrier } = kernel.shape;
  const { column, memory: { intervals, controls } } = kernel, interval = intervals[k], rho = controls.rho[0];
  const { AB, S, t, q, dv, dLambda, defect, violation, bounds, a, c, slack, z, dSlack, dZ, dMu } = interval;
  for (let i = 0; i < nx; i++) column[i] = t[i] + q[i], violation[i] = Math.abs(defect[i]);
  addImage(column, 0, S, nx, nx + nu, dv);
  for (let i = 0; i < nx; i++) dLambda[i] = reverse ? addDot(0, AB, i * nx, column, 0, nx) : column[i];

  let primal = 1, dual = 1, merit = interval.cost[0], slope = addDot(0, interval.costGradient, 0, dv, 0, dv.length);
  for (let j = 0; j < nc; j++) {
    let change = 0;
    for (let e = rowStarts[j]; e < rowStarts[j + 1]; e++) change += a[e] * dv[rowColumns[e]];
    const equality = bounds[2 * j] === bounds[2 * j + 1];
    dMu[j] = equality ? (c[j] - bounds[2 * j] + change) / controls.equalityShift[0] : 0;
    for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
      violation[nx + i] = equality && sign > 0 ? Math.abs(c[j] - bounds[i]) : 0;
      dZ[i] = 0;
      if (z[i] === 0) continue;
      const residual = sign * (c[j] - bounds[i]) - slack[i];
      dSlack[i] = residual + sign * change;
      dZ[i] = (rho - z[i] * dSlack[i]) / slack[i] - z[i];
      primal = boundaryStep(primal, slack[i], dSlack[i], boundaryFraction);
      if (!primalBarrier) dual = boundaryStep(dual, z[i], dZ[i], boundaryFraction);
      violation[nx + i] = Math.abs(residual);
      merit += rho * (damping * slack[i] - Math.log(slack[i]));
      slope += rho * (damping - 1 / slack[i]) * dSlack[i];
    }
  }
  interval.primalStep[0] = primal;
  interval.dualStep[0] = dual;
  interval.merit[0] = merit;
  // A NaN anywhere in the direction reaches the slope, where the caller sees it.
  interval.slope[0] = slope + 0 * addDot(0, dLambda, 0, dLambda, 0, nx);
}

/** The merit and violations at a trial step. The iterate does not move. */
export function tryInterval(kernel: Kernel, k: number): void {
  const { shape: { nx, nu, nc, reverse, horizon, damping }, memory: { intervals, controls }, r, column, rows } = kernel;
  const { v, dv, p, bounds, slack, dSlack, z, trialViolation, trialMerit } = intervals[k];
  const step = controls.step[0], rho = controls.rho[0];
  for (let j = 0; j < v.length; j++) r[j] = v[j] + step * dv[j];
  takeArguments(kernel, r);
  kernel.programs.model.value(kernel.w, p, column);
  kernel.programs[k === horizon - 1 ? "last" : "inner"].value(r, p, trialMerit, rows);
  for (let i = 0; i < nx; i++) trialViolation[i] = Math.abs(column[i] - r[reverse ? i : nx + nu + i]);
  for (let j = 0; j < nc; j++) {
    for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
      trialViolation[nx + i] = sign > 0 && bounds[i] === bounds[i + 1] ? Math.abs(rows[j] - bounds[i]) : 0;
      if (z[i] === 0) continue;
      const moved = slack[i] + step * dSlack[i];
      trialViolation[nx + i] = Math.abs(sign * (rows[j] - bounds[i]) - moved);
      trialMerit[0] += rho * (damping * moved - Math.log(moved));
    }
  }
}

/** Takes the step. Neighbours each move their own copy of the state they share, with the same arithmetic. */
export function advanceInterval({ memory: { intervals, controls } }: Kernel, k: number): void {
  const { v, dv, lambda, dLambda, mu, dMu, slack, dSlack, z, dZ } = intervals[k];
  const step = controls.step[0], dualStep = controls.dualStep[0], rho = controls.rho[0], SPREAD = 1e10;
  for (let j = 0; j < v.length; j++) v[j] += step * dv[j];
  for (let i = 0; i < lambda.length; i++) lambda[i] += step * dLambda[i];
  for (let j = 0; j < mu.length; j++) mu[j] += step * dMu[j];
  for (let i = 0; i < z.length; i++) {
    if (z[i] === 0) continue;
    const central = rho / (slack[i] += step * dSlack[i]);
    z[i] = Math.min(Math.max(z[i] + dualStep * dZ[i], central / SPREAD), central * SPREAD);
  }
}
