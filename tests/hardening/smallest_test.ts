// The smallest problems: one unknown, none, no inputs, no constraints. Each has an answer in closed form.
import { assert, assertEquals, assertThrows } from "@std/assert";
import * as c from "../../mod.ts";
import { hidesNaN } from "./faults.ts";
import { assertNear, NLP_METHODS, OCP_METHODS, OCP_QP_METHODS, QP_METHODS, solved } from "./support.ts";

type Case = [name: string, compute: () => unknown, expected: unknown];

const lag = { A: -2, B: 1, C: 3 }, step = { horizon: 1, x0: 2, A: 1, B: 1, Q: 1, R: 1 };
const shift = c.dynamics({ inputs: ["u"], next: { x: "x + u" } });
const ocp = { model: shift, horizon: 1, x0: 2, stage: { residuals: ["u"] }, terminal: { residuals: ["x"] } };
const gramian = ({ L, D }: c.LowRankLyapunovResult) => L.times(D).times(L.transpose());
const each = <const Name extends string>(names: readonly Name[], make: (name: Name) => Case): Case[] =>
  names.map(make).map(([title, ...rest], k) => [`${title}, ${names[k]}`, ...rest]);

const SCALAR: Case[] = [
  ["solve", () => c.solve(4, 2), 0.5],
  ["solve, sparse", () => c.solve(c.sparse(4), 2), 0.5],
  ["lu", () => c.lu(4).U, 4],
  ["cholesky", () => c.cholesky(4).L, 2],
  ["qr", () => c.qr(-4).Q.times(c.qr(-4).R), -4],
  ["svd", () => c.svd(-4).values, 4],
  ["eig", () => c.eig(-4).values[0].re, -4],
  ["schur", () => c.schur(-4).T, -4],
  ["expm", () => c.expm(1), Math.E],
  ["solveLyapunov", () => solved(c.solveLyapunov({ A: -2, Q: 1 })).X, 0.25],
  ["solveLyapunov, discrete", () => solved(c.solveLyapunov({ A: 0.5, Q: 3, discrete: true })).X, 4],
  ["solveSylvester", () => solved(c.solveSylvester({ A: 1, B: 2, C: 6 })).X, 2],
  ["solveRiccati", () => solved(c.solveRiccati({ A: 0, B: 1, Q: 4, R: 1 })).K, 2],
  ...each(["block", "tangential"], (method) => [
    "lowRankLyapunov",
    () => gramian(solved(c.lowRankLyapunov({ A: -2, B: 1 }, { method }))),
    0.25,
  ]),
  ...each(["wachspress", "penzl", "projection"], (shifts) => [
    "lowRankLyapunov",
    () => gramian(solved(c.lowRankLyapunov({ A: -2, B: 1 }, { shifts }))),
    0.25,
  ]),
  [
    "lowRankLure",
    () => solved(c.lowRankLure({ A: -2, B: 1, C: 1, kind: "bounded-real" })).Z.norm() ** 2,
    2 - Math.sqrt(3),
  ],
  ["discretize", () => c.discretize(lag, 0.5).A, Math.exp(-1)],
  ["poles", () => c.poles(lag)[0].re, -2],
  ["frequencyResponse", () => c.frequencyResponse(lag, [2])[0].im, -0.75],
  ["stepResponse", () => c.stepResponse(lag, { duration: 0.5, steps: 1 }).y[1], 1.5 * (1 - Math.exp(-1))],
  ["h2Norm", () => c.h2Norm(lag), 1.5],
  ["hinfNorm", () => c.hinfNorm(lag), 1.5],
  ["hankelSingularValues", () => c.hankelSingularValues(lag), 0.75],
  ["balancedTruncation", () => solved(c.balancedTruncation(lag, { order: 1 })).system.A, -2],
  ...each(QP_METHODS, (method) => ["solveQp", () => solved(c.solveQp({ H: 2, c: [-4] }, { method })).x, 2]),
  ...each(QP_METHODS, (method) => ["a linear program", () => solved(c.solveQp({ c: [1], lower: 3 }, { method })).x, 3]),
  ...each(["zero", "nonnegative", "secondOrder", "semidefinite"], (cone) => [
    "solveConic",
    () => solved(c.solveConic({ c: [-1], A: 1, b: [3], cones: [{ [cone]: 1 } as c.ConeSpec] })).x,
    3,
  ]),
  ...each(["fast", "reduced", "companion", "dual", "fast-dual", "primal"], (method) => {
    const constraints = [{ A: -2, B: 1, M: [[[0, 0], [0, 1]]], N: [[9, 0], [0, 0]] }];
    return ["solveKyp", () => solved(c.solveKyp({ q: [1], constraints }, { method })).x, 2.25];
  }),
  ...each(OCP_QP_METHODS, (method) => ["solveOcpQp", () => solved(c.solveOcpQp(step, { method })).u, -1]),
  ...each(["schur", "sparse", "dense", "dense-reduced"], (method) => [
    "solveRobustMpc",
    () => solved(c.solveRobustMpc({ ...step, disturbance: 0.5, xUpper: 1 }, { method })).u,
    -1.5,
  ]),
  [
    "solveRobustTracking",
    () => solved(c.solveRobustTracking({ A: 0, B: 1, x0: 0, c: 1, target: [3], inputHorizon: 1 })).objective,
    2,
  ],
  ["closedLoop", () => c.closedLoop({ plant: step, controller: c.linearMpc(step), x0: 2, steps: 1 }).x, [2, 1]],
  ["simulate", () => c.simulate(shift, { x0: 1, u: 2, steps: 1 }).x, [1, 3]],
  ["linearize", () => c.linearize(shift, { x: 1, u: 2 }).B, 1],
  ...each(NLP_METHODS, (method) => [
    "solveNlp",
    () => solved(c.solveNlp({ variables: { x: 0 }, minimize: "(x - 2)^2" }, { method })).x,
    2,
  ]),
  ...each(NLP_METHODS, (method) => [
    "a fixed variable",
    () => solved(c.solveNlp({ variables: { x: { lower: 1, upper: 1 } }, minimize: "x^2" }, { method })).z,
    -2,
  ]),
  ...each(NLP_METHODS, (method) => [
    "a constant objective",
    () => solved(c.solveNlp({ variables: { x: 1 }, minimize: 5 }, { method })).objective,
    5,
  ]),
  ...each(OCP_METHODS, (method) => ["solveOcp", () => solved(c.solveOcp(ocp, { method })).u, -1]),
  ...each(OCP_METHODS, (method) => ["nonlinearMpc", () => solved(c.nonlinearMpc(ocp, { method }).step(4)).u, -2]),
  ["solveScp", () => solved(c.solveScp({ variables: { x: 1 }, minimize: "x^2", subjectTo: ["x^2 == 4"] })).x, 2],
];

