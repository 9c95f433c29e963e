import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Check } from "../../../lib/core/check.ts";
import { Random } from "../../../lib/core/random.ts";
import { Workspace } from "../../../lib/linalg/kernels/workspace.ts";
import { solveRobustTracking, worstCaseTracking } from "../../../lib/mpc/mod.ts";
import { TrackingSystem } from "../../../lib/mpc/robust_tracking/newton_system.ts";
import { readTracking } from "../../../lib/mpc/robust_tracking/problem.ts";
import { randomRobustTracking, uncertainFilter } from "../../../lib/problems/robust.ts";
import { holds, seeds } from "../../support/property.ts";
import { add, apply, corners, dot, gaussian, minimise } from "./affine.ts";
import { newtonError } from "./newton_error.ts";

const REFERENCE = {
  A: [[0.9, 0.2], [-0.1, 0.7]],
  B: [0, 1],
  x0: [0.5, -0.5],
  c: [1, 0.5],
  uncertainty: [[0.1, 0], [0, 0.3]],
  target: [0, 0.5, 1, 1, 1, 0.5, 0.5, 0],
  inputHorizon: 5,
};

export function randomProblem(seed: number) {
  const random = new Random(seed), n = 1 + random.integer(3), m = 1 + random.integer(2), N = 1 + random.integer(7);
  const sometimes = <T>(value: T) => random.uniform() < 0.4 ? value : undefined;
  return {
    A: gaussian(random, n, n, 0.6),
    B: gaussian(random, n, m),
    x0: gaussian(random, 1, n)[0],
    c: gaussian(random, 1, n)[0],
    uncertainty: gaussian(random, random.integer(4), n, 0.2),
    target: gaussian(random, 1, N)[0],
    inputHorizon: 1 + random.integer(N),
    uLower: sometimes(-Infinity) ?? -random.uniform(0.1, 2),
    uUpper: sometimes(Infinity) ?? random.uniform(0.1, 2),
    xUpper: sometimes(random.uniform(-0.2, 2)),
    slew: sometimes({ lower: -random.uniform(0.1, 1), upper: random.uniform(0.1, 1), previous: random.normals(m) }),
    objective: (["peak", "l1", "quadratic"] as const)[random.integer(3)],
  };
}

/** The program over every corner of ρ, with the states eliminated. */
export function overCorners(problem: ReturnType<typeof randomProblem>) {
  const { A, B, c, uncertainty, target, inputHorizon: M, slew, xUpper, objective } = problem, m = B[0].length;
  const outputs = corners(uncertainty.length).map((rho) =>
    add(c, ...uncertainty.map((ci, i) => ci.map((v) => rho[i] * v)))
  );
  return minimise(M * m + (objective === "peak" ? 1 : target.length), (w) => {
    const bounds = w.slice(M * m), excesses: number[] = [];
    const limit = (values: number[], lower = -Infinity, upper = Infinity) =>
      excesses.push(...values.flatMap((v) => [lower - v, v - upper]).filter(Number.isFinite));
    let x = problem.x0, previous = slew?.previous ?? [] as ArrayLike<number>;
    target.forEach((wanted, t) => {
      const u = t < M ? w.slice(t * m, t * m + m) : new Array(m).fill(0), bound = bounds[t] ?? bounds[0];
      if (t < M) limit(u, problem.uLower, problem.uUpper);
      if (slew) limit(u.map((entry, j) => entry - previous[j]), slew.lower, slew.upper);
      [x, previous] = [add(apply(A, x), apply(B, u)), u];
      limit(x, undefined, xUpper);
      for (const output of outputs) excesses.push(dot(output, x) - wanted - bound, wanted - dot(output, x) - bound);
    });
    if (objective === "quadratic") return { linear: 0, squares: bounds, excesses };
    return { linear: bounds.reduce((a, b) => a + b), squares: [0], excesses };
  });
}

Deno.test("the reference instance has the optima that HiGHS finds", () => {
  for (const start of ["origin", "feasible"] as const) {
    const robust = solveRobustTracking(REFERENCE, { start });
    const nominal = solveRobustTracking({ ...REFERENCE, uncertainty: undefined }, { start });
    assertEquals([robust.status, nominal.status], ["solved", "solved"]);
    assertAlmostEquals(robust.objective, 0.4405420526, 5e-9);
    assertAlmostEquals(nominal.objective, 0.3149015698, 5e-9);
    [0.32980314, 1, 1, -0.05704908, -1].forEach((input, t) => assertAlmostEquals(nominal.u[t][0], input, 1e-6));
    assertAlmostEquals(worstCaseTracking(REFERENCE, nominal.u).objective, 0.78824669, 1e-6);
    assertAlmostEquals(worstCaseTracking(REFERENCE, robust.u).objective, robust.objective, 1e-8);
  }
});

Deno.test("the paper's start is primal and dual feasible", () => {
  for (const objective of ["peak", "l1", "quadratic"] as const) {
    const [{ primal, dual }] = solveRobustTracking({ ...REFERENCE, objective }, { start: "feasible" }).history;
    assert(Math.max(primal, dual) < 1e-14);
  }
});

Deno.test("the uncertain filter has the optima that HiGHS finds", () => {
  assertAlmostEquals(solveRobustTracking(uncertainFilter()).objective, 0.5830106, 1e-7);
  assertAlmostEquals(solveRobustTracking({ ...uncertainFilter(), uncertainty: [] }).objective, 0.2790016, 1e-7);
});

