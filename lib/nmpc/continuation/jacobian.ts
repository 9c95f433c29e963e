// The two uses of the whole Jacobian in a continuation step.
import { identity, zeros } from "../../linalg/dense/build.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { DirectSolve, Particle } from "./particle.ts";

/** Newton steps by pivoted LU. A singular Jacobian gives NaN, which discards the candidate. */
export function directSolver(m: number, differenceStep: number): DirectSolve {
  const J = zeros(m);
  return (residual, U, F, step) => {
    residual.jacobian(U, F, differenceStep, J.data);
    const lu = new DenseLu(J);
    if (lu.singular) step.fill(NaN);
    else step.set(lu.solve(new Matrix(m, 1, F)).data);
  };
}

/**
 * Sets the preconditioner of all modes to this one's Jacobian at the shared U, or to the identity if that is singular.
 * It is kept as an inverse, which every thread can apply from shared memory at the cost of two triangular solves.
 */
export function refreshPreconditioner(particle: Particle): void {
  const { U, F, residual, swarm: { inverse, settings } } = particle, m = U.length;
  const J = zeros(m), I = identity(m);
  particle.begin();
  residual.jacobian(U, F, settings.differenceStep, J.data);
  const lu = new DenseLu(J), rows = lu.singular ? I.data : lu.solve(I, true).data;
  inverse.set(Number.isFinite(maxNorm(rows)) ? rows : I.data);
}
