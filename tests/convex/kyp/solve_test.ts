import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { type KypOptions, type KypProblem, solveKyp } from "../../../lib/convex/mod.ts";
import { Random } from "../../../lib/core/random.ts";
import { solveRiccati } from "../../../lib/equations/mod.ts";
import { tabulate } from "../../../lib/linalg/dense/build.ts";
import { diagonal, identity, Matrix, matrix, type MatrixLike, qr, sparse } from "../../../lib/linalg/mod.ts";
import { randomKyp } from "../../../lib/problems/mod.ts";
import { hinfNorm } from "../../../lib/systems/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertOptimum, assertProved, firPeak, peakGain } from "./support.ts";

const RUNS = 15;
const gaussian = (random: Random, rows: number, cols: number) => new Matrix(rows, cols, random.normals(rows * cols));
const oscillator = (damping: number) => peakGain([[0, 1], [-1, -2 * damping]], [0, 1], [[1, 0, 0]]);
const integrator = { A: [[0, 1], [0, 0]], B: [0, 1], N: identity(3).times(-1), Q: diagonal([-1, 0]) };

const REFERENCES: [string, KypProblem, number][] = [
  ["the peak gain of an oscillator", oscillator(0.1), 1 / 0.0396],
  [
    "the peak gain of a system with two inputs",
    peakGain([[-1, 2, 0], [-2, -1, 1], [0, 0, -3]], [[1, 0], [0, 1], [1, 1]], [[1, 0, 1, 0, 0], [0, 1, 0, 0, 0.5]]),
    2.537390143,
  ],
  ["the regulator of a double integrator", { constraints: [integrator] }, -Math.sqrt(3)],
  [
    "that regulator with limited energy",
    { q: [0.1], constraints: [{ ...integrator, M: [diagonal([0, 0, 1])] }, { M: [1], N: 0 }] },
    -1.939956815,
  ],
  ["the peak gain of a delay line", firPeak([1, 2, -1, 0.5, 1]), 13.54344671],
  ["a random problem", randomKyp({ states: 5, variables: 3 }), -19.74945263],
  ["a random problem with two inputs", randomKyp({ states: 10, variables: 5, inputs: 2 }), -16.07260148],
];

const VARIANTS: KypOptions[] = [
  ...(["fast", "reduced", "dual", "fast-dual", "primal"] as const).map((method) => ({ method })),
  { method: "fast", feedback: "each-iteration" },
  { method: "reduced", feedback: "each-iteration" },
];

for (const [name, problem, optimum] of REFERENCES) {
  Deno.test(`every method finds ${name}`, () => {
    for (const options of VARIANTS) assertOptimum(problem, solveKyp(problem, options), optimum);
  });
}

Deno.test("solveKyp agrees with CSDP on dense random problems", () => {
  for (const [n, optimum] of [[25, -65.317618], [50, -106.730644]]) {
    const problem = randomKyp({ states: n, variables: n }), result = solveKyp(problem);
    assertOptimum(problem, result, optimum);
    assert(result.iterations <= 12);
  }
});

/** The regulator with unit weights, whose P is the stabilising solution of a Riccati equation. */
function assertRegulates(A: Matrix, B: Matrix, discrete = false, options: KypOptions = {}) {
  const { rows: n, cols: m } = B, { X } = solveRiccati({ A, B, Q: identity(n), R: identity(m), discrete });
  const problem = { constraints: [{ A, B, discrete, N: identity(n + m).times(-1), Q: identity(n).times(-1) }] };
  const result = solveKyp(problem, options);
  assertOptimum(problem, result, -X.trace(), 1e-6);
  assert(result.P[0].minus(X).norm() <= 1e-6 * X.norm());
  return result;
}

Deno.test("solveKyp finds the Riccati solution for unstable systems, in either time", () => {
  holds(
    fc.property(seeds, fc.boolean(), (seed, discrete) => {
      const random = new Random(seed), n = 1 + random.integer(8), m = 1 + random.integer(3);
      assertRegulates(gaussian(random, n, n).times(0.8 / Math.sqrt(n)), gaussian(random, n, m), discrete);
    }),
    RUNS,
  );
});

