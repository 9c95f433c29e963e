// %% [markdown]
// # Tracking with an uncertain plant
//
// An input that is perfect for the model can be poor for the plant. This notebook designs inputs that keep the worst
// tracking error small over a whole family of plants, by a linear program whose cost grows only linearly with the
// horizon. It follows L. Vandenberghe, S. Boyd and M. Nouralishahi, *Robust linear programming and optimal control*.
//
// ## The problem
//
// The state obeys $x(t+1) = Ax(t) + Bu(t)$ with $|u| \le 1$. The output $(c_0 + \sum_i \rho_i c_i)^\top x$ depends on
// $p$ parameters, of which we only know that $|\rho_i| \le 1$. Each can take the sign that hurts most, so the worst
// error at time $t$ is
//
// $$
// e(t) = |c_0^\top x(t) - y_\text{des}(t)| + \sum_{i=1}^p |c_i^\top x(t)|.
// $$
//
// To minimise the peak of $e$, bound each absolute value by a new variable. That gives a linear program with $p$ more
// variables for each time, in place of $2^p$ copies of the constraints.
//
// ## The idea
//
// Each step of an interior-point method solves one linear system. The new variables of time $t$ appear at no other
// time, so they can be eliminated in closed form. What remains is a linear-quadratic control problem, which the Riccati
// recursion solves in $O(Nn^3)$ work, and one extra equation for the peak. Robustness only changes that problem's
// weights, so it is nearly free.

// %%
import {
  claims,
  Plot,
  plot,
  plotScaling,
  solveRobustTracking,
  table,
  type TrackingWorstCase,
  worstCaseTracking,
} from "@costate/costate";
import { randomRobustTracking, uncertainFilter } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const filter = uncertainFilter(); // 60 taps, 10 uncertain parameters, 100 samples
const plants = full ? [[5, 2], [10, 5], [20, 10], [40, 20]] : [[5, 2], [10, 5], [20, 10]]; // states and inputs
const horizons = [100, 500, 1000, 2000];
const tolerance = 1e-3; // the paper's

// %% [markdown]
// ## Two designs for one filter
//
// The plant is a filter with an uncertain impulse response, and its output should follow a pulse. The paper does not
// give its filter, so this one is ours. We design once for the nominal response and once for the whole family, then
// show each input the member of the family that it likes least.

// %%
const nominal = solveRobustTracking({ ...filter, uncertainty: [] });
const robust = solveRobustTracking(filter);
const nominalAtWorst = worstCaseTracking(filter, nominal.u);

const target = Array.from(filter.target as number[]);
function outputPanel(title: string, { nominalOutput, output }: TrackingWorstCase) {
  const signals = { target, "nominal plant": nominalOutput, "worst plant": output };
  const rows = Object.entries(signals).flatMap(([signal, y]) => Array.from(y, (y, k) => ({ t: k + 1, y, signal })));
  return plot({
    title,
    height: 260,
    x: { label: "time (samples)" },
    y: { label: "output", domain: [-1.1, 2.1] },
    color: { domain: Object.keys(signals) },
    marks: [Plot.line(rows, { x: "t", y: "y", stroke: "signal" })],
  });
}
plot([outputPanel("Nominal design", nominalAtWorst), outputPanel("Robust design", robust.worstCase)]);

// %% [markdown]
// The nominal input works hard to make sharp edges, and so excites the uncertain part of the response. The robust
// input gives up some nominal accuracy for a much smaller worst case.

// %%
const inputs = Object.entries({ nominal, robust }).flatMap(([design, { u }]) => u.map(([u], t) => ({ t, u, design })));
plot({
  title: "The two inputs",
  height: 260,
  x: { label: "time (samples)" },
  y: { label: "input" },
  marks: [
    Plot.ruleY([-1, 1], { strokeDasharray: "4 3" }),
    Plot.line(inputs, { x: "t", y: "u", stroke: "design", curve: "step-after" }),
  ],
});

// %% [markdown]
// ## How the cost grows
//
// The paper's tables time random problems, with as many uncertain parameters as inputs. It does not say how they were
// drawn, so we use Gaussian plants of spectral radius 0.95. The time of an iteration is the median over a solve.

