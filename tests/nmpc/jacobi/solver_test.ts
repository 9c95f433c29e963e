import { assert, assertAlmostEquals, assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { Random } from "../../../lib/core/random.ts";
import { lu } from "../../../lib/linalg/mod.ts";
import { dynamics, type PdeDefinition, pdeDynamics } from "../../../lib/model/mod.ts";
import { nonlinearMpc, type OcpOptions, type OcpProblem, type OcpResult, solveOcp } from "../../../lib/nmpc/mod.ts";
import { vectorsOf } from "../plan.ts";

const solve = (problem: OcpProblem, options: OcpOptions = {}) => solveOcp(problem, { method: "jacobi", ...options });

function assertSame(
  result: OcpResult,
  expected: OcpResult,
  tolerance: number,
  vectors = ({ x, u }: OcpResult) => [...x, ...u],
) {
  assertEquals([result.status, expected.status], ["solved", "solved"]);
  const [a, b] = [result, expected].map((each) => vectors(each).flatMap((v) => [...v]));
  a.forEach((value, i) => assertAlmostEquals(value, b[i], tolerance, `entry ${i}: ${value} and ${b[i]}`));
}

const scalar = {
  model: dynamics({ inputs: ["u"], rates: { x: "u - x" } }),
  horizon: 5,
  dt: 0.1,
  x0: 1,
  stage: { cost: "0.05 x^2 + 0.005 u^2" },
  terminal: { cost: "0.05 x^2" },
};
const pendulum = {
  model: dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } }),
  horizon: 12,
  dt: 0.1,
  x0: [1, 0],
  stage: { residuals: ["theta", "omega", "u"], subjectTo: ["-0.5 <= u <= 0.2"] },
  terminal: { residuals: ["theta", "omega"] },
};
const integrator = dynamics({ inputs: ["u"], next: { x: "x + u" } });

function rod(equation: Partial<PdeDefinition>, dt: number): OcpProblem {
  const { model, nodes } = pdeDynamics({
    grid: [21],
    c: 1,
    inputs: ["u"],
    boundary: [[{ value: "u" }, { slope: 0 }]],
    ...equation,
  });
  const x0 = new Float64Array(model.states.length);
  for (const { state, position } of nodes) if (state !== undefined) x0[state] = Math.sin(1.5 * position[0]);
  return {
    model,
    horizon: 8,
    dt,
    x0,
    stage: { residuals: nodes.map(({ value }) => value), subjectTo: ["-1 <= u <= 1"] },
  };
}

Deno.test("the scalar example has the factors of its dense iteration matrices", () => {
  const sweeps = [{ sweep: "jacobi" }, { sweep: "forward" }, { sweep: "backward" }, {}, {
    sweep: "sor",
    relaxation: 0.8,
  }] as const;
  const expected = [[0.672078, 0.451688, 0.451688, 0.32262, 0.543565], [
    0.420612,
    0.176914,
    0.176914,
    0.00875,
    0.393073,
  ]];
  [0, 0.5].forEach((regularization, row) =>
    sweeps.forEach((sweep, i) => {
      const { status, factors } = solve(scalar, { ...sweep, regularization, factors: true });
      assertEquals(status, "solved");
      assertAlmostEquals(factors!.fixedAnchor, expected[row][i], 1e-6);
    })
  );
});

Deno.test("the residual falls at the factor that belongs to the anchor", () => {
  const rate = ({ history }: OcpResult) => history.at(-1)!.residual! / history.at(-2)!.residual!;
  const options = { regularization: 0.5, stageSolver: "sparse", factors: true } as const;
  const moving = solve(scalar, options), fixed = solve(scalar, { ...options, anchor: 0, tolerance: 1e-12 });
  assertAlmostEquals(moving.factors!.movingAnchor, 0.979912, 1e-6);
  // The largest eigenvalues form a cluster, and the run ends before the first stands out.
  assert(rate(moving) > 0.97 && rate(moving) <= 0.979912);
  assertAlmostEquals(rate(fixed), 0.00875, 1e-4);
});

Deno.test("a fixed anchor solves the problem with its term in the cost", () => {
  const expected = solve({ ...scalar, stage: { cost: `${scalar.stage.cost} + 0.25 (u - 2)^2` } }, {
    sweep: "sparse-newton",
  });
  const fixed = solve(scalar, { regularization: 0.5, anchor: 2 });
  assertSame(fixed, expected, 1e-5);
  assertStringIncludes(fixed.message, "anchor's term");
  assertSame(solve({ ...scalar, guess: { u: 2 } }, { regularization: 0.5, anchor: "start" }), expected, 1e-5);
});

