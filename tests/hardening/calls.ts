// One or more good calls of every exported function, with as many of its fields and options as go together.
import * as costate from "../../mod.ts";
import * as problems from "../../lib/problems/mod.ts";
import type { Call } from "./faults.ts";

const { dynamics, matrix, Plot, sparse, variables } = costate;

const call = (...args: unknown[]): Call => ({ args });
const free = (places: RegExp, ...args: unknown[]): Call => ({ args, free: places });
const through = (action: Call["through"], ...args: unknown[]): Call => ({ args, through: action });
const bytes = (text: string) => new TextEncoder().encode(text);

const A = [[-2, 1], [0, -3]], B = [[1], [1]], C = [[1, 0.5]], I = [[1, 0], [0, 1]], P = [[2, 1], [1, 2]];
const common = { tolerance: 1e-6, maxIterations: 30, timeLimit: 60, onIteration: () => true, progress: false };
const brief = { maxIterations: 3 };
const system = { A, B, C, D: [[1]], E: I };
/** A system may have other fields. */
const ofSystem = (...rest: unknown[]) => [free(/^0 misspelt/, system, ...rest)];

function methodsOf(make: () => object, calls: Record<string, unknown[]>): Call[] {
  return Object.entries(calls).map(([name, args]) =>
    through((...given) => (make() as Record<string, (...args: unknown[]) => unknown>)[name](...given), ...args)
  );
}

/** A matrix may hold NaN and Infinity, as a number may. It is the solvers that refuse them. */
const holding = (given: Call): Call => ({ ...given, free: /^[\d.]+ (NaN|Infinity)/ });
const arithmetic = (make: () => object) => [
  ...methodsOf(make, { get: [1, 1] }),
  ...methodsOf(make, { times: [A], plus: [A], minus: [A] }).map(holding),
];

const core = {
  saveWarmStart: [free(/^0(\.| misspelt)/, { x: [1, 2] })],
  loadWarmStart: [call(costate.saveWarmStart({ x: [1] }))],
  sharedVector: [call(2)],
  workerPool: [free(/^0\.data/, { workers: 1, tasks: 1, setup: () => () => {}, data: 1, helpers: [], timeout: 5 })],
};

const linalg = {
  Matrix: [
    through((...args: [number, number, Float64Array]) => new costate.Matrix(...args), 1, 2, new Float64Array(2)),
    ...arithmetic(() => matrix(A)),
    ...methodsOf(() => matrix(A), { slice: [{ rows: [0, 1], cols: [0, 2] }] }),
    { ...methodsOf(() => matrix(A), { set: [1, 1, 5] })[0], free: /^2 NaN/ },
  ],
  SparseMatrix: arithmetic(() => sparse(A)),
  ComplexMatrix: [
    through((re: costate.Matrix, im: costate.Matrix) => new costate.ComplexMatrix(re, im), matrix(A), matrix(I)),
    ...arithmetic(() => costate.complexMatrix(A, I)),
  ],
  matrix: [holding(call(A))],
  sparse: [call({ rows: 2, cols: 2, entries: [[0, 1, 3]] }), call(A)].map(holding),
  complexMatrix: [holding(call(A, I))],
  diagonal: [call([1, 2])],
  identity: [call(2)],
  zeros: [call(2, 3)],
  solve: [call(A, B), call(sparse(A), B), call(costate.complexMatrix(A, I), B)],
  lu: [call(A), ...[A, sparse(A)].flatMap((m) => methodsOf(() => costate.lu(m), { solve: [B] }))],
  cholesky: [call(P, { pivot: true }), ...methodsOf(() => costate.cholesky(P), { solve: [B] })],
  qr: [call(A, { full: true, pivot: true })],
  svd: [call(A, { full: true, vectors: true })],
  eig: [call(A, { vectors: true }), call(P)],
  schur: [call(A)],
  expm: [call(A)],
};

const pendulum = { inputs: ["u"], parameters: { g: 1 }, rates: { p: "v", v: "u - g sin(p)" } };
const model = dynamics(pendulum), point = { x: [0.1, 0], u: [0], parameters: { g: 2 } };
const names = variables("x", 2);
const simulated = (definition: costate.DynamicsDefinition) =>
  costate.simulate(dynamics(definition), { x0: [1], u: [0], dt: 0.1, steps: 1 });

