// %% [markdown]
// # Predictive control of a heated plate, without factorisations
//
// A grid over a partial differential equation gives a model with hundreds of states, and Newton's method pays for them
// with their cube. This notebook controls a copper plate by sweeps whose cost is linear in the number of states. It
// reruns chapter 6 of H. Deng, *Fast Optimization Methods for Model Predictive Control via Parallelization and Sparsity
// Exploitation* (PhD thesis, Kyoto University, 2020).
//
// ## The problem
//
// The plate conducts heat, and loses it to the air at $T_a = 300$ K by convection and radiation:
//
// $$
// \rho C_p t_z\, w_t = k t_z \Delta w - 2 h_c (w - T_a) - 2 \epsilon \delta (w^4 - T_a^4).
// $$
//
// Its edges are insulated. Of $13 \times 13$ grid points, 16 are heaters whose temperatures we set between 300 and 700 K.
// The other 153 are states. The controller looks 100 s ahead, in 20 steps of backward Euler.
//
// ## The idea
//
// Collect each stage's input, state and costate in $s_i$, and let $K(S) = 0$ be the optimality conditions, with a barrier
// for the bounds. Their Jacobian is block tridiagonal, $D + L + U$. Each block of $D$ is as sparse as the stencil, but
// Newton's elimination fills it. The **upper layer** therefore solves with $D$ alone. Jacobi's step is $D^{-1} K$, and the
// symmetric Gauss–Seidel step is a sweep back through the stages and one forward:
//
// $$
// S \leftarrow S - \alpha\, (D + L)^{-1} \bigl(K - U (D + U)^{-1} K\bigr).
// $$
//
// The **lower layer** does not even factor $D$. With a short time step its blocks are diagonally dominant, and two Jacobi
// iterations solve them well enough.
//
// The price is linear convergence, and none at all if the stages are coupled strongly. A term
// $\tfrac{\gamma}{2} \|u_i - \tilde u_i\|^2$ in the cost restores it. With $\tilde u$ set to the present iterate, that
// term damps the steps and leaves the solution where it is.

// %%
import {
  claims,
  closedLoop,
  expr,
  matrix,
  nonlinearMpc,
  type OcpOptions,
  type OcpProblem,
  pdeDynamics,
  Plot,
  plot,
  plotConvergence,
  plotField,
  plotScaling,
  solveOcp,
  table,
} from "@costate/costate";
import { heatedPlate } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const gamma = 0.5, barrier = 100, samples = 200;
const heatersPerSide = full ? [4, 7, 13, 25] : [4, 7, 13];
const newtonSamples = full ? samples : 6;

const plate = heatedPlate(), { problem } = plate;
const common: OcpOptions = { method: "jacobi", barrier, barrierHessian: "primal", progress: false };
const thesis: OcpOptions = {
  ...common,
  sweep: "symmetric",
  stageSolver: "matrix-free",
  innerSweeps: 2,
  regularization: gamma,
};

// %% [markdown]
// ## The closed loop
//
// The plate starts at 300 K. The reference is a slope for 500 s, and turns into a V over the next 50 s. The first problem
// is solved beforehand. After that a sample ends once $\|K\|_\infty < 1$, as in the thesis.

// %%
const first = solveOcp(problem, { ...thesis, tolerance: 1e-9 });

const blends = [0];
for (let k = 1; k <= samples; k++) {
  const share = Math.min(Math.max(k - 100, 0) / 10, 1);
  blends.push(blends[k - 1] + share * (1 - blends[k - 1]));
}

function run(options: OcpOptions, steps: number) {
  const controller = nonlinearMpc(problem, {
    ...options,
    warmStart: first,
    tolerance: 1e-12,
    maxIterations: 50,
    onIteration: ({ iteration, residual }) => iteration === 0 || residual! >= 1,
  });
  const changes = (k: number) => ({ parameters: { blend: blends[k] } });
  return closedLoop({ plant: plate.model, controller, x0: problem.x0, steps, changes });
}
const loop = run(thesis, samples);

const temperatures = {
  x: [0, 1],
  y: [0, 1],
  xLabel: "x (m)",
  yLabel: "y (m)",
  label: "temperature (K)",
  range: [300, 700],
  style: "cells",
} as const;
const snapshots = [10, 30, 100, 110, 130, 200].filter((k) => k <= samples);
plotField(
  Object.fromEntries(snapshots.map((k) => [`t = ${5 * k} s`, plate.field(loop.x[k], loop.u[k - 1])])),
  { ...temperatures, title: "The plate under control" },
);

// %% [markdown]
// The heaters overshoot to pull their neighbours along. They cannot cool below 300 K, and none sits in the valley's middle,
// so the V is harder to follow than the slope.

// %%
const wanted = (blend: number): number[][] =>
  Array.from(
    { length: 13 },
    (_, i) => plate.nodes.slice(13 * i, 13 * i + 13).map((node) => plate.reference(node, blend)),
  );
