// %% [markdown]
// # Robust MPC with disturbance feedback
//
// A predictive controller likes to run along its constraints, where the smallest disturbance pushes it over. This
// notebook plans a feedback law in place of a fixed input sequence, so that the constraints hold under every bounded
// disturbance. It follows P. J. Goulart, E. C. Kerrigan and D. Ralph, *Efficient robust optimization for robust control
// with constraints*, Mathematical Programming, doi 10.1007/s10107-007-0096-6.
//
// ## The problem
//
// The plant is $x^+ = Ax + Bu + Ed$ with $\|d\|_\infty \le 1$. A search over state feedback gains is not convex. But
// past disturbances can be read off the states, and the same laws can be written as
//
// $$
// u_i = v_i + \sum_{j<i} U_{ij} d_j,
// $$
//
// in which every state and input is linear in the unknowns $v$ and $U$. We minimise the cost of the undisturbed plan.
//
// ## The idea
//
// By linearity, a constrained output is its nominal value $\hat y$ plus one impulse response $y^p$ for each entry $p$
// of each disturbance. It stays below $b$ in every case exactly when
//
// $$
// \hat y + \sum_p |y^p| \le b.
// $$
//
// Each response is a small control problem of its own, and they meet only in this sum. An interior-point step solves
// each by a Riccati recursion and ties them together by one dense system with a row per constraint. That is $O(N^3)$
// work, where a dense solve for all $O(N^2)$ gains takes $O(N^6)$.

// %%
import {
  claims,
  closedLoop,
  invariantSet,
  linearMpc,
  plotScaling,
  plotSparsity,
  plotTrajectory,
  robustMpc,
  type RobustMpcMethod,
  solveRobustMpc,
  table,
} from "@costate/costate";
import { randomRobustMpc } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const size = 0.1; // of the disturbance on each state
const horizon = 8;
const orders = full ? [2, 4, 8, 12] : [2, 4, 8]; // states of the random plants
const horizons = [4, 8, 12, 16, 20];

// %% [markdown]
// ## A cart with a speed limit
//
// A double integrator has to reach the origin with its speed and force within ±1. We end the plan in the largest set
// that the LQR gain can hold under all disturbances. Then a feasible first step makes all later steps feasible.
//
// A gust pushes the cart forward while it cruises. The nominal controller drives at the limit and is pushed over it.

// %%
const plant = { A: [[1, 1], [0, 1]], B: [0.5, 1] };
const cart = { ...plant, Q: [[1, 0], [0, 1]], R: 1, horizon, xLower: [-6, -1], xUpper: [6, 1], uLower: -1, uUpper: 1 };
const uncertain = { ...cart, disturbance: [[size, 0], [0, size]] };
const { terminal } = invariantSet(uncertain);
const x0 = [-5, 0];
const drive = { plant, x0, steps: 16, disturbance: (k: number) => [0, k < 6 ? size : k % 2 ? -size : size] };
const loops = {
  nominal: closedLoop({ ...drive, controller: linearMpc({ ...cart, terminal: invariantSet(cart).terminal }) }),
  robust: closedLoop({ ...drive, controller: robustMpc({ ...uncertain, terminal }) }),
};
plotTrajectory(loops, {
  title: "Both controllers under the same gust",
  states: [{ name: "position", unit: "m" }, { name: "speed", unit: "m/s", upper: 1 }],
  inputs: [{ name: "force", unit: "N", lower: -1, upper: 1 }],
  dt: 1,
});

// %% [markdown]
// ## Why the plan needs feedback
//
// With fixed inputs the disturbances add up along the horizon, until no plan fits between the bounds. The gain $U$ is
// block lower triangular: an input reacts only to the past.

// %%
const start = { ...uncertain, terminal, x0 };
const plans = {
  "no disturbance": solveRobustMpc({ ...start, disturbance: [0, 0] }),
  "with feedback": solveRobustMpc(start),
  "fixed inputs": solveRobustMpc({ ...start, feedback: false }),
};
table(
  Object.entries(plans).map(([plan, { status, objective, iterations }]) => ({ plan, status, objective, iterations })),
);

// %%
plotSparsity(plans["with feedback"].policy.U, {
  title: "The gain U",
  xLabel: "disturbance entry",
  yLabel: "input stage",
});

// %% [markdown]
// ## How the cost grows
//
// The paper times two forms of the problem in a general sparse solver: the dense one in the gains, and the decomposed
// one. It proves that the Riccati and Schur-complement step takes $O(N^3)$ work, but does not run it. We run all three.
// Its random plants are not published, so ours follow its stated rules, with half as many inputs and disturbances as
// states.