const models = {
  Dynamics: [],
  Expression: [],
  Variable: [],
  variables: [call("x", 2)],
  expr: [through((value: costate.Formula) => costate.expr`${value} + 1`, names[0])],
  sum: [call([names[0], "y", 2])],
  dynamics: [
    free(/parameters misspelt|(rates|definitions) misspelt/, { ...pendulum, definitions: { w: "2 p" } }),
    free(/next misspelt/, { inputs: ["u"], next: { x: "x + u" }, dt: 0.1 }),
    through(simulated, {
      states: 1,
      inputs: 1,
      rates: (x: Float64Array) => [-x[0]],
      jacobian: () => ({ A: -1, B: 0 }),
    }),
    through(simulated, { states: ["x"], inputs: ["u"], algebraic: ["z"], equations: ["x' == z", "z == u - x"] }),
  ],
  simulate: [
    call(model, { x0: [1, 0], u: [[0], [1]], dt: 0.1, steps: 2, parameters: { g: 2 } }, {
      integrator: { method: "gauss-legendre", steps: 1, stages: 2 },
    }),
    call(model, { x0: [1, 0], u: () => 1, dt: 0.1, steps: 2 }, { integrator: { method: "adaptive", tolerance: 1e-6 } }),
  ],
  linearize: [call(model, point)],
  checkDerivatives: [
    call(model, point),
    call({ value: (x: Float64Array) => x[0] ** 2, derivative: (x: Float64Array) => [2 * x[0]] }, { x: [1] }),
  ],
  toMathjs: [call(A)],
  pdeDynamics: [free(/parameters misspelt/, {
    ...{ grid: [4], size: 1, centered: false, a: 1, b: 1, c: "k", d: () => "u", inputs: ["u"], parameters: { k: 1 } },
    boundary: [[{ value: 0 }, { slope: 0 }]],
    prescribed: () => undefined,
  })],
};

const equations = {
  solveLyapunov: [call({ A, Q: I, E: P, discrete: false }, common)],
  solveSylvester: [
    call({ A, B: P.map((row) => row.map((entry) => -entry)), C: I, E: I, F: I, discrete: false }, brief),
  ],
  solveRiccati: [call({ A, B, Q: P, R: [[1]], S: [[0], [0.1]], E: I, discrete: true }, brief)],
  lowRankLyapunov: [
    free(/shifts.0 misspelt/, { A, B, E: I, R: [[1]] }, {
      ...common,
      method: "block",
      compress: true,
      shifts: [{ re: -2, im: 0 }, -3],
    }),
    ...[
      { method: "tangential", directions: "projected", guard: true, directionsPerShift: 1 },
      { shifts: { method: "penzl", count: 2, cycle: 2, arnoldiSteps: 2, seed: 1 } },
      { shifts: { method: "wachspress", count: 2, interval: [-3, -2] } },
      { shifts: { method: "projection", count: 2, columns: 2 } },
    ].map((options) => through((given: object) => costate.lowRankLyapunov({ A, B }, given), options)),
  ],
  lowRankLure: [call({ ...system, kind: "positive-real" }, { maxIterations: 20, shifts: "adaptive", firstShift: -5 })],
};

const systems = {
  discretize: ofSystem(0.1),
  poles: [...ofSystem({ count: 1, near: 0 }), free(/^0 misspelt/, { A, B, C, dt: 0.1 })],
  frequencyResponse: ofSystem([1, 2]),
  stepResponse: ofSystem({ duration: 1, steps: 4 }),
  h2Norm: [free(/^0 misspelt/, { A, B, C, E: I })],
  hinfNorm: ofSystem(),
  hankelSingularValues: ofSystem(),
  balancedTruncation: [...ofSystem({ order: 1, preserve: "passivity" }), ...ofSystem({ maxError: 0.1 })],
};

