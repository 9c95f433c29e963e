// The residuals and first derivatives of one interval. Workers get these functions as text.
import { interiorMargin } from "../reverse_time/barrier.ts";
import { addImage, invertInPlace } from "./dense.ts";
import type { Kernel } from "./kernel.ts";
import type { Interval } from "./memory.ts";

/** Copies the arguments of Φ from v to the thread's `w`: in reverse time they are (x_{k+1}, u_k). */
export function takeArguments({ shape: { nx, nu, reverse }, w }: Kernel, v: Float64Array): void {
  const n = nx + nu;
  for (let j = 0; j < n; j++) w[j] = v[reverse && j < nx ? n + j : j];
}

/** Evaluates Φ and solves its linearisation for Δx_{k+1}, unless that was last done at the same point. */
export function linearizeModel(kernel: Kernel, { v, p, evaluatedAt, Phi, J, AB }: Interval): void {
  const { shape: { nx, nu, reverse, neumann, modelParameters }, w } = kernel, n = nx + nu;
  takeArguments(kernel, v);
  let same = kernel.pure;
  for (let j = 0; j < n + modelParameters; j++) same &&= evaluatedAt[j] === (j < n ? w[j] : p[j - n]);
  if (same) return;
  evaluatedAt[0] = NaN;
  kernel.programs.model.jacobian(w, p, Phi, J);
  AB.set(J);
  if (reverse) {
    // Equation (5.10) replaces the inverse by two terms of its Neumann series.
    if (neumann) { for (let at = 0; at < nx * nx; at++) AB[at] = (at % (nx + 1) === 0 ? 2 : 0) - J[at]; }
    else invertInPlace(AB, nx, kernel.pivots);
    for (let j = nx; j < n; j++) {
      for (let i = 0; i < nx; i++) kernel.column[i] = -J[i + j * nx], AB[i + j * nx] = 0;
      addImage(AB, j * nx, AB, nx, nx, kernel.column);
    }
  }
  for (let j = n + modelParameters - 1; j >= 0; j--) evaluatedAt[j] = j < n ? w[j] : p[j - n];
}

/**
 * Gives each side that has newly got a barrier its slack and multiplier, taking `mu` as a hint, and clears the others.
 * Then `multipliers` holds the net multiplier of each constraint.
 */
export function settleSides({ shape, memory }: Kernel, { bounds, c, slack, z, mu, multipliers }: Interval): void {
  const rho = memory.controls.rho[0];
  for (let j = 0; j < shape.nc; j++) {
    const width = bounds[2 * j + 1] - bounds[2 * j];
    let net = 0;
    for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
      if (width === 0 || !Number.isFinite(bounds[i])) {
        z[i] = 0;
        continue;
      }
      if (z[i] === 0) {
        const G = sign * (c[j] - bounds[i]), hint = -sign * mu[j];
        const least = Math.min(interiorMargin(bounds[i], width), hint > 0 ? rho / hint : Infinity);
        slack[i] = G > least / 2 ? G : least;
      }
      if (z[i] === 0 || shape.primalBarrier) z[i] = rho / slack[i];
      net -= sign * Math.max(z[i] - rho * shape.damping, 0);
    }
    multipliers[j] = width === 0 ? mu[j] : net;
    if (width !== 0) mu[j] = 0;
  }
}

/** The residuals of Deng's (2020) eq. 5.3, but for the next interval's share of the gradient in x_{k+1}. */
export function evaluateInterval(kernel: Kernel, k: number): void {
  const { nx, nu, nc, reverse, horizon, rowStarts, rowColumns } = kernel.shape, n = nx + nu;
  const interval = kernel.memory.intervals[k], { v, p, lambda, Phi, J, a, defect, defectGradient, gradient } = interval;
  const { costGradient, multipliers } = interval, sign = reverse ? -1 : 1, other = reverse ? 0 : n;
  linearizeModel(kernel, interval);
  kernel.programs[k === horizon - 1 ? "last" : "inner"].slopes(v, p, interval.cost, interval.c, costGradient, a);
  settleSides(kernel, interval);
  for (let i = 0; i < nx; i++) {
    defect[i] = sign * (Phi[i] - v[other + i]), defectGradient[other + i] = -sign * lambda[i];
  }
  for (let j = 0; j < n; j++) {
    let sum = 0;
    for (let i = 0; i < nx; i++) sum += J[i + j * nx] * lambda[i];
    defectGradient[reverse && j < nx ? n + j : j] = sign * sum;
  }
  for (let j = 0; j < n + nx; j++) gradient[j] = costGradient[j] + defectGradient[j];
  for (let j = 0; j < nc; j++) {
    for (let e = rowStarts[j]; e < rowStarts[j + 1]; e++) gradient[rowColumns[e]] += multipliers[j] * a[e];
  }
  summarizeInterval(kernel, k);
}

/** The interval's share of the stopping test, so that little of that is serial. */
export function summarizeInterval({ shape, memory }: Kernel, k: number): void {
  const { nx, nc, rowStarts, rowColumns, damping } = shape, interval = memory.intervals[k];
  const { defect, lambda, bounds, c, a, z, slack, multipliers, barrierGradient } = interval;
  const rho = memory.controls.rho[0];
  let largest = 0, squares = 0, costates = 0, equalities = 0, equalityMultipliers = 0, sides = 0, centrality = 0;
  for (let i = 0; i < nx; i++) {
    largest = Math.max(largest, Math.abs(defect[i]));
    squares += defect[i] * defect[i];
    costates += Math.abs(lambda[i]);
  }
  for (let j = 0; j < barrierGradient.length; j++) barrierGradient[j] = interval.gradient[j];
  for (let j = 0; j < nc; j++) {
    const equality = bounds[2 * j] === bounds[2 * j + 1];
    let change = equality ? 0 : -multipliers[j];
    if (equality) equalities++, equalityMultipliers += Math.abs(multipliers[j]);
    for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
      if (z[i] === 0 && !(equality && sign > 0)) continue;
      const residual = sign * (c[j] - bounds[i]) - (equality ? 0 : slack[i]);
      largest = Math.max(largest, Math.abs(residual));
      squares += residual * residual;
      if (equality) continue;
      sides++;
      centrality = Math.max(centrality, Math.abs(z[i] * slack[i] / rho - 1));
      change -= sign * rho * (1 / slack[i] - damping);
    }
    for (let e = rowStarts[j]; e < rowStarts[j + 1]; e++) barrierGradient[rowColumns[e]] += change * a[e];
  }
  interval.largest[0] = largest, interval.squares[0] = squares, interval.costates[0] = costates;
  interval.equalities[0] = equalities, interval.equalityMultipliers[0] = equalityMultipliers;
  interval.sides[0] = sides, interval.centrality[0] = centrality;
}