const chain = (n: number, pole = 0) => tabulate(n, n, (i, j) => j === i + 1 ? 1 : i === j ? pole : 0);
const last = (n: number) => tabulate(n, 1, (i) => i === n - 1 ? 1 : 0);

Deno.test("solveKyp finds its own feedback for defective A and for poles on the boundary", () => {
  const springs = (k: number) =>
    tabulate(2 * k, 2 * k, (i, j) => j === i + k ? 1 : j >= k || i < k ? 0 : [-2, 1][Math.abs(i - k - j)] ?? 0);
  for (const A of [chain(1), chain(6), chain(10), chain(6, -1), chain(12, -1), springs(1), springs(15)]) {
    assertEquals(assertRegulates(A, last(A.rows)).method, "fast");
  }
  for (const A of [chain(4, 1), chain(3, -1), chain(20)]) {
    assertEquals(assertRegulates(A, last(A.rows), true).method, "fast");
  }
});

Deno.test("solveKyp finds the peak of a long filter, as a fine grid does", () => {
  const taps = Array.from(new Random(3).normals(61)), problem = firPeak(taps), result = solveKyp(problem);
  const power = (w: number) =>
    [Math.cos, Math.sin].reduce((s, f) => s + taps.reduce((t, h, k) => t + h * f(k * w), 0) ** 2, 0);
  let peak = 0;
  for (let width = Math.PI; width > 1e-7; width /= 400) {
    const grid = Array.from({ length: 2001 }, (_, k) => peak + width * (k / 1000 - 1)), powers = grid.map(power);
    peak = grid[powers.indexOf(Math.max(...powers))];
  }
  assertOptimum(problem, result, power(peak));
  assertEquals(result.method, "fast");
});

Deno.test("the companion method solves companion pairs and refuses others", () => {
  const A = chain(7);
  new Random(2).normals(7).forEach((entry, j) => A.set(6, j, entry));
  for (const each of [A, chain(1), chain(6)]) assertRegulates(each, last(each.rows), false, { method: "companion" });
  const dense = randomKyp({ states: 3, variables: 1 });
  assertThrows(() => solveKyp(dense, { method: "companion" }), RangeError, "constraints[0] is not of that form");
});

Deno.test("solveKyp does not take a sharp resonance for infeasibility", () => {
  for (const damping of [1e-2, 1e-3, 1e-4, 1e-5, 1e-6]) {
    const { status, objective } = solveKyp(oscillator(damping));
    assertEquals(status, "solved");
    assertAlmostEquals(objective * 4 * damping ** 2 * (1 - damping ** 2), 1, 1e-6);
  }
});

Deno.test("solveKyp tells a bound just above a sharp peak from one just below", () => {
  for (const damping of [1e-1, 1e-2, 1e-3, 1e-4, 1e-5]) {
    const { constraints: [{ A, B }] } = oscillator(damping), peak = 1 / (4 * damping ** 2 * (1 - damping ** 2));
    const decide = (share: number) => solveKyp({ constraints: [{ A, B, N: diagonal([1, 0, -share * peak]) }] }).status;
    assertEquals([decide(0.99), decide(1.01)], ["infeasible", "solved"], `damping ${damping}`);
  }
});

Deno.test("so it does when other modes let P grow far beyond the violation", () => {
  const stiffness = (i: number, j: number) => i === j ? (i === 5 ? 1 : 2) : Math.abs(i - j) === 1 ? -1 : 0;
  const A = tabulate(12, 12, (i, j) => i < 6 ? +(j === i + 6) : -stiffness(i - 6, j % 6) * (j < 6 ? 1 : 0.05));
  const peak = hinfNorm({ A, B: last(12), C: identity(12).slice({ rows: [0, 1] }) });
  for (const share of [0.9, 0.99, 0.999, 1.001]) {
    const N = diagonal([1, ...new Array(11).fill(0), -((share * peak) ** 2)]);
    const problem = { constraints: [{ A, B: last(12), N }] }, result = solveKyp(problem);
    assertEquals(result.status, share < 1 ? "infeasible" : "solved");
    assertProved(problem, result);
  }
});