const qp = { H: P, c: [1, 1], constant: 1, A: C, rowLower: [0], rowUpper: 3, lower: [-2, -2], upper: 2 };
const convex = {
  solveQp: [
    call({ ...qp, maximize: false }, { ...common, method: "interior-point" }),
    call({ ...qp, integer: [1] }, { method: "active-set", warmStart: { x: [0, 0], y: [0], z: [0, 0] } }),
  ],
  solveConic: [
    call({
      H: P,
      c: [1, 1],
      A: [[1, 1], [1, 0], [0, 0], [0, 1]],
      b: [1, 2, 2, 0],
      cones: [{ zero: 1 }, { nonnegative: 1 }, { secondOrder: 2 }],
    }, brief),
    call({ c: [-1], A: [[0], [-1], [-1], [0]], b: [1, 0, 0, 4], cones: [{ semidefinite: 2 }] }),
  ],
  solveKyp: [call(
    {
      q: [1],
      constraints: [{ A: [[-1]], B: [[1]], M: [[[0, 0], [0, 1]]], N: [[1, 0], [0, 0]], Q: [[0]], discrete: false }],
    },
    { method: "fast", feedback: "once" },
  )],
};

const plant = { A: [[1, 0.1], [0, 0.9]], B: [[0], [0.1]] };
const regulator = { ...plant, Q: I, R: [[1]], uLower: [-1], uUpper: 1, xLower: -5, xUpper: [5, 5] };
const ocpQp = { ...regulator, horizon: 2, x0: [1, 0] };
const tracking = {
  ...{ ...plant, x0: [0, 0], c: [1, 0], uncertainty: [[0.1, 0]], target: [0, 1, 1], inputHorizon: 2 },
  ...{ uLower: -1, uUpper: 1, xUpper: [5, 5], slew: { lower: -1, upper: 1, previous: 0 }, objective: "peak" },
};
const disturbed = { ...ocpQp, disturbance: [[0], [0.01]] };
const ocpQpBy = (options: object) => through((given: object) => costate.solveOcpQp(ocpQp, given), options);

const mpc = {
  solveOcpQp: [
    call({
      ...{ ...ocpQp, b: [0, 0], S: [[0], [0.1]], q: () => [0, 1], r: [0], xReference: [1, 0], uReference: 0 },
      rows: { C, D: [[1]], lower: -3, upper: [3] },
      soft: { linear: 10, quadratic: 1 },
      slew: { lower: -1, upper: 1, weight: 1, previous: 0 },
      terminal: { Q: P, q: [0, 0], xReference: [0, 0], xLower: -4, xUpper: 4, rows: { C, lower: -3, upper: 3 } },
    }),
    call({ ...ocpQp, coupling: { A: [[0, 0, 1, 0, 0, 1, 0, 0]], lower: -1, upper: 1 } }),
    ocpQpBy({ ...common, method: "riccati-ipm", linearSolver: "riccati", conditioning: true, paperRules: false }),
    ocpQpBy({ warmStart: { x: [[1, 0], [1, 0], [1, 0]], u: [[0], [0]] } }),
    ocpQpBy({ method: "projected-cg", projection: "stages", cgTolerance: 1e-8, maxCgSteps: 20 }),
    ocpQpBy({
      ...{ method: "horizon-splitting", damping: 1, passes: 1, polish: 1, fallback: true },
      barrier: { start: 1, end: 1e-3, divisor: 5, hessian: "primal", scale: 1 },
      curvature: { renew: "always", scale: 1, boundWeight: 0 },
    }),
  ],
  linearMpc: [
    call(ocpQp, brief),
    ...methodsOf(() => costate.linearMpc(ocpQp), { step: [[1, 0], { xReference: [1, 0], terminal: { Q: P } }] }),
  ],
  solveRobustMpc: [call({ ...disturbed, feedback: true }, { method: "schur" })],
  robustMpc: [
    call(disturbed, brief),
    ...methodsOf(() => costate.robustMpc(disturbed), { step: [[1, 0], { xReference: [1, 0] }] }),
  ],
  invariantSet: [call({ ...regulator, disturbance: [[0], [0.001]], rows: { C, upper: 3 } }, brief)],
  solveRobustTracking: [call(tracking, { start: "origin" })],
  worstCaseTracking: [call(tracking, [[0], [1]])],
  closedLoop: [
    free(/plant misspelt/, {
      plant: { ...plant, b: [0, 0], E: I },
      controller: () => [0],
      x0: [1, 0],
      steps: 2,
      disturbance: [[0, 0], [1, 0]],
    }),
    call({
      plant: (x: Float64Array) => x,
      controller: costate.linearMpc(ocpQp),
      ...{ x0: [1, 0], steps: 1, disturbance: () => [0, 0], changes: () => ({ xReference: [0, 0] }) },
    }),
  ],
};

