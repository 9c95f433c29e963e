// The only serial part of a step: two sweeps of matrix-vector products (Deng 2020, Alg. 5.2, lines 8–15).
import { addDot, addImage, solveLower } from "./dense.ts";
import type { Interval, Shape } from "./memory.ts";

/** Passes the slope of the cost-to-go back along the horizon. Each interval's q is that in its own x_{k+1}. */
export function sweepBackward({ nx, nu, horizon }: Shape, intervals: readonly Interval[]): void {
  for (let k = horizon - 1; k >= 0; k--) {
    const { AB, h, L, Y, q, y } = intervals[k];
    for (let i = 0; i < nu; i++) y[i] = addDot(h[nx + i], AB, (nx + i) * nx, q, 0, nx);
    solveLower(L, nu, y, 0);
    if (k === 0) return;
    const earlier = intervals[k - 1].q;
    for (let j = 0; j < nx; j++) earlier[j] = addDot(h[j], AB, j * nx, q, 0, nx) - addDot(0, Y, j * nu, y, 0, nu);
  }
}

/** Passes the change of state forward, from Δx₀ = 0, and finds each Δu on the way. */
export function sweepForward({ nx, nu, horizon }: Shape, intervals: readonly Interval[]): void {
  const n = nx + nu;
  for (let k = 0; k < horizon; k++) {
    const { AB, b, L, Y, y, dv } = intervals[k];
    for (let i = 0; i < nu; i++) dv[nx + i] = y[i];
    addImage(dv, nx, Y, nu, nx, dv);
    for (let i = nu - 1; i >= 0; i--) {
      dv[nx + i] = -addDot(dv[nx + i], L, i + 1 + i * nu, dv, nx + i + 1, nu - 1 - i) * L[i + i * nu];
    }
    for (let i = 0; i < nx; i++) dv[n + i] = b[i];
    addImage(dv, n, AB, nx, n, dv);
    if (k === horizon - 1) return;
    const later = intervals[k + 1].dv;
    for (let i = 0; i < nx; i++) later[i] = dv[n + i];
  }
}
