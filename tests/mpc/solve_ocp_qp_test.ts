import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { Random } from "../../lib/core/random.ts";
import { loadWarmStart, saveWarmStart } from "../../lib/core/warm_start.ts";
import { diagonal, identity, matrix, zeros } from "../../lib/linalg/mod.ts";
import { type OcpQpOptions, type OcpQpProblem, type OcpQpResult, solveOcpQp } from "../../lib/mpc/mod.ts";
import { fourTanks } from "../../lib/problems/four_tanks.ts";
import { oscillatingMasses } from "../../lib/problems/oscillating_masses.ts";

function solved(problem: OcpQpProblem, options?: OcpQpOptions): OcpQpResult {
  const result = solveOcpQp(problem, options);
  assertEquals(result.status, "solved", result.message);
  return result;
}

function assertNear(actual: ArrayLike<number>, expected: ArrayLike<number>, tolerance: number) {
  assertEquals(actual.length, expected.length);
  for (let i = 0; i < actual.length; i++) assertAlmostEquals(actual[i], expected[i], tolerance);
}

const inputs = ({ u }: OcpQpResult) => u.flatMap((stage) => [...stage]);
const integrator = { horizon: 2, x0: 0, A: 1, B: 1, Q: 0, R: 2 };
const towardsSix = { ...integrator, xUpper: 3, terminal: { Q: 2, xReference: [6] } };

Deno.test("state bounds hold at the last stage", () => {
  const result = solved(towardsSix);
  assertNear(inputs(result), [1.5, 1.5], 1e-7);
  assertAlmostEquals(result.x[2][0], 3, 1e-7);
  assertAlmostEquals(result.objective, 13.5, 1e-6);
  assertAlmostEquals(result.multipliers.x[2][0], 3, 1e-6);
  assertAlmostEquals(
    solved({ ...towardsSix, terminal: { ...towardsSix.terminal, xUpper: Infinity } }).x[2][0],
    4,
    1e-7,
  );
});

Deno.test("state bounds do not hold at the first stage", () => {
  assertNear(inputs(solved({ ...integrator, x0: 5, r: 1, xUpper: 3 })), [-2, -0.5], 1e-7);
});

Deno.test("the four tanks match bounded least squares on the condensed problem", () => {
  // Reference values from SciPy's bounded-variable least squares.
  const cases = [
    { tanks: fourTanks(5, () => [60.51, 43.33]), cost: 0, u: [452.459451, 180.234877] },
    { tanks: fourTanks(8, () => [65.51, 41.33]), cost: 7.5363146691, u: [500, 95.1301, 453.615298, 264.291027] },
    { tanks: fourTanks(200), cost: 293.0560059476, u: [250.021241, 324.970027] },
  ];
  for (const { tanks, cost, u } of cases) {
    for (const paperRules of [false, true]) {
      const result = solved(tanks.problem, { paperRules });
      assertAlmostEquals(result.objective, cost, 1e-8 * Math.max(1, cost));
      assertNear(inputs(result).slice(0, u.length).map((flow, i) => flow + tanks.steadyFlows[i % 2]), u, 1e-5);
      assert(result.iterations <= 20, `${result.iterations} iterations`);
    }
  }
});

Deno.test("the oscillating masses reach their known optima", () => {
  for (const [masses, cost] of [[3, 19.639166372], [6, 34.592771835], [15, 82.350562136], [30, 169.525601464]]) {
    const { objective, iterations } = solved(oscillatingMasses(masses));
    assertAlmostEquals(objective, cost, 1e-8 * cost);
    assert(iterations <= 10);
  }
});

Deno.test("all linear solvers take the same iterates, and preconditioning lowers the condition number", () => {
  const { problem } = fourTanks(8), reference = solved(problem, { paperRules: true });
  for (const linearSolver of ["riccati", "dense", "condensed"] as const) {
    const [plain, scaled] = [false, true].map((preconditioner) => {
      const { history } = solved(problem, { linearSolver, preconditioner, paperRules: true, conditioning: true });
      assertNear(history.map(({ step }) => step), reference.history.map(({ step }) => step), 1e-6);
      assertEquals(history.at(-1)!.condition, undefined);
      return history.at(-2)!.condition!;
    });
    assert(scaled < plain / 100, `${linearSolver}: ${scaled} against ${plain}`);
  }
});

