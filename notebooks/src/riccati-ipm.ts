// %% [markdown]
// # A Riccati interior-point method for predictive control
//
// A predictive controller solves a quadratic program at every sample, so it needs a solver whose work grows only
// linearly with the horizon. This notebook steers the levels of four connected water tanks, and reruns the experiments
// of M. R. Wahlgreen and J. B. Jørgensen, *On the implementation of a preconditioned Riccati recursion based primal-dual
// interior-point algorithm for input constrained optimal control problems*.
//
// ## The problem
//
// Two pumps feed four tanks, and the upper two drain into the lower two. The lower levels $Cx_k$ should follow a target
// $\bar z_k$, and each pump gives between 0 and 500 cm³/s:
//
// $$
// \min_u\ \tfrac12 \sum_{k=1}^{N} \|C x_k - \bar z_k\|^2 \quad\text{with}\quad x_{k+1} = A x_k + B u_k,\quad u_{\min} \le u_k \le u_{\max}.
// $$
//
// ## The idea
//
// An interior-point method gives each bound a slack $s$ and a multiplier $\lambda$, and takes Newton steps that drive
// $s\lambda$ to zero. Eliminating both leaves a control problem with no bounds, in which the input weight $R$ has gained
// a diagonal $D_k$ of ratios $\lambda / s$. One backward sweep solves that:
//
// $$
// R_{e,k} = R + D_k + B^\top P_{k+1} B, \qquad K_k = -R_{e,k}^{-1} B^\top P_{k+1} A, \qquad P_k = Q + A^\top P_{k+1} A - K_k^\top R_{e,k} K_k.
// $$
//
// The work is $O(N)$, where a dense factorisation takes $O(N^3)$. Near the solution the ratios tend to zero or to
// infinity, and $R_{e,k}$ becomes ill-conditioned. The paper's preconditioner divides each row by its diagonal entry
// plus one.

// %%
import {
  claims,
  closedLoop,
  linearMpc,
  type OcpQpOptions,
  type OcpQpResult,
  plotConvergence,
  plotScaling,
  plotTrajectory,
  solveOcpQp,
  table,
} from "@costate/costate";
import { fourTanks } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const horizon = 200; // samples of 15 s
const conditioningHorizon = full ? 100 : 20; // the dense modes take an SVD at each iteration
const riccatiHorizons = [25, 50, 100, 200, 400, 1000];
const denseHorizons = full ? [12, 25, 50, 100, 200] : [12, 25, 50];

// %% [markdown]
// ## Following a target
//
// The paper shows its target only in a figure, so ours is a substitute with three jumps. The option `paperRules` selects
// the paper's starting point, step rule and stopping test. The plan sees each jump coming, and drives the pumps to their
// limits just before it.

// %%
const tanks = fourTanks(horizon);
const plan = solveOcpQp(tanks.problem, { paperRules: true });

const levels = (x: Float64Array): number[] => tanks.steadyLevels.map((z, i) => z + tanks.C.get(i, i) * x[i]);
const flows = (u: Float64Array): number[] => tanks.steadyFlows.map((steady, i) => steady + u[i]);
const drawTanks = (run: { x: Float64Array[]; u: Float64Array[] }) =>
  plotTrajectory({ x: run.x.map(levels), u: run.u.map(flows) }, {
    dt: tanks.dt / 60,
    xLabel: "time (min)",
    columns: 2,
    states: [0, 1].map((i) => ({
      name: `level ${i + 1}`,
      unit: "cm",
      reference: run.x.map((_, k) => tanks.target(k)[i]),
    })),
    inputs: [1, 2].map((i) => ({ name: `pump ${i}`, unit: "cm³/s", lower: 0, upper: 500 })),
  });
drawTanks(plan);

// %% [markdown]
// The paper starts every slack and multiplier at 1, whatever the units. The default start takes its scale from the data,
// and needs fewer iterations for the same answer.

