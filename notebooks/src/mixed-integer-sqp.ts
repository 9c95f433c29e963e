// %% [markdown]
// # Optimising a simulator that takes whole numbers
//
// A gear has no half teeth, and a simulator of it may refuse to run with them. Most mixed-integer solvers start by
// relaxing the integers, and so cannot be used. This notebook follows Exler, Lehmann and Schittkowski (2012), *A
// Comparative Study of SQP-Type Algorithms for Nonlinear and Nonconvex Mixed-Integer Optimization*, who stay on the grid
// and aim at a good point in a few hundred evaluations. No global optimum is promised.
//
// ## The idea
//
// Slopes in an integer $y_j$ come from its neighbours, $\big(f(y + e_j) - f(y - e_j)\big) / 2$. With those and a
// quasi-Newton matrix $B$, each step solves a mixed-integer quadratic program:
//
// $$
// \min_d\ \nabla f^T d + \tfrac12 d^T B d + \sigma \, \|\text{violation of } c + Jd\|_\infty,
// \qquad \|d^c\|_\infty \le \Delta^c, \quad \|d^i\|_\infty \le \Delta^i, \quad d^i \text{ whole}.
// $$
//
// All the branching happens on this model, and costs no evaluations. When the model promises nothing more, the method
// flattens $B$, so that integer steps look cheaper, and then restarts nearby.

// %%
import {
  claims,
  type MixedIntegerOptions,
  Plot,
  plot,
  plotProfile,
  solveNlp,
  table,
  toFunctionNlp,
} from "@costate/costate";
import { compareSolvers, mixedIntegerProblems, type NlpTestProblem, wellRelinking } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const method = "mixed-integer-sqp";
const start = [16, 12]; // for the first example
const sources = full ? [3, 6, 9] : [3, 6]; // of the well networks
const seeds = full ? 6 : 4; // networks of each size

// %% [markdown]
// ## A search on the grid
//
// Minimise $(p - 8)^2 + (q - 2)^2$ over whole numbers with $q \ge 0.1 p^2$ and $p/3 + q \le 4.5$. The function throws if
// it is given a fraction. The clusters in the figure are iterates with the neighbours that give them their slopes.

// %%
const tried: { p: number; q: number; evaluation: number }[] = [];
const example = solveNlp({
  start,
  lower: 0,
  upper: 200,
  integer: [0, 1],
  minimize([p, q]) {
    if (!Number.isInteger(p) || !Number.isInteger(q)) throw new RangeError("Whole numbers only");
    tried.push({ p, q, evaluation: tried.length + 1 });
    return (p - 8) ** 2 + (q - 2) ** 2;
  },
  constraints: ([p, q]) => [0.1 * p * p - q, p / 3 + q - 4.5],
  rowUpper: 0,
}, { method, restarts: 0 });
const feasible = Array.from({ length: 53 }, (_, k) => k / 10);
plot({
  title: `${example.evaluations} evaluations; the feasible set is grey and the answer is ringed`,
  x: { label: "p" },
  y: { label: "q" },
  color: { label: "evaluation", scheme: "viridis" },
  marks: [
    Plot.areaY(feasible, { x: (p) => p, y1: (p) => 0.1 * p * p, y2: (p) => 4.5 - p / 3, fill: "#ddd" }),
    Plot.dot(tried, { x: "p", y: "q", fill: "evaluation", r: 5 }),
    Plot.dot([[...example.x]], { r: 10, stroke: "black" }),
  ],
});

// %% [markdown]
// A slope between neighbours is more than a stand-in for the derivative. On a function with ripples, it follows the
// trend from one grid point to the next, where the derivative may point the wrong way.

