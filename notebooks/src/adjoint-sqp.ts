// %% [markdown]
// # Nonlinear predictive control without Jacobians
//
// A nonlinear controller spends most of each sample on the Jacobians of its model. This notebook replaces them by
// rank-one updates, which leave the solution exact, and reruns the experiments of P. Hespanhol and R. Quirynen,
// *Adjoint-based SQP method with block-wise quasi-Newton Jacobian updates for nonlinear optimal control*.
//
// ## The problem
//
// With $w_k = (x_k, u_k)$, and $F$ the model integrated over one interval:
//
// $$
// \min\ \sum_{k} \tfrac12 \|r(w_k)\|^2 \quad\text{with}\quad x_{k+1} = F(w_k),\quad P w_k \le p.
// $$
//
// ## The idea
//
// Sequential quadratic programming (SQP) linearises $F$ and solves a quadratic program for the step. Any estimate $A_k$
// may stand in for $F'(w_k)$, if the program's gradient gains $(F'(w_k) - A_k)^\top \lambda_k$: the step is then zero only
// at a true solution. That product takes one reverse sweep through the integrator, and no Jacobian.
//
// A better $A_k$ means faster convergence. After a step $s$ in $w_k$ and $\sigma$ in the multiplier $\lambda_k$, the
// *two-sided rank-one* (TR1) update is
//
// $$
// A_k \leftarrow A_k + \alpha \rho \tau^\top, \qquad \rho = F(w_k + s) - F(w_k) - A_k s, \qquad \tau = F'(w_k + s)^\top \sigma - A_k^\top \sigma.
// $$
//
// The *forward* choice $\alpha = 1/\tau^\top s$ makes $A_k$ right along $s$, and the *adjoint* choice
// $\alpha = 1/\sigma^\top \rho$ along $\sigma$. The *dynamic* one takes the larger denominator. Each stage is updated
// alone, so the quadratic program keeps its structure.

// %%
import {
  claims,
  closedLoop,
  dynamics,
  nonlinearMpc,
  type OcpOptions,
  type OcpResult,
  Plot,
  plot,
  plotConvergence,
  plotScaling,
  plotTrajectory,
  simulate,
  solveOcp,
  table,
} from "@costate/costate";
import { discretePendulum, hangingChain, laneChange } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const masses = 6; // the paper's chain
const baselineMasses = full ? 6 : 3; // the dense baselines are slow
const timedMasses = full ? [2, 3, 4, 5, 6, 7, 8] : [3, 4, 6, 8];
const skipThreshold = 1e-8; // for the convergence plots; the default, 0.01, is safer in a closed loop
const collocation = { method: "gauss-legendre", stages: 4 } as const;

// %% [markdown]
// ## The rate of convergence
//
// The paper proves that TR1 updates reach the local rate of exact Jacobians. A small pendulum of our own shows it sharply.

// %%
const pendulum = discretePendulum();
pendulum.model;

// %%
const variants: Record<string, OcpOptions> = {
  exact: {},
  forward: { jacobian: "block-tr1", tr1: "forward", skipThreshold },
  adjoint: { jacobian: "block-tr1", tr1: "adjoint", skipThreshold },
  dynamic: { jacobian: "block-tr1", tr1: "dynamic", skipThreshold },
  frozen: { jacobian: "frozen" },
};
const runAll = (options: Record<string, OcpOptions>, solve: (options: OcpOptions) => OcpResult) =>
  Object.fromEntries(Object.entries(options).map(([name, each]) => [name, solve({ ...each, lineSearch: false })]));
const drawSteps = (runs: Record<string, OcpResult>, title: string) =>
  plotConvergence(Object.fromEntries(Object.entries(runs).map(([name, run]) => [name, run.history.slice(1)])), {
    y: "change",
    yLabel: "largest entry of the step",
    title,
  });