const formulas = {
  variables: { x: { start: 0.5, lower: 0, upper: 3, integer: false }, y: 0.5 },
  minimize: "(x - a)^2 + (y - 1)^2",
  subjectTo: ["x^2 + y^2 <= 2"],
  parameters: { a: 2 },
};
const functions = {
  ...{ start: [0.5, 0.5], lower: [0, 0], upper: 3, rowLower: -Infinity, rowUpper: [2] },
  minimize: ([x, y]: Float64Array) => (x - 2) ** 2 + (y - 1) ** 2,
  gradient: ([x, y]: Float64Array) => [2 * (x - 2), 2 * (y - 1)],
  constraints: ([x, y]: Float64Array) => [x * x + y * y],
  jacobian: ([x, y]: Float64Array) => [[2 * x, 2 * y]],
};
const NEW_NAME = /(variables|parameters) misspelt/;
const nlpBy = (options: object) => through((given: object) => costate.solveNlp(functions, given), options);

const nlp = {
  solveNlp: [
    free(NEW_NAME, formulas, common),
    free(/ames\.\d text/, { ...functions, linear: { A: C, lower: -9, upper: 9 }, names: ["x", "y"] }),
    call({ ...functions, hessian: (_: unknown, [y]: number[], w: number) => [[2 * (w + y), 0], [0, 2 * (w + y)]] }, {
      method: "sqp-ipm",
    }),
    nlpBy({ noise: 1e-12, differences: "central", typicalSize: [1, 1], warmStart: { x: [1, 0.5], y: [1], z: [0, 0] } }),
    nlpBy({
      ...{ method: "sparse-sqp", hessian: "product", memory: 5, reducedHessian: "cholesky", maxReducedHessian: 5 },
      ...{ elasticWeight: 100, penalty: 1, stepLimit: 2, violationLimit: 10, minorsPerQp: 50, newSuperbasics: 5 },
      ...{ maxMinorIterations: 500, pricingSections: 1, scaling: "all", verify: "cheap", onMinorIteration: () => {} },
    }),
    nlpBy({
      ...{ method: "sqp-ipm", innerIterations: 2, hessian: "limited-memory", memory: 5, merit: "l2", penalty: 1 },
      ...{ backtracking: 2, maxTrials: 9, barrier: 0.1, innerBarrier: 0.01, regularization: 1e-8, stallIterations: 9 },
    }),
    nlpBy({ method: "noisy-sqp", nonMonotone: 5, scaledRestarts: 5, maxRestarts: 2, maxTrials: 9, measureNoise: true }),
    nlpBy({ method: "trust-region-sqp", radius: 1, memory: 2, scaling: true, variant: "combined", stop: "kkt" }),
    through((integer: number[], given: object) => costate.solveNlp({ ...functions, integer }, given), [1], {
      ...{ method: "mixed-integer-sqp", variant: "trust-region", integerSlopes: [1], restarts: 1, seed: 1, cycle: 6 },
      ...{ maxNodes: 50, branching: "pseudo-cost", selection: "best-first", corrections: true },
    }),
    through((safeSet: costate.SafeSet, given: object) => costate.solveNlp({ ...functions, safeSet }, given), {
      constraints: ([x]: Float64Array) => [x - 2],
      jacobian: () => [[1, 0]],
    }, {
      ...{ method: "feasible-scp", variant: "scp", moveLimit: 0.9, convexity: 1e-4, maxTrials: 9, maxIterations: 4 },
      ...{ asymptotes: { shrink: 0.7, grow: 1.2 }, activeWithin: 1, pinnedRows: [0], stallTolerance: 1e-9 },
    }),
  ],
  toFunctionNlp: [free(NEW_NAME, formulas)],
  askTellNlp: [
    through((...args: Parameters<typeof costate.askTellNlp>) => costate.askTellNlp(...args).ask(), {
      ...{ start: [1, 1], lower: 0, upper: [3, 3], maximize: false, derivatives: false },
    }, brief),
    {
      ...through((evaluations: costate.NlpEvaluation[]) => {
        const solver = costate.askTellNlp({ start: [1], rowUpper: [2], derivatives: true });
        solver.ask();
        solver.tell(evaluations);
        return solver.ask();
      }, [{ objective: 1, constraints: [1], gradient: [2], jacobian: [[1]] }]),
      free: /NaN/,
    },
  ],
};

