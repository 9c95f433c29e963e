// %% [markdown]
// # Projected conjugate gradients for costs that couple stages
//
// A limit on an average, or a cost on a whole trajectory, ties the stages of a control problem together, and the Riccati
// recursion no longer solves its Newton systems. It can still precondition them. This notebook reruns the experiments of
// G. Costantini and D. Görges, *Efficient solution of equality constrained quadratic programming arising in model
// predictive control*.
//
// ## The problem
//
// Each iteration of an interior-point method minimises $\tfrac12 z^\top H z + c^\top z$ over the trajectories
// $z = (x_0, u_0, \dots, x_N)$ that obey the dynamics $Ez = b$. Here the plant is an unstable chain, and the mean of each
// state over the horizon is bounded. That bound adds a term to $H$ that reaches from every stage to every other.
//
// ## The idea
//
// Start from any trajectory that obeys the dynamics, and run conjugate gradients along directions that keep them. The
// residual $\rho = -(Hz + c)$ becomes such a direction $\gamma$ through
//
// $$
// M \gamma + E^\top \lambda = \rho, \qquad E \gamma = 0.
// $$
//
// If $M$ has one block for each stage, this is a plain linear-quadratic control problem. One Riccati factorisation serves
// all steps, and each step costs one sweep and one product with $H$.

// %%
import {
  claims,
  identity,
  type OcpQpOptions,
  type OcpQpProblem,
  type OcpQpResult,
  plotConvergence,
  plotScaling,
  plotTrajectory,
  solveOcpQp,
  sparse,
  table,
} from "@costate/costate";
import { averagedChain } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const tightBound = 0.02; // on the mean of each state; the paper's is 2
const spread = 1; // the barrier weights of Table 1 are drawn from 10^-spread to 10^spread
const sizes = [[10, 50], [10, 100], [10, 150], ...full ? [[30, 50], [50, 50]] : []]; // states, horizon
const longestDense = full ? 150 : 100;

// %% [markdown]
// ## One Newton system
//
// The paper's Table 1 solves one system whose barrier weights are random. It does not give their law, so ours is a
// substitute. The weights of the bounds go on the diagonals of $Q$ and $R$, and those of the means into `couplingWeight`.

// %%
// Park and Miller's generator, so that every run draws the same numbers.
let seed = 20201;
const uniform = (size: number): number => size * (2 * (seed = seed * 48271 % 2147483647) / 2147483647 - 1);
function newtonSystem(n: number, horizon: number): OcpQpProblem {
  const { A, B, S, x0, coupling } = averagedChain(n, horizon);
  const barrier = (base: number) => {
    const W = identity(n);
    for (let i = 0; i < n; i++) {
      W.set(i, i, base + 10 ** uniform(spread) + 10 ** uniform(spread));
    }
    return W;
  };
  const Q = Array.from({ length: horizon + 1 }, (_, k) => barrier(k < horizon ? 5 : 100)), R = Q.map(() => barrier(10));
  const couplingWeight = coupling.A.transpose().times(sparse(barrier(0)).times(coupling.A));
  return { horizon, x0, A, B, S, Q: (k) => Q[k], R: (k) => R[k], couplingWeight };
}
const mostSteps = ({ history }: OcpQpResult): number => Math.max(...history.map(({ cgSteps }) => cgSteps ?? 0));
const solvers: Record<string, OcpQpOptions> = {
  "dense Schur": { linearSolver: "schur" },
  "M = I": { projection: "identity", cgTolerance: 1e-12 },
  "diagonal": { projection: "diagonal", cgTolerance: 1e-12 },
  "blocks": { projection: "blocks", cgTolerance: 1e-12 },
};
const runs = sizes.flatMap(([n, N]) => {
  const problem = newtonSystem(n, N);
  return Object.entries(solvers).filter(([name]) => name !== "dense Schur" || N <= longestDense).map(
    ([name, options]) => {
      const results = Array.from({ length: name === "dense Schur" ? 1 : 12 }, () => solveOcpQp(problem, options));
      // The first row of the history is written once the data are read and checked.
      const time = Math.min(...results.map(({ seconds, history }) => seconds - history[0].seconds));
      return { n, N, name, time, result: results[0] };
    },
  );
});
table(runs.map(({ n, N, name, time, result }) => ({
  n,
  N,
  solver: name,
  "CG steps": mostSteps(result),
  "time (ms)": Number((1000 * time).toPrecision(3)),
  cost: result.objective.toFixed(9),
  "KKT residual": Math.max(result.residuals.primal, result.residuals.dual),
})));

// %%
plotScaling(
  Object.fromEntries(
    Object.keys(solvers).map((solver) => [
      solver,
      runs.filter(({ n, name }) => n === 10 && name === solver).map(({ N, time }) => ({ size: N, time })),
    ]),
  ),
  { xLabel: "horizon N", yLabel: "time of one Newton system (s)" },
);

// %% [markdown]
// Here the weight is a stored matrix, whose product costs $O(N^2)$. Given as a function, as in the last example below,
// it costs $O(N)$.
//
// ## Inside an interior-point method
//
// With the paper's bound of 2 no inequality is active at the optimum, so every preconditioner has an easy task.

// %%
const projections = ["identity", "diagonal", "blocks", "stages"] as const;
const solveAll = (bound: number) =>
  Object.fromEntries(
    projections.map((
      projection,
    ) => [projection, solveOcpQp(averagedChain(10, 10, bound), { method: "projected-cg", projection })]),
  );
const loose = solveAll(2), tight = solveAll(tightBound);
plotConvergence(loose, { y: "cgSteps", yLabel: "CG steps of a Newton system", log: false });

