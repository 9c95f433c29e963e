// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { InteriorPoint } from "../../../lib/convex/interior/loop.ts";
import { NonnegativeCone } from "../../../lib/convex/interior/nonnegative_cone.ts";
import { type InteriorPointRow, iterate } from "../../../lib/convex/interior/termination.ts";
import { Run } from "../../../lib/core/run.ts";

/** The projection of a point on x ≤ b, with no matrix: H = A = I. It counts its solves. */
function projection(target, b) {
  const cone = new NonnegativeCone(0, b.length), copy = (v, out) => out.set(v);
  const system = {
    c: Float64Array.from(target, (entry: number) => -entry),
    b: Float64Array.from(b),
    solves: 0,
    applyH: copy,
    applyA: copy,
    applyAt: copy,
    factor: () => true,
    solve(x, y) {
      system.solves++;
      cone.ratios.forEach((ratio, i) => x[i] -= y[i] = (x[i] - y[i]) / (1 + ratio));
    },
  };
  return { system, loop: new InteriorPoint(system, [cone]) };
}

function finish(loop, expected) {
  const run = new Run<InteriorPointRow>("test", { tolerance: 1e-10, maxIterations: 50, timeLimit: Infinity });
  assertEquals(iterate(loop, run).status, "solved");
  expected.forEach((entry, i) => assertAlmostEquals(loop.point.x[i] / loop.point.tau, entry, 1e-8));
  return run.iterations;
}

Deno.test("the loop needs two solves an iteration, and three under the embedding", () => {
  for (const homogeneous of [false, true]) {
    const { system, loop } = projection([3, -2, 0.5], [1, 1, 1]);
    loop.options = { homogeneous };
    assert(loop.coldStart());
    const iterations = finish(loop, [1, -2, 0.5]);
    assertEquals(system.solves, 1 + (homogeneous ? 3 : 2) * iterations);
  }
});

Deno.test("a kept loop takes new data, and a warm start saves iterations", () => {
  const { system, loop } = projection([3, -2, 0.5], [1, 1, 1]);
  loop.coldStart();
  const cold = finish(loop, [1, -2, 0.5]);
  system.b[0] = 1.001;
  loop.warmStart(1e-4);
  assert(finish(loop, [1.001, -2, 0.5]) < cold);
});