const swings = runAll(
  {
    ...variants,
    "dynamic, SR1": { ...variants.dynamic, hessian: "sr1" },
    "dynamic, BFGS": { ...variants.dynamic, hessian: "bfgs" },
  },
  (options) => solveOcp(pendulum, { ...options, tolerance: 1e-11, contraction: true }),
);
drawSteps(swings, "Pendulum");

// %% [markdown]
// The three updates run parallel to the exact method. Their common rate is the one that the Gauss–Newton Hessian allows,
// which `contraction` computes from the solution. Updating the Hessians too removes that limit.

// %%
const rate = ({ history }: OcpResult): number => (history.at(-1)!.change! / history.at(-5)!.change!) ** (1 / 4);
const kappa = swings.exact.contraction!;
table(
  Object.entries(swings).map(([variant, run]) => ({
    variant,
    iterations: run.iterations,
    cost: run.objective.toFixed(9),
    "rate over the last four steps": rate(run),
  })),
);

// %% [markdown]
// ## A chain of masses
//
// One end of a chain of springs is fixed, and the other is to carry it to a new rest shape with the least effort. The
// paper gives no data, so these come from the supplement to Quirynen and others' *Lifted collocation integrators*.
//
// Here $F$ is an implicit collocation step. *Lifting* keeps its inner unknowns $K$ between iterations, and applies the
// rank-one update to the inverse of their Jacobian, so nothing is factored after the start.

// %%
const chain = hangingChain(masses);
const best = solveOcp(chain.minimumEffort, {
  integrator: { ...collocation, steps: 3 },
  lifted: true,
  jacobian: "block-tr1",
  tolerance: 1e-9,
});
const shapes = [0, 4, 8, 12, 20].flatMap((k) =>
  Array.from({ length: masses }, (_, j) => {
    const [x, y, z] = j === 0 ? [0, 0, 0] : best.x[k].subarray(6 * j - 6);
    return { time: `${k / 4} s`, x, y, z };
  })
);
const view = (across: string) => ({
  x: { label: `${across} (m)` },
  y: { label: "z (m)" },
  marks: [
    Plot.line(shapes, { x: across, y: "z", stroke: "time" }),
    Plot.dot(shapes, { x: across, y: "z", fill: "time" }),
  ],
});
plot([view("x"), view("y")], { columns: 2, title: "The chain on its way, seen from two sides" });

// %% [markdown]
// The paper's Figure 1 has the block updates converge at the exact method's rate, and faster than updates of the whole
// Jacobian as one dense matrix. We see neither. Exact Jacobians finish in a few steps, far too few for rank-one updates to
// learn a block of 30 × 33, so the updates need about as many steps as a frozen Jacobian.

// %%
const lifted = runAll(
  variants,
  (options) => solveOcp(chain.minimumEffort, { ...options, integrator: collocation, lifted: true, tolerance: 1e-8 }),
);
const shorter = hangingChain(baselineMasses).minimumEffort;
const baselines = runAll({
  "block TR1": variants.dynamic,
  "dense TR1": { jacobian: "dense-tr1", skipThreshold },
  "good Broyden": { jacobian: "good-broyden" },
  "bad Broyden": { jacobian: "bad-broyden" },
}, (options) => solveOcp(shorter, { ...options, integrator: { steps: 10 }, tolerance: 1e-7, maxIterations: 60 }));
plot([
  drawSteps(lifted, `${masses} masses, lifted collocation`),
  drawSteps(baselines, `${baselineMasses} masses, RK4`),
]);

// %% [markdown]
// ## The time of a real-time step
//
// A controller takes one iteration a sample. `prepare` does all that needs no measurement, and `feedback` solves the
// quadratic program. The updates pay off here, in the first part.

