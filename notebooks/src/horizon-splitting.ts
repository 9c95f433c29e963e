// %% [markdown]
// # Splitting the horizon of a predictive controller
//
// Newton's method for predictive control runs a Riccati recursion at every iteration, at a cost that is cubic in the
// number of states. Horizon splitting runs it once, offline, and online passes only states and costates between small
// stage problems. This notebook reruns chapter 3 of H. Deng, *Fast Optimization Methods for Model Predictive Control via
// Parallelization and Sparsity Exploitation* (Kyoto University, 2020).
//
// ## The problem
//
// An unstable aircraft must change its pitch, and a quadrotor its position. Both have linear dynamics, a quadratic cost
// $L$, hard limits on their inputs and soft limits on some states. A logarithmic barrier $\Phi$ of weight $\rho$ stands in
// for the limits.
//
// ## The idea
//
// Stage $k$ is given $x_k$ and chooses $u_k$. It sees the rest of the horizon through a slope $\lambda_{k+1}$ and a fixed
// curvature $\Lambda_{k+1}$ around the current $\bar x_{k+1}$:
//
// $$
// \min_{u_k}\ L + \Phi + \lambda_{k+1}^\top x_{k+1} + \tfrac12 \|x_{k+1} - \bar x_{k+1}\|^2_{\Lambda_{k+1}}, \qquad x_{k+1} = A x_k + B u_k.
// $$
//
// $\Lambda$ is the cost-to-go without limits, divided by $\gamma \le 1$. The recursive method, IHS, solves all later
// stages to get each slope, and its work grows exponentially with the horizon. The approximate one, AIHS, makes one
// backward sweep for the slopes and one forward sweep for the states, with each step damped by $\alpha$.

// %%
import {
  claims,
  closedLoop,
  linearMpc,
  type OcpQpOptions,
  type OcpQpResult,
  plotConvergence,
  plotTrajectory,
  solveOcpQp,
  table,
} from "@costate/costate";
import { aircraft, hoveringQuadrotor } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const cases = full ? 1000 : 40; // random starts and targets; the thesis's own are lost
const horizon = 15;
const thesis = { method: "horizon-splitting", paperRules: true, tolerance: 1e-3 } as const;
const vehicles = {
  aircraft: {
    build: aircraft,
    startBox: [10, 2, 15, 11],
    targetBox: [0, 2, 0, 11],
    aihs: { ...thesis, damping: 0.9, barrier: { scale: 0.7 }, curvature: { scale: 0.7 } },
    newton: { ...thesis, barrier: { start: 1000 }, curvature: { renew: "always" } },
  },
  quadrotor: {
    build: hoveringQuadrotor,
    startBox: [1, 1, 1, 1, 1, 1, 0.2, 0.2, 0.2],
    targetBox: [1, 0, 1, 0, 1, 0, 0, 0, 0],
    aihs: { ...thesis, damping: 0.7 },
    newton: { ...thesis, curvature: { renew: "always" } },
  },
} as const;

// %% [markdown]
// ## Flying the quadrotor
//
// AIHS with the thesis's settings moves it by 1 m along each axis. The tilt and the rates run into their limits.

// %%
const drone = hoveringQuadrotor({ horizon });
const flight = closedLoop({
  plant: drone,
  controller: linearMpc(drone, vehicles.quadrotor.aihs),
  x0: drone.x0,
  steps: 60,
});
plotTrajectory({ x: flight.x.map((x) => [x[0], x[4], x[7]]), u: flight.u.map((u) => [u[0], u[1], u[2]]) }, {
  dt: 0.05,
  columns: 2,
  states: [
    { name: "X", unit: "m", reference: 1 },
    { name: "Z", unit: "m", reference: 1 },
    { name: "tilt φ", unit: "rad", lower: -0.2, upper: 0.2 },
  ],
  inputs: [
    { name: "extra thrust", unit: "m/s²", upper: 1.19 },
    { name: "rate about X", unit: "rad/s", lower: -1, upper: 1 },
    { name: "rate about Y", unit: "rad/s", lower: -1, upper: 1 },
  ],
});

// %% [markdown]
// ## Iterations and errors
//
// Each case is solved from a cold start by AIHS, and by Newton's method under the same barrier rule. The error is the
// distance of the inputs from the exact optimum. Both methods have the same error, which is the bias of the last
// barrier weight, $\rho = 0.001$. Polishing removes it: it repeats the sweeps with the limits in place of the barrier.

