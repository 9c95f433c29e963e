// %% [markdown]
// # Tracking a solution with one convex program per step
//
// A controller solves nearly the same problem at every sample. This notebook follows the moving solution with one convex
// program each time, keeps the convex constraints exact, and needs no new Jacobian. It reruns the experiments of
// Q. Tran Dinh, C. Savorgnan and M. Diehl, *Adjoint-based predictor-corrector sequential convex programming for parametric
// nonlinear optimization*.
//
// ## The problem
//
// The cost $f$ and the set $\Omega$ are convex, $g$ is costly to differentiate, and the parameter $\xi$ drifts:
//
// $$
// \min\ f(x) \quad\text{with}\quad g(x) + M\xi = 0,\quad x \in \Omega.
// $$
//
// ## The idea
//
// Sequential quadratic programming (SQP) linearises every constraint. Sequential convex programming (SCP) linearises only
// $g$, so each iterate lies in $\Omega$. From the point $x^k$ with multiplier $y^k$, and for the new $\xi$, it solves
//
// $$
// \min_{x \in \Omega}\ f(x) + m^\top (x - x^k) + \tfrac12 (x - x^k)^\top H (x - x^k) \quad\text{with}\quad A (x - x^k) + g(x^k) + M\xi = 0.
// $$
//
// With $A = g'(x^k)$ this is the predictor-corrector method, PCSCP. The adjoint-based one, APCSCP, takes any nearby $A$ and
// corrects the cost by $m = (g'(x^k) - A)^\top y^k$, which takes one reverse sweep. Repeated at a fixed $\xi$, the step
// converges to a true solution; that is FASCP.

// %%
import {
  claims,
  closedLoop,
  nonlinearMpc,
  type NonlinearMpcOptions,
  type OcpResult,
  Plot,
  plot,
  plotConvergence,
  type ScpOptions,
  scpTracker,
  solveNlp,
  solveOcp,
  solveScp,
  table,
} from "@costate/costate";
import { coneTutorial, hydroValley } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const cells = full ? 20 : 2; // in each river reach: 249 or 33 states
const samples = 30;
const tutorialSteps = 9; // from ξ = 1.2 to 3.45

// %% [markdown]
// ## The tutorial
//
// Maximise $x_1 \ge 0$ with $x_1^2 + 2x_2 + 2 = 4\xi$, inside the cone $\|(x_1, 1)\| \le x_2$. The solution is known, and
// runs along the cone's edge. Each method starts on it.

// %%
const { problem: tutorial, solution } = coneTutorial();
const start = solveScp(tutorial, { tolerance: 1e-10 });

function follow(options: ScpOptions, steps = tutorialSteps) {
  const tracker = scpTracker(tutorial, { ...options, warmStart: start });
  return Array.from({ length: steps }, (_, k) => {
    const xi = 1.2 + 2.25 * (k + 1) / steps, { x: [x1, x2], y, coneMultipliers } = tracker.step({ xi });
    const [best1, best2] = solution(xi), error = Math.hypot(x1 - best1, x2 - best2);
    const weights = { y1: y[0], y2: coneMultipliers[0][0] / (2 * x2) };
    return { xi, x1, x2, error, outside: Math.hypot(x1, 1) - x2, residual: x1 ** 2 + 2 * x2 + 2 - 4 * xi, weights };
  });
}

const paths = {
  PCSCP: follow({}),
  APCSCP: follow({ jacobian: "frozen" }),
  SQP: follow({ linearizeCones: true, hessian: "exact" }),
};
const points = Object.entries(paths).flatMap(([method, path]) => path.map((point) => ({ method, ...point })));
const against = (y: string, label: string, type: "log" | "linear") => ({
  x: { label: "parameter ξ" },
  y: { label, type },
  marks: [Plot.line(points, { x: "xi", y, stroke: "method", marker: true })],
});
plot([
  against("error", "distance from the solution", "log"),
  against("outside", "‖(x₁, 1)‖ − x₂: positive outside the cone", "linear"),
  against("residual", "residual of the equation", "linear"),
], { title: "One step for each value of ξ" });

// %% [markdown]
// Both kinds of SCP stay in the cone, and SQP leaves it. No method meets the nonlinear equation, as each takes one step.
//
// The SQP above projects its Hessian on the semidefinite cone. With the exact Hessian its quadratic program is not convex,
// so we give that to a local solver, from each point of the same path.

// %%
const hessianGap = Math.max(
  ...paths.SQP.slice(1).map((next, k) => {
    const { x1, x2, weights } = paths.SQP[k];
    const { x: [d1, d2] } = solveNlp({
      variables: { d1: { lower: -x1 }, d2: { lower: -x2 } },
      parameters: { x1, x2, xi: next.xi, ...weights },
      minimize: "-d1 + (y1 + y2) d1^2 - y2 d2^2",
      subjectTo: ["x1^2 + 2 x1 d1 + 2 (x2 + d2) + 2 == 4 xi", "x1^2 + 2 x1 d1 + 1 <= x2^2 + 2 x2 d2"],
    }, { tolerance: 1e-9 });
    return Math.hypot(x1 + d1 - next.x1, x2 + d2 - next.x2);
  }),
);

