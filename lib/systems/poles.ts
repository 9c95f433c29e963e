import { Check } from "../core/check.ts";
import { type Complex, modulus } from "../core/complex.ts";
import { Random } from "../core/random.ts";
import { instability } from "../equations/dense/schur_pencil.ts";
import { toPencilMatrices } from "../equations/low_rank/pencil.ts";
import { uninverted } from "../equations/low_rank/spectrum.ts";
import { asColumn } from "../linalg/dense/blocks.ts";
import { zeros } from "../linalg/dense/build.ts";
import { choleskyFactor } from "../linalg/dense/cholesky.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { requireFinite } from "../linalg/dense/schur.ts";
import { symmetricEigenvalues } from "../linalg/dense/symmetric_eig.ts";
import { solveTriangular } from "../linalg/dense/triangular.ts";
import { arnoldi, ritzValues } from "../linalg/krylov/arnoldi.ts";
import { isLarge, type System, type SystemLike, toStateSpace, toSystem } from "./system.ts";
import { shiftedPencil } from "./transfer.ts";

/** Options for {@linkcode poles}. */
export interface PoleOptions {
  /** Asks for only this many poles, those nearest to `near`. Left out, all are computed, by dense methods. */
  count?: number;
  /** A real point. @default {0 in continuous time, 1 in discrete time} */
  near?: number;
}

/** All the poles of a larger sparse system would take many minutes and gigabytes. */
const LARGEST_DENSE = 6000;
const MOST_ARNOLDI_STEPS = 1500;

/** The pole of a continuous system that sampling would turn into this one. */
export function continuousPole(pole: Complex, dt?: number): Complex {
  return dt ? { re: Math.log(modulus(pole)) / dt, im: Math.atan2(pole.im, pole.re) / dt } : pole;
}

function allPoles(check: Check, system: System): Complex[] {
  const A = system.A.toDense(), E = system.E?.toDense();
  const symmetric = [A, E].every((M) => !M || M.minus(M.transpose()).norm() === 0);
  const L = symmetric && E ? choleskyFactor(E) : undefined;
  if (!symmetric || (E && !L)) return eigenvalues(toStateSpace(check, system).A);
  if (E) toPencilMatrices(check, E, E);
  const divided = (M: Matrix): Matrix => L ? solveTriangular(L, M, { lower: true }).transpose() : M;
  return Array.from(symmetricEigenvalues(divided(divided(A))), (re) => ({ re, im: 0 }));
}

/** Shift-and-invert Arnoldi, with twice the steps until the wanted Ritz values have converged. */
function nearestPoles(check: Check, system: System, count: number, near: number): Complex[] {
  const pencil = shiftedPencil(toPencilMatrices(check, system.A, system.E)), start = new Random().normals(pencil.order);
  const offset = 1e-6 * pencil.A.norm() / (pencil.E?.norm() ?? Math.sqrt(pencil.order));
  let center = near;
  for (let steps = 2 * count + 20; steps <= MOST_ARNOLDI_STEPS; steps *= 2) {
    const apply = (x: Float64Array, y: Float64Array): void => {
      const image = pencil.solve(-center, pencil.timesE(asColumn(x)));
      image ? y.set(image.data) : y.fill(NaN);
    };
    const ritz = ritzValues(arnoldi(apply, start, steps)).sort((a, b) => modulus(b.value) - modulus(a.value));
    const wanted = ritz.slice(0, count + 1), sizes = wanted.map(({ value }) => modulus(value));
    // A centre on top of a pole drowns the others in rounding errors.
    if (center === near && !(sizes[0] < 1e7 * sizes[sizes.length - 1] && sizes.length > 1)) center += offset;
    else if (wanted.every(({ residual }, k) => residual <= 1e-12 * sizes[k])) {
      return wanted.map(({ value }) => uninverted(value, center));
    }
  }
  throw check.rangeError(`Arnoldi's method did not find ${count} poles: ask for fewer, or move near closer to them`);
}

/**
 * The poles of a system: the eigenvalues of A, or of the pencil (A, E), whether or not they cancel in the transfer
 * function. For a large sparse system, `count` finds a few by Arnoldi's method, which may list a multiple pole once.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { poles } from "@costate/costate/systems";
 * const [upper] = poles({ A: [[0, 1], [-5, -2]], B: [0, 1], C: [1, 0] });
 * assertAlmostEquals(upper.re, -1, 1e-14);
 * assertAlmostEquals(upper.im, 2, 1e-14);
 * ```
 * @param system B and C may be left out.
 * @param options Which poles to find.
 * @returns The least stable first, or with `count` the nearest first.
 * @throws {TypeError} If the shapes disagree, or an option is unknown.
 * @throws {RangeError} If E is singular, or all poles of a sparse system of order above 6000 are asked for.
 */
export function poles(system: SystemLike, options: PoleOptions = {}): Complex[] {
  const check = new Check("compute the poles");
  const checked = toSystem(check, system, { B: (n) => zeros(n, 1), C: (n) => zeros(1, n) }), n = checked.A.rows;
  const discrete = checked.dt !== undefined;
  const { count, near = discrete ? 1 : 0 } = check.fields("options", options, ["count", "near"]);
  check.number("near", near);
  if (count !== undefined) check.integer("count", count, { min: 1, max: n });
  else if (options.near !== undefined) throw check.typeError("near needs count, the number of poles to find there");
  const few = count !== undefined && count <= Math.min(n / 10, MOST_ARNOLDI_STEPS / 5) &&
    isLarge({ ...checked, B: zeros(n, 1), C: zeros(1, n) });
  if (!few && n > LARGEST_DENSE && !(checked.A instanceof Matrix)) {
    throw check.rangeError(`a sparse system of order ${n} is too large for so many: ask for a few with { count }`);
  }
  const values = few ? nearestPoles(check, checked, count, near) : allPoles(check, checked);
  requireFinite(check, values);
  const rank = (z: Complex): number => count ? Math.hypot(z.re - near, z.im) : -instability(z, discrete);
  return values.sort((a, b) => rank(a) - rank(b) || Math.abs(a.im) - Math.abs(b.im) || b.im - a.im).slice(0, count);
}