for (const [name, compute, expected] of SCALAR) {
  Deno.test(`1 × 1: ${name}`, () => assertNear(compute(), expected, 2e-5));
}

const none = c.zeros(0), noColumns = c.zeros(1, 0), noRows = c.zeros(0, 1);
const gain = { A: none, B: noRows, C: noColumns, D: 3 }, unforced = { A: -2, B: noColumns, C: 1 };
const drift = c.dynamics({ next: { x: "x / 2" } });
const unsteered = { ...step, B: noColumns, R: none };

/** A text in place of the answer is what the refusal must say. */
const EMPTY: Case[] = [
  ["solve", () => c.solve(none, noRows), []],
  ["solve, sparse", () => c.solve(c.sparse(none), noRows), []],
  ["factorisations", () => [c.lu(none).U, c.cholesky(none).L, c.qr(noRows).R, c.schur(none).T, c.expm(none)], []],
  ["spectra", () => [c.svd(noColumns).values, c.eig(none).values], []],
  ["an empty product", () => noColumns.times(noRows), 0],
  ["solveLyapunov", () => solved(c.solveLyapunov({ A: [], Q: [] })).X, []],
  ["solveSylvester", () => solved(c.solveSylvester({ A: [], B: 1, C: noRows })).X, []],
  ["solveRiccati", () => solved(c.solveRiccati({ A: [], B: noRows, Q: [], R: 1 })).X, "A must not be empty"],
  ["solveRiccati, no inputs", () => solved(c.solveRiccati({ A: -2, B: noColumns, Q: 1, R: [] })).X, 0.25],
  ...each(["block", "tangential"], (method) => [
    "lowRankLyapunov",
    () => solved(c.lowRankLyapunov({ A: [], B: noRows }, { method })).L,
    "A must have at least one row",
  ]),
  ...each(["block", "tangential"], (method) => [
    "lowRankLyapunov, no inputs",
    () => gramian(solved(c.lowRankLyapunov({ A: -2, B: noColumns }, { method }))),
    0,
  ]),
  ["lowRankLure", () => solved(c.lowRankLure({ ...gain, kind: "positive-real" })).Z, "A must have at least one row"],
  [
    "lowRankLure, no ports",
    () => solved(c.lowRankLure({ ...unforced, C: noRows, kind: "positive-real" })).Z.norm(),
    0,
  ],
  ["a gain's poles and Hankel values", () => [c.poles(gain), c.hankelSingularValues(gain)], []],
  ["a gain's norm", () => c.hinfNorm(gain), 3],
  ["a gain's discretisation", () => c.discretize(gain, 1).D, 3],
  ["a gain's frequency response", () => c.frequencyResponse(gain, [1])[0].re, 3],
  ["a gain's step response", () => c.stepResponse(gain).y[1], 3],
  ["a gain's truncation", () => solved(c.balancedTruncation(gain, { maxError: 1 })).system.D, 3],
  ["truncation to no states", () => solved(c.balancedTruncation(lag, { order: 0 })).errorBound, 1.5],
  ["norms with no inputs", () => [c.h2Norm(unforced), c.hinfNorm(unforced)], [0, 0]],
  ["truncation with no inputs", () => solved(c.balancedTruncation(unforced, { maxError: 1 })).errorBound, 0],
  ...each(
    QP_METHODS,
    (method) => ["solveQp", () => solved(c.solveQp({ c: [], constant: 2 }, { method })).objective, 2],
  ),
  ...each(QP_METHODS, (method) => ["no cost", () => solved(c.solveQp({ c: [0], A: [] }, { method })).objective, 0]),
  ["solveConic", () => solved(c.solveConic({ c: [], A: [], b: [], cones: [] })).objective, 0],
  ["solveConic, no cones", () => solved(c.solveConic({ H: 2, c: [-4], A: [], b: [], cones: [] })).x, 2],
  ...each(["zero", "nonnegative", "secondOrder", "semidefinite"], (cone) => [
    "an empty cone",
    () => solved(c.solveConic({ H: 2, c: [-4], A: [], b: [], cones: [{ [cone]: 0 } as c.ConeSpec] })).x,
    2,
  ]),
  ...each(["nonnegative", "secondOrder", "semidefinite"], (cone) => [
    "a cone and no variables",
    () => solved(c.solveConic({ c: [], A: noColumns, b: [3], cones: [{ [cone]: 1 } as c.ConeSpec] })).s,
    3,
  ]),
  ["solveKyp", () => solved(c.solveKyp({ q: [], constraints: [] })).objective, "at least one constraint"],
  ["solveKyp, no states", () => solved(c.solveKyp({ q: [1], constraints: [{ A: [], B: noRows, M: [1], N: 3 }] })).x, 3],
  [
    "solveKyp, no inputs",
    () => solved(c.solveKyp({ q: [], constraints: [{ A: 2, B: noColumns, M: [], N: 1, Q: 1 }] })).P,
    0.25,
  ],
  ...each(
    OCP_QP_METHODS,
    (
      method,
    ) => ["no stages", () => solved(c.solveOcpQp({ ...step, horizon: 0 }, { method })).x, "horizon must be at least 1"],
  ),
  ...each(OCP_QP_METHODS, (method) => ["no inputs", () => solved(c.solveOcpQp(unsteered, { method })).objective, 4]),
  ...each(OCP_QP_METHODS, (method) => [
    "no states",
    () => solved(c.solveOcpQp({ ...step, x0: [], A: [], B: noRows, Q: [], r: 1 }, { method })).u,
    -1,
  ]),
  ["solveRobustMpc, no inputs", () => solved(c.solveRobustMpc({ ...unsteered, disturbance: 1 })).objective, 4],
  ["solveRobustMpc, no disturbance", () => solved(c.solveRobustMpc({ ...step, disturbance: [] })).u, -1],
  ["invariantSet, no bounds", () => solved(c.invariantSet(step)).terminal.rows.upper, []],
  [
    "solveRobustTracking, no inputs",
    () => solved(c.solveRobustTracking({ A: 0, B: noColumns, x0: 0, c: 1, target: [3], inputHorizon: 1 })).objective,
    3,
  ],
  ["closedLoop", () => c.closedLoop({ plant: step, controller: () => 0, x0: 2, steps: 0 }).x, 2],
  ["dynamics", () => c.simulate(c.dynamics({ next: {} }), { x0: [], steps: 1 }).x, "at least one state"],
  ["simulate, no inputs", () => c.simulate(drift, { x0: 2, steps: 1 }).x, [2, 1]],
  ["linearize, no inputs", () => c.linearize(drift, { x: 2 }).A, 0.5],
  ["sum", () => solved(c.solveNlp({ variables: { x: 0 }, minimize: c.sum([]) })).objective, 0],
  ...each(
    NLP_METHODS,
    (
      method,
    ) => [
      "solveNlp",
      () => solved(c.solveNlp({ variables: {}, minimize: 5 }, { method })).objective,
      "needs a variable",
    ],
  ),
  ...each(NLP_METHODS, (method) => [
    "no rows",
    () =>
      solved(
        c.solveNlp({ start: [1], minimize: ([x]) => x * x, constraints: () => [], rowUpper: 0, jacobian: () => [] }, {
          method,
        }),
      ).x,
    0,
  ]),
  ...each(OCP_METHODS, (method) => [
    "solveOcp, no inputs",
    () => solved(c.solveOcp({ ...ocp, model: drift, stage: {} }, { method })).objective,
    "must have an input",
  ]),
  ...each(OCP_METHODS, (method) => [
    "solveOcp, no cost",
    () => solved(c.solveOcp({ ...ocp, stage: {}, terminal: {} }, { method })).objective,
    0,
  ]),
  ["solveScp", () => solved(c.solveScp({ variables: {}, minimize: 5 })).objective, "variables must have an entry"],
];