Deno.test("every objective and constraint agrees with the program over all corners", () => {
  const seen = new Set();
  holds(fc.property(seeds, (seed) => {
    const problem = randomProblem(seed), ours = solveRobustTracking(problem), peer = overCorners(problem);
    seen.add(ours.status);
    assertEquals(ours.status, peer.status);
    if (ours.status === "solved") assertAlmostEquals(ours.objective, peer.objective, 1e-6 * (1 + peer.objective));
  }));
  assertEquals(seen, new Set(["solved", "infeasible"]));
});

Deno.test("one structured solve satisfies the whole Newton system", () => {
  holds(
    fc.property(seeds, (seed) => {
      const system = new TrackingSystem(
        readTracking(new Check("test"), { ...randomProblem(seed), uLower: -1 }),
        new Workspace(),
      );
      assert(newtonError(system, new Random(seed)) < 1e-10);
    }),
    20,
  );
});

Deno.test("the worst parameters give the worst error", () => {
  const u = [1, -1, 0.5, 0, 1], { objective, rho, time, output, errors } = worstCaseTracking(REFERENCE, u);
  const under = (rho: ArrayLike<number>) =>
    worstCaseTracking({ ...REFERENCE, c: [1 + 0.1 * rho[0], 0.5 + 0.3 * rho[1]], uncertainty: [] }, u);
  assertAlmostEquals(objective, Math.max(...corners(2).map((corner) => under(corner).objective)), 1e-14);
  assertAlmostEquals(Math.abs(output[time - 1] - REFERENCE.target[time - 1]), errors[time - 1], 1e-14);
  under(rho).nominalOutput.forEach((y, t) => assertAlmostEquals(y, output[t], 1e-14));
});

Deno.test("the answer does not depend on units", () => {
  for (const [y, x, u] of [[1e-9, 1, 1], [1e9, 1, 1], [1, 1e-7, 1e6], [1e3, 1e8, 1e-6]]) {
    const times = (v: number[], factor: number) => v.map((entry) => entry * factor);
    const { status, objective } = solveRobustTracking({
      ...REFERENCE,
      B: [0, x / u],
      x0: times(REFERENCE.x0, x),
      c: times(REFERENCE.c, y / x),
      uncertainty: REFERENCE.uncertainty.map((ci) => times(ci, y / x)),
      target: times(REFERENCE.target, y),
      uLower: -u,
      uUpper: u,
      xUpper: 1e20,
    });
    assertEquals(status, "solved");
    assertAlmostEquals(objective / y, 0.4405420526, 1e-8);
  }
});

Deno.test("an unstable plant is solved, with a warning against open loop", () => {
  const target = Array.from({ length: 500 }, (_, t) => Math.sin(t / 9));
  const { status, message } = solveRobustTracking({
    ...REFERENCE,
    A: [[1.1, 0.2], [0, 0.7]],
    target,
    inputHorizon: 495,
  });
  assertEquals(status, "solved");
  assertStringIncludes(message, "by feedback");
});

Deno.test("a long horizon takes few iterations", () => {
  const problem = randomRobustTracking({ states: 5, inputs: 2, horizon: 2000 }), result = solveRobustTracking(problem);
  assert(result.status === "solved" && result.iterations <= 50);
  assertAlmostEquals(worstCaseTracking(problem, result.u).objective, result.objective, 1e-7);
});

Deno.test("inputs that outnumber the outputs, bounded or not, do not stall the method", () => {
  for (const objective of ["peak", "l1", "quadratic"] as const) {
    const problem = { ...randomRobustTracking({ states: 10, inputs: 5, horizon: 100 }), uncertainty: [], objective };
    const target = worstCaseTracking(problem, gaussian(new Random(1), 50, 5, 0.2)).nominalOutput;
    const reachable = solveRobustTracking({ ...problem, target }), bounded = solveRobustTracking(problem);
    const free = solveRobustTracking({ ...problem, uLower: -Infinity, uUpper: Infinity });
    assertEquals([reachable.status, bounded.status, free.status], ["solved", "solved", "solved"]);
    assert(reachable.objective < 1e-8 && free.objective <= bounded.objective * (1 + 1e-8));
  }
});

Deno.test("a certificate names the bounds that conflict", () => {
  const { status, certificate } = solveRobustTracking({
    A: 1,
    B: 1,
    x0: 3,
    c: 1,
    target: [0],
    inputHorizon: 1,
    xUpper: 1,
  });
  assertEquals(status, "infeasible");
  // Under these weights the excesses add up to a positive number for every u.
  for (const u of [-9, 9]) {
    const excesses = certificate!.map(({ kind, side, bound }) =>
      ((kind === "x" ? 3 + u : u) - bound) * (side === "upper" ? 1 : -1)
    );
    assert(dot(excesses, certificate!.map(({ weight }) => weight)) > 0.01);
  }
});

Deno.test("bad input is refused by name", () => {
  const refuses = (changes: object, text: string) =>
    assertThrows(() => solveRobustTracking({ ...REFERENCE, ...changes }), Error, text);
  refuses({ inputHorizon: 9 }, "inputHorizon must be at most 8");
  refuses({ uncertainty: [[1, 2, 3]] }, "uncertainty[0] must have 2 entries");
  refuses({ target: [] }, "target must have at least 1");
  refuses({ uLower: 2 }, "uLower[0] must not exceed");
  refuses({ uncertanty: [] }, '"uncertainty"');
  refuses({ objective: "l2" }, "objective must be one of");
  assertThrows(() => worstCaseTracking(REFERENCE, [0]), TypeError, "u must have 5 stages");
  assertEquals(solveRobustTracking(REFERENCE, { maxIterations: 2 }).status, "iteration-limit");
});