const ocp = {
  ...{ model, horizon: 2, dt: 0.1, x0: [0.5, 0] },
  stage: { residuals: ["p", "v", "u"], cost: "0.1 u^2", subjectTo: ["-1 <= u <= 1"] },
};
const ocpBy = (options: object, fields = {}) =>
  through((given: object) => costate.solveOcp({ ...ocp, ...fields }, given), options);
const parametric = {
  variables: { x: { start: 1, lower: 0 }, y: 1 },
  parameters: { a: 1 },
  minimize: "x^2 + y^2",
  subjectTo: ["x y == a"],
};

const nmpc = {
  solveOcp: [
    free(NEW_NAME, {
      ...ocp,
      terminal: { residuals: ["p"] },
      parameters: { g: () => 1 },
      guess: { x: [0, 0], u: [[0], [0]] },
    }),
    ocpBy({ ...common, integrator: "rk4", warmStart: { x: [[0, 0], [0, 0], [0, 0]], u: [[0], [0]] } }),
    ocpBy({ method: "adjoint-sqp", jacobian: "block-tr1", tr1: "forward", skipThreshold: 0.1, hessian: "bfgs" }),
    ocpBy({ method: "adjoint-scp", regularization: 0.1, condense: true, jacobianIntegrator: "euler", ...brief }),
    through((cones: object) => costate.solveOcp({ ...ocp, cones }, { method: "adjoint-scp", ...brief }), {
      stage: [{ norm: ["u"], atMost: 2 }],
      terminal: [{ ellipsoid: ["p", "v"], weight: P, atMost: 9 }, { semidefinite: [[2, "p"], ["p", 2]] }],
    }),
    ocpBy({
      ...{ method: "parallel-newton", parallelism: 2, workers: 1, regularization: 0, boundaryFraction: 0.01, ...brief },
      ...{ merit: "l1", barrier: { start: 1, end: 0.01, factor: 0.1, tolerance: 0.1, maxIterations: 3 } },
    }),
    ocpBy({
      ...{ method: "jacobi", sweep: "sor", relaxation: 1, regularization: 0.1, anchor: [0], ...brief },
      ...{ stageSolver: "matrix-free", innerSweeps: 2, acceleration: 2 },
    }),
    ocpBy({
      ...{ method: "continuation", linearSolver: "preconditioned", refreshEvery: 2, differenceStep: 1e-8, ...brief },
      ...{ gmres: { maxIterations: 5, tolerance: 1e-5, absoluteTolerance: 0 }, slackWeight: 0.01, workers: 1 },
    }),
    through(
      (modes: never, grid: never, free: never) =>
        costate.solveOcp({ ...ocp, parameters: { k: 1 }, modes, grid, free }, { method: "continuation", ...brief }),
      [{ g: 1 }, { g: 2 }],
      [1, 2],
      ["k"],
    ),
  ],
  nonlinearMpc: [
    call(ocp, { shift: true }),
    ...methodsOf(() => costate.nonlinearMpc(ocp), {
      step: [[1, 0], { parameters: { g: 2 } }],
      prepare: [{ parameters: { g: 2 } }],
      feedback: [[1, 0]],
      plantFrom: [model],
    }),
  ],
  solveScp: [
    free(NEW_NAME, parametric, { ...brief, jacobian: "frozen", verify: true, warmStart: { x: [1, 1] } }),
    through((equations: costate.ScpEquations) => costate.solveScp({ ...parametric, equations }, brief), {
      value: ([x, y]: Float64Array) => [x - y],
      jacobian: () => [[1, -1]],
    }),
  ],
  scpTracker: [
    free(NEW_NAME, parametric, brief),
    ...methodsOf(() => costate.scpTracker(parametric), { step: [{ a: 2 }] }),
  ],
};