// %%
// Park and Miller's generator, so that every run draws the same numbers.
let seed = 20201;
const uniform = (size: number): number => size * (2 * (seed = seed * 48271 % 2147483647) / 2147483647 - 1);
const draw = (box: readonly number[]): number[] => box.map(uniform);
const mean = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
// The quadrotor's fifth input is its slack.
const inputError = (a: OcpQpResult, b: OcpQpResult): number =>
  Math.hypot(...a.u.flatMap((u, k) => [...u.subarray(0, 4)].map((value, i) => value - b.u[k][i])));
const summary = Object.entries(vehicles).flatMap(([vehicle, { build, startBox, targetBox, aihs, newton }]) => {
  const problems = Array.from({ length: cases }, () => build({ horizon, x0: draw(startBox), target: draw(targetBox) }));
  const exact = problems.map((problem) => solveOcpQp(problem, { tolerance: 1e-10 }));
  const methods: Record<string, OcpQpOptions> = {
    "Newton": newton,
    "AIHS": aihs,
    "AIHS, 1 polishing pass": { ...aihs, polish: 1 },
    "AIHS, 5 polishing passes": { ...aihs, polish: 5 },
  };
  return Object.entries(methods).map(([method, options]) => {
    const results = problems.map((problem) => solveOcpQp(problem, options));
    return {
      vehicle,
      method,
      solved: results.filter(({ status }) => status === "solved").length,
      "mean iterations": mean(results.map(({ iterations }) => iterations)),
      "most iterations": Math.max(...results.map(({ iterations }) => iterations)),
      "mean error": mean(results.map((result, k) => inputError(result, exact[k]))),
    };
  });
});
table(summary);

// %% [markdown]
// ## The recursive method
//
// IHS has a proof of convergence, but is affordable only for a few stages. Its error stops at the bias too, and its own
// form of polishing removes that.

// %%
const short = aircraft({ horizon: 4 }), shortExact = solveOcpQp(short, { tolerance: 1e-11 });
const recursive = [0, 1, 5].map((polish) => {
  const result = solveOcpQp(short, { ...thesis, passes: 3, curvature: { scale: 0.7 }, polish });
  return {
    "polishing passes": polish,
    status: result.status,
    iterations: result.iterations,
    error: inputError(result, shortExact),
  };
});
table(recursive);

// %% [markdown]
// ## When many limits are active
//
// With small weights on the quadrotor's angles and inputs, the limits shape the true curvature, and the cost-to-go
// without them is too flat. Table 3.1 gives each limit a weight $\Delta$ in the offline recursion. A larger $\Delta$ is
// slower at first, and steadier.

// %%
const { startBox, targetBox, aihs } = vehicles.quadrotor;
const hard = Array.from(
  { length: cases },
  () => hoveringQuadrotor({ horizon, x0: draw(startBox), target: draw(targetBox), aggressive: true }),
);
const optima = hard.map((problem) => solveOcpQp(problem).objective);
const excess = Object.fromEntries([0, 0.001, 0.1, 0.25, 1].map((boundWeight) => {
  const options = { ...aihs, curvature: { boundWeight }, tolerance: 0, maxIterations: 100 };
  const histories = hard.map((problem) => solveOcpQp(problem, options).history);
  const rows = Array.from({ length: 101 }, (_, iteration) => {
    const percents = histories.map((history, k) =>
      100 * Math.abs((history[iteration] ?? history.at(-1)).objective / optima[k] - 1)
    );
    return { iteration, mean: mean(percents), most: Math.max(...percents) };
  });
  return [`Δ = ${boundWeight}`, rows];
}));
plotConvergence(excess, { y: "mean", yLabel: "mean cost excess (%)" });

// %% [markdown]
// ## Use it on your own problem
//
// Without `paperRules` the barrier weight goes to zero, and the curvature is renewed whenever the sweeps fall too far
// short of Newton's step. The answer then meets the usual tolerance with no tuning.

