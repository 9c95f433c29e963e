// %% [markdown]
// # Semidefinite programs from the KYP lemma
//
// Many questions in control and signal processing ask that an inequality hold at every frequency. The
// Kalman-Yakubovich-Popov lemma turns those infinitely many conditions into one matrix inequality, at the price of
// $n^2/2$ new unknowns. This notebook shows how to avoid paying for them, after Vandenberghe, Balakrishnan, Wallin,
// Hansson and Roh (2005), *Interior-point algorithms for semidefinite programming problems derived from the KYP lemma*.
//
// For a controllable pair $(A, B)$ and a symmetric matrix $M$, the lemma says that
//
// $$
// \begin{bmatrix} (j\omega I - A)^{-1}B \\ I \end{bmatrix}^* M \begin{bmatrix} (j\omega I - A)^{-1}B \\ I \end{bmatrix}
// \succeq 0 \quad \text{for all } \omega
// $$
//
// exactly when some symmetric $P$ has
//
// $$
// \mathcal K(P) + M \succeq 0, \qquad \mathcal K(P) = \begin{bmatrix} A^T P + PA & PB \\ B^T P & 0 \end{bmatrix}.
// $$
//
// `solveKyp` minimises $q^T x + \operatorname{tr}(QP)$ subject to $\mathcal K(P) + \sum_i x_i M_i \succeq N$.
//
// ## The idea
//
// A general solver takes every entry of $P$ as a variable, and spends $O(n^6)$ operations on each iteration. But the
// multiplier $Z$ must satisfy $\mathcal K^*(Z) = Q$, and with one input that leaves it only $n + 1$ degrees of freedom.
// Writing them as $u$, with basis matrices $F_i$, shrinks the Newton equations to
//
// $$
// \begin{bmatrix} H & G \\ G^T & 0 \end{bmatrix} \begin{bmatrix} \Delta u \\ \Delta x \end{bmatrix} = r,
// \qquad H_{ij} = \operatorname{tr}(F_i W F_j W), \quad G_{ij} = \operatorname{tr}(F_i M_j),
// $$
//
// where $W$ is the scaling of the current iterate. From stored $F_i$, forming $H$ costs $O(n^4)$. In the basis of the
// eigenvectors of $A$, all the $F_i$ are made from the columns of one matrix, and $H$ takes a few products: $O(n^3)$.

// %%
import {
  claims,
  diagonal,
  eig,
  frequencyResponse,
  hinfNorm,
  identity,
  type KypConstraint,
  type KypMethod,
  type Matrix,
  matrix,
  Plot,
  plot,
  plotScaling,
  show,
  solve,
  solveKyp,
  solveLyapunov,
  table,
  zeros,
} from "@costate/costate";
import { randomKyp } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const instances = full ? 5 : 1;
const primalSizes = full ? [25, 50, 100] : [20, 30, 45];
const dualSizes = full ? [25, 50, 100, 200] : [20, 30, 45, 80];
const largeSizes = full ? [100, 200, 300, 400, 500] : [60, 100, 160];
const masses = 6; // in the chain of the first two applications
const filterOrder = 20, passEdge = 0.25, stopEdge = 0.4, rippleDb = 0.5; // edges in units of π

// %% [markdown]
// ## The paper's timings
//
// The paper averages over five random, strictly feasible problems, but does not give their distribution. `randomKyp`
// is our substitute, so only iteration counts and rates of growth can be compared. Table 2 of the paper sets the
// problem as it stands (`"primal"`) against its reformulated dual (`"dual"`), with as many variables $x$ as states.
// There SeDuMi and SDPT3 solve both; here one interior-point loop does, so that only the formulation differs.

// %%
function measure(method: KypMethod, n: number, p: number) {
  const results = Array.from(
    { length: instances },
    (_, k) => solveKyp(randomKyp({ states: n, variables: p, seed: k + 1 }), { method, progress: false }),
  );
  const mean = (value: (result: typeof results[0]) => number) =>
    results.reduce((sum, result) => sum + value(result), 0) / instances;
  return {
    method,
    n,
    solved: results.every(({ status }) => status === "solved"),
    objective: mean(({ objective }) => objective),
    iterations: mean(({ iterations }) => iterations),
    "set-up (s)": mean(({ history }) => history[0].seconds),
    "per iteration (s)": mean(({ history, iterations }) => (history.at(-1)!.seconds - history[0].seconds) / iterations),
  };
}
type Measured = ReturnType<typeof measure>;
const timings = (rows: Measured[]) => rows.map((row) => ({ size: row.n, time: row["per iteration (s)"] }));
const axes = { xLabel: "states n", yLabel: "time per iteration (s)" };