const io = {
  MatObject: [],
  MatUnsupported: [],
  NdArray: [
    through((size: number[], data: Float64Array) => new costate.NdArray(size, data), [1, 1, 2], new Float64Array(2)),
    ...methodsOf(() => new costate.NdArray([1, 1, 2], new Float64Array(2)), { page: [1] }),
  ],
};

/** NaN is a gap in a figure, and any text may be a label. */
const DRAWN = /^0\S* (NaN|misspelt)|(title|[lL]abel|name|unit|states.0|inputs.0|subtitle|caption) text/;
const size = { title: "T", width: 300, height: 200 }, chart = { ...size, xLabel: "x", yLabel: "y" };
const rows = [{ iteration: 0, residual: 1 }, { iteration: 1, residual: 0.1 }];
const frequencies = [1, 10];

const plots = {
  plotConvergence: [
    free(DRAWN, { history: rows }, { ...chart, y: ["residual"], x: "iteration", tolerance: 0.1, log: true }),
  ],
  plotBode: [free(DRAWN, { full: { A: -1, B: 1, C: 1 } }, { frequencies, input: 0, output: 0 })],
  plotSigma: [free(DRAWN, { A: -1, B: 1, C: 1 }, { range: [1, 10], largest: true, bound: 1 })],
  plotSpectrum: [free(DRAWN, [{ re: -1, im: 1 }, -2], { symlog: true, unitCircle: false })],
  plotSingularValues: [free(DRAWN, [2, 1], { relative: true, order: 1, tolerance: 0.1 })],
  plotSparsity: [free(DRAWN, A, size)],
  plotTrajectory: [free(DRAWN, { x: [[0], [1]], u: [[1]] }, {
    ...{ dt: 0.1, overlay: false, columns: 1, inputs: [0] },
    states: [{ index: 0, name: "p", unit: "m", lower: 0, upper: 1, reference: [1, 1] }],
  })],
  plotField: [free(DRAWN, A, { x: [0, 1], y: [0, 1], label: "w", style: "contours", range: [-3, 3], diverging: true })],
  plotScaling: [free(DRAWN, { size: [1, 2], time: [1, 4] }, { fitFrom: 1 })],
  plotProfile: [free(DRAWN, { a: [1, 2], b: [2, 1] }, { maxRatio: 4 })],
  plot: [
    free(DRAWN, { title: "T", width: 300, marks: [Plot.dot(rows, { x: "iteration", y: "residual" })] }),
    free(DRAWN, [costate.plotSparsity(I)], { title: "T", columns: 1, width: 300 }),
  ],
  table: [free(/^0\.\d\.|^0\.\d misspelt/, rows, { columns: ["residual"], digits: 3, maxRows: 5 })],
  claims: [free(/(claim|reason|paper|computed) (text|NaN)/, [
    { claim: "c", paper: 1, computed: 1, tolerance: 0.1, substitute: false, timing: false, expected: "reproduced" },
    { claim: "d", paper: "fast", computed: "slow", holds: false, reason: "r", expected: "differs" },
  ])],
  // It takes anything.
  show: [],
};

export const LIBRARY: Partial<Record<keyof typeof costate, Call[]>> = {
  ...{ ...core, ...linalg, ...models, ...equations, ...systems, ...convex },
  ...{ ...mpc, ...nlp, ...nmpc, ...io, ...plots },
};