// %%
function timeSteps(count: number, options: OcpOptions): { preparation: number; feedback: number } {
  const { tracking } = hangingChain(count), controller = nonlinearMpc(tracking, { ...options, realTime: true });
  const preparations: number[] = [], feedbacks: number[] = [];
  for (let k = 0, x = tracking.x0; k < 12; k++) {
    const started = performance.now();
    controller.prepare();
    preparations.push((performance.now() - started) / 1000);
    const { u, seconds } = controller.feedback(x);
    feedbacks.push(seconds);
    x = simulate(tracking.model, { x0: x, u: u[0], dt: tracking.dt, steps: 1 }, { integrator: { steps: 10 } }).x[1];
  }
  const undisturbed = (times: number[]): number => times.sort((a, b) => a - b)[1];
  return { preparation: undisturbed(preparations), feedback: undisturbed(feedbacks) };
}
const [exactTimes, updatedTimes] = (["exact", "block-tr1"] as const).map((jacobian) =>
  timedMasses.map((count) => ({
    size: 6 * (count - 1),
    ...timeSteps(count, { jacobian, integrator: collocation, lifted: true }),
  }))
);
const series = (times: typeof exactTimes, part: "preparation" | "feedback") =>
  times.map((row) => ({ size: row.size, time: row[part] }));
plotScaling({
  "preparation, exact": series(exactTimes, "preparation"),
  "preparation, TR1": series(updatedTimes, "preparation"),
  "feedback, exact": series(exactTimes, "feedback"),
  "feedback, TR1": series(updatedTimes, "feedback"),
}, { xLabel: "states" });

// %% [markdown]
// ## A car on snow
//
// The paper's vehicle is not given. Our substitute is a single-track model with 11 states and stiff wheels, which makes two
// double lane changes at 10 m/s.

// %%
const { problem: car, changes, reference } = laneChange();
const [exactDrive, updatedDrive] = (["exact", "block-tr1"] as const).map((jacobian) =>
  closedLoop({
    plant: (x, u) => simulate(car.model, { x0: x, u, dt: car.dt, steps: 1 }, { integrator: { steps: 30 } }).x[1],
    controller: nonlinearMpc(car, { jacobian, integrator: collocation, lifted: true, realTime: true }),
    x0: car.x0,
    steps: 180,
    changes,
  })
);
plotTrajectory({ exact: exactDrive, "block TR1": updatedDrive }, {
  dt: car.dt,
  xLabel: "time (s)",
  states: [{
    index: 1,
    name: "lateral position",
    unit: "m",
    reference: exactDrive.x.map((_, k) => reference(k * car.dt)),
  }],
  inputs: [{ index: 0, name: "steering rate", unit: "rad/s" }],
});

// %% [markdown]
// ## Use it on your own problem
//
// The paper takes full steps from a good guess. By default `solveOcp` adds a line search, so it can start anywhere. This
// cart swings its pole up from an all-zero guess.

// %%
const cart = dynamics({
  inputs: ["F"],
  parameters: { M: 1, m: 0.3, l: 0.5, g: 9.81 },
  definitions: { a: "(F + m sin(theta) (l omega^2 + g cos(theta))) / (M + m sin(theta)^2)" },
  rates: { p: "v", theta: "omega", v: "a", omega: "-(a cos(theta) + g sin(theta)) / l" },
});
const swingUp = solveOcp({
  model: cart,
  horizon: 50,
  dt: 0.05,
  x0: [0, 0, 0, 0],
  stage: {
    residuals: ["p", "theta - pi", "0.1 v", "0.1 omega", "0.1 F"],
    subjectTo: ["-15 <= F <= 15", "-1 <= p <= 1"],
  },
  terminal: { subjectTo: ["p == 0", "theta == pi", "v == 0", "omega == 0"] },
});
plotTrajectory(swingUp, {
  title: `${swingUp.status} in ${swingUp.iterations} iterations`,
  dt: 0.05,
  xLabel: "time (s)",
  states: [{ name: "position", unit: "m", lower: -1, upper: 1 }, { name: "angle", unit: "rad" }],
  inputs: [{ name: "force", unit: "N", lower: -15, upper: 15 }],
});

// %% [markdown]
// ## Claims