// %%
const limits: [RobustMpcMethod, number][] = [["schur", Infinity], ["sparse", full ? 160 : 96], [
  "dense",
  full ? 96 : 64,
]];
for (let seed = 0; seed < 5; seed++) { // lets the JavaScript compiler warm up
  for (const [method] of limits) {
    solveRobustMpc(randomRobustMpc({ states: 4, inputs: 2, horizon: 5, seed }), { method });
  }
}
const runs = orders.flatMap((states) =>
  horizons.flatMap((horizon) => {
    const problem = randomRobustMpc({ states, inputs: states / 2, horizon });
    return limits.filter(([, most]) => states * horizon <= most).map(([method]) => {
      const { status, objective, iterations, seconds } = solveRobustMpc(problem, { method });
      return { states, horizon, method, status, objective, iterations, seconds };
    });
  })
);
const timesOf = (states: number, method: RobustMpcMethod) =>
  runs.filter((run) => run.states === states && run.method === method)
    .map(({ horizon, seconds }) => ({ size: horizon, time: seconds }));
const axes = { xLabel: "horizon N", yLabel: "time of a solve (s)", fitFrom: 8 };
plotScaling(Object.fromEntries(limits.map(([method]) => [method, timesOf(4, method)])), {
  ...axes,
  title: "Three methods, 4 states",
});

// %%
plotScaling(Object.fromEntries(orders.map((states) => [`${states} states`, timesOf(states, "schur")])), {
  ...axes,
  title: "The Schur-complement method",
});

// %% [markdown]
// ## Use it on your own problem
//
// Add `disturbance` to any problem of `solveOcpQp`. The result's `margins` say how near each bound the worst case
// comes; here are the bounds that cost something. If the problem may be infeasible, add `soft`.

// %%
const mine = solveRobustMpc({
  ...cart,
  horizon: 4,
  x0: [-3, 0],
  disturbance: [[0.1, 0], [0, 0.1]],
  terminal: { xLower: -1, xUpper: 1 },
});
table(mine.margins.filter(({ multiplier }) => Math.abs(multiplier) > 1e-4));

// %% [markdown]
// ## Claims

// %%
const schur = runs.filter(({ method }) => method === "schur"), counts = schur.map(({ iterations }) => iterations);
const disagreement = Math.max(...runs.map(({ states, horizon, objective }) => {
  return Math.abs(objective / schur.find((run) => run.states === states && run.horizon === horizon)!.objective - 1);
}));
const topSpeed = Math.max(...loops.robust.x.map(([, speed]) => Math.abs(speed)));
const [early, late] = [1, -1].map((at) => timesOf(orders.at(-1)!, "schur").at(at)!);
const exponent = Math.log(late.time / early.time) / Math.log(late.size / early.size);
const [dense, sparse] = (["dense", "sparse"] as const).map((method) => timesOf(4, method)[3].time);
claims([
  {
    claim: "The decomposed and dense forms have one optimum (Theorem 1)",
    paper: "equal",
    computed: `within ${disagreement.toExponential(0)}`,
    holds: disagreement < 1e-6 && runs.every(({ status }) => status === "solved"),
  },
  {
    claim: "The closed loop stays feasible and keeps its bounds",
    paper: "always",
    computed: `top speed ${topSpeed.toFixed(6)}`,
    holds: topSpeed <= 1 + 1e-7 && loops.robust.status.every((status) => status === "solved"),
    substitute: true,
  },
  {
    claim: "Iterations stay few at every size",
    paper: "12 to 20",
    computed: `${Math.min(...counts)} to ${Math.max(...counts)}`,
    holds: Math.max(...counts) <= 20,
    substitute: true,
  },
  {
    claim: "Exponent of N in the time of a solve",
    paper: "at most 3",
    computed: exponent,
    holds: exponent <= 3.3,
    substitute: true,
    timing: true,
  },
  {
    claim: "The dense form's time over the decomposed one's, at 4 states and N = 16",
    paper: 6.5,
    computed: dense / sparse,
    holds: dense > sparse,
    substitute: true,
    timing: true,
    reason: "The claim is only that the ratio exceeds 1.",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - In (51) the right-hand side of a response cannot be zero: its known first state, a column of $E$, belongs there.
//   As printed, the program ignores the disturbance.
// - The residual $r_C$ in (55) needs the sign opposite to the left side of (53c).
// - In (27b) and (29b), the blocks that vanish are $U_{ij}$ for $i \le j$.