for (const [name, compute, expected] of EMPTY) {
  Deno.test(`empty: ${name}`, () => {
    if (typeof expected === "string") assertThrows(compute, Error, expected);
    else assertNear(compute(), expected, 2e-5);
  });
}

Deno.test("figures of one point, and of a gain, have finite coordinates", () => {
  const figures = [
    c.plotConvergence([{ iteration: 0, residual: 0 }]),
    ...[c.plotBode(gain), c.plotSigma(gain), c.plotBode({ ...lag, C: 0 })],
    ...[c.plotSpectrum([0]), c.plotSingularValues([0]), c.plotSparsity(0), c.plotField(0)],
    ...[c.plotField(1, { style: "contours" }), c.plotTrajectory({ x: [1] })],
    ...[c.plotScaling({ size: [1], time: [1] }), c.plotProfile({ only: [1] })],
  ];
  assertEquals(figures.map((figure) => hidesNaN(figure)).indexOf(true), -1);
  assert(figures.every((figure) => figure.toSvg().startsWith("<svg")));
});

Deno.test("a feedthrough below rounding level counts as none", () => {
  const system = { A: [[-2, 1], [0, -3]], B: [1, 1], C: [1, 0.5] };
  for (const D of [1e-20, -1e-20, 1e-40, 1e-310]) {
    const { Z } = solved(c.lowRankLure({ ...system, D, kind: "positive-real" }));
    assertNear(Z.times(Z.transpose()).times(system.B), system.C, 1e-7);
    solved(c.balancedTruncation({ ...system, D }, { order: 1, preserve: "passivity", maxIterations: 100 }));
  }
});

Deno.test("sizes and ranges beyond the arithmetic are refused by name", () => {
  assertThrows(() => c.variables("x", 1e300), RangeError, "count");
  assertThrows(() => c.dynamics({ states: 1e300, rates: (x) => x }), RangeError, "states");
  assertThrows(() => c.sharedVector(1e300), RangeError, "length must");
  assertThrows(() => c.plotField(1, { range: [-1.7e308, 1.7e308] }), RangeError, "range of values");
});