// %% [markdown]
// Halving the step in $\xi$ quarters the error with exact Jacobians, and halves it with a frozen one.

// %%
const refined = [9, 18, 36].map((steps) => ({
  steps,
  "final error, PCSCP": follow({}, steps).at(-1)!.error,
  "final error, APCSCP": follow({ jacobian: "frozen" }, steps).at(-1)!.error,
}));
table(refined);

// %% [markdown]
// ## Iterating at a fixed parameter
//
// FASCP converges linearly, at a rate set by the error in $A$. Rank-one updates of $A$ win back most of the speed.

// %%
const fixed = Object.fromEntries((["exact", "frozen", "block-tr1", "good-broyden"] as const).map((jacobian) => {
  const options = { jacobian, warmStart: start, lineSearch: false, tolerance: 1e-9 };
  return [jacobian, solveScp({ ...tutorial, parameters: { xi: 1.45 } }, options)];
}));
plotConvergence(fixed, { y: "primal", yLabel: "relative residual of the equation", title: "From ξ = 1.2 to 1.45" });

// %% [markdown]
// ## A hydro power valley
//
// Six river reaches with dams and three lakes must return to their steady state, against unknown inflows. The horizon is
// four hours, and the last state must lie in an ellipsoid. The paper does not give its valley's data, so **this one is a
// substitute**: the equations and weights are the paper's, and the layout and physical numbers are ours.
//
// Each method drives its own plant, from the same first solution. The reference iterates until its residuals are below
// $10^{-5}$. The real-time Gauss–Newton method, RTGN, linearises the ellipsoid too.

// %%
const valley = hydroValley(cells), common = { method: "adjoint-scp", integrator: valley.integrator } as const;
const first = solveOcp(valley.problem, common);

function drive(options: NonlinearMpcOptions): OcpResult[] {
  const controller = nonlinearMpc(valley.problem, { ...common, ...options, warmStart: first }), plans: OcpResult[] = [];
  controller.step(valley.problem.x0);
  closedLoop({
    plant: (x, u, k) => valley.plant(x, u, k),
    controller: (x, k) => (k === 0 ? first : plans[k - 1] = controller.step(x)).u[0],
    x0: valley.problem.x0,
    steps: samples + 1,
  });
  return plans;
}

const loops = {
  "Full NMPC": drive({ tolerance: 1e-5 }),
  PCSCP: drive({ realTime: true }),
  APCSCP: drive({ realTime: true, jacobian: "frozen" }),
  RTGN: drive({ realTime: true, linearizeCones: true }),
};
const flat = ({ x, u }: OcpResult) => [...x, ...u].flatMap((part) => [...part]);
const records = Object.entries(loops).flatMap(([method, plans]) =>
  plans.map((plan, k) => {
    const best = flat(loops["Full NMPC"][k]), error = Math.hypot(...flat(plan).map((value, i) => value - best[i]));
    const level = valley.terminalLevel(plan.x.at(-1)!);
    return { method, hours: (k + 1) / 4, error: error / Math.hypot(...best), level, flow: plan.u[0][4], ...plan.work! };
  })
);
const overTime = (y: string, label: string, type: "log" | "linear") => ({
  x: { label: "time (h)" },
  y: { label, type },
  color: { domain: Object.keys(loops) },
  marks: [Plot.line(records.filter((row) => y !== "error" || row.error > 0), { x: "hours", y, stroke: "method" })],
});
plot([
  overTime("error", "relative distance from the full solution", "log"),
  overTime("level", "terminal level: above 1 is outside", "linear"),
  overTime("flow", "flow through the first dam (m³/s)", "linear"),
], { title: `The valley with ${first.x[0].length} states` });

// %% [markdown]
// In the two lower panels, both kinds of SCP lie on top of the full solution.
//
// Times are medians over the samples. The gain from adjoints grows with the number of states.

// %%
const summary = Object.keys(loops).map((method) => {
  const own = records.filter((row) => row.method === method);
  const mean = (key: "error" | "convexSolves") => own.reduce((sum, row) => sum + row[key], 0) / own.length;
  const median = (key: "evaluationSeconds" | "convexSeconds") =>
    own.map((row) => row[key]).sort((a, b) => a - b)[own.length >> 1];
  return {
    method,
    "mean error": mean("error"),
    "largest level": Math.max(...own.map(({ level }) => level)),
    "convex programs": mean("convexSolves"),
    "evaluation (s)": median("evaluationSeconds"),
    "convex solve (s)": median("convexSeconds"),
  };
});
table(summary);

// %% [markdown]
// ## Use it on your own problem
//
// Put whatever is convex in `cones`, as a `norm`, an `ellipsoid` or a `semidefinite` matrix, and the rest in `subjectTo`.
// `solveOcp` and `nonlinearMpc` take the same sets under `cones.stage` and `cones.terminal`.

