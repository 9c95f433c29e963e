// %% [markdown]
// # Least time with a choice of modes, by continuation
//
// A controller solves almost the same problem at every sample, so one Newton step from the last solution can keep up with
// it. If the plant has several modes, each can take that step, and the cheapest is applied. This notebook reruns
// A. Knyazev and A. Malyshev, *Efficient particle continuation model predictive control* (IFAC Workshop on Control
// Applications of Optimization, 2015).
//
// ## The problem
//
// Steer from $(0, 0)$ to $(1, 1)$ in the least time $T$, with a heading $0.6 \le u \le 1$:
//
// $$
// \dot x = (A x + B) \cos u, \qquad \dot y = (A x + B) \sin u.
// $$
//
// There are three modes, like gears: $(A, B)$ is $(0.97, 1)$, $(0.9, 1.05)$ or $(1.1, 0.9)$. The prediction has 20 Euler
// steps of length $T / 20$, and the controller samples every 0.005 s.
//
// ## The idea
//
// A slack $s$ turns the bounds into the equation $(u - 0.8)^2 + s^2 = 0.2^2$, and a small reward for $s$ keeps it positive.
// Collect the inputs, slacks, multipliers and $T$ in $U$, which has 63 entries. A pass forward through the states and one
// back through the costates evaluate the optimality conditions $F(U, x) = 0$. At a new state $x_j$, mode $q$ solves
//
// $$
// F_U^{(q)}\, \Delta U^{(q)} = -F^{(q)}(U_{j-1}, x_j).
// $$
//
// GMRES needs only products with the Jacobian, and each is one more evaluation of $F$:
//
// $$
// F_U V \approx \bigl(F(U + h V) - F(U)\bigr) / h.
// $$
//
// Each prediction $U_{j-1} + \Delta U^{(q)}$ is called a particle, though nothing is random. The cheapest becomes $U_j$. One
// Jacobian, factored now and then, preconditions all modes.

// %%
import {
  claims,
  dynamics,
  nonlinearMpc,
  type OcpOptions,
  Plot,
  plot,
  plotTrajectory,
  solveOcp,
  table,
} from "@costate/costate";
import { switchedMinimumTime } from "@costate/costate/problems";

const horizon = 20, slackWeight = 0.005, refreshEvery = 40;
const gmres = { maxIterations: 30, tolerance: 1e-5 };

const problem = switchedMinimumTime(horizon), modes = problem.modes!, dt = problem.dt!;
const common: OcpOptions = { method: "continuation", integrator: "euler", slackWeight, progress: false };
const modeName = (q: number): string => `mode ${q + 1}`;

// %% [markdown]
// ## The first plan
//
// The paper takes the first $U$ as given. Here it comes from Newton steps with safeguards, since $F$ also has roots with
// negative slacks, which are not minima.

// %%
const first = solveOcp(problem, { ...common, tolerance: 1e-8 });
table(modes.map((mode, q) => {
  const { status, finalTime, iterations } = solveOcp({ ...problem, modes: [mode] }, { ...common, tolerance: 1e-8 });
  return { mode: q + 1, ...mode, status, "least time (s)": finalTime!.toFixed(8), iterations };
}));

// %% [markdown]
// ## The closed loop
//
// The plant takes one Euler step in the chosen mode. The run ends once less than one sample remains. As in the paper, a
// sample has exactly one Newton step for each mode.

// %%
function drive(options: OcpOptions) {
  const controller = nonlinearMpc(problem, { ...common, realTime: true, discardAbove: Infinity, ...options });
  const samples = [];
  let x = 0, y = 0;
  for (let remaining = Infinity; remaining >= dt && samples.length < 2 / dt;) {
    const { mode, u: [[u]], finalTime, candidates } = controller.step([x, y]), { A, B } = modes[mode!];
    const time: number = samples.length * dt, stride = dt * (A * x + B);
    samples.push({ time, x, y, u, mode: mode!, candidates: candidates!, ...candidates![mode!] });
    x += stride * Math.cos(u);
    y += stride * Math.sin(u);
    remaining = finalTime!;
  }
  return { samples, miss: Math.hypot(x - 1, y - 1) };
}
const runs = {
  direct: drive({ linearSolver: "direct" }),
  GMRES: drive({ linearSolver: "gmres", gmres }),
  preconditioned: drive({ linearSolver: "preconditioned", gmres, refreshEvery }),
};
const { samples, miss } = runs.direct;
const byMode = { fill: ({ mode }: { mode: number }) => modeName(mode), r: 2 };

plot({
  title: "The path, and the mode in use",
  width: 440,
  height: 420,
  x: { label: "x" },
  y: { label: "y" },
  color: { legend: true },
  marks: [Plot.dot(samples, { x: "x", y: "y", ...byMode })],
});

// %% [markdown]
// The heading starts low, to reach large $x$ where the speed is higher. It jumps at a switch, as each mode has its own plan.

// %%
plot({
  title: "The input between its bounds",
  height: 260,
  x: { label: "time (s)" },
  y: { label: "heading u (rad)" },
  color: { legend: true },
  marks: [Plot.ruleY([0.6, 1], { strokeDasharray: "4 4" }), Plot.dot(samples, { x: "time", y: "u", ...byMode })],
});

// %% [markdown]
// The switches fall where the predicted costs cross. Each prediction holds its mode to the end, so this is not optimal
// switching: mode 2 is left at $x = 0.48$, though it is the fastest up to $x = 0.71$.

// %%
const excess = samples.flatMap(({ time, candidates, cost }) =>
  candidates.map((each, q) => ({ time, mode: modeName(q), excess: 1000 * (each.cost - cost) }))
);
plot({
  title: "Each mode's cost above the chosen one",
  height: 260,
  x: { label: "time (s)" },
  y: { label: "excess cost (ms)" },
  color: { legend: true },
  marks: [Plot.line(excess, { x: "time", y: "excess", stroke: "mode" })],
});

