// The public names are promised for good. Each call is written as a user would, with every field that it may have.
import { assert, assertEquals, assertInstanceOf } from "@std/assert";
import { pathToFileURL } from "node:url";
import * as c from "../../mod.ts";
import { permissionTest } from "../support/data.ts";
import { assertNear, NLP_METHODS, OCP_METHODS, solved } from "./support.ts";

type Kind = "number" | "matrix" | "vector" | "matrices" | "vectors" | "object";

function kindOf(value: unknown): string {
  if (value instanceof c.Matrix) return "matrix";
  if (value instanceof Float64Array) return "vector";
  return Array.isArray(value) ? { matrix: "matrices", vector: "vectors" }[kindOf(value[0])] ?? "list" : typeof value;
}

/** It is solved, and has the common fields and its own. */
function assertResult<Result extends c.SolverResult>(result: Result, own: { [Key in keyof Result]?: Kind }): void {
  const { message, iterations, seconds, residuals, history } = solved(result);
  assert(message.length > 0 && Number.isInteger(iterations) && seconds >= 0);
  assert(Object.values(residuals).length > 0 && Object.values(residuals).every(Number.isFinite));
  assert(history.every((row) => Object.getPrototypeOf(row) === Object.prototype && row.iteration >= 0));
  for (const key in own) assertEquals<unknown>(kindOf(result[key]), own[key], key);
  assert(Symbol.for("Jupyter.display") in result);
}

const options = { maxIterations: 200, timeLimit: 600, onIteration: () => true, progress: false };
const A = [[-2, 1], [0, -3]], B = [1, 1], C = [1, 0.5], I = c.identity(2);

Deno.test("matrices", () => {
  const dense = c.matrix([[1, 2], [3, 4]]);
  const thin = c.sparse({ rows: 2, cols: 2, entries: [[0, 0, 1], [0, 1, 2], [1, 0, 3], [1, 1, 1], [1, 1, 3]] });
  for (const m of [dense, thin]) {
    assertEquals([m.rows, m.cols, m.get(1, 1), m.transpose().toArray()], [2, 2, 4, [[1, 3], [2, 4]]]);
    assertNear([m.times(dense), m.plus(dense), c.solve(m, [3, 7])], [7, 10, 15, 22, 2, 4, 6, 8, 1, 1]);
    assertNear([c.complexMatrix(m, m).re, c.complexMatrix(m, m).im, c.matrix(c.toMathjs(m))], [m, m, m]);
  }
});

Deno.test("matrix equations", () => {
  assertResult(c.solveLyapunov({ A, Q: I, E: I, discrete: false }, options), { X: "matrix" });
  assertResult(c.solveSylvester({ A, B: A, C: I }, options), { X: "matrix" });
  const riccati = c.solveRiccati({ A, B, Q: I, R: 1, S: [0, 0.1], E: I, discrete: false }, options);
  assertResult(riccati, { X: "matrix", K: "matrix" });
  for (const method of ["block", "tangential"] as const) {
    const result = c.lowRankLyapunov({ A, B, E: I, R: 1 }, { ...options, method, shifts: [{ re: -2, im: 0 }, -3] });
    assertResult(result, { L: "matrix", D: "matrix" });
  }
  for (const kind of ["positive-real", "bounded-real"] as const) {
    const result = c.lowRankLure({ A, B, C, D: 0.1, E: I, kind }, { ...options, shifts: [{ re: -3, im: 0 }] });
    assertResult(result, { Z: "matrix" });
  }
});

Deno.test("systems", () => {
  const system = { A: -2, B: 1, C: 1, D: 0, E: 1, dt: undefined, note: "other fields pass" };
  assertEquals([c.discretize(system, 0.1).dt, c.poles(system)], [0.1, [{ re: -2, im: 0 }]]);
  assertNear([c.h2Norm(system), c.hinfNorm(system), c.frequencyResponse(system, [0])[0].re], [0.5, 0.5, 0.5]);
  assertNear(c.stepResponse(system).y.at(-1), 0.5, 0.02);
  assertInstanceOf(c.hankelSingularValues(system), Float64Array);
  for (const preserve of ["stability", "passivity", "contractivity"] as const) {
    const result = c.balancedTruncation({ A, B, C, D: 0.1 }, { order: 1, preserve });
    assertResult(result, { system: "object", singularValues: "vector", errorBound: "number" });
  }
  assert(c.balancedTruncation({ A, B, C }, { maxError: 0.1 }).errorBound <= 0.1);
});