// %%
const mine = {
  variables: { a: 1, b: 1 },
  parameters: { load: 2 },
  minimize: "a + 2 b",
  subjectTo: ["a^3 + b == load"],
  cones: [{ semidefinite: [["a", 0.5], [0.5, "b"]] }],
};
const tracker = scpTracker(mine, { jacobian: "frozen", warmStart: solveScp(mine) });
table([2.1, 2.2, 2.3].map((load) => {
  const { values, residuals } = tracker.step({ load });
  return { load, ...values, residual: residuals.primal };
}));

// %% [markdown]
// ## Claims
//
// The paper shows the tutorial in plots only. The errors and the cost marked "reference" come from a separate
// implementation of ours.

// %%
const [, pcscp, apcscp, rtgn] = summary;
const peak = (path: { error: number }[]) => Math.max(...path.map(({ error }) => error));
const closer = paths.PCSCP.filter(({ error }, k) => error < paths.SQP[k].error).length;
const furthest = Math.max(...[...paths.PCSCP, ...paths.APCSCP].map(({ outside }) => outside));
const seconds = (row: typeof pcscp) => row["evaluation (s)"] + row["convex solve (s)"];
const evaluationGain = pcscp["evaluation (s)"] / apcscp["evaluation (s)"];
claims([
  { claim: "First error of PCSCP (reference)", paper: 0.053756, computed: paths.PCSCP[0].error, tolerance: 1e-4 },
  { claim: "Last error of PCSCP (reference)", paper: 0.004307, computed: paths.PCSCP.at(-1)!.error, tolerance: 2e-4 },
  {
    claim: "SCP stays in the cone and SQP does not",
    paper: "Figures 1.1 and 1.2",
    computed: `SCP is outside by at most ${Math.max(furthest, 0).toExponential(0)}`,
    holds: furthest < 1e-8 && paths.SQP.every(({ outside }) => outside > 1e-4),
  },
  {
    claim: "SCP has a smaller peak error than SQP",
    paper: "§1.5",
    computed: `${peak(paths.PCSCP).toFixed(4)} against ${peak(paths.SQP).toFixed(4)}`,
    holds: peak(paths.PCSCP) < peak(paths.SQP),
  },
  {
    claim: "SCP tracks better than SQP",
    paper: "§1.5",
    computed: `at ${closer} of ${tutorialSteps} steps`,
    holds: closer > tutorialSteps / 2,
    expected: "differs",
    reason: `SQP is slightly closer at the others. Its two Hessians give steps within ${hessianGap.toExponential(0)}`,
  },
  ...cells === 2
    ? [{
      claim: "Cost of the valley's first problem (reference)",
      paper: 0.06790575,
      computed: first.objective,
      tolerance: 1e-7,
      substitute: true,
    }]
    : [],
  {
    claim: "Both kinds of SCP keep the terminal constraint, and RTGN breaks it",
    paper: "Figures 5.2 to 5.4",
    computed: `largest levels ${[pcscp, apcscp, rtgn].map((row) => row["largest level"].toFixed(6)).join(", ")}`,
    holds: Math.max(pcscp["largest level"], apcscp["largest level"]) < 1 + 1e-6 && rtgn["largest level"] > 1.001,
    substitute: true,
  },
  {
    claim: "PCSCP is closest to the full solution, then APCSCP, then RTGN",
    paper: "Figures 5.2 to 5.4",
    computed: `mean errors ${[pcscp, apcscp, rtgn].map((row) => row["mean error"].toExponential(1)).join(", ")}`,
    holds: pcscp["mean error"] < apcscp["mean error"] && apcscp["mean error"] < rtgn["mean error"],
    substitute: true,
  },
  {
    claim: "Adjoints make the evaluation faster",
    paper: "27 times with 259 states, Table 5.1",
    computed: `${evaluationGain.toFixed(1)} times with ${first.x[0].length}`,
    holds: evaluationGain > (full ? 3 : 1),
    substitute: true,
    timing: true,
  },
  {
    claim: "APCSCP is faster than PCSCP overall",
    paper: "5.6 times with 259 states, Table 5.1",
    computed: `${(seconds(pcscp) / seconds(apcscp)).toFixed(1)} times with ${first.x[0].length}`,
    holds: seconds(apcscp) < seconds(pcscp),
    substitute: true,
    timing: true,
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - The function $x_1^2 - x_2^2 + 1$ in (1.3) is not convex, though its feasible set with $x \ge 0$ is. We pass the cone.
// - Algorithm 2 stops when the step in $x$ is small, which can happen away from a solution while $y$ still moves. We test
//   the optimality conditions.
// - In (5.6), $r$ bounds the quadratic form, so the cone's radius is $\sqrt r$.
// - The cost (5.8) lacks the interval's length that the integral (5.5) implies, and its input weights use the sum of the
//   two bounds. We follow both as printed.