for (const method of ["primal", "dual", "fast"] as const) measure(method, 15, 15); // lets the compiler warm up
const primal = primalSizes.map((n) => measure("primal", n, n));
const dual = dualSizes.map((n) => measure("dual", n, n));
const fast = dualSizes.map((n) => measure("fast", n, n));
show(plotScaling(
  { primal: timings(primal), dual: timings(dual), fast: timings(fast) },
  { title: "Three formulations of one problem, p = n", ...axes },
));
table([...primal, ...dual, ...fast]);

// %% [markdown]
// Table 3 keeps $p = 50$ and lets $n$ grow, with the fast assembly applied to the dual (`"fast-dual"`). The default
// method, `"fast"`, applies it to the problem as it stands. At small sizes the terms of lower order still count, so the
// slopes are below their limits of 6, 4 and 3.

// %%
const large = largeSizes.map((n) => measure("fast", n, 50));
const largeDual = largeSizes.map((n) => measure("fast-dual", n, 50));
show(plotScaling({ fast: timings(large), "fast-dual": timings(largeDual) }, { title: "p = 50", ...axes }));
table([...large, ...largeDual]);

// %% [markdown]
// ## The peak gain of a system
//
// A chain of unit masses, springs and weak dampers hangs from a wall. A force pushes the last mass, and we watch the
// first. Its gain is at most $\gamma$ at all frequencies when $\gamma^2 |u|^2 - |Cx|^2 \ge 0$ along every sinusoidal
// motion. That is one KYP constraint in the one variable $\gamma^2$, and no peak can slip between grid points.

// %%
const range = (length: number) => Array.from({ length }, (_, k) => k);
const build = (rows: number, cols: number, entry: (i: number, j: number) => number) =>
  matrix(range(rows).map((i) => range(cols).map((j) => entry(i, j))));
const indicator = (order: number, chosen: (k: number) => boolean) => diagonal(range(order).map((k) => +chosen(k)));

const n = 2 * masses;
const stiffness = (i: number, j: number) => i === j ? (i === masses - 1 ? 1 : 2) : Math.abs(i - j) === 1 ? -1 : 0;
const A = build(
  n,
  n,
  (i, j) => i < masses ? +(j === i + masses) : -stiffness(i - masses, j % masses) * (j < masses ? 1 : 0.05),
);
const B = build(n, 1, (i) => +(i === n - 1)), C = build(1, n, (_, j) => +(j === 0));
const inputEnergy = indicator(n + 1, (k) => k === n);

const gain = solveKyp({ q: [1], constraints: [{ A, B, M: [inputEnergy], N: indicator(n + 1, (k) => k === 0) }] });
const peak = Math.sqrt(gain.objective), frequencies = range(1500).map((k) => 0.05 * 60 ** (k / 1499));
const response = frequencyResponse({ A, B, C }, frequencies).map((G, k) => ({
  frequency: frequencies[k],
  gain: G.norm(),
}));
plot({
  title: "The bound touches the highest resonance",
  x: { type: "log", label: "frequency (rad/s)" },
  y: { type: "log", label: "gain (m/N)", domain: [1e-3, 1e3] },
  marks: [
    Plot.line(response, { x: "frequency", y: "gain", stroke: () => "response", clip: true }),
    Plot.ruleY([peak], { stroke: () => "bound from solveKyp" }),
  ],
});

// %% [markdown]
// ## A regulator with an energy budget
//
// Release the chain from $x_0$ and minimise $\int |x|^2 + u^2 \, dt$, with $\int u^2 \, dt$ at most $c$. The optimum is
// the largest $x_0^T P x_0 - c\lambda$ over $\lambda \ge 0$, where $\lambda$ is added to the weight on $u^2$. The bound
// $\lambda \ge 0$ is a second constraint, with no $A$ and $B$. To check the answer, we close the loop with the gain
// $B^T P / (1 + \lambda)$ and get both integrals from a Lyapunov equation.