Deno.test("solveKyp gives the same gain in any units of time, states, input and output", () => {
  holds(
    fc.property(seeds, (seed) => {
      const random = new Random(seed),
        [time, a, b, input, output] = [0, 1, 2, 3, 4].map(() => 10 ** random.uniform(-4, 4));
      const A = matrix([[0, a / b], [-b / a, -0.2]]).times(time);
      const { status, objective } = solveKyp(peakGain(A, [0, time * b * input], [[output / a, 0, 0]]));
      assertEquals(status, "solved");
      assertAlmostEquals(objective * 0.0396 / (input * output) ** 2, 1, 1e-6);
    }),
    RUNS,
  );
});

Deno.test("solveKyp couples many constraints through x, as the primal method does", () => {
  const parts = Array.from(
    { length: 14 },
    (_, k) => randomKyp({ states: 5 + k % 3, variables: 4, inputs: 1 + k % 2, seed: k + 1 }),
  );
  const q = parts.reduce((sum, part) => sum.plus(part.q as number[]), matrix([0, 0, 0, 0])).data;
  const constraints = parts.map(({ constraints: [each] }) => {
    const N = matrix(each.N);
    return { ...each, M: each.M!.map((M) => sparse(M)), N: N.minus(identity(N.rows).times(10)) };
  });
  const problem = {
    q,
    constraints: [...constraints, { M: [diagonal([1, -1]), [[0, 1], [1, 0]], 0, 0], N: diagonal([-1, -1]) }],
  };
  const { objective } = solveKyp(problem, { method: "primal" });
  for (const method of ["fast", "dual"] as const) assertOptimum(problem, solveKyp(problem, { method }), objective);
});

Deno.test("solveKyp completes P for modes that the input cannot reach", () => {
  holds(
    fc.property(seeds, fc.boolean(), (seed, discrete) => {
      const random = new Random(seed), { Q: U } = qr(gaussian(random, 6, 6)), noise = gaussian(random, 6, 6);
      const A = tabulate(
        6,
        6,
        (i, j) => (i >= 3 && j < 3 ? 0 : 0.2 * noise.get(i, j)) - (i === j && !discrete ? 1 : 0),
      );
      const B = tabulate(6, 1, (i) => i < 3 ? random.normal() : 0), C = gaussian(random, 2, 6);
      const first = { rows: [0, 3], cols: [0, 3] } as const,
        outputs = (C: Matrix) => C.toArray().map((row) => [...row, 0]);
      const minimal = peakGain(A.slice(first), B.slice({ rows: [0, 3] }), outputs(C.slice({ cols: [0, 3] })), discrete);
      const problem = peakGain(U.times(A).times(U.transpose()), U.times(B), outputs(C.times(U.transpose())), discrete);
      const result = solveKyp(problem);
      assertOptimum(problem, result, solveKyp(minimal).objective);
      assert(result.P[0].norm() < 1e4, `P has the norm ${result.P[0].norm()} at ${result.objective}`);
      if (discrete) return;
      assertRegulates(A, B);
    }),
    RUNS,
  );
});

Deno.test("solveKyp falls back when an unreachable mode is on the axis, and says so when it may not", () => {
  const problem = peakGain(diagonal([-1, 0]), [1, 0], [[1, 0, 0]]), result = solveKyp(problem);
  assertOptimum(problem, result, 1);
  const weighted = {
    constraints: [{ A: diagonal([-1, 0]), B: [1, 0], N: diagonal([-1, -1, -1]), Q: diagonal([-1, -1]) }],
  };
  assert(solveKyp(weighted, { method: "fast" }).message.includes("No feedback"));
  assertEquals(solveKyp(weighted).status, "unbounded");
});

