import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { NonnegativeCone } from "../../../lib/convex/interior/nonnegative_cone.ts";
import { ResidentCone } from "../../../lib/convex/interior/resident_cone.ts";
import { ResidentVectors } from "../../../lib/convex/interior/resident_vectors.ts";
import { PLAIN_VECTORS, type Vectors } from "../../../lib/convex/interior/vectors.ts";
import { Random } from "../../../lib/core/random.ts";
import { holds, seeds } from "../../support/property.ts";

/** Every operation on rows `start` to `start + size`. The rows around them hold a value that would show if used. */
function exercise(vectors: Vectors, cone: NonnegativeCone, seed: number, around: number): number[] {
  const random = new Random(seed), { start, size } = cone, found: number[] = [];
  const whole = Array.from({ length: 5 }, (_, k) => {
    const v = vectors.zeros(start + size + 1).fill(around);
    v.set(random.normals(size).map((entry) => k < 2 ? Math.exp(entry) : entry), start);
    return v;
  });
  const [s, y, ds, dy, out] = whole, [a, b, c, d, e] = whole.map((v) => v.subarray(start, start + size));
  found.push(vectors.dot(a, c), vectors.dotAfter(a, 0.3, c, b, 0.7, d), vectors.maxNorm(c));
  found.push(
    cone.margin(ds),
    +cone.updateScaling(s, y),
    cone.primalStepLength(s, ds, 2),
    cone.dualStepLength(y, dy, 2),
  );
  for (
    const write of [
      () => vectors.scale(-2, a, e),
      () => vectors.add(e, 0.5, c, e),
      () => vectors.addToSum(a, b, -3, d, e),
      () => cone.correctorOffset(s, ds, dy, 0.4, 0.1, out),
      () => cone.slackStep(dy, out, ds),
    ]
  ) {
    write();
    found.push(...out, ...ds);
  }
  if (size > 0) y[start + seed % size] = NaN;
  return [...found, +cone.updateScaling(s, y), vectors.maxNorm(b), cone.margin(y)];
}

Deno.test("the kernels agree with plain loops at every length, and leave their neighbours alone", () => {
  holds(fc.property(seeds, fc.nat(3), fc.nat(13), fc.constantFrom(NaN, -1e9), (seed, start, size, around) => {
    const vectors = new ResidentVectors(200);
    const found = exercise(vectors, new ResidentCone(start, size, vectors), seed, around);
    exercise(PLAIN_VECTORS, new NonnegativeCone(start, size), seed, around).forEach((expected, i) => {
      if (Number.isNaN(expected)) assert(Number.isNaN(found[i]));
      else if (expected === Infinity) assertEquals(found[i], expected);
      else assertAlmostEquals(found[i], expected, 1e-12 * (1 + Math.abs(expected)));
    });
  }));
});

Deno.test("resident vectors refuse an ordinary array, and more room than they have", () => {
  const vectors = new ResidentVectors(4), x = vectors.zeros(4);
  x.set([1, -2, 3, -4]);
  assertEquals([vectors.absoluteSum(x.subarray(1)), vectors.absoluteSum(x, x)], [9, 30]);
  assertThrows(() => vectors.dot(x, new Float64Array(4)), Error, "not resident");
  assertThrows(() => vectors.zeros(1), Error, "more room");
});