Deno.test("every sweep and stage solver agrees with SQP on the forward Euler problem", () => {
  const expected = solveOcp(pendulum, { integrator: "euler", tolerance: 1e-10 });
  const variants: OcpOptions[] = [
    ...(["symmetric", "jacobi", "forward", "backward", "dense-newton", "sparse-newton"] as const).map((sweep) => ({
      sweep,
    })),
    { sweep: "sor", relaxation: 0.7 },
    { acceleration: 0 },
    { barrierHessian: "primal", tolerance: 1e-7 },
    { stageSolver: "sparse" },
    {
      stageSolver: (D) => {
        const factors = lu(D.toDense());
        return (b) => b.set(factors.solve(b).toArray().flat());
      },
    },
  ];
  for (const variant of variants) {
    const result = solve(pendulum, { discretization: "explicit", tolerance: 1e-9, ...variant });
    assertSame(result, expected, 1e-4, vectorsOf);
  }
});

Deno.test("rows, equalities, state bounds, mixed costs and varying parameters agree with SQP", () => {
  const model = dynamics({ inputs: ["u", "v"], parameters: { r: (k) => 0.1 * k }, rates: { x: "u - x + v^2 + r" } });
  const problems: OcpProblem[] = [
    { ...pendulum, stage: { residuals: ["theta", "omega + u", "u"], subjectTo: ["u^2 + omega^2 <= 0.5"] } },
    { ...pendulum, stage: { ...pendulum.stage, subjectTo: ["omega >= -0.5"] } },
    { ...pendulum, stage: { residuals: ["theta", "u"] }, terminal: { subjectTo: ["theta^2 + omega^2 <= 0.6"] } },
    { model, horizon: 6, dt: 0.1, x0: 1, stage: { residuals: ["x - r", "u", "v - 1"], subjectTo: ["u + v + x == 1"] } },
    {
      model,
      horizon: 3,
      dt: 0.5,
      x0: 1,
      stage: { residuals: ["x", "u", "v - 1"] },
      terminal: { subjectTo: ["x == 1"] },
    },
  ];
  for (const problem of problems) {
    const options = { integrator: "rk4", tolerance: 1e-8 } as const;
    const result = solve(problem, { ...options, discretization: "explicit" });
    assertSame(result, solveOcp(problem, options), 1e-4, vectorsOf);
  }
});

Deno.test("seeded nonlinear problems agree with SQP under the default options", () => {
  const random = new Random(11), f = () => random.normal().toFixed(2);
  for (let trial = 0; trial < 10; trial++) {
    const next = {
      a: `a + 0.1 (${f()} a + ${f()} sin(b) + u)`,
      b: `b + 0.1 (${f()} a + ${f()} tanh(b) + ${f()} u + v)`,
    };
    const problem = {
      model: dynamics({ inputs: ["u", "v"], next }),
      horizon: 1 + random.integer(15),
      x0: random.normals(2),
      stage: { residuals: ["a", "b", "0.5 u", "0.3 v"], subjectTo: ["-1 <= u <= 1", "v <= 0.5"] },
    };
    assertSame(solve(problem, { tolerance: 1e-9 }), solveOcp(problem, { tolerance: 1e-9 }), 1e-4);
  }
});

Deno.test("the lower layer iterates on the velocities of a wave, and takes wide stencils", () => {
  const wave = rod({ a: 1 }, 0.02), options = { stageSolver: "matrix-free", factors: true, tolerance: 1e-9 } as const;
  const result = solve(wave, options), r = (0.02 * 20) ** 2;
  assertSame(result, solve(wave, { sweep: "sparse-newton", tolerance: 1e-9 }), 1e-5);
  // The bound from the rows of eq. 6.39. Sweeps over positions and velocities apart would have √(4r) = 0.8.
  assertAlmostEquals(result.factors!.states, 2 * r / (1 + 2 * r), 0.03);
  const block = rod({ grid: [4, 3, 3], c: 0.1, boundary: { slope: "u" } }, 0.1);
  block.stage = { ...block.stage, cost: "u^2" };
  assertSame(solve(block, options), solve(block, { sweep: "sparse-newton", tolerance: 1e-9 }), 1e-5);
});

Deno.test("on an undamped wave the default inner sweeps need few more iterations than factorisations", () => {
  const wave = { ...rod({ a: 1, boundary: [[{ value: 0 }, { slope: "u" }]] }, 0.04), horizon: 20 };
  wave.stage = { residuals: [...wave.model.states, "2 u"], subjectTo: ["-0.5 <= u <= 0.5"] };
  const exact = solve(wave, { stageSolver: "sparse" });
  for (const stageSolver of [undefined, "matrix-free"] as const) {
    const result = solve(wave, { stageSolver });
    assertSame(result, exact, 1e-3);
    assert(result.iterations <= 2 * exact.iterations, `${result.iterations} against ${exact.iterations}`);
  }
});