plotField({ "until 500 s": wanted(0), "from 550 s": wanted(1) }, { ...temperatures, title: "The references" });

// %%
const heaters = loop.u.flatMap((u, k) => Array.from(u, (value, heater) => ({ time: 5 * k, value, heater })));
plot({
  title: "The 16 heaters, coloured by their column",
  x: { label: "time (s)" },
  y: { label: "temperature (K)" },
  color: { legend: true },
  marks: [Plot.line(heaters, { x: "time", y: "value", z: "heater", stroke: (row) => `column ${1 + row.heater % 4}` })],
});

// %% [markdown]
// Each sample starts from the last plan, so a few sweeps are enough. Newton's method, on the same equations and without
// $\gamma$, needs fewer iterations. They are so slow that only `--full` runs it through the whole loop.

// %%
const newton = run({ ...common, sweep: "sparse-newton" }, newtonSamples);
const counts = Object.entries({ "symmetric Gauss–Seidel": loop, "Newton": newton })
  .flatMap(([method, { iterations }]) => iterations.map((count, k) => ({ time: 5 * k, count, method })));
plot({
  title: "Iterations in each sample",
  height: 220,
  x: { label: "time (s)" },
  y: { label: "iterations", zero: true },
  color: { legend: true },
  marks: [Plot.line(counts, { x: "time", y: "count", stroke: "method", curve: "step-after" })],
});

// %% [markdown]
// ## When it converges
//
// Near a solution each sweep multiplies the error by a fixed matrix, whose spectral radius must be below 1. The thesis
// gives it for a fixed $\tilde u$, as $\rho\bigl((D + L)^{-1} U (D + U)^{-1} L\bigr)$. When $\tilde u$ follows the iterate,
// $\gamma$ is in $D$ but not in the Jacobian of $K$, and the true rate is slower. Both are taken at the first sample.

// %%
const short = { ...problem, dt: 1 }, shortFirst = solveOcp(short, { ...thesis, tolerance: 1e-9 });
const factors = [{ posed: problem, warmStart: first }, { posed: short, warmStart: shortFirst }].flatMap((
  { posed, warmStart },
) =>
  [0, gamma].map((regularization) => {
    const { fixedAnchor, movingAnchor } = solveOcp(posed, { ...thesis, regularization, warmStart, factors: true })
      .factors!;
    return { "horizon (s)": 20 * posed.dt!, γ: regularization, "ũ fixed": fixedAnchor, "ũ moving": movingAnchor };
  })
);
table(factors);

// %% [markdown]
// Without $\gamma$ the factor is above 1, and the residual grows again after its first fall. Left to its defaults, the
// solver chooses $\gamma$ itself and adds Anderson's acceleration, which the thesis does not have.

// %%
const limits = { tolerance: 1e-9, maxIterations: 130 };
const undamped = solveOcp(problem, { ...thesis, ...limits, regularization: 0 });
plotConvergence(
  { "γ = 0": undamped, [`γ = ${gamma}`]: first, "default": solveOcp(problem, { ...common, ...limits }) },
  {
    y: "residual",
    title: "The first problem, from a cold start",
    yLabel: "‖K‖∞",
  },
);

// %%
undamped.message;

// %% [markdown]
// ## What an iteration costs
//
// Newton's method runs on the same equations, with dense stage matrices as in the thesis, and with one sparse
// factorisation over the horizon. For the scaling the plate grows with its grid, so that the spacing, on which diagonal
// dominance rests, stays the same. Times are processor times, without the set-up and the first iterations.

// %%
function milliseconds(posed: OcpProblem, options: OcpOptions, skipped: number, timed: number): number {
  let start = process.cpuUsage(), spent = NaN;
  solveOcp(posed, {
    ...options,
    tolerance: 1e-300,
    maxIterations: skipped + timed,
    onIteration({ iteration }) {
      if (iteration === skipped) start = process.cpuUsage();
      if (iteration < skipped + timed) return;
      const { user, system } = process.cpuUsage(start);
      spent = (user + system) / 1000;
    },
  });
  return spent / timed;
}
const sweepTime = milliseconds(problem, thesis, 100, 400);
const [denseTime, sparseTime] = (["dense-newton", "sparse-newton"] as const)
  .map((sweep) => milliseconds(problem, { ...common, sweep, warmStart: first }, 2, 3));
table([
  { iteration: "symmetric Gauss–Seidel", "time (ms)": sweepTime, ratio: 1 },
  { iteration: "Newton, dense stages", "time (ms)": denseTime, ratio: denseTime / sweepTime },
  { iteration: "Newton, sparse", "time (ms)": sparseTime, ratio: sparseTime / sweepTime },
]);