// %%
const cart = {
  horizon: 25,
  x0: [1, 0],
  A: [[1, 0.1], [0, 1]],
  B: [0.005, 0.1],
  Q: [[10, 0], [0, 1]],
  R: 0.1,
  uLower: -1,
  uUpper: 1,
};
table(
  Object.entries({ cart, aircraft: aircraft(), quadrotor: hoveringQuadrotor() }).map(([name, problem]) => {
    const result = solveOcpQp(problem, { method: "horizon-splitting" });
    return {
      problem: name,
      status: result.status,
      iterations: result.iterations,
      "Riccati renewals": result.history.at(-1)!.renewals,
      cost: result.objective.toFixed(5),
      "cost by riccati-ipm": solveOcpQp(problem).objective.toFixed(5),
    };
  }),
);

// %% [markdown]
// ## The thesis's claims

// %%
const row = (vehicle: string, method: string) =>
  summary.find((each) => each.vehicle === vehicle && each.method === method)!;
const perIteration = (options: OcpQpOptions): number =>
  Math.min(...Array.from({ length: 30 }, () => {
    const { history, iterations } = solveOcpQp(hoveringQuadrotor({ horizon }), options);
    return (history.at(-1)!.seconds - history[1].seconds) / (iterations - 1);
  }));
const cost = perIteration(aihs) / perIteration(vehicles.quadrotor.newton);
const late = (name: string) => excess[name][100], early = (name: string) => excess[name][20];
claims([
  ...Object.keys(vehicles).flatMap((vehicle) => {
    const split = row(vehicle, "AIHS"),
      newton = row(vehicle, "Newton"),
      polished = row(vehicle, "AIHS, 5 polishing passes");
    return [{
      claim: `AIHS needs few more iterations than Newton's method (${vehicle})`,
      paper: "Figures 3.3 and 3.6",
      computed: `${split["mean iterations"].toFixed(1)} against ${newton["mean iterations"].toFixed(1)}`,
      holds: split["mean iterations"] < 1.5 * newton["mean iterations"],
      substitute: true,
    }, {
      claim: `A few polishing passes remove most of the error (${vehicle})`,
      paper: "Figures 3.4 and 3.7",
      computed: `from ${split["mean error"].toPrecision(2)} to ${polished["mean error"].toPrecision(2)}`,
      holds: polished["mean error"] < split["mean error"] / 10,
      substitute: true,
    }];
  }),
  {
    claim: "Mean cost excess in % at iteration 100, Δ = 0.1",
    paper: 0.13,
    computed: late("Δ = 0.1").mean,
    tolerance: 0.5,
    substitute: true,
  },
  {
    claim: "A large Δ is slower at first: mean excess in % at iteration 20, Δ = 1 against 0.001",
    paper: "0.65 against 0.16",
    computed: `${early("Δ = 1").mean.toFixed(2)} against ${early("Δ = 0.001").mean.toFixed(2)}`,
    holds: early("Δ = 1").mean > early("Δ = 0.001").mean,
    substitute: true,
  },
  {
    claim: "It ends closer: mean excess in % at iteration 100, Δ = 1 against 0",
    paper: "0.13 against 0.31",
    computed: `${late("Δ = 1").mean.toFixed(2)} against ${late("Δ = 0").mean.toFixed(2)}`,
    holds: late("Δ = 1").mean < late("Δ = 0").mean,
    substitute: true,
  },
  {
    claim: "An iteration of AIHS is much cheaper than one of Newton's method",
    paper: "Figures 3.2 and 3.5",
    computed: `${cost.toFixed(1)} times the time, on the quadrotor`,
    holds: cost < 0.5,
    substitute: true,
    timing: true,
    expected: "differs",
    reason:
      "Our Riccati recursion runs in a SIMD kernel and the sweeps in JavaScript, so they gain only with more states",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the author's.
//
// - The body of Algorithm 3.2 is lost. We take Algorithm 3.1 with (3.27) as its stage problem.
// - The quadrotor's box of initial states lacks an entry. We read it as six ones and three times 0.2.
// - The thesis writes the dynamics backward in time, which needs the inverse of $A$. The forward form above has the same
//   iterates, and allows a singular $A$.
// - The aircraft's matrices are not in the thesis. We use the AFTI-16 model that it cites, with a zero-order hold.
// - We apply the stopping test (3.32) only at the last barrier weight, to the step before it is cut short at a limit, and
//   also ask that the constraints hold to the same tolerance.