/** Calls that need permissions. A spoilt path would name some other file, so the writers' paths stay as they are. */
export function fileCalls(folder: string): Partial<Record<keyof typeof costate, Call[]>> {
  const to = (write: (path: string, value: never, options: never) => unknown) => (value: never, options: never) =>
    write(`${folder}/out`, value, options);
  const nl =
    "g3 1 1 0\n1 0 1 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\nO0 0\nn0\nb\n0 0 1\nk0\nG0 1\n0 1\n";
  return {
    writeMat: [{ ...through(to(costate.writeMat), { A }, { compress: true }), free: /^0(\.| misspelt)/ }],
    writeMatrixMarket: [{
      ...through(to(costate.writeMatrixMarket), A, { comment: "c" }),
      free: /^0\S* NaN|comment text/,
    }],
    writeCsv: [{
      ...through(to(costate.writeCsv), A, { header: ["a", "b"], delimiter: ";", decimal: "," }),
      free: /^0\S* NaN|header.1 text/,
    }],
    readMat: [through(async (source: costate.Source) => {
      await costate.writeMat(`${folder}/in.mat`, { A });
      return costate.readMat(source);
    }, `${folder}/in.mat`)],
    readMatrixMarket: [call(bytes("%%MatrixMarket matrix array real general\n1 1\n2\n"))],
    readCsv: [
      free(/missing NaN/, bytes("x\na,b\n1,2\n"), {
        delimiter: ",",
        decimal: ".",
        skipLines: 1,
        columns: ["a", 1],
        missing: 0,
      }),
    ],
    readMps: [call(bytes("NAME\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA\n"))],
    readSdpa: [call(bytes("1\n1\n1\n1\n1 1 1 1 1\n"))],
    readNl: [call(bytes(nl), { variableNames: bytes("x\n") })],
    // Its options are all there is to spoil, and only a call without `library` could load one.
    useNativeBlas: [through((options: object) => {
      try {
        costate.useNativeBlas(options).close();
      } catch (error) {
        if (!/BLAS/.test(String(error)) || error instanceof TypeError) throw error;
      }
    }, {})],
  };
}

const run = { objective: 1, violation: 0, best: 1, converged: true };
const sizes = { states: 2, inputs: 1, horizon: 2, seed: 1 };

export const PROBLEMS: Partial<Record<keyof typeof problems, Call[]>> = {
  convectionDiffusion: [call({ points: 4, velocity: 1, diffusion: 1, robin: 1 })],
  gridLaplacian: [call(2)],
  chainLyapunov: [call(6, 2)],
  complexTridiagonalLyapunov: [call(6, 2)],
  tridiagonalLyapunov: [call(6, 2)],
  heatLyapunov: [call(4, 1)],
  fourTanks: [call(3, () => [0, 0])],
  oscillatingMasses: [call(4, 3)],
  randomKyp: [call({ states: 2, variables: 1, inputs: 1, seed: 1 })],
  classifyRun: [free(/(objective|violation) NaN|misspelt/, run, 0.01)],
  compareSolvers: [{
    // The mean over no runs is NaN, so only the costs are judged.
    ...through((...args: Parameters<typeof problems.compareSolvers>) => problems.compareSolvers(...args).costs, [1], {
      a: () => ({ ...run, cost: 1 }),
    }, { accuracy: 0.01, lenient: false }),
    free: /^0\.0/,
  }],
  priorityValues: [free(/\d NaN/, { a: [1, 2], b: [2, 1] })],
  randomRobustMpc: [call(sizes)],
  randomRobustTracking: [call(sizes)],
  cuterProblem: [call("DTOC5", 4)],
  ellipticControl: [call(1, 3)],
  averagedChain: [call(2, 3, 2)],
  aircraft: [call({ horizon: 2, x0: [0, 0, 0, 0] })],
  hoveringQuadrotor: [call({ horizon: 2, aggressive: true })],
  hangingChain: [call(3)],
  freeMaterial: [
    call({
      columns: 2,
      rows: 1,
      loads: [{ at: [2, 0], force: [0, -1] }],
      meanTrace: 3,
      maxTrace: 9,
      minStiffness: 0.01,
    }),
  ],
  wellRelinking: [call(3, 1)],
  // The fields that it only passes on are checked by the solver.
  withNoise: [free(/^0( misspelt|\.start)/, { start: [1], minimize: () => 1 }, 0.1, 1)],
  copsProblem: [call("chain", 4)],
  manneGrowth: [call({ periods: 3, discount: 0.9, growth: 0.03 })],
  heatedPlate: [call({ heaters: 2, centered: true })],
  quadrotor: [call({ chapter: 4, horizon: 2, dummyInputs: true })],
  hydroValley: [call(2)],
  switchedMinimumTime: [call(4)],
  ...Object.fromEntries([
    ...[
      "hockSchittkowski",
      "uncertainFilter",
      "laneChange",
      "cartPole",
      "discretePendulum",
      "liftGas",
      "segmentedBeam",
    ],
    ...["mixedIntegerProblems", "sqpGuideExamples", "helicopter", "robotArm", "coneTutorial"],
  ].map((name) => [name, [call()]])),
};