// %%
const byDefault = solveOcpQp(tanks.problem);
const atLimit = (result: OcpQpResult): number =>
  result.u.flatMap(flows).filter((flow) => Math.min(flow, 500 - flow) < 1e-3).length;
table(
  Object.entries({ "the paper's": plan, "default": byDefault }).map(([rules, result]) => ({
    rules,
    status: result.status,
    iterations: result.iterations,
    cost: result.objective.toFixed(7),
    "inputs at a limit": atLimit(result),
  })),
);

// %% [markdown]
// ## What the preconditioner does
//
// The paper's four modes factor either the whole Newton matrix or each $R_{e,k}$, with or without the preconditioner. For
// the Riccati modes the figure shows the worst stage.

// %%
const modes: Record<string, OcpQpOptions> = {
  "dense": { linearSolver: "dense" },
  "dense, preconditioned": { linearSolver: "dense", preconditioner: true },
  "Riccati": {},
  "Riccati, preconditioned": { preconditioner: true },
};
const short = fourTanks(conditioningHorizon).problem;
const runs = Object.fromEntries(
  Object.entries(modes).map((
    [name, mode],
  ) => [name, solveOcpQp(short, { ...mode, paperRules: true, conditioning: true })]),
);
plotConvergence(runs, { y: "condition", yLabel: "condition number" });

// %% [markdown]
// The condition numbers fall by many orders, yet the four answers are the same. A large diagonal entry does no harm to a
// factorisation, so this kind of ill-conditioning costs no accuracy in the first place.

// %%
const lastCondition = (name: string): number => runs[name].history.at(-2)!.condition!;
const inputGap = (name: string): number =>
  Math.max(...runs[name].u.flatMap((u, k) => [...u].map((flow, i) => Math.abs(flow - runs.Riccati.u[k][i]))));
table(
  Object.keys(modes).map((mode) => ({
    mode,
    iterations: runs[mode].iterations,
    "last condition number": lastCondition(mode),
    "largest difference in u (cm³/s)": inputGap(mode),
  })),
);

// %% [markdown]
// ## Time against the horizon
//
// The paper grants that the whole Newton matrix is a weak rival, since a dense method would first eliminate the states.
// The *condensed* mode does so.

// %%
function timeMode(mode: OcpQpOptions, horizons: number[], repeats: number): { size: number; time: number }[] {
  return horizons.map((size) => {
    const { problem } = fourTanks(size);
    const times = Array.from({ length: repeats }, () => solveOcpQp(problem, { ...mode, paperRules: true }).seconds);
    return { size, time: Math.min(...times) };
  });
}
timeMode({}, riccatiHorizons, 3); // lets the compiler warm up
const timings = {
  "dense": timeMode(modes.dense, denseHorizons, 2),
  "condensed": timeMode({ linearSolver: "condensed" }, [...denseHorizons, 2 * denseHorizons.at(-1)!], 2),
  "Riccati": timeMode({}, riccatiHorizons, 9),
  "Riccati, preconditioned": timeMode({ preconditioner: true }, riccatiHorizons, 9),
};
plotScaling(timings, { xLabel: "horizon N", yLabel: "time of a solve (s)" });

// %% [markdown]
// ## Closing the loop
//
// A controller plans 30 samples ahead, applies the first input, and plans again from the state that it measures. Here
// each pump may also change by at most 40 cm³/s a sample, and from minute 30 on, tank 1 leaks 20 cm³/s without the
// controller's knowing. Feedback keeps the level close, though with no integral action a small offset stays.

// %%
const stateTarget = (k: number): number[] => [
  ...tanks.target(k).map((z, i) => (z - tanks.steadyLevels[i]) / tanks.C.get(i, i)),
  0,
  0,
];
const loop = closedLoop({
  plant: { A: tanks.problem.A, B: tanks.problem.B },
  controller: linearMpc({ ...tanks.problem, horizon: 30, slew: { lower: -40, upper: 40 } }),
  x0: [0, 0, 0, 0],
  steps: horizon,
  changes: (now) => ({ xReference: (k: number) => stateTarget(now + k) }),
  disturbance: (k) => [k * tanks.dt >= 1800 ? -20 * tanks.dt : 0, 0, 0, 0],
});
drawTanks(loop);