// %%
const x0 = build(n, 1, (i) => i < masses ? (i + 1) / masses : 0), start = x0.times(x0.transpose());
const regulators = [0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5].map((budget) => {
  const { x: [price], P: [P], objective } = solveKyp({
    q: [budget],
    constraints: [{ A, B, M: [inputEnergy], N: identity(n + 1).times(-1), Q: start.times(-1) }, { M: [1], N: 0 }],
  });
  const K = B.transpose().times(P).times(1 / (1 + price));
  const { X } = solveLyapunov({ A: A.minus(B.times(K)), Q: start }), energy = K.times(X).times(K.transpose()).trace();
  return { budget, price, cost: -objective, energy, closedLoopCost: X.trace() + energy };
});
plot({
  title: "What a smaller energy budget costs",
  x: { label: "input energy (N² s)" },
  y: { label: "cost" },
  marks: [
    Plot.line(regulators, { x: "budget", y: "cost", stroke: () => "optimum for the budget" }),
    Plot.dot(regulators, { x: "energy", y: "closedLoopCost", stroke: () => "closed loop" }),
  ],
});

// %% [markdown]
// ## A filter that meets its mask at every frequency
//
// The power response of a filter with $d + 1$ taps is a cosine series $R(\theta) = \sum_{k=0}^d r_k \cos k\theta$, and
// every such series that is not negative belongs to some filter. So a mask on the magnitude is linear in $r$. That a
// series is nowhere negative is one discrete-time KYP constraint, on a line of $d$ delays.
//
// A band needs one more step. A series $F$ is not negative where $\cos\theta \ge \cos\theta_0$ exactly when
// $F - (\cos\theta - \cos\theta_0) \, G \ge 0$ everywhere, for some $G \ge 0$ of one degree less. With that for the
// pass band and for the stop band, six constraints give the deepest stop band that any filter of this length has.

// %%
// The variables are the stop band's level, r, and the two multipliers G. A series is one row for each cosine, with a
// column for each variable and a last one for the constant.
const d = filterOrder, p = 1 + (d + 1) + 2 * d;
const series = (first: number, terms: number) => build(d + 1, p + 1, (k, i) => +(k < terms && i === first + k));
const level = series(0, 1), R = series(1, d + 1), one = series(p, 1);
const passG = series(d + 2, d), stopG = series(2 * d + 2, d);
const timesCosine = build(d + 1, d + 1, (k, l) => (+(k === l + 1) + +(k === Math.abs(l - 1))) / 2);
const inside = (edge: number, G: Matrix) => timesCosine.times(G).minus(G.times(Math.cos(Math.PI * edge)));

function nowhereNegative(F: Matrix, degree = d): KypConstraint {
  // State k − 1 is the input delayed k times, so its product with the input stands for cos kθ.
  const form = (variable: number) => {
    const half = zeros(degree + 1);
    for (const k of range(degree + 1)) half.set(k === 0 ? degree : k - 1, degree, F.get(k, variable) / 2);
    return half.plus(half.transpose());
  };
  const delays = { A: build(degree, degree, (i, j) => +(i === j + 1)), B: build(degree, 1, (i) => +(i === 0)) };
  return { ...delays, discrete: true, M: range(p).map(form), N: form(p).times(-1) };
}

const ripple = 10 ** (rippleDb / 10);
const filter = solveKyp({
  q: range(p).map((i) => +(i === 0)),
  constraints: [
    nowhereNegative(R),
    nowhereNegative(one.times(ripple).minus(R)),
    nowhereNegative(R.minus(one.times(1 / ripple)).minus(inside(passEdge, passG))),
    nowhereNegative(level.minus(R).plus(inside(stopEdge, stopG))),
    nowhereNegative(passG, d - 1),
    nowhereNegative(stopG, d - 1),
  ],
}, { tolerance: 1e-9 });