Deno.test("where the lower layer cannot contract it is left out, or else named as the cause", () => {
  const stiff = rod({ d: (w) => `300 ${w}` }, 0.05);
  assertEquals(solve(stiff).status, "solved");
  const { status, message, u } = solve(stiff, { stageSolver: "matrix-free", regularization: 1, maxIterations: 200 });
  assertEquals(status, "breakdown");
  assertStringIncludes(message, "inner iteration on the states");
  assert(u.every(([input]) => Math.abs(input) < 1));
});

Deno.test("divergence is a breakdown with advice and finite inputs, for every sweep", () => {
  const unstable = dynamics({ inputs: ["u"], next: { x: "1.1 x + u" } });
  for (const sweep of ["symmetric", "jacobi", "forward", "backward"] as const) {
    const problem = { model: unstable, horizon: 30, x0: 1, stage: { residuals: ["x", "8 u"] } };
    const { status, message, x, u } = solve(problem, { sweep, regularization: 0, stageSolver: "sparse" });
    assertEquals(status, "breakdown");
    assertStringIncludes(message, "diverged; raise regularization");
    assert([...x, ...u].every(([value]) => Number.isFinite(value)));
  }
});

Deno.test("a step out of the model's domain is halved, and a start outside it is a breakdown", () => {
  const model = dynamics({ inputs: ["u"], rates: { h: "u - sqrt(h)" } });
  const tank = {
    model,
    horizon: 10,
    dt: 0.5,
    x0: 1,
    stage: { residuals: ["h - 0.01", "0.3 u"], subjectTo: ["u >= 0"] },
  };
  assertEquals(solve(tank).status, "solved");
  const { status, u } = solve({ ...tank, x0: -1 });
  assertEquals(status, "breakdown");
  assert(u.every(([input]) => Number.isFinite(input)));
});

Deno.test("a start beside a maximum leads to a minimum", () => {
  const { status, u } = solve({ model: integrator, horizon: 3, x0: 0.1, stage: { cost: "(u^2 - 1)^2 + 0.1 x^2" } });
  assertEquals(status, "solved");
  assert(u.slice(0, 2).every(([input]) => Math.abs(input) > 0.8));
});

Deno.test("state bounds hold at the last stage, and a controller recovers from an infeasible sample", () => {
  const stage = { cost: "u^2", subjectTo: ["x <= 3"] };
  assertAlmostEquals(
    solve({ model: integrator, horizon: 2, x0: 0, stage, terminal: { cost: "(x - 6)^2" } }).objective,
    13.5,
    1e-5,
  );
  const controller = nonlinearMpc({
    model: integrator,
    horizon: 1,
    stage: { cost: "u^2", subjectTo: ["-1 <= u <= 1", "-2 <= x <= 2"] },
    terminal: { cost: "x^2" },
  }, { method: "jacobi" });
  const failed = controller.step(5);
  assertEquals(failed.status, "breakdown");
  assertStringIncludes(failed.message, "may be infeasible");
  assert(Math.abs(failed.u[0][0]) <= 1);
  assertAlmostEquals(controller.step(1).u[0][0], -0.5, 1e-6);
});

Deno.test("what the method cannot take is refused with the reason", () => {
  const refused = (change: object, options: object, text: string) =>
    assertThrows(() => solve({ ...pendulum, ...change }, options), Error, text);
  const plain = dynamics({ states: ["theta", "omega"], inputs: ["u"], rates: ([, omega], [u]) => [omega, u] });
  refused({ model: plain }, {}, "is a plain function");
  refused({ terminal: { subjectTo: ["theta == 0", "omega == 0"] } }, {}, "no more equalities");
  refused({ terminal: { subjectTo: ["theta + omega <= 1"] } }, { stageSolver: "matrix-free" }, "only simple bounds");
  refused({}, { integrator: "gauss-legendre" }, "integrator must be");
  refused({}, { relaxation: 0.5 }, 'unless sweep is "sor"');
  refused({}, { sweep: "sor", relaxation: 2 }, "below 2");
  refused({}, { anchor: "start" }, "unless regularization");
  refused({}, { regularization: 1, anchor: [1, 2] }, "anchor must have");
  refused({}, { regularization: -1 }, "at least 0");
  refused({}, { barrier: { start: 1, end: 0.1 } }, "barrier must be a number");
  refused({}, { stageSolver: () => 1 }, "stageSolver(D, 0) must be a function");
});