Deno.test("solveKyp drops dependent variables, or reports the ray that they open", () => {
  const { constraints: [base] } = oscillator(0.1), [M] = base.M!, optimum = 1 / 0.0396;
  const inRange: MatrixLike = [[0, 1, 0], [1, 0, 0], [0, 0, 0]];
  const constraints = [{ ...base, M: [M, matrix(M).times(2), inRange, 0] }];
  for (const options of VARIANTS) {
    const bounded = { q: [1, 2, 0, 0], constraints };
    assertOptimum(bounded, solveKyp(bounded, options), optimum);
    for (const q of [[1, 3, 0, 0], [1, 2, 1, 0], [1, 2, 0, -1]]) {
      const result = solveKyp({ q, constraints }, options);
      assertEquals(result.status, "unbounded", `${options.method}, ${q}`);
      assertProved({ q, constraints }, result);
    }
  }
});

Deno.test("solveKyp proves infeasibility and unboundedness", () => {
  const { constraints: [gain] } = oscillator(0.1);
  const cases: [KypProblem, string][] = [
    [{ q: [1], constraints: [gain, { M: [-1], N: -25 }] }, "infeasible"],
    [{ q: [-1], constraints: [gain] }, "unbounded"],
    [{ q: [0, -1], constraints: [{ ...gain, M: [...gain.M!, diagonal([1, 0, 0])] }] }, "unbounded"],
    [{ q: [1, -1], constraints: [{ M: [1, 0], N: 1 }, { M: [-1, 0], N: 0 }] }, "infeasible"],
    [{ q: [-1, 0], constraints: [{ M: [1, 0], N: 0 }, { M: [0, 1], N: 1e-3 }, { M: [0, -1], N: 0 }] }, "infeasible"],
  ];
  for (const [problem, status] of cases) {
    for (const options of VARIANTS) {
      const result = solveKyp(problem, options);
      assertEquals(result.status, status, options.method);
      assertProved(problem, result);
      assert(result.residuals.certificate <= 1e-8 && Number.isNaN(result.x[0]));
    }
  }
  assert(!["solved", "inaccurate"].includes(solveKyp(oscillator(0)).status));
});

Deno.test("solveKyp heeds its limits", () => {
  const problem = oscillator(0.1), limited = solveKyp(problem, { maxIterations: 2 });
  assertEquals([limited.status, limited.iterations], ["iteration-limit", 2]);
  assertEquals(solveKyp(problem, { onIteration: ({ iteration }) => iteration < 3 }).status, "stopped");
  assertEquals(solveKyp(problem, { timeLimit: 0 }).status, "time-limit");
  assertEquals(solveKyp(problem, { tolerance: 1e-20 }).status, "inaccurate");
});

Deno.test("solveKyp names what is wrong with its input", () => {
  const { constraints: [good] } = oscillator(0.1);
  const refuses = (changes: object, text: string, options?: object) =>
    assertThrows(() => solveKyp({ q: [1], constraints: [{ ...good, ...changes }] }, options), Error, text);
  refuses({ N: [[1, 1, 0], [0, 0, 0], [0, 0, 0]] }, "constraints[0].N must be symmetric");
  refuses({ M: [identity(2)] }, "constraints[0].M[0] must be 3 × 3");
  refuses({ M: [] }, "must list 1 matrix, one for each entry of q");
  refuses({ A: [[0, NaN], [0, 0]] }, "constraints[0].A[0][1] must be finite");
  refuses({ A: undefined }, "constraints[0].A must come with B");
  refuses({ B: undefined }, "constraints[0].B must be a matrix");
  refuses({ discret: true }, '"discrete"');
  refuses({}, "method must be one of", { method: "quick" });
  refuses({}, 'needs the method "fast" or "reduced"', { method: "dual", feedback: "each-iteration" });
  assertThrows(() => solveKyp({ constraints: [] }), RangeError, "at least one constraint");
  assertThrows(() => solveKyp(randomKyp({ states: 140, variables: 0 }), { method: "primal" }), RangeError, "0.5 GiB");
});