Deno.test("convex programs, and the signs of their multipliers", () => {
  const rows = { A: [1, 0], rowLower: 0, rowUpper: 1 }, bounds = { lower: -1, upper: [5, 5] };
  const qp = c.solveQp({
    H: [[-1, 0], [0, -1]],
    c: [3, -3],
    constant: 1,
    ...rows,
    ...bounds,
    integer: [],
    maximize: true,
  }, options);
  assertResult(qp, { x: "vector", y: "vector", z: "vector", objective: "number" });
  assertNear([qp.x, qp.y, qp.z, qp.objective], [1, -1, 2, 0, -2, 6]);
  const cones = [{ zero: 2 }, { nonnegative: 3 }, { secondOrder: 3 }, { semidefinite: 4 }];
  const b = [0, 0, 1, 1, 1, 1, 0, 0, ...c.identity(4).data];
  const conic = c.solveConic({ H: 1, c: [-3], A: b.map((entry, i) => i < 8 ? 0 : entry), b, cones }, options);
  assertResult(conic, { x: "vector", s: "vector", y: "vector", objective: "number" });
  assertNear([conic.x, conic.s.length, conic.objective], [1, 24, -2.5]);
  const constraints = [{ A: -2, B: 1, M: [[[0, 0], [0, 1]]], N: [[9, 0], [0, 0]], Q: 0, discrete: false }];
  assertResult(c.solveKyp({ q: [1], constraints }, options), {
    x: "vector",
    P: "matrices",
    Z: "matrices",
    objective: "number",
  });
});

Deno.test("linear MPC", () => {
  const problem = {
    ...{ horizon: 2, x0: [1], A: () => 1, B: 1, b: [0], Q: 1, R: (k: number) => 1 + k, S: 0.1, q: [0], r: [0] },
    ...{ uLower: -1, uUpper: 1, xLower: -5, xUpper: 5, xReference: [0.5], uReference: [0] },
    rows: { C: 1, D: 1, lower: -9, upper: 9 },
    coupling: { A: [0, 1, 0, 1, 0], lower: -9, upper: 9 },
    terminal: { Q: 2, q: [0], xLower: -4, xUpper: 4, rows: { C: 1, lower: -9, upper: 9 } },
  };
  const plan = { x: "vectors", u: "vectors", objective: "number" } as const, result = c.solveOcpQp(problem, options);
  assertResult(result, plan);
  assertResult(c.solveOcpQp({ ...problem, soft: { linear: 10, quadratic: 1 } }), plan);
  assertResult(c.solveOcpQp(problem, { warmStart: c.loadWarmStart<typeof result>(c.saveWarmStart(result)) }), plan);
  assertResult(c.solveRobustMpc({ ...problem, disturbance: 0.1 }, options), { ...plan, policy: "object" });
  const tracking = { A: 0.5, B: 1, x0: [0], c: [1], uncertainty: [[0.1]], target: [1, 1], inputHorizon: 2 };
  assertResult(c.solveRobustTracking({ ...tracking, uLower: -2, uUpper: 2 }, options), {
    u: "vectors",
    objective: "number",
  });
  const controller = c.linearMpc(problem, options);
  assertNear(controller.step([1], { xReference: [0.5] }).u[0], result.u[0]);
  const loop = c.closedLoop({ plant: { A: 1, B: 1 }, controller, x0: [1], steps: 2, disturbance: () => [0] });
  assertEquals([loop.x.length, loop.u.length, loop.status, loop.seconds.length], [3, 2, ["solved", "solved"], 2]);
});

const model = c.dynamics({
  inputs: ["u"],
  parameters: { g: 9.81 },
  rates: { theta: "omega", omega: "u - g sin(theta)" },
});

Deno.test("models", () => {
  const x = c.variables("x", 100), minimize = c.sum(x.map((xi, i) => c.expr`(${xi} - ${i})^2`));
  assertNear(solved(c.solveNlp({ variables: x, minimize })).x, x.map((_, i) => i), 1e-4);
  assertEquals(c.simulate(model, { x0: [1, 0], u: [0], dt: 0.1, steps: 3 }).x.length, 4);
  assertNear(c.simulate(c.dynamics({ inputs: ["u"], next: { x: "x + u" } }), { x0: [0], u: [1], steps: 2 }).x, [
    0,
    1,
    2,
  ]);
  assertNear(Math.abs(c.poles(c.linearize(model, { x: [0, 0], u: [0] }))[0].im), Math.sqrt(9.81));
});

