// The frequency-domain inequalities of Vandenberghe et al. (2005), section 2, each checked in the frequency domain.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { type KypConstraint, solveKyp } from "../../../lib/convex/mod.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { diagonal, Matrix, matrix } from "../../../lib/linalg/mod.ts";
import { assertProved } from "./support.ts";

const indices = (n: number) => Array.from({ length: n }, (_, k) => k);
const delays = (n: number, inputs = 1) => ({
  A: tabulate(n, n, (i, j) => i === j + 1 ? 1 : 0),
  B: tabulate(n, inputs, (i, j) => i + j === 0 ? 1 : 0),
  discrete: true,
});

/** The quadratic form Re(conj(vᵢ)·vⱼ). */
function product(order: number, i: number, j: number) {
  const half = new Matrix(order, order);
  half.set(i, j, 0.5);
  return half.plus(half.transpose());
}

/** |Σ hₖz⁻ᵏ + fixed| ≤ γ for the variables (γ, h), as [γ T; T̄ γ] ⪰ 0, which takes two inputs. */
function magnitudeBound(n: number, tap: (k: number) => number[], fixed: number[]): KypConstraint {
  const form = (taps: number[]) =>
    taps.reduce(
      (sum, h, k) => sum.plus(product(n + 2, k === 0 ? n : k - 1, n + 1).times(2 * h)),
      new Matrix(n + 2, n + 2),
    );
  const M = [product(n + 2, n, n).plus(product(n + 2, n + 1, n + 1)), ...indices(n).map((k) => form(tap(k)))];
  return { ...delays(n, 2), M, N: form(fixed).times(-1) };
}

Deno.test("a Youla design reaches the bound that a zero outside the circle sets", () => {
  // T = 1 + (1 − 2z⁻¹)·Q(z) is 1 at z = 2 for every stable Q. With z⁻¹ in place of the 1 it is 1/2, the least peak.
  const n = 24, tap = (k: number) => [...indices(k).map(() => 0), 1, -2];
  const problem = { q: [1, ...indices(n).map(() => 0)], constraints: [magnitudeBound(n, tap, [0, 1])] };
  const result = solveKyp(problem);
  assertEquals(result.status, "solved");
  assertProved(problem, result);
  assertAlmostEquals(result.objective, 0.5, 1e-6);
});

Deno.test("a phase bound holds at every frequency and is met at one", () => {
  // For T = 1 + h·z⁻¹, the lag is at most atan(α sin θ) on (0, π) when α·Re T ≥ h, so h is at most α / (1 + α).
  const alpha = 0.6, one = product(2, 1, 1), cosine = product(2, 0, 1);
  const constraint = { ...delays(1), M: [cosine.times(alpha).minus(one)], N: one.times(-alpha) };
  const { status, x: [h] } = solveKyp({ q: [-1], constraints: [constraint] });
  assertEquals(status, "solved");
  const slack = indices(999).map((k) => Math.PI * (k + 1) / 1000).map((theta) =>
    Math.atan(alpha * Math.sin(theta)) - Math.atan2(h * Math.sin(theta), 1 + h * Math.cos(theta))
  );
  assert(Math.min(...slack) > -1e-8);
  assertAlmostEquals(h, alpha / (1 + alpha), 1e-7);
});

Deno.test("an integral quadratic constraint gives the circle criterion's sector", () => {
  // Gains in [0, k] around G = 1 / (s + 1)² are safe if Re G + 1/k ≥ 0. The least Re G is −1/8.
  const plant = { A: [[-1, 1], [0, -1]], B: [0, 1] };
  const result = solveKyp({
    q: [1],
    constraints: [{ ...plant, M: [product(3, 2, 2)], N: product(3, 0, 2).times(-1) }],
  });
  assertEquals(result.status, "solved");
  assertAlmostEquals(result.objective, 1 / 8, 1e-8);
});

Deno.test("the robust stability inequality gives a Lyapunov function for the extreme gains", () => {
  const A = matrix([[0, 1], [-1, -0.2]]), B = matrix([0, 1]), C = matrix([[1, 0]]);
  const decide = (size: number) => solveKyp({ constraints: [{ A, B, N: diagonal([size ** 2, 0, -1]) }] });
  assertEquals(decide(0.2).status, "infeasible");
  const { status, P: [P] } = decide(0.19),
    definite = (S: Matrix) => S.get(0, 0) > 0 && S.get(0, 0) * S.get(1, 1) > S.get(0, 1) ** 2;
  assertEquals(status, "solved");
  assert(definite(P.times(-1)));
  for (const gain of [-0.19, 0.19]) {
    const half = P.times(A.plus(B.times(C).times(gain)));
    assert(definite(half.plus(half.transpose())));
  }
});