Deno.test("distant bounds leave the unconstrained answer, and do not hide a near one", () => {
  const free = { ...oscillatingMasses(3), uLower: undefined, uUpper: undefined, xLower: undefined, xUpper: undefined };
  const exact = solved(free);
  assertEquals(exact.iterations, 1);
  for (const far of [1e3, 1e9, 1e20, 1e30]) {
    assertNear(inputs(solved({ ...free, uLower: -far, uUpper: far, xLower: -far, xUpper: far })), inputs(exact), 1e-7);
    assertNear(inputs(solved({ ...towardsSix, uLower: -far, uUpper: far })), [1.5, 1.5], 1e-7);
    assertEquals(solveOcpQp({ ...integrator, uUpper: 1, xLower: 2, xUpper: far }).status, "infeasible");
  }
});

Deno.test("the answer does not depend on the units of the cost or of the variables", () => {
  const base = oscillatingMasses(3, 10), expected = inputs(solved(base, { tolerance: 1e-12 }));
  for (const cost of [1e-12, 1, 1e12]) {
    for (const length of [1e-8, 1, 1e8]) {
      const result = solved({
        ...base,
        x0: base.x0.map((x) => x * length),
        Q: identity(6).times(cost),
        R: identity(2).times(cost),
        uLower: -0.5 * length,
        uUpper: 0.5 * length,
        xLower: -4 * length,
        xUpper: 4 * length,
      }, { tolerance: 1e-12 });
      assertNear(inputs(result).map((u) => u / length), expected, 1e-5);
    }
  }
});

Deno.test("an unstable plant is solved over a long horizon, with its costates", () => {
  const { x, u, multipliers: m } = solved({ horizon: 300, x0: 0.9, A: -2, B: 1, Q: 1, R: 1, uLower: -1, uUpper: 1 });
  assertAlmostEquals(u[0][0], 1, 1e-7);
  for (let k = 1; k < 300; k++) {
    assertAlmostEquals(x[k][0] - 2 * m.dynamics[k][0] - m.dynamics[k - 1][0], 0, 1e-7);
    assertAlmostEquals(u[k][0] + m.dynamics[k][0] + m.u[k][0], 0, 1e-7);
  }
});

Deno.test("a plant that its inputs cannot hold is never called infeasible without state bounds", () => {
  for (const horizon of [10, 20, 40, 80]) {
    const { status, x } = solveOcpQp({ horizon, x0: 2, A: 2, B: 1, Q: 1, R: 1, uLower: -1, uUpper: 1 });
    assert(status !== "infeasible" && status !== "unbounded");
    if (horizon <= 20) assertEquals(status, "solved");
    if (status === "solved") assertAlmostEquals(x[horizon][0] / (2 ** horizon + 1), 1, 1e-6);
  }
});

Deno.test("a terminal equation gives the least-energy transfer", () => {
  const result = solved({ ...integrator, horizon: 4, terminal: { xLower: 2, xUpper: 2 } });
  assertNear(inputs(result), [0.5, 0.5, 0.5, 0.5], 1e-8);
  assertAlmostEquals(result.multipliers.x[4][0], -1, 1e-7);
});

Deno.test("equations and coupling rows are solved when the states have very different units", () => {
  const base = oscillatingMasses(2, 20), units = [1e4, 1e-4, 1e-3, 1e2], inverse = diagonal(units.map((d) => 1 / d));
  const extras = {
    xLower: undefined,
    xUpper: undefined,
    uLower: -2,
    uUpper: 2,
    terminal: { xLower: 0, xUpper: 0 },
    coupling: { A: Array.from({ length: 104 }, (_, j) => j % 5 === 4 ? 1 : 0), lower: 1 },
  };
  const { objective } = solved({
    ...base,
    ...extras,
    x0: base.x0.map((x, i) => x * units[i]),
    A: diagonal(units).times(base.A).times(inverse),
    B: diagonal(units).times(base.B),
    Q: inverse.times(inverse),
  });
  assertAlmostEquals(objective, solved({ ...base, ...extras }).objective, 1e-7 * objective);
});