const decibels = (power: number) => 10 * Math.log10(Math.max(power, 1e-12));
const spectrum = range(4001).map((k) => k / 4000).map((frequency) => ({
  frequency,
  power: range(d + 1).reduce((sum, k) => sum + filter.x[1 + k] * Math.cos(k * Math.PI * frequency), 0),
}));
const stopDb = decibels(filter.objective), mask = { stroke: () => "mask" };
show(plot({
  title: `${d + 1} taps reach ${stopDb.toFixed(1)} dB`,
  x: { label: "frequency (π rad/sample)" },
  y: { label: "magnitude (dB)", domain: [stopDb - 20, 5] },
  marks: [
    Plot.line(spectrum, { x: "frequency", y: ({ power }) => decibels(power), stroke: () => "filter", clip: true }),
    Plot.line([[0, rippleDb], [stopEdge, rippleDb], [stopEdge, stopDb], [1, stopDb]], mask),
    Plot.line([[0, -rippleDb], [passEdge, -rippleDb], [passEdge, stopDb - 20]], mask),
  ],
}));
filter;

// %% [markdown]
// ## Robust stability
//
// Two coupled oscillators have springs that drift in time, each by at most $\rho$: $w_i = \delta_i(t) z_i$ with
// $|\delta_i| \le \rho$. The small-gain theorem allows $\rho$ up to the reciprocal of the peak gain from $w$ to $z$. It
// ignores that each spring acts on its own channel, so that $\sum_i d_i (\rho^2 z_i^2 - w_i^2) \ge 0$ for any weights
// $d_i > 0$. This is an integral quadratic constraint, and the weights are KYP variables. For each $\rho$ we ask how
// much margin is left, and bisect. Then $-P$ is a Lyapunov matrix for every drift, which we check at the four extremes.

// %%
const plant = {
  A: matrix([[0, 1, 0, 0], [-1, -0.6, 0.8, 0], [0, 0, 0, 1], [0.02, 0, -1.2, -0.6]]),
  B: matrix([[0, 0], [1, 0], [0, 0], [0, 1]]),
  C: matrix([[1, 0, 0, 0], [0, 0, 1, 0]]),
};
function margin(rho: number) {
  const channel = (i: number) =>
    indicator(6, (k) => k === 4 + i).minus(indicator(6, (k) => k === 2 * i).times(rho ** 2));
  return solveKyp({
    q: [0, -1], // the first weight is 1; the variables are the second weight and the margin
    constraints: [
      { A: plant.A, B: plant.B, M: [channel(1), identity(6).times(-1)], N: channel(0).times(-1) },
      { M: [1, 0], N: 0 },
    ],
  });
}
let safe = 0, unsafe = 2;
while (unsafe - safe > 1e-4) {
  const rho = (safe + unsafe) / 2, { status, objective } = margin(rho);
  if (status === "solved" && objective < -1e-7) safe = rho;
  else unsafe = rho;
}
const V = margin(safe).P[0].times(-1), leastEigenvalue = (S: Matrix) => eig(S).values[0].re;
const decay = [[1, 1], [1, -1], [-1, 1], [-1, -1]].map((signs) => {
  const half = V.times(plant.A.plus(plant.B.times(diagonal(signs)).times(plant.C).times(safe)));
  return leastEigenvalue(half.plus(half.transpose()).times(-1));
});
const staticGain = plant.C.times(solve(plant.A, plant.B));
const buckling = 1 / Math.max(...eig(staticGain).values.map(({ re, im }) => Math.hypot(re, im)));
table([
  { test: "small gain", "drift": 1 / hinfNorm(plant), meaning: "stable up to here" },
  { test: "with weights", "drift": safe, meaning: "stable up to here" },
  { test: "constant drift", "drift": buckling, meaning: "unstable from here" },
]);

// %% [markdown]
// ## Use it on your own problem
//
// Write the inequality as a quadratic form in the state and the input, and give one matrix `M` for each variable. `A`
// may be unstable, defective or have poles on the axis: the solver finds a feedback for its own use. If nothing meets
// the constraints, you get a proof. Here we ask for a gain just below the chain's peak.

// %%
const tooLow = solveKyp({
  constraints: [{ A, B, N: indicator(n + 1, (k) => k === 0).minus(inputEnergy.times((0.99 * peak) ** 2)) }],
});
tooLow;

// %% [markdown]
// ## Claims

