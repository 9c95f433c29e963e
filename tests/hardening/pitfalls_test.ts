// Faults that users of other solvers have met, through the public interface and by every method.
import { assert, assertAlmostEquals, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import * as c from "../../mod.ts";
import { assertNear, OCP_METHODS, OCP_QP_METHODS, QP_METHODS, solved } from "./support.ts";

const file = (...lines: string[]) => new TextEncoder().encode(lines.join("\n") + "\n");

Deno.test("a singular Lyapunov equation gets no huge solution", () => {
  const { status, message } = c.solveLyapunov({ A: [[0, 2], [-2, 0]], Q: c.identity(2) });
  assertEquals(status, "infeasible");
  assertMatch(message, /2i.*sum to zero/);
});

Deno.test("a discrete Riccati equation may have a singular A", () => {
  const A = c.matrix([[1, 1], [0, 0]]), B = c.matrix([0, 1]);
  const { X, K } = solved(c.solveRiccati({ A, B, Q: [[1, 0], [0, 0]], R: 2, discrete: true }));
  assertNear([X, K], [3, 2, 2, 2, 0.5, 0.5], 1e-10);
  assertNear(c.eig(A.minus(B.times(K))).values.map(({ re }) => re).sort((a, b) => a - b), [0, 0.5], 1e-10);
});

Deno.test("a cross term that leaves no real solution is noticed", () => {
  const problem = { A: -1, B: 1, Q: 1, R: 1 }, { status, message } = c.solveRiccati({ ...problem, S: -2 });
  assertEquals(status, "infeasible");
  assertMatch(message, /Hamiltonian.*1\.414i/);
  assertNear(solved(c.solveRiccati({ ...problem, S: 2 })).X, Math.sqrt(6) - 3, 1e-10);
});

for (const method of ["block", "tangential"] as const) {
  Deno.test(`${method} ADI on lightly damped modes finishes, or says that it did not`, () => {
    const problem = { A: [[-1, 300], [-300, -1]], B: [1, 0] };
    for (const shifts of [undefined, [{ re: -1, im: 300 }, { re: -1, im: -300 }]]) {
      const { L, D, iterations } = solved(c.lowRankLyapunov(problem, { method, shifts }));
      assertNear(L.times(D).times(L.transpose()).times(180002), [45001, -150, -150, 45000], 1e-4);
      if (shifts) assertEquals(iterations, 2);
    }
    const stalled = c.lowRankLyapunov(problem, { method, shifts: [-1], maxIterations: 500 });
    assertEquals(stalled.status, "iteration-limit");
    assertAlmostEquals(stalled.history.at(-1)!.residual, 0.978, 1e-3);
  });
}

Deno.test("balanced truncation keeps an unstable pole", () => {
  const full = { A: c.diagonal([1, -2, -3]), B: [1, 2, 0], C: [1, 1, 1] };
  const { system } = solved(c.balancedTruncation(full, { order: 2 }));
  const [{ re, im }] = c.frequencyResponse(system, [1]);
  assertNear([system.A.rows, re, im], [2, -0.5 + 0.8, -0.5 - 0.4], 1e-10);
});

for (const method of QP_METHODS) {
  Deno.test(`${method}: a saddle point is not called optimal`, () => {
    const saddle = { H: [[1, 3], [3, 1]], c: [0, 0], lower: -1, upper: 1 };
    assertMatch(assertThrows(() => c.solveQp(saddle, { method }), RangeError).message, /indefinite|semidefinite/);
  });

  Deno.test(`${method}: an eigenvalue at rounding level is no reason to refuse`, () => {
    const v = c.matrix([1, 2, 3]), problem = { H: v.times(v.transpose()), c: v.times(-6), lower: 0, upper: 1 };
    const { x, objective } = solved(c.solveQp(problem, { method }));
    assertNear(objective, -18);
    // The minimum is degenerate, so an interior point is only within the square root of the tolerance.
    assertNear(x, [1, 1, 1], 1e-3);
  });

  Deno.test(`${method}: an unbounded quadratic program has its ray`, () => {
    const { status, certificate } = c.solveQp({ H: [[2, -2], [-2, 2]], c: [-1, 0], lower: 0 }, { method });
    assertEquals(status, "unbounded");
    const [x, y] = certificate!.x!;
    assert(x > 0);
    assertNear(y / x, 1);
  });
}

Deno.test("a matrix inequality that is not symmetric is refused", () => {
  const problem = { c: [-1], A: [0, 0, -1, 0], b: [1, 0, 0, 4], cones: [{ semidefinite: 2 }] };
  assertThrows(() => c.solveConic(problem), Error, "symmetric");
  const constraints = [{ M: [[[0, 1], [0, 0]]], N: [[-1, 0], [0, -4]] }];
  assertThrows(() => c.solveKyp({ q: [-1], constraints }), Error, "symmetric");
});

const shift = c.dynamics({ inputs: ["u"], next: { x: "x + u" } });

for (const method of OCP_QP_METHODS) {
  Deno.test(`${method}: state bounds hold at the last stage`, () => {
    const problem = { horizon: 2, x0: 0, A: 1, B: 1, Q: 0, R: 2, xUpper: 3, terminal: { Q: 2, xReference: 6 } };
    const { x, u, objective } = solved(c.solveOcpQp(problem, { method }));
    assertNear([u, x[2], objective], [1.5, 1.5, 3, 13.5]);
  });

  Deno.test(`${method}: a failed step does not spoil the next`, () => {
    const bounds = { uLower: -1, uUpper: 1, xLower: -2, xUpper: 2 };
    const controller = c.linearMpc({ horizon: 1, A: 1, B: 1, Q: 0, R: 2, terminal: { Q: 2 }, ...bounds }, { method });
    assertEquals(controller.step(5).status, "infeasible");
    assertNear(solved(controller.step(1)).u, -0.5);
  });
}

Deno.test("robust MPC bounds the last state, and recovers from a failed step", () => {
  const plant = { A: 1, B: 1, Q: 0, R: 2, disturbance: 0 };
  const plan = c.solveRobustMpc({ ...plant, horizon: 2, x0: 0, xUpper: 3, terminal: { Q: 2, xReference: 6 } });
  assertNear([solved(plan).u, plan.objective], [1.5, 1.5, 13.5]);
  const controller = c.robustMpc({
    ...plant,
    horizon: 1,
    terminal: { Q: 2 },
    uLower: -1,
    uUpper: 1,
    xLower: -2,
    xUpper: 2,
  });
  assertEquals(controller.step(5).status, "infeasible");
  assertNear(solved(controller.step(1)).u, -0.5);
});

for (const method of OCP_METHODS) {
  Deno.test(`${method}: state bounds hold at the last stage`, () => {
    const stage = { cost: "u^2", subjectTo: ["x <= 3"] }, terminal = { cost: "(x - 6)^2" };
    const { x, u, objective } = solved(c.solveOcp({ model: shift, horizon: 2, x0: 0, stage, terminal }, { method }));
    assertNear([u, x[2], objective], [1.5, 1.5, 3, 13.5], 1e-4);
  });

  Deno.test(`${method}: a failed step does not spoil the next`, () => {
    const stage = { cost: "u^2", subjectTo: ["-1 <= u <= 1", "-2 <= x <= 2"] };
    using controller = c.nonlinearMpc({ model: shift, horizon: 1, stage, terminal: { cost: "x^2" } }, { method });
    const first = controller.step(5);
    // Barrier methods without a feasibility phase can only say that they are stuck, and why they may be.
    assertMatch(`${first.status}: ${first.message}`, /^infeasible|^breakdown.*may be (infeasible|impossible)/);
    assertNear(solved(controller.step(1)).u, -0.5, 1e-4);
  });
}

Deno.test("a Matrix Market file that was cut off is refused", async () => {
  const cut = file("%%MatrixMarket matrix coordinate real general", "2 2 3", "1 1 4", "2 2 7");
  assertMatch((await assertRejects(() => c.readMatrixMarket(cut), SyntaxError)).message, /\b3\b.*\b2\b/);
});

Deno.test("doubles that a MAT-file stores as bytes come back as doubles", async () => {
  const header = new Uint8Array(128).fill(32);
  header.set(new TextEncoder().encode("MATLAB 5.0 MAT-file"));
  header.set([0, 1, 73, 77], 124);
  const small = (type: number, ...data: number[]) => [type | data.length << 16, data[0] | (data[1] ?? 0) << 8];
  const flags = [6, 8, 6, 0], size = [5, 8, 1, 2];
  const array = Uint32Array.of(14, 48, ...flags, ...size, ...small(1, 97), ...small(2, 200, 100));
  const { a } = await c.readMat<{ a: c.Matrix }>(Uint8Array.of(...header, ...new Uint8Array(array.buffer)));
  a.set(0, 0, a.get(0, 0) + a.get(0, 1));
  assertEquals(a.toArray(), [[300, 100]]);
});

Deno.test("the first N row of an MPS file is the objective, and RANGES count", async () => {
  const problem = await c.readMps(file(
    ...["NAME T", "ROWS", " N cost", " N note", " G r", "COLUMNS", " x cost -1 note 4", " x r 1"],
    ...["RHS", " b r 2", "RANGES", " g r 3", "ENDATA"],
  ));
  const { x, objective } = solved(c.solveQp(problem));
  assertNear([x, objective], [5, -5]);
});