// %% [markdown]
// ## Use it on your own problem
//
// Give the discrete-time model, the weights and the limits. This cart must reach position 1 with a limited force and
// speed. `soft` keeps the problem solvable if a disturbance ever pushes the speed past its limit.

// %%
const cart = { A: [[1, 0.1], [0, 1]], B: [0.005, 0.1] };
const limits = { uLower: -1, uUpper: 1, xUpper: [Infinity, 0.5], soft: { linear: 100 } };
const controller = linearMpc({ ...cart, ...limits, horizon: 25, Q: [[10, 0], [0, 1]], R: 0.1, xReference: [1, 0] });
plotTrajectory(closedLoop({ plant: cart, controller, x0: [0, 0], steps: 50 }), {
  dt: 0.1,
  states: [{ name: "position", unit: "m", reference: 1 }, { name: "speed", unit: "m/s", upper: 0.5 }],
  inputs: [{ name: "force", unit: "N", lower: -1, upper: 1 }],
});

// %% [markdown]
// ## The paper's claims
//
// The paper states its results in figures and words, with no numbers.

// %%
const errors = plan.x.map((x, k) => Math.max(...levels(x).map((z, i) => Math.abs(z - tanks.target(k)[i]))));
const onTarget = errors.filter((error) => error < 0.5).length / errors.length;
const gain = (name: string): number => lastCondition(name) / lastCondition(`${name}, preconditioned`);
const timeAt = (name: keyof typeof timings, N: number): number => timings[name].find(({ size }) => size === N)!.time;
const slope = Math.log(timeAt("Riccati", 1000) / timeAt("Riccati", 100)) / Math.log(10);
const lead = timeAt("dense", 50) / timeAt("Riccati", 50);
const overhead = timeAt("Riccati, preconditioned", 1000) / timeAt("Riccati", 1000);
claims([
  {
    claim: "Both levels follow the target",
    paper: "Figure 1",
    computed: `within 0.5 cm at ${(100 * onTarget).toFixed(0)}% of the samples`,
    holds: plan.status === "solved" && onTarget > 0.8,
    substitute: true,
  },
  ...["dense", "Riccati"].map((name) => ({
    claim: `Preconditioning lowers the condition number of the ${name} solver`,
    paper: "Figure 2",
    computed: `by a factor of ${gain(name).toExponential(0)} at the last iteration`,
    holds: gain(name) > 100,
    substitute: true,
  })),
  {
    claim: "The Riccati solver's time is linear in the horizon",
    paper: "Figure 3",
    computed: `log-log slope ${slope.toFixed(2)} from N = 100 to 1000`,
    holds: slope < 1.15,
    substitute: true,
    timing: true,
  },
  {
    claim: "It is faster than a dense solver",
    paper: "Figure 3",
    computed: `${lead.toFixed(0)} times as fast at N = 50`,
    holds: lead > 1,
    substitute: true,
    timing: true,
    reason: "Our dense mode also stands in for Matlab's quadprog",
  },
  {
    claim: "Preconditioning adds no time",
    paper: "Figure 3",
    computed: `${overhead.toFixed(2)} times as long at N = 1000`,
    holds: overhead < 1.1,
    substitute: true,
    timing: true,
    reason: "The scaled matrix is not symmetric, so it takes LU in place of Cholesky",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - Equation (36b) gets the costates from the open-loop adjoint recursion, which amplifies rounding errors when the plant
//   is unstable. We use $y_k = P_k x_k + p_k$.
// - The states have infinite bounds, yet (10) averages over all bounds and (19c) takes their norms. We count only the
//   finite ones.
// - The printed model (39) gives all four tanks the same time constant, although their steady levels differ. We use it as
//   printed.