// %%
const scaling = heatersPerSide.map((heaters) => {
  const { nodes, problem } = heatedPlate({ heaters });
  return { size: nodes.length, time: milliseconds(problem, thesis, 20, Math.ceil(1e5 / nodes.length)) };
});
const exponent = Math.log(scaling.at(-1)!.time / scaling[0].time) / Math.log(scaling.at(-1)!.size / scaling[0].size);
plotScaling({ "symmetric Gauss–Seidel": scaling }, { xLabel: "grid points", yLabel: "time of an iteration (ms)" });

// %% [markdown]
// ## Use it on your own problem
//
// `pdeDynamics` discretises $a\,w_{tt} + b\,w_t = c\,\Delta w + d$ on a box. Here a string is plucked, and a force at its
// free end brings it to rest. The options are the defaults, so the barrier goes to zero.

// %%
const string = pdeDynamics({
  grid: [21],
  a: 1,
  c: 1,
  d: (w) => expr`-${w}^3`,
  inputs: ["force"],
  boundary: [[{ value: 0 }, { slope: "force" }]],
});
const plucked = new Float64Array(string.model.states.length);
for (const { state, position: [p] } of string.nodes) {
  if (state !== undefined) plucked[state] = Math.sin(Math.PI * p / 2);
}
const damper = nonlinearMpc({
  model: string.model,
  horizon: 20,
  dt: 0.04,
  stage: { residuals: [...string.model.states, "2 force"], subjectTo: ["-0.5 <= force <= 0.5"] },
}, { method: "jacobi" });
const ringing = closedLoop({ plant: string.model, controller: damper, x0: plucked, steps: 125 });
const shapes = matrix(ringing.u.map((u, k) => string.field(ringing.x[k], u).toArray().flat()));
plotField(shapes.transpose(), {
  title: "The string comes to rest",
  x: [0, 5],
  y: [0, 1],
  xLabel: "time (crossing times)",
  yLabel: "position (lengths)",
  label: "displacement",
});

// %% [markdown]
// ## Claims

// %%
const errors = (x: Float64Array): number[] =>
  plate.nodes.flatMap((node) => node.state === undefined ? [] : [x[node.state] - plate.reference(node)]);
const cost = first.objective - errors(first.x[0]).reduce((sum, error) => sum + error * error / 2, 0);
const [plain, damped, brief] = factors.map((row) => row["ũ fixed"]);
const most = Math.max(...loop.iterations), stalled = run({ ...thesis, regularization: 0 }, 4).iterations;
const speedUp = denseTime / sweepTime;
const [sweeps, steps] = [loop, newton]
  .map(({ iterations }) => iterations.slice(0, newtonSamples).reduce((a, b) => a + b) / newtonSamples);
claims([
  {
    claim: "Cost of the first problem",
    paper: 20202843,
    computed: cost,
    tolerance: 1e-8,
    substitute: true,
    reason: "The thesis prints no cost. The reference is from a separate Newton solve in NumPy.",
  },
  { claim: "Factor at γ = 0, horizon 100 s", paper: "above 1", computed: plain, holds: plain > 1 },
  { claim: "Factor at γ = 0.5, horizon 100 s", paper: "below 1", computed: damped, holds: damped < 1 },
  { claim: "Factor at γ = 0, horizon 20 s", paper: "below 1", computed: brief, holds: brief < 1 },
  { claim: "Most iterations in a sample at γ = 0.5", paper: "converges", computed: most, holds: most < 50 },
  {
    claim: "Iterations in the second sample at γ = 0, of 50 allowed",
    paper: "does not converge",
    computed: stalled[1],
    holds: stalled[1] === 50,
  },
  {
    claim: `Mean iterations of the sweeps and of Newton's method, over ${newtonSamples} samples`,
    paper: "in the same range",
    computed: `${sweeps.toFixed(1)} and ${steps.toFixed(1)}`,
    holds: sweeps <= 3 * steps,
    substitute: !full,
    reason: "The thesis has them only in a figure: up to three times as many counts.",
  },
  {
    claim: "Dense Newton's iteration over a sweep",
    paper: 433,
    computed: speedUp,
    holds: speedUp >= 100,
    timing: true,
    reason: "Other hardware and another language: a ratio of 100 or more counts.",
  },
  {
    claim: "Exponent of the time in the number of points",
    paper: 1,
    computed: exponent,
    tolerance: 0.15,
    timing: true,
  },
]);

// %% [markdown]
// ## Notes
//
// We worked from a scanned text without its figures, so a fault named here may not be the author's. The heaters' places
// and the references come from the author's program, PDE-NMPC, which differs from the text in two ways that we follow.
//
// - It does not multiply the cost by the step of 5 s. Its $\gamma = 0.5$ is $\gamma = 2.5$ in equation (6.3).
// - Its grid has the spacing 1/13, with points at the centres of cells. `heatedPlate({ centered: false })` gives the grid
//   of equation (6.32).
//
// Condition (6.29) is the rate for a fixed $\tilde u$, while the experiment moves $\tilde u$ with the iterate. The table of
// factors gives both.
