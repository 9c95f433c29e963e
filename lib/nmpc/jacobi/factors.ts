// Convergence factors: spectral radii of the sweeps' iteration matrices (Deng 2020, eq. 6.14 and 6.26 to 6.29).
import { Random } from "../../core/random.ts";
import { arnoldi, ritzValues } from "../../linalg/krylov/arnoldi.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { MatrixFreeSolver } from "./matrix_free.ts";
import type { JacobiSettings } from "./options.ts";
import { sparseStageSolver } from "./stage_solver.ts";
import { Sweeps } from "./sweeps.ts";
import type { StageSystem } from "./system.ts";

/** What one iteration multiplies a small error by, at the last iterate. Below 1 it converges from nearby. */
export interface ConvergenceFactors {
  /** The sweep with exact stage solves and a fixed anchor. This is the factor of Deng's theory. */
  fixedAnchor: number;
  /** The same when the anchor follows the iterate. The two differ unless the regularisation is zero. */
  movingAnchor: number;
  /** A rough estimate for the inner iteration on the states, at the worst stage. NaN if there are rows. */
  states: number;
  /** The same for the inner iteration on the inputs. */
  inputs: number;
}

const ARNOLDI_STEPS = [60, 120, 240], RITZ_TOLERANCE = 1e-3;

/** The modulus of the largest Ritz value, from longer runs of Arnoldi's process until its residual is small. */
function spectralRadius(apply: (x: Float64Array, y: Float64Array) => void, n: number): number {
  let radius = NaN;
  for (const steps of ARNOLDI_STEPS) {
    const factorization = arnoldi(apply, new Random().normals(n), steps);
    if (factorization.ending === "not-finite") return NaN;
    const pairs = ritzValues(factorization).map(({ value, residual }) => [Math.hypot(value.re, value.im), residual]);
    const [size, residual] = pairs.reduce((largest, pair) => pair[0] > largest[0] ? pair : largest);
    radius = size;
    if (residual <= RITZ_TOLERANCE * size) break;
  }
  return radius;
}

/** The system holds its matrices at the iterate, with γ in D. */
export function convergenceFactors(system: StageSystem, settings: JacobiSettings, gamma: number): ConvergenceFactors {
  const { D, N, n, nu, nx, primals } = system,
    error = system.vector(),
    residual = system.vector(),
    step = system.vector();
  const sweeps = new Sweeps(system, sparseStageSolver(system), settings.sweep, settings.relaxation);
  const singular = sweeps.factor() === "singular";
  // I − P⁻¹(D + L + U − Γ): an anchor that follows the iterate takes γ out of the residual's Jacobian, but not out of P.
  const radius = (absent: number): number =>
    singular ? NaN : spectralRadius((x, y) => {
      error.all.set(x);
      residual.all.fill(0);
      for (let k = 0; k < N; k++) {
        const r = residual.stages[k], e = error.stages[k];
        addProduct(-1, D[k], e, r);
        sweeps.subtractLower(k, error, r);
        sweeps.subtractUpper(k, error, r);
        for (let i = 0; i < nu; i++) r[i] += absent * e[i];
      }
      sweeps.solve(residual, step);
      for (let i = 0; i < y.length; i++) y[i] = x[i] + step.all[i];
    }, N * n);
  const fixedAnchor = radius(0), movingAnchor = gamma === 0 ? fixedAnchor : radius(gamma);
  if (primals > nu + nx) return { fixedAnchor, movingAnchor, states: NaN, inputs: NaN };
  const lowerLayer = new MatrixFreeSolver(system, settings.innerSweeps);
  lowerLayer.factor();
  return { fixedAnchor, movingAnchor, ...lowerLayer.innerFactors() };
}