// %%
const slope = (rows: Measured[]) => {
  const [a, b] = timings(rows).slice(-2);
  return Math.log(b.time / a.time) / Math.log(b.size / a.size);
};
const worst = (values: number[]) => Math.max(...values.map(Math.abs));
const runs = [...primal, ...dual, ...fast, ...large, ...largeDual], counts = runs.map(({ iterations }) => iterations);
const differences = (rows: Measured[], others: Measured[]) =>
  rows.map((row, k) => row.objective / others[k].objective - 1);
const disagreement = worst([
  ...differences(primal, fast),
  ...differences(dual, fast),
  ...differences(largeDual, large),
]);
const speedUp = primal.at(-1)!["per iteration (s)"] / dual[primal.length - 1]["per iteration (s)"];
const regulatorError = worst(regulators.map(({ cost, closedLoopCost }) => closedLoopCost / cost - 1));
const overshoot = Math.max(...spectrum.flatMap(({ frequency, power }) => [
  power - (frequency >= stopEdge ? filter.objective : ripple),
  (frequency <= passEdge ? 1 / ripple : 0) - power,
]));
claims([
  {
    claim: "The formulations have the same optimum",
    paper: "equivalent",
    computed: `within ${disagreement.toExponential(0)}`,
    holds: disagreement < 1e-7 && runs.every(({ solved }) => solved),
    substitute: true,
  },
  {
    claim: "Few iterations, whatever the size (Tables 2 and 3)",
    paper: "8 to 14",
    computed: `${Math.min(...counts)} to ${Math.max(...counts)}`,
    holds: Math.max(...counts) <= 14,
    substitute: true,
  },
  {
    claim: "An iteration on the dual is cheaper than one on the primal (Table 2)",
    paper: "19 to 27 times at n = 50",
    computed: `${speedUp.toFixed(0)} times at n = ${primalSizes.at(-1)}`,
    holds: speedUp > 1,
    substitute: true,
    timing: true,
  },
  {
    claim: "The fast assembly makes an iteration cost O(n³) (Table 3)",
    paper: "slope 3.0",
    computed: `slope ${slope(largeDual).toFixed(1)} over the last two sizes`,
    holds: slope(largeDual) <= 3.3,
    substitute: true,
    timing: true,
  },
  {
    claim: "The KYP bound is the H∞ norm (section 2.1)",
    paper: "equal",
    computed: `${peak.toFixed(5)} against ${hinfNorm({ A, B, C }).toFixed(5)}`,
    holds: Math.abs(peak / hinfNorm({ A, B, C }) - 1) < 1e-6 && tooLow.status === "infeasible",
  },
  {
    claim: "The constrained regulator's feedback attains the program's value (section 2.2)",
    paper: "equal",
    computed: `within ${regulatorError.toExponential(0)}`,
    holds: regulatorError < 1e-3 && regulators.every(({ energy, budget }) => energy < 1.001 * budget),
  },
  {
    claim: "The filter meets its mask with no frequency grid (section 2.1)",
    paper: "at every frequency",
    computed: `largest excess of power on 4001 points: ${overshoot.toExponential(0)}`,
    holds: filter.status === "solved" && overshoot < 1e-8,
  },
  {
    claim: "The inequality yields a common Lyapunov function (section 2.3)",
    paper: "for every drift",
    computed: `at all four extremes of a drift of ${safe.toFixed(3)}`,
    holds: leastEigenvalue(V) > 0 && Math.min(...decay) > 0 && safe > 1 / hinfNorm(plant),
  },
]);

// %% [markdown]
// ## Corrections and departures
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - In (52), $Y_j$ must solve $A^T Y + Y A + M_{j,11} = 0$; the text has the transposed equation.
// - After (49), $\Delta Z$ lacks the particular solution $Z_0$.
// - In appendix E.1 both signs are reversed: $\bar P = P + \sum_i x_i P_i$ and $\tilde q_i = q_i - \operatorname{tr}(QP_i)$.
// - The value of (15) is $x_0^T P x_0 - c^T x$, and (20) implies $P \succ 0$ only if $A$ is stable.
//
// The paper stabilises $A$ first. We use feedback only where the eigenvalues or eigenvectors call for it, and then a
// small one. We also embed the problem in a homogeneous one, which gives the certificates, and treat discrete time by
// the bilinear transform.
