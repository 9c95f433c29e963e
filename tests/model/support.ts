import { assertAlmostEquals, assertEquals } from "@std/assert";
import { Check } from "../../lib/core/check.ts";
import type { Random } from "../../lib/core/random.ts";
import { Scope } from "../../lib/model/formula/scope.ts";
import { GraphMap, type SmoothMap } from "../../lib/model/smooth_map.ts";
import { differenceJacobian } from "../../lib/smooth/differences.ts";

export const check = new Check("test"), none = new Float64Array(0);

export function assertClose(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number) {
  assertEquals(actual.length, expected.length);
  const size = Math.max(1, ...Array.from(expected, Math.abs));
  for (let i = 0; i < actual.length; i++) {
    assertAlmostEquals(actual[i], expected[i], tolerance * size, `entry ${i}: ${actual[i]} against ${expected[i]}`);
  }
}

export function mapOf(names: string[], formulas: unknown[]) {
  const scope = new Scope(check), w = scope.declare("names", names);
  return new GraphMap(scope.graph, w, [], formulas.map((formula) => scope.value("f", formula)));
}

export function valueOf(formula: unknown, at: Record<string, number> = {}) {
  const out = new Float64Array(1);
  mapOf(Object.keys(at), [formula]).evaluate(Float64Array.from(Object.values(at)), none, out);
  return out[0];
}

/** All derivatives of a map at one point. */
export function derivativesOf(map: SmoothMap, w: Float64Array, p: Float64Array, s: Float64Array, sigma: Float64Array) {
  const { m, n } = map,
    [value, J, Js, JTsigma, H] = [m, m * n, m, n, n * n].map((size) => new Float64Array(size).fill(7));
  map.jacobian(w, p, value, J);
  map.tangent(w, p, s, value, Js);
  map.adjoint(w, p, sigma, value, JTsigma);
  map.hessian(w, p, sigma, value, H);
  return { value, J, Js, JTsigma, H };
}

const dot = (a: Float64Array, b: Float64Array) => a.reduce((total, entry, i) => total + entry * b[i], 0);

/** The Jacobian against differences of values, the Hessian against differences of adjoints, and σᵀ(Js) = (Jᵀσ)ᵀs. */
export function assertDerivatives(map: SmoothMap, w: Float64Array, p: Float64Array, random: Random, tolerance: number) {
  const { m, n } = map,
    s = random.normals(n),
    sigma = random.normals(m),
    options = { scheme: "fourth-order", step: 1e-4 } as const;
  const { value, J, Js, JTsigma, H } = derivativesOf(map, w, p, s, sigma);
  assertClose(J, differenceJacobian((at, out) => map.evaluate(at, p, out), m, w, options).data, tolerance);
  assertClose(
    H,
    differenceJacobian((at, out) => map.adjoint(at, p, sigma, value, out), n, w, options).data,
    100 * tolerance,
  );
  assertClose(JTsigma, w.map((_, j) => dot(J.subarray(j * m, j * m + m), sigma)), 1e-12);
  assertClose([dot(sigma, Js)], [dot(JTsigma, s)], 1e-12);
}
