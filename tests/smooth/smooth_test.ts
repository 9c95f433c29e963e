import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { choleskyFactor } from "../../lib/linalg/dense/cholesky.ts";
import { identity, Matrix } from "../../lib/linalg/mod.ts";
import { differenceGradient } from "../../lib/smooth/differences.ts";
import { LimitedMemoryBfgs } from "../../lib/smooth/limited_memory.ts";
import { lineSearch, RecentMerits } from "../../lib/smooth/line_search.ts";
import { dampedBfgsUpdate, sr1Update } from "../../lib/smooth/quasi_newton.ts";
import { holds, seeds } from "../support/property.ts";

Deno.test("each difference formula keeps its order inside and at both bounds, and never leaves them", () => {
  for (const [scheme, error] of [["forward", 1e-7], ["central", 1e-9], ["fourth-order", 1e-11]] as const) {
    for (const at of [0, 1e-9, 0.5, 1]) {
      const f = ([x]: Float64Array) => (assert(x >= 0 && x <= 1), Math.exp(x));
      const [slope] = differenceGradient(f, Float64Array.of(at), { scheme, lower: [0], upper: [1] });
      assertAlmostEquals(slope, Math.exp(at), error);
    }
  }
});

Deno.test("differences cope with a narrow box, a fixed variable and the edge of a domain", () => {
  const f = ([a, b, c]: Float64Array) => 3 * a + b + (c < 0 ? NaN : 2 * c);
  const g = differenceGradient(f, new Float64Array(3), { lower: [0, 0, -1], upper: [1e-9, 0, 1] });
  [3, 0, 2].forEach((slope, j) => assertAlmostEquals(g[j], slope, 1e-9));
  assert(Number.isNaN(differenceGradient(([x]) => x === 0 ? 0 : NaN, new Float64Array(1))[0]));
});

Deno.test("a step that suits the noise gives a usable slope", () => {
  const random = new Random(1), f = ([x]: Float64Array) => Math.exp(x) * (1 + 1e-6 * random.uniform(-1, 1));
  assertAlmostEquals(differenceGradient(f, Float64Array.of(0), { noise: 1e-6 })[0], 1, 2e-4);
});

Deno.test("damped BFGS stays definite, and limited memory agrees with it over the pairs kept", () => {
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), B = identity(5), limited = new LimitedMemoryBfgs(5, { scaling: "fixed" });
    const short = new LimitedMemoryBfgs(5, { memory: 2, damping: 0 }), pairs = [], out = new Float64Array(5);
    for (let k = 0; k < 4; k++) {
      const s = random.normals(5), y = random.normals(5), upward = s.map((entry, i) => entry * (i + k + 1));
      const kind = dampedBfgsUpdate(B, s, y);
      assertEquals(limited.update(s, y), kind);
      if (kind === "updated") B.times(s).data.forEach((entry, i) => assertAlmostEquals(entry, y[i], 1e-9 * B.norm()));
      assert(choleskyFactor(B));
      short.update(s, upward);
      pairs.push([s, upward]);
    }
    const C = identity(5).times(short.gamma), v = random.normals(5);
    for (const [s, y] of pairs.slice(-2)) dampedBfgsUpdate(C, s, y, 0);
    for (const [dense, compact] of [[B, limited], [C, short]] as const) {
      compact.times(v, out);
      dense.times(v).data.forEach((entry, i) => assertAlmostEquals(entry, out[i], 1e-9 * dense.norm()));
    }
  }));
});

Deno.test("SR1 finds an indefinite Hessian in n steps, and both updates skip useless pairs", () => {
  const random = new Random(2), G = new Matrix(4, 4, random.normals(16)), H = G.plus(G.transpose()), B = identity(4);
  for (let k = 0; k < 4; k++) {
    const s = random.normals(4);
    sr1Update(B, s, H.times(s).data);
  }
  for (const update of [sr1Update, dampedBfgsUpdate]) {
    assertEquals(update(B, new Float64Array(4), new Float64Array(4)), "skipped");
    assertEquals(update(B, random.normals(4), new Float64Array(4).fill(NaN)), "skipped");
  }
  assert(B.minus(H).norm() < 1e-10);
});

Deno.test("the line search interpolates, retreats from NaN, and can be non-monotone", () => {
  assertAlmostEquals(lineSearch((t) => (t - 0.3) ** 2, 0.09, -0.6).step, 0.3, 1e-15);
  assertEquals(lineSearch((t) => t > 0.1 ? NaN : -t, 0, -1).step, 1 / 16);
  assertEquals(lineSearch((t) => t, 0, -1, { maxTrials: 5 }).accepted, false);
  const recent = new RecentMerits(2);
  for (const merit of [9, 2, 0]) recent.push(merit);
  assertEquals(recent.largest, 2);
  assertEquals(lineSearch((t) => t, 0, -1, { reference: recent.largest }).trials, 1);
});