Deno.test("a linear price above the multiplier is exact, and one below it is paid", () => {
  assertAlmostEquals(solved({ ...towardsSix, soft: { linear: 1e6 } }).objective, 13.5, 1e-6);
  // The cost is x²/2 + (x − 6)² plus the price of x − 3.
  assertAlmostEquals(solved({ ...towardsSix, soft: { linear: 1.5 } }).x[2][0], 3.5, 1e-7);
  const { x, objective } = solved({ ...towardsSix, soft: { quadratic: 3 } });
  assertAlmostEquals(x[2][0], 3.5, 1e-7);
  assertAlmostEquals(objective, 6.125 + 6.25 + 0.375, 1e-6);
});

Deno.test("slew-rate limits count from the previous input", () => {
  const ramp = { horizon: 3, x0: 0, A: 1, B: 1, Q: 1, R: 0, xReference: [100] };
  assertNear(inputs(solved({ ...ramp, slew: { upper: 1 } })), [1, 2, 3], 1e-6);
  const result = solved({ ...ramp, slew: { upper: 1, previous: [-5] } });
  assertNear(inputs(result), [-4, -3, -2], 1e-6);
  assertEquals(result.x.map(({ length }) => length), [1, 1, 1, 1]);
});

Deno.test("coupling rows alone can hold inputs that have no cost", () => {
  const coupling = { A: [[0, 1, 0, 1, 0], [0, 1, 0, -1, 0]], upper: [4, 0], lower: [-Infinity, 0] };
  assertNear(inputs(solved({ ...integrator, R: 0, r: -1, coupling })), [2, 2], 1e-7);
});

Deno.test("an input with no cost and no effect is harmless, and with a linear cost it is a ray", () => {
  const idle = { horizon: 3, x0: 1, A: 1, B: [[1, 0]], Q: 1, R: diagonal([1, 0]) };
  assertAlmostEquals(solved(idle).objective, 21 / 26, 1e-8);
  const { status, certificate } = solveOcpQp({ ...idle, r: [0, 1] });
  assertEquals(status, "unbounded");
  assert(certificate!.u.every(([first, second]) => Math.abs(first) < 1e-8 && second < 0));
});

Deno.test("small units fake neither a ray nor a contradiction", () => {
  const stiff = { horizon: 1, x0: 0, A: 1, B: [[1, 0]], Q: 0, R: diagonal([1e12, 1]), r: [0, 1] };
  assertNear(inputs(solved(stiff)), [0, -1], 1e-7);
  assertNear(inputs(solved({ ...stiff, uUpper: 5 })), [0, -1], 1e-7);
  const weak = { horizon: 1, x0: 0, A: 1, B: 1e-9, Q: 0, R: 1e-18, xLower: 1 };
  assertAlmostEquals(solved(weak).u[0][0] / 1e9, 1, 1e-7);
  assertAlmostEquals(solved({ ...weak, R: 1 }).u[0][0] / 1e9, 1, 1e-7);
  assertEquals(solveOcpQp({ ...weak, uUpper: 1e8 }).status, "infeasible");
});

Deno.test("a warm start from the answer is short, and a poor one still ends at the answer", () => {
  const problem = oscillatingMasses(4), cold = solved(problem), random = new Random(3);
  assert(solved(problem, { warmStart: loadWarmStart(saveWarmStart(cold)) }).iterations <= 3);
  for (const size of [1, 1e6]) {
    const noise = (stages: Float64Array[]) => stages.map(({ length }) => random.normals(length).map((v) => size * v));
    const { objective } = solved(problem, { warmStart: { x: noise(cold.x), u: noise(cold.u) } });
    assertAlmostEquals(objective, cold.objective, 1e-6);
  }
});

