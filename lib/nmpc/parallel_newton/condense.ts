// The condensed solve of one interval (Deng 2020, eqs. 5.7–5.9). Workers get these functions as text.
import { addCross, addDot, addImage, choleskyInPlace, solveLower } from "./dense.ts";
import { takeArguments } from "./evaluate.ts";
import type { Kernel } from "./kernel.ts";
import type { Interval } from "./memory.ts";

/** Writes the lower triangle of the Hessian of the interval's Lagrangian to the thread's M. */
export function formHessian(kernel: Kernel, k: number): void {
  const { shape: { nx, nu, reverse, horizon }, programs, M, H, entries } = kernel, n = nx + nu, m = n + nx;
  const { v, p, multipliers, lambda } = kernel.memory.intervals[k], shift = kernel.memory.controls.shift[0];
  const { hessian, places } = k === horizon - 1 ? programs.last : programs.inner;
  M.fill(0);
  hessian(v, p, multipliers, entries);
  for (let e = 0; 2 * e < places.length; e++) M[places[2 * e] + places[2 * e + 1] * m] = entries[e];
  for (let j = nx; j < m; j++) M[j + j * m] += shift;
  if (!programs.model.hessian) return;
  takeArguments(kernel, v);
  programs.model.hessian(kernel.w, p, lambda, kernel.column, H);
  for (let j = 0; j < n; j++) {
    const column = reverse && j < nx ? n + j : j;
    for (let i = 0; i < n; i++) {
      const row = reverse && i < nx ? n + i : i;
      if (row >= column) M[row + column * m] += reverse ? -H[i + j * n] : H[i + j * n];
    }
  }
}

/** Eliminates slacks and multipliers: each constraint adds weight·aaᵀ to M (eq. 5.5) and a multiple of a to r. */
export function eliminateConstraints({ shape, memory, M, r }: Kernel, interval: Interval): void {
  const { nc, rowStarts, rowColumns, damping } = shape, { bounds, c, a, slack, z, multipliers } = interval;
  const m = r.length, rho = memory.controls.rho[0];
  for (let j = 0; j < nc; j++) {
    let weight = 0, pull = -multipliers[j];
    if (bounds[2 * j] === bounds[2 * j + 1]) {
      weight = 1 / memory.controls.equalityShift[0];
      pull = weight * (c[j] - bounds[2 * j]);
    }
    for (let i = 2 * j, sign = 1; sign >= -1; i++, sign -= 2) {
      if (z[i] === 0) continue;
      const ratio = z[i] / slack[i];
      weight += ratio;
      pull -= sign * (rho / slack[i] - rho * damping - ratio * (sign * (c[j] - bounds[i]) - slack[i]));
    }
    for (let e = rowStarts[j]; e < rowStarts[j + 1] && weight !== 0; e++) {
      r[rowColumns[e]] += pull * a[e];
      for (let f = e; f < rowStarts[j + 1]; f++) M[rowColumns[f] + rowColumns[e] * m] += weight * a[e] * a[f];
    }
  }
}

/**
 * Given the curvature `nextW` of the cost-to-go, substitutes Δx_{k+1} = AB·Δw + b and then eliminates Δu. The gradient
 * in x_{k+1} becomes t + S·Δw and that in w becomes h + H·Δw, with H_uu = L·Lᵀ, Y = L⁻¹·H_ux and W = H_xx − YᵀY.
 * False unless H_uu is positive definite.
 */
export function condenseInterval(kernel: Kernel, k: number, nextW: Float64Array): boolean {
  const { shape: { nx, nu, reverse, horizon }, memory: { intervals }, M, H, P, r } = kernel, n = nx + nu, m = n + nx;
  const interval = intervals[k], { AB, b, defect, gradient, S, t, h, L, Y, W } = interval;
  formHessian(kernel, k);
  for (let j = 0; j < m; j++) r[j] = j < nx ? 0 : gradient[j];
  if (k < horizon - 1) { for (let i = 0; i < nx; i++) r[n + i] += intervals[k + 1].gradient[i]; }
  eliminateConstraints(kernel, interval);

  for (let i = 0; i < nx; i++) b[i] = reverse ? 0 : defect[i];
  if (reverse) addImage(b, 0, AB, nx, nx, defect);
  for (let j = 0; j < nx; j++) {
    for (let i = j; i < nx; i++) P[i + j * nx] = P[j + i * nx] = M[n + i + (n + j) * m] + nextW[i + j * nx];
  }
  for (let i = 0; i < nx; i++) t[i] = addDot(r[n + i], P, i * nx, b, 0, nx);
  for (let j = 0; j < n; j++) {
    let coupled = false;
    for (let i = 0; i < nx; i++) if ((S[i + j * nx] = M[n + i + j * m]) !== 0) coupled = true;
    h[j] = addDot(r[j], AB, j * nx, t, 0, nx);
    if (coupled) h[j] = addDot(h[j], S, j * nx, b, 0, nx);
    for (let i = j; i < n; i++) H[i + j * n] = M[i + j * m];
    kernel.coupled[j] = +coupled;
  }
  for (let i = nx; i < n; i++) {
    for (let j = 0; j <= i && kernel.coupled[i]; j++) H[i + j * n] = addDot(H[i + j * n], S, i * nx, AB, j * nx, nx);
  }
  addCross(S, 1, P, nx, AB, n, nx, nx, false);
  addCross(H, 1, AB, n, S, n, nx, n, true);

  for (let j = 0; j < nu; j++) for (let i = j; i < nu; i++) L[i + j * nu] = H[nx + i + (nx + j) * n];
  if (!choleskyInPlace(L, nu)) return false;
  for (let j = 0; j < nx; j++) {
    for (let i = 0; i < nu; i++) Y[i + j * nu] = H[nx + i + j * n];
    solveLower(L, nu, Y, j * nu);
    for (let i = j; i < nx; i++) W[i + j * nx] = H[i + j * n];
  }
  addCross(W, -1, Y, nx, Y, nx, nu, nx, true);
  return true;
}

/**
 * Condenses the segment that starts at interval `first`, from its end. Inside it every W is fresh; only at its end is the
 * W of the last iteration used (Remark 5.1). With `whole`, the segment is the horizon and the step is Newton's.
 */
export function condenseSegment(kernel: Kernel, first: number, whole: boolean): void {
  const { shape: { cuts, horizon }, memory: { intervals } } = kernel;
  let last = first, definite = true;
  while (last + 1 < horizon && (whole || !cuts[last + 1])) last++;
  for (let k = last; k >= first; k--) {
    definite &&= condenseInterval(kernel, k, k === last ? intervals[k].heldW : intervals[k + 1].W);
    intervals[k].failed[0] = +!definite;
  }
}