// %% [markdown]
// A tight bound is active, and its barrier weight grows without limit. The paper's blocks then take in the diagonal of a
// huge term of low rank, and do worse than $M = I$. Our default, `"stages"`, leaves that term out of $M$. In exact
// arithmetic CG then needs at most one step more than there are coupling rows.

// %%
plotConvergence(tight, { y: "cgSteps", yLabel: "CG steps of a Newton system", log: false });

// %% [markdown]
// ## Without any factorisation
//
// If the state block of $M$ is zero, a projection is one adjoint sweep and one simulation. Both run in open loop, so
// they suit only a stable plant.

// %%
const chain = newtonSystem(10, 10);
const sweeps = [1, 0.2].map((factor) => {
  const problem = { ...chain, A: averagedChain().A.times(factor) };
  const steps = (projection: OcpQpOptions["projection"]) => mostSteps(solveOcpQp(problem, { projection }));
  return {
    eigenvalue: -2 * factor,
    sweep: steps("sweep"),
    "weighted sweep": steps("weighted-sweep"),
    blocks: steps("blocks"),
  };
});
table(sweeps);

// %% [markdown]
// ## Use it on your own problem
//
// `coupling` bounds any rows over the trajectory, and `couplingWeight` prices it. This store of heat should stay near 1
// against a varying draw. The heater's mean power is capped, and its departures from its own mean are priced.

// %%
const N = 48, inputs = Array.from({ length: N }, (_, k) => 2 * k + 1); // where the inputs lie in (x₀, u₀, …, x_N)
const plan = solveOcpQp({
  horizon: N,
  x0: [1],
  A: 0.95,
  B: 0.2,
  b: (k) => -0.1 * (1 + Math.sin(2 * Math.PI * k / 24)),
  Q: 1,
  R: 0.001,
  xReference: [1],
  uLower: 0,
  uUpper: 1,
  coupling: { A: [Array.from({ length: 2 * N + 1 }, (_, j) => j % 2 / N)], upper: 0.7 },
  couplingWeight: (d) => {
    const mean = inputs.reduce((sum, j) => sum + d[j], 0) / N;
    return d.map((entry, j) => j % 2 ? 0.5 * (entry - mean) : 0);
  },
});
plotTrajectory(plan, {
  states: [{ name: "stored heat", reference: 1 }],
  inputs: [{ name: "heater power", lower: 0, upper: 1 }],
});

// %% [markdown]
// ## The paper's claims

// %%
const at = (N: number, name: string) => runs.find((run) => run.n === 10 && run.N === N && run.name === name)!;
const stepsOf = (name: string): number[] =>
  runs.filter((run) => run.name === name).map(({ result }) => mostSteps(result));
const range = (values: number[]): string => [...new Set([Math.min(...values), Math.max(...values)])].join(" to ");
const worst = Math.max(...runs.map(({ result: { residuals } }) => Math.max(residuals.primal, residuals.dual)));
const lead = at(100, "dense Schur").time / at(100, "blocks").time;
claims([
  {
    claim: "CG reaches the accuracy of a direct solve",
    paper: "residuals of 3e-14 to 4e-12, in the norm of M",
    computed: `KKT residuals of at most ${worst.toExponential(0)}`,
    holds: worst < 1e-10,
    substitute: true,
  },
  {
    claim: "Stage blocks need fewer steps than M = I",
    paper: "13 to 18 against 20 to 34",
    computed: `${range(stepsOf("blocks"))} against ${range(stepsOf("M = I"))}`,
    holds: Math.max(...stepsOf("blocks")) < Math.min(...stepsOf("M = I")),
    substitute: true,
  },
  {
    claim: "CG beats the dense Schur complement at n = 10, N = 100",
    paper: "1.03 times as fast, in Matlab",
    computed: `${lead.toFixed(0)} times as fast`,
    holds: lead > 1,
    substitute: true,
    timing: true,
  },
  {
    claim: "With M = I the steps stay level through the interior-point iterations",
    paper: "Figure 1",
    computed: range(loose.identity.history.flatMap(({ cgSteps }) => cgSteps ?? [])),
    holds: mostSteps(loose.identity) <= 1.5 * loose.identity.history[0].cgSteps!,
    substitute: true,
  },
  {
    claim: "Stage blocks are the best preconditioner, also with the means at their bound",
    paper: "§3.1, with no such test",
    computed: `${mostSteps(tight.blocks)} steps, against ${mostSteps(tight.identity)} for M = I and ${
      mostSteps(tight.stages)
    } without the coupling term`,
    holds: mostSteps(tight.blocks) <= mostSteps(tight.identity),
    expected: "differs",
    reason: "The blocks take in the diagonal of a huge term of low rank",
  },
  {
    claim: "The factorisation-free preconditioners do not pay with several inputs",
    paper: "§3.1",
    computed: `${sweeps[0]["weighted sweep"]} steps against ${sweeps[0].blocks}`,
    holds: sweeps[0]["weighted sweep"] > 5 * sweeps[0].blocks,
    substitute: true,
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - The listing in §3 updates the direction with $\rho$. It must use the previous direction, or the iterates leave the
//   dynamics.
// - The factorisation-free sweep needs the costate $\lambda_{k+1}$.
// - The paper finds no remedy for rounding necessary. But $\rho$ tends to $E^\top\lambda$, not to zero, and the stopping
//   test can stall. We subtract $E^\top\lambda$ after each projection.
// - No feasible start is given. A simulation grows like $2^N$ on this plant, so we take one Riccati solve with $M$.