Deno.test("limits and callbacks end a solve, and a solve inside a callback disturbs nothing", () => {
  const problem = oscillatingMasses(3), expected = solved(problem);
  assertEquals(solveOcpQp(problem, { maxIterations: 2 }).status, "iteration-limit");
  assertEquals(solveOcpQp(problem, { timeLimit: 0 }).status, "time-limit");
  assertEquals(solveOcpQp(problem, { onIteration: ({ iteration }) => iteration < 1 }).status, "stopped");
  assertEquals(solveOcpQp(problem, { tolerance: 1e-20 }).status, "inaccurate");
  assertEquals(solved(problem, { onIteration: () => solved({ ...problem, uUpper: 0.4 }) }).u, expected.u);
});

Deno.test("a stage function may hand out one matrix, refilled", () => {
  const A = zeros(1), refilled = (k: number) => (A.set(0, 0, k + 1), A);
  assertNear(solved({ horizon: 3, x0: 1, A: refilled, B: 0, Q: 1, R: 1 }).x.map(([x]) => x), [1, 1, 2, 6], 1e-9);
});

Deno.test("bad input is refused by name", () => {
  const good = { horizon: 3, x0: [1, 0], A: identity(2), B: [0, 1], Q: identity(2), R: 1 };
  const refusals: [object, ErrorConstructor, string][] = [
    [{ horizon: 0 }, RangeError, "horizon must be at least 1"],
    [{ x0: undefined }, TypeError, "x0 must be a flat array"],
    [{ x0: [1] }, TypeError, "x0 must have 2 entries"],
    [{ x0: [1, NaN] }, RangeError, "x0[1] must be finite"],
    [{ A: [[1, 0]] }, TypeError, "A must be square"],
    [{ B: (k: number) => k < 2 ? [0, 1] : undefined }, TypeError, "B(2) must be a matrix"],
    [{ Q: [[1, 3], [3, 1]] }, RangeError, "Q must be positive semidefinite: its least eigenvalue is -2"],
    [{ Q: [[1, 1], [0, 1]] }, RangeError, "Q must be symmetric"],
    [{ R: (k: number) => 1 - k }, RangeError, "R(2) must be positive semidefinite"],
    [{ S: [2, 0] }, RangeError, "with S must be positive semidefinite"],
    [{ uLower: 1, uUpper: (k: number) => 2 - k }, RangeError, "uLower[0] must not exceed uUpper(2)[0]"],
    [{ xLower: 1, terminal: { xUpper: 0 } }, RangeError, "must not exceed terminal.xUpper[0]"],
    [{ xreference: [0, 0] }, TypeError, '"xReference"'],
    [{ rows: { upper: 1 } }, TypeError, "rows must have C or D"],
    [{ rows: { C: [1, 1], upper: [1, 2] } }, TypeError, "rows.upper must have 1 entry"],
    [{ terminal: { rows: { C: [1, 1], D: 1 } } }, TypeError, 'unknown field "D"'],
    [{ soft: {} }, RangeError, "soft must have a positive"],
    [{ coupling: { A: [[1, 1]] } }, TypeError, "coupling.A must have 11 columns"],
    [{ slew: { previous: [1, 2] } }, TypeError, "slew.previous must have 1 entry"],
  ];
  for (const [change, kind, message] of refusals) assertThrows(() => solveOcpQp({ ...good, ...change }), kind, message);
  assertThrows(() => solveOcpQp(good, { method: "newton" as never }), RangeError, "method must be one of");
  assertThrows(() => solveOcpQp(good, { warmStart: { x: [], u: [] } }), TypeError, "warmStart.x must have 4 stages");
  const huge = { ...oscillatingMasses(30), horizon: 100_000 };
  assertThrows(() => solveOcpQp(huge), RangeError, "must fit in 4 GiB");
  const v = matrix([0.1, 0.3]);
  solved({ ...good, Q: v.times(v.transpose()) });
});