// %%
const updates = ["forward", "adjoint", "dynamic"];
const gap = (i: number): number => Math.max(...exactDrive.x.map((x, k) => Math.abs(x[i] - updatedDrive.x[k][i])));
const six = timedMasses.indexOf(6), share = updatedTimes[six].preparation / exactTimes[six].preparation;
const slope = (times: typeof exactTimes): number =>
  Math.log(times.at(-1)!.preparation / times.at(-3)!.preparation) / Math.log(times.at(-1)!.size / times.at(-3)!.size);
const [blockRun, ...denseRuns] = Object.values(baselines);
claims([
  {
    claim: "Least effort for the chain of six masses",
    paper: "0.7293187250, from the solution in the supplement",
    computed: best.objective.toFixed(10),
    holds: best.status === "solved" && Math.abs(best.objective - 0.7293187250) < 1e-9,
  },
  {
    claim: "Block TR1 has the local rate of exact Jacobians",
    paper: "Corollary 3.9",
    computed: `${updates.map((name) => rate(swings[name]).toFixed(4)).join(", ")}; exact ${
      rate(swings.exact).toFixed(4)
    }, in theory ${kappa.toFixed(4)}`,
    holds: ["exact", ...updates].every((name) => Math.abs(rate(swings[name]) - kappa) < 0.002),
    substitute: true,
  },
  {
    claim: "With SR1 Hessians it converges faster than at that rate",
    paper: "superlinear, Theorems 3.10 and 3.11",
    computed: `${swings["dynamic, SR1"].iterations} iterations against ${swings.dynamic.iterations}`,
    holds: rate(swings["dynamic, SR1"]) < kappa / 2,
    substitute: true,
  },
  {
    claim: "The rates are also equal on the chain",
    paper: "Figure 1",
    computed: `${updates.map((name) => rate(lifted[name]).toFixed(2)).join(", ")}; exact ${
      rate(lifted.exact).toFixed(3)
    }`,
    holds: updates.every((name) => rate(lifted[name]) < 2 * rate(lifted.exact)),
    expected: "differs",
    reason: "The iteration ends long before the blocks are learnt. The paper's chain may have other data",
  },
  {
    claim: "Block updates need clearly fewer iterations than dense ones",
    paper: "Figure 1",
    computed: `${blockRun.iterations} against ${
      denseRuns.map((run) => run.iterations).join(", ")
    }, with ${baselineMasses} masses`,
    holds: denseRuns.every((run) => blockRun.iterations < 0.8 * run.iterations),
    expected: "differs",
    reason: "Not a fifth fewer than the best dense update, though each of its iterations costs far more",
  },
  {
    claim: "TR1 shortens the preparation of lifted collocation at six masses",
    paper: "to 12%, Table 1",
    computed: `to ${(100 * share).toFixed(0)}%`,
    holds: share < 0.25,
    substitute: true,
    timing: true,
  },
  {
    claim: "Preparation grows more slowly with the states",
    paper: "as n² against n³, Figure 2",
    computed: `log-log slopes ${slope(updatedTimes).toFixed(1)} against ${slope(exactTimes).toFixed(1)}`,
    holds: slope(updatedTimes) < slope(exactTimes),
    substitute: true,
    timing: true,
  },
  {
    claim: "The car takes the same path with TR1",
    paper: "Figure 3",
    computed: `within ${(1000 * gap(1)).toFixed(1)} mm sideways; up to ${
      (1000 * gap(0)).toFixed(0)
    } mm ahead or behind on it`,
    holds: updatedDrive.x.length === 181 && gap(1) < 0.01,
    substitute: true,
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - The skip tests (14) and (15) pass when both sides are zero, and $\alpha$ then divides by zero. We make them strict.
//   Their constant is never given; our default is 0.01.
// - In (60) the factor is $\tau_C^\top$, not an inverse.
// - In Algorithm 2, line 5 needs $C^{-1}$, line 6 lacks the transpose that (57) has, and $\alpha$ can only be computed
//   after both.
// - The offset $e_i$ in (52c) is not defined. It is $x_i + B_i K_i - x_{i+1}$.