// %%
const rippled = (y: number) => 0.25 * (y - 1) ** 2 - 0.4 * Math.sin(2 * Math.PI * y), at = 3;
const slopes = {
  "derivative": (rippled(at + 1e-6) - rippled(at)) / 1e-6,
  "grid slope": (rippled(at + 1) - rippled(at - 1)) / 2,
};
plot({
  x: { label: "y" },
  y: { label: "f(y)" },
  marks: [
    Plot.line(Array.from({ length: 201 }, (_, k) => k / 40), { x: (y) => y, y: rippled, stroke: "gray" }),
    Plot.dot([0, 1, 2, 3, 4, 5], { x: (y) => y, y: rippled, fill: "black" }),
    Plot.line(
      Object.entries(slopes).flatMap(([kind, slope]) =>
        [-1, 1].map((d) => ({ kind, y: at + d, f: rippled(at) + slope * d }))
      ),
      { x: "y", y: "f", stroke: "kind" },
    ),
  ],
});

// %% [markdown]
// ## Seven codes
//
// The paper compares the method with three ablations, two methods that add the linear master program of outer
// approximation, and branch and bound. Its 100 academic problems are not named, and the constants of its well networks
// are not printed. Twelve small problems from MINLPLib and random networks stand in for them, all given by values only.
// A run is successful within 1 % of the optimum, and acceptable at a worse feasible point. Means are over successful
// runs, and a priority value of 1 marks the cheapest code.

// %%
const codes: Record<string, MixedIntegerOptions> = {
  "MISQP": {},
  "no flattening": { scaleHessian: false },
  "small-step slopes": { integerSlopes: "small-step" },
  "no restarts": { restarts: 0 },
  "MISQPOA": { variant: "outer-approximation" },
  "MISQPN": { variant: "interleaved" },
  "branch and bound": { variant: "branch-and-bound" },
};
const fractionalCalls = Object.fromEntries(Object.keys(codes).map((code) => [code, 0]));

function run(code: string, { problem, best }: NlpTestProblem) {
  const { start, lower, upper, integer, minimize, constraints, rowLower, rowUpper } = toFunctionNlp(problem);
  const isWhole = (x: Float64Array) => Array.from(integer as number[]).every((j) => Number.isInteger(x[j]));
  // Wrapping the functions hides their derivatives from the solver.
  const watched = (x: Float64Array) => {
    if (!isWhole(x)) fractionalCalls[code]++;
    return minimize!(x);
  };
  const rows = constraints && { constraints: (x: Float64Array) => constraints(x), rowLower, rowUpper };
  const result = solveNlp({ start, lower, upper, integer, minimize: watched, ...rows }, { method, ...codes[code] });
  const [low, high] = [rowLower, rowUpper] as Float64Array[], { objective, status, evaluations, x } = result;
  const violation = Math.max(
    isWhole(x) ? 0 : 1,
    ...result.constraints.map((c, i) => Math.max(low[i] - c, c - high[i])),
  );
  return { objective, violation, best, converged: status === "solved", cost: evaluations };
}

const solvers = Object.fromEntries(
  Object.keys(codes).map((code) => [code, (entry: NlpTestProblem) => run(code, entry)]),
);
const small = mixedIntegerProblems(), academic = compareSolvers(small, solvers);
const scoreTable = ({ scores }: typeof academic) =>
  table(
    scores.map(({ solver, successful, acceptable, error, meanCost, priority }) => (
      { solver, successful, acceptable, error, "mean evaluations": meanCost, priority }
    )),
    { digits: 3 },
  );
scoreTable(academic);

// %% [markdown]
// In a well network each source feeds one of three sinks, and the total flow is to be as large as pressures and
// capacities allow. Every neighbour of a feasible point is infeasible, so only the model can find a better assignment.
// The optimum is known by enumeration.

// %%
const networks = sources.flatMap((size) => Array.from({ length: seeds }, (_, k) => wellRelinking(size, k + 1)));
const wells = compareSolvers(networks, solvers);
scoreTable(wells);

// %%
plot([plotProfile(academic.costs, { title: "Small problems" }), plotProfile(wells.costs, { title: "Well networks" })]);

// %% [markdown]
// ## Use it on your own problem
//
// Mark variables as `integer`, and this method is chosen. They should be quantities with a smooth effect, not labels of
// categories. More `restarts` buy a better chance with more evaluations. Here, how many pipes of what diameter carry a
// flow at least cost?