// %%
plot({
  title: "The optimality conditions after each step",
  height: 260,
  x: { label: "time (s)" },
  y: { label: "‖F‖₂", type: "log" },
  color: { legend: true },
  marks: [Plot.dot(samples.slice(1), { x: "time", y: "residual", ...byMode })],
});

// %% [markdown]
// ## What preconditioning saves
//
// Plain GMRES needs 20 to 30 iterations in most samples, and 30 is its limit. A fresh preconditioner needs one. It ages
// fastest near the end, where the horizon shrinks to nothing. The counts are those of the chosen mode.

// %%
const counts = (["GMRES", "preconditioned"] as const).flatMap((variant) =>
  runs[variant].samples.slice(1).map(({ time, innerIterations }) => ({ time, innerIterations, variant }))
);
plot({
  title: "GMRES iterations in each sample",
  height: 260,
  x: { label: "time (s)" },
  y: { label: "iterations", zero: true },
  color: { legend: true },
  marks: [Plot.line(counts, { x: "time", y: "innerIterations", stroke: "variant", curve: "step-after" })],
});

// %%
const total = (items: { innerIterations: number }[]): number =>
  items.reduce((sum, { innerIterations }) => sum + innerIterations, 0);
const stepsIn = (run: typeof runs.direct): number[] =>
  [1, 0, 2].map((q) => run.samples.filter(({ mode }) => mode === q).length);
table(
  Object.entries(runs).map(([variant, run]) => ({
    variant,
    "steps in modes 2, 1, 3": stepsIn(run).join(", "),
    "GMRES, chosen mode": total(run.samples),
    "GMRES, all modes": total(run.samples.flatMap(({ candidates }) => candidates)),
    "distance from the target": run.miss,
  })),
);

// %% [markdown]
// ## Use it on your own problem
//
// Name a parameter as `finalTime`, and list the `modes`. This cart must cover 10 m and stop. Its low gear pushes harder and
// its high gear runs faster. With the default options the slacks' reward goes to zero, so the bounds are reached.

// %%
const cart = solveOcp({
  model: dynamics({ inputs: ["u"], parameters: { push: 1, drag: 1 }, rates: { p: "v", v: "push u - drag v" } }),
  horizon: 30,
  x0: [0, 0],
  parameters: { T: 5 },
  finalTime: "T",
  modes: [{ push: 3, drag: 1.5 }, { push: 1.5, drag: 0.3 }],
  stage: { subjectTo: ["-1 <= u <= 1"] },
  terminal: { cost: "T", subjectTo: ["p == 10", "v == 0"] },
}, { method: "continuation" });
plotTrajectory(cart, {
  title: `The ${["low", "high"][cart.mode!]} gear arrives first, after ${cart.finalTime!.toFixed(2)} s`,
  dt: cart.finalTime! / 30,
  states: [{ name: "position", unit: "m" }, { name: "speed", unit: "m/s" }],
  inputs: [{ name: "throttle", lower: -1, upper: 1 }],
});

// %% [markdown]
// ## Claims

// %%
const plain = total(runs.GMRES.samples), preconditioned = total(runs.preconditioned.samples);
const switches = samples.flatMap(({ mode }, k) => k > 0 && mode !== samples[k - 1].mode ? [k] : []);
const jump = (k: number): number => Math.abs(samples[k].u - samples[k - 1].u);
const reason =
  "The paper does not say which modes it counts, nor how it scales the system that its tolerance applies to.";
claims([
  { claim: "Predicted time at the start", paper: 0.974, computed: first.finalTime!, tolerance: 5e-4 },
  ...Object.entries(runs).map(([variant, run]) => ({
    claim: `Steps in modes 2, 1 and 3, ${variant}`,
    paper: "95, 18, 79",
    computed: stepsIn(run).join(", "),
    holds: stepsIn(run).every((steps, i) => Math.abs(steps - [95, 18, 79][i]) <= 1),
  })),
  { claim: "Distance from the target at the end", paper: "arrives", computed: miss, holds: miss < dt },
  {
    claim: "The input's change at a switch, over its change a sample earlier",
    paper: "abrupt",
    computed: switches.map((k) => (jump(k) / jump(k - 1)).toFixed(1)).join(", "),
    holds: switches.length === 2 && switches.every((k) => jump(k) > 2 * jump(k - 1)),
  },
  { claim: "GMRES iterations, plain", paper: 4920, computed: plain, expected: "differs", reason },
  { claim: "GMRES iterations, preconditioned", paper: 2216, computed: preconditioned, expected: "differs", reason },
  {
    claim: "Preconditioning at least halves the iterations",
    paper: 2.22,
    computed: plain / preconditioned,
    holds: plain >= 2 * preconditioned,
  },
]);

// %% [markdown]
// ## Notes
//
// We worked from a scanned text without its figures, so a fault named here may not be the authors'.
//
// - The test problem's recursion for the first costate has a minus sign where the paper's general rule has a plus. Only the
//   plus makes $F$ the gradient of the Lagrangian, and it gives the paper's numbers.
// - Two groups of rows of $F$ carry a stray factor of the final time. It keeps the roots and spoils the Jacobian's symmetry,
//   so we leave it out.
// - The paper calls its GMRES tolerance absolute. We use a relative one; `gmres.absoluteTolerance` gives the other.
// - The paper gives no rule for ending the run or for discarding a particle. The runs here discard none. By default a
//   particle with $\|F\|_2 > 10^{-3}$ takes further steps, and is discarded if they do not help.