Deno.test("nonlinear programs", () => {
  const own = {
    x: "vector",
    y: "vector",
    z: "vector",
    objective: "number",
    evaluations: "number",
    values: "object",
  } as const;
  const result = c.solveNlp({
    variables: { x: { start: 1, lower: -5, upper: 5, integer: false }, y: 2 },
    maximize: "a x + y",
    subjectTo: ["x^2 + y^2 <= 1", "0 <= x y <= 2", "x == 2 y"],
    parameters: { a: 2 },
  }, options);
  assertResult(result, own);
  assertNear(
    [result.values.x, result.values.y, result.objective],
    [2, 1, 5].map((entry) => entry / Math.sqrt(5)),
    1e-5,
  );
  assert(NLP_METHODS.some((method) => method === result.method));
  for (const method of NLP_METHODS) {
    const result = c.solveNlp({
      ...{ start: [0, 0], lower: -1, upper: [5, 5], integer: [], rowLower: -Infinity, rowUpper: 1 },
      minimize: ([x, y]) => ((x - 3) ** 2 + (y + 3) ** 2) / 2,
      gradient: ([x, y]) => [x - 3, y + 3],
      constraints: ([x]) => [x],
      jacobian: () => [[1, 0]],
    }, { ...options, method, noise: 0 });
    assertResult(result, own);
    assertNear([result.x, result.y, result.z], [1, -1, 2, 0, -2], 1e-4);
  }
});

Deno.test("nonlinear MPC", () => {
  const problem = {
    ...{ model, horizon: 3, dt: 0.1, x0: [0.3, 0] },
    stage: { residuals: ["theta", "omega"], cost: "u^2", subjectTo: ["-1 <= u <= 1"] },
    terminal: { residuals: ["theta"], cost: "omega^2", subjectTo: ["theta <= 1"] },
  };
  const plan = { x: "vectors", u: "vectors", objective: "number" } as const, exact = c.solveOcp(problem);
  for (const method of OCP_METHODS) assertResult(c.solveOcp(problem, { ...options, method, integrator: "rk4" }), plan);
  for (const jacobian of ["exact", "block-tr1", "frozen"] as const) {
    assertNear(solved(c.solveOcp(problem, { jacobian })).u, exact.u, 1e-4);
  }
  using controller = c.nonlinearMpc(problem, options);
  assertNear(controller.step(problem.x0, { parameters: { g: 9.81 } }).u[0], exact.u[0], 1e-4);
  controller.prepare();
  assertResult(controller.feedback(problem.x0), plan);
});

permissionTest("a file may be named by path or URL, or be bytes, gzipped or not", ["read", "write"], async () => {
  const folder = await Deno.makeTempDir(), path = `${folder}/matrix`;
  const formats = [
    [() => c.writeMat(path, { A }), async (source: c.Source) => (await c.readMat(source)).A],
    [() => c.writeMatrixMarket(path, A), c.readMatrixMarket],
    [() => c.writeCsv(path, A), c.readCsv],
  ] as const;
  for (const [write, read] of formats) {
    await write();
    const bytes = await Deno.readFile(path);
    const gzipped = await new Response(new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"))).bytes();
    for (const source of [path, pathToFileURL(path), bytes, gzipped]) assertNear(await read(source), A);
  }
  await Deno.remove(folder, { recursive: true });
});

Deno.test("the exported names are these and no others", () => {
  const names = `
    ComplexMatrix Dynamics Expression MatObject MatUnsupported Matrix NdArray Plot SparseMatrix Variable askTellNlp
    balancedTruncation checkDerivatives cholesky claims closedLoop complexMatrix diagonal discretize dynamics eig
    expm expr frequencyResponse h2Norm hankelSingularValues hinfNorm identity invariantSet linearMpc linearize
    loadWarmStart lowRankLure lowRankLyapunov lu matrix nonlinearMpc pdeDynamics plot plotBode plotConvergence
    plotField plotProfile plotScaling plotSigma plotSingularValues plotSparsity plotSpectrum plotTrajectory poles qr
    readCsv readMat readMatrixMarket readMps readNl readSdpa robustMpc saveWarmStart schur scpTracker sharedVector
    show simulate solve solveConic solveKyp solveLyapunov solveNlp solveOcp solveOcpQp solveQp solveRiccati
    solveRobustMpc solveRobustTracking solveScp solveSylvester sparse stepResponse sum svd table toFunctionNlp
    toMathjs useNativeBlas variables workerPool worstCaseTracking writeCsv writeMat writeMatrixMarket zeros`;
  assertEquals(Object.keys(c).sort(), names.trim().split(/\s+/));
});