// %%
const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
for (let seed = 0; seed < 10; seed++) { // lets the JavaScript compiler warm up
  solveRobustTracking(randomRobustTracking({ states: 5, inputs: 2, horizon: 300, seed }));
}
const runs = plants.flatMap(([states, inputs]) =>
  horizons.map((horizon) => {
    const problem = randomRobustTracking({ states, inputs, horizon });
    const [nominal, robust] = [[], problem.uncertainty].map((uncertainty) => {
      const { status, iterations, history } = solveRobustTracking({ ...problem, uncertainty }, {
        tolerance,
        start: "feasible",
      });
      return { status, iterations, time: median(history.slice(1).map((row, k) => row.seconds - history[k].seconds)) };
    });
    return { states, horizon, nominal, robust };
  })
);
table(
  runs.map(({ states, horizon, nominal, robust }) => ({
    states,
    horizon,
    "nominal iterations": nominal.iterations,
    "robust iterations": robust.iterations,
    "nominal ms / iteration": 1000 * nominal.time,
    "robust ms / iteration": 1000 * robust.time,
  })),
  { digits: 4 },
);

// %%
const timings = Object.fromEntries(plants.map(([states]) => [
  `${states} states`,
  runs.filter((run) => run.states === states).map(({ horizon, robust }) => ({ size: horizon, time: robust.time })),
]));
plotScaling(timings, { title: "The robust problem", xLabel: "horizon N", yLabel: "time per iteration (s)" });

// %% [markdown]
// ## Use it on your own problem
//
// Give the plant, the output vectors and the target. The same call takes limits on the states and on the input's rate,
// and can minimise the sum of the worst errors or of their squares in place of the peak.

// %%
const mine = {
  A: [[0.9, 0.2], [-0.1, 0.7]],
  B: [0, 1],
  x0: [0.5, -0.5],
  c: [1, 0.5],
  uncertainty: [[0.1, 0], [0, 0.3]],
  target: [0, 0.5, 1, 1, 1, 0.5, 0.5, 0],
  inputHorizon: 5,
};
solveRobustTracking({ ...mine, objective: "quadratic", xUpper: [1, 0.8], slew: { lower: -0.5, upper: 0.5 } });

// %% [markdown]
// ## Claims

// %%
const solves = runs.flatMap(({ nominal, robust }) => [nominal, robust]), counts = solves.map((run) => run.iterations);
const growth = median(
  Object.values(timings).map((rows) => {
    const [first, last] = [rows[0], rows.at(-1)!];
    return Math.log(last.time / first.time) / Math.log(last.size / first.size);
  }),
);
const overhead = median(runs.map(({ nominal, robust }) => robust.time / nominal.time));
claims([
  {
    claim: "The robust design lowers the worst-case peak error",
    paper: "from 0.99 to 0.27",
    computed: `from ${nominalAtWorst.objective.toFixed(2)} to ${robust.objective.toFixed(2)}`,
    holds: robust.status === "solved" && robust.objective < nominalAtWorst.objective,
    substitute: true,
    reason: "The nominal optimum is not unique, and its worst case depends on which one is taken.",
  },
  {
    claim: "Iterations to 0.1% stay few at every size",
    paper: "8 to 27, and at most 50 in general",
    computed: `${Math.min(...counts)} to ${Math.max(...counts)}`,
    holds: solves.every(({ status, iterations }) => status === "solved" && iterations <= 50),
    substitute: true,
  },
  {
    claim: "Exponent of N in the time of an iteration",
    paper: 1,
    computed: growth,
    tolerance: 0.15,
    substitute: true,
    timing: true,
  },
  {
    claim: "Time of a robust iteration over a nominal one",
    paper: "1.1 to 1.2",
    computed: overhead,
    holds: overhead <= 1.5,
    substitute: true,
    timing: true,
    reason: "We accept up to 1.5.",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - The forward recursion of section 2.4 must use the hatted quantities of the backward pass, where it shows tildes.
// - Program (21) has $2(N(1+p) + Mm)$ inequalities and $Nn$ equations. The tables list more of both.
// - The feasible start simulates the plant, which overflows if it is unstable. Our default starts from the origin.