// %%
solveNlp({
  variables: {
    pipes: { integer: true, start: 1, lower: 1, upper: 20 },
    diameter: { start: 0.3, lower: 0.1, upper: 0.5 },
  },
  minimize: "pipes * (1 + 30 diameter^1.5)",
  subjectTo: ["pipes * diameter^2.5 >= 0.6"],
});

// %% [markdown]
// ## The paper's claims

// %%
const both = (code: string) => {
  const [a, b] = [academic, wells].map(({ scores }) => scores.find(({ solver }) => solver === code)!);
  return { successful: a.successful + b.successful, academic: a, wells: b };
};
const total = small.length + networks.length, usual = both("MISQP"), hasty = both("no restarts");
const versus = (code: string) => `${both(code).successful} against ${usual.successful} of ${total}`;
const onGrid = ["MISQP", "no flattening", "no restarts", "MISQPOA", "MISQPN"];
const fractions = onGrid.reduce((sum, code) => sum + fractionalCalls[code], 0);
const branching = both("branch and bound").wells.priority / usual.wells.priority;
claims([
  { claim: "Calls at fractional values by the five codes that stay on the grid", paper: 0, computed: fractions },
  {
    claim: "MISQP solves most problems in a few hundred evaluations (Table 1)",
    paper: "89 % at a mean of 500",
    computed: `${usual.academic.successful} of ${small.length} at ${usual.academic.meanCost.toFixed(0)}`,
    holds: usual.academic.successful >= 0.85 * small.length && usual.academic.meanCost <= 1000,
    substitute: true,
  },
  {
    claim: "MISQP solves most well networks (Table 2)",
    paper: "50 of 55",
    computed: `${usual.wells.successful} of ${networks.length}`,
    holds: usual.wells.successful >= 0.85 * networks.length,
    substitute: true,
  },
  {
    claim: "Without restarts it is cheaper and solves fewer (Tables 1, 2)",
    paper: "106 against 139 of 155",
    computed: versus("no restarts"),
    holds: hasty.successful < usual.successful && hasty.wells.priority < usual.wells.priority,
    substitute: true,
  },
  {
    claim: "Without flattening it solves fewer (Tables 1, 2)",
    paper: "120 against 139 of 155",
    computed: versus("no flattening"),
    holds: both("no flattening").successful < usual.successful,
    substitute: true,
  },
  {
    claim: "MISQPOA solves at least as many, at a higher cost (Tables 1, 2)",
    paper: "143 against 139 of 155",
    computed: versus("MISQPOA"),
    holds: both("MISQPOA").successful >= usual.successful && both("MISQPOA").wells.priority > usual.wells.priority,
    substitute: true,
  },
  {
    claim: "MISQPN is less reliable (Tables 1, 2)",
    paper: "107 against 139 of 155",
    computed: versus("MISQPN"),
    holds: both("MISQPN").successful < usual.successful,
    substitute: true,
  },
  {
    claim: "Branch and bound needs tens of times the evaluations on the networks (Table 2)",
    paper: "76 times",
    computed: `${branching.toFixed(1)} times`,
    holds: branching >= 20,
    substitute: true,
    expected: "differs",
    reason: "Our networks are small, and each of our nodes starts from its parent's point and matrix",
  },
]);

// %% [markdown]
// ## Corrections and departures
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - The test that doubles $\sigma$ in step 3 lacks the factor $\zeta$ that Exler (2013) has. We use it.
// - The last row of (31) is linearised at the solution of the feasibility problem throughout, as in (29).
// - In step 3 of Algorithm 3.2, the alternative is the step of (12). The exclusions (32) start at the first solution.
//
// Grid slopes give no valid cuts, even for a convex function, so the master's value is a bound only with exact
// derivatives. Our method returns the best of all feasible points evaluated, remembers values, and keeps grid slopes
// across steps that leave the integers alone. After the paper's two fruitless restarts it tries two from random points,
// the second from twice as wide a box, unless it has a feasible point and has spent 1000 evaluations.
