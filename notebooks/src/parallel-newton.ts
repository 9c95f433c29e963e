// %% [markdown]
// # A parallel Newton method for nonlinear predictive control
//
// Newton's method for an optimal control problem factors its stages one after another, so further cores do not help it.
// This notebook reruns chapters 4 and 5 of H. Deng, *Fast Optimization Methods for Model Predictive Control via
// Parallelization and Sparsity Exploitation* (Kyoto University, 2020), which break that chain. It flies a quadrotor and
// a helicopter, and moves a robot arm on two threads.
//
// ## The problem
//
// Each interval takes one Runge–Kutta step *backwards* from its end, $x_{k} = \Phi(x_{k+1}, u_k)$. Then $x_k$ enters its
// equation only linearly. Inequalities $G \ge 0$ go into a barrier of weight $\rho$:
//
// $$
// \min \sum_{k=0}^{N-1} L(u_k, x_{k+1}) - \rho \sum \ln G(u_k, x_{k+1}) \quad\text{with}\quad x_k = \Phi(x_{k+1}, u_k).
// $$
//
// ## The idea
//
// An interval sees all later ones through the slope and the curvature $W_{k+1}$ of their cost. Newton's method finds
// $W_k$ from $W_{k+1}$, which takes $O(n^3)$ and is serial. But $W$ changes little between iterations. So cut the horizon
// into segments, and at each cut use the $W$ of the *last* iteration:
//
// $$
// W_k^{(j)} = \mathcal{R}_k\big(W_{k+1}^{(j)}\big) \ \text{inside a segment}, \qquad W_k^{(j)} = \mathcal{R}_k\big(W_{k+1}^{(j-1)}\big) \ \text{at its end}.
// $$
//
// All derivatives and factorisations are now independent. Only two sweeps of matrix-vector products stay serial. The
// slopes are always fresh, so the solution is the same. The number of segments is the option `parallelism`.

// %%
import {
  claims,
  closedLoop,
  dynamics,
  nonlinearMpc,
  type OcpOptions,
  type OcpProblem,
  plotConvergence,
  plotTrajectory,
  simulate,
  solveOcp,
  table,
} from "@costate/costate";
import { helicopter, quadrotor, robotArm } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const parallelisms = [1, 6, 24];
const workers = 2; // threads for the arm
const helicopterRun = full ? { seconds: 90, sample: 0.005 } : { seconds: 30, sample: 0.04 };
const armRun = full ? { seconds: 8, sample: 0.001 } : { seconds: 2, sample: 0.001 };

const method = "parallel-newton";
/** The thesis takes full steps, and stops on absolute residuals. */
const thesis = { lineSearch: false, errorMeasure: "scaled", tolerance: 1e-3, boundaryFraction: 0.05 } as const;

type Targets = (k: number) => Record<string, number> | undefined;

/** A closed loop whose first problem is solved beforehand, as in the thesis. */
function control(problem: OcpProblem, options: OcpOptions, sample: number, steps: number, targets?: Targets) {
  const { integrator, hessian, barrier } = options, { model, x0 } = problem;
  const first = typeof barrier === "object" ? barrier.start : barrier;
  const warmStart = solveOcp(problem, { method, integrator, hessian, barrier: first });
  using controller = nonlinearMpc(problem, { method, ...options, warmStart });
  const plant = (x0: Float64Array, u: Float64Array) =>
    simulate(model, { x0, u, dt: sample, steps: 1 }, { integrator: "rk4" }).x[1];
  return closedLoop({ plant, controller, x0, steps, changes: (k) => ({ parameters: targets?.(k) }) });
}

const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
const allSolved = (run: { status: string[] }) => run.status.every((status) => status === "solved");

// %% [markdown]
// ## What old curvature costs
//
// We solve the quadrotor's problem, move the initial state by 5 %, and solve again. Newton's method converges
// quadratically. The parallel method keeps up at first and then has a fast linear tail, because news of a changed $W$
// travels one segment in each iteration. Gauss–Newton is much slower.

// %%
const early = quadrotor({ chapter: 4 }), fixed = { method, integrator: "euler", barrier: 1e-3 } as const;
const warmStart = solveOcp(early, fixed), moved = { ...early, x0: (early.x0 as number[]).map((x) => 0.95 * x) };
const again = (options: OcpOptions) =>
  solveOcp(moved, { ...fixed, ...thesis, tolerance: 1e-10, warmStart, ...options });
const rates = {
  "Newton": again({}),
  "24 segments": again({ parallelism: 24 }),
  "Gauss–Newton": again({ hessian: "gauss-newton" }),
};
plotConvergence(rates, { y: "dual", yLabel: "largest entry of the Lagrangian's gradient" });

// %% [markdown]
// ## The quadrotor in closed loop
//
// It flies from the origin to (1, 1, 1) in 3 s, with a new plan every 10 ms. A fixed barrier weight of 0.001 lets each
// plan start from the last. The price is a cost slightly above that of exactly optimal plans. The two-phase strategy
// keeps a point at $\rho = 1$ for the next sample and then cuts $\rho$, which is more accurate and takes more iterations.

// %%
const flight = quadrotor(), first = solveOcp(flight, { method, integrator: "midpoint", barrier: 1e-3 });
const startCost = 15; // of x₀, which the thesis leaves out
const fly = (options: OcpOptions) => control(flight, { integrator: "midpoint", ...options }, 0.01, 301);
const flightCost = ({ x, u }: { x: Float64Array[]; u: Float64Array[] }) =>
  u.reduce(
    (total, input, k) =>
      total + x[k].reduce((sum, v, i) => sum + ([0, 2, 4].includes(i) ? 10 * (v - 1) ** 2 : v ** 2) / 2, 0) +
      input.reduce((sum, v, i) => sum + 0.01 * (i === 0 ? v - 9.81 : v) ** 2 / 2, 0),
    0,
  );

const best = flightCost(fly({ tolerance: 1e-8 })), fast = { ...thesis, hessianIntegrator: "euler" } as const;
const flights = parallelisms.map((parallelism) => fly({ ...fast, barrier: 1e-3, maxIterations: 10, parallelism }));
const twoPhase = fly({ ...fast, barrier: { start: 1, end: 1e-5 }, tolerance: 1e-5 });
const excess = [...flights, twoPhase].map((run) => 100 * (flightCost(run) / best - 1));
table([...flights, twoPhase].map(({ iterations }, i) => ({
  barrier: i < flights.length ? "fixed" : "two phases",
  parallelism: parallelisms[i] ?? 1,
  "excess cost (%)": excess[i],
  "mean iterations": mean(iterations),
  "most iterations": Math.max(...iterations),
})));

// %%
plotTrajectory(flights[0], {
  dt: 0.01,
  xLabel: "time (s)",
  columns: 2,
  states: [{ index: 0, name: "X", unit: "m", reference: 1 }, { index: 4, name: "Z", unit: "m", reference: 1 }],
  inputs: [
    { index: 0, name: "thrust", unit: "m/s²", lower: 0, upper: 11 },
    { index: 1, name: "ω_X", unit: "rad/s", lower: -1, upper: 1 },
  ],
});

// %% [markdown]
// Chapter 4 has no barrier: each bound is an equation in a dummy input. With every interval a segment of its own, one
// iteration is nearly always enough, even while the target moves from the origin to (1.5, 1.5, 1.5) after 10 s.

// %%
const tracking = control(
  quadrotor({ chapter: 4, dummyInputs: true }),
  { integrator: "euler", parallelism: 24, lineSearch: false, errorMeasure: "euclidean", tolerance: 5e-3 },
  0.01,
  2000,
  (k) => {
    const r = 0.1 * (k - 999);
    return k < 1000 || k >= 1015 ? undefined : { X_ref: r, Y_ref: r, Z_ref: r };
  },
);
table([{ "mean iterations": mean(tracking.iterations), "most iterations": Math.max(...tracking.iterations) }]);

// %% [markdown]
// ## The helicopter
//
// The thesis flew real hardware, and shows its references only in figures. Our substitute simulates the model, with two
// steps in yaw and then a sine. It holds the elevation at 0.418 rad, where 7.5 V on each motor balances gravity.

// %%
const { seconds: duration, sample } = helicopterRun, level = 0.418;
const yawAt = (t: number) => {
  const part = 6 * t / duration;
  return part < 0.2 ? 0 : part < 1.5 ? 0.5 : part < 3 ? -0.5 : -0.5 * Math.cos(0.5 * (t - duration / 2));
};
const hover = {
  ...helicopter(),
  x0: [level, 0, 0, 0, 0, 0],
  parameters: { elevation_ref: level, pitch_ref: 0, yaw_ref: 0 },
};
const turns = control(
  hover,
  { ...thesis, barrier: 1e-3 },
  sample,
  Math.round(duration / sample),
  (k) => ({ yaw_ref: yawAt(k * sample) }),
);
plotTrajectory(turns, {
  dt: sample,
  xLabel: "time (s)",
  columns: 2,
  states: [
    { index: 2, name: "yaw", unit: "rad", reference: turns.x.map((_, k) => yawAt(k * sample)) },
    { index: 1, name: "pitch", unit: "rad" },
  ],
  inputs: ["front", "back"].map((name, index) => ({ index, name, unit: "V", lower: 5, upper: 10 })),
});

// %% [markdown]
// ## The robot arm, on two threads
//
// Seven joints make each interval's derivatives costly, which is where threads pay. The workers start once and then
// take turns through shared memory. The arm moves to one pose and, halfway through, to another; each target is ramped in
// over 0.125 s. Its speeds have soft limits of ±π/2 rad/s. The short default run turns round before the first pose is
// reached. Old curvature needs fast sampling: at 5 ms in place of 1 ms, full steps at parallelism 6 can cycle.

// %%
const poseAt = (t: number) => {
  const ramp = (from: number) => Math.PI / 2 * Math.min(Math.max((t - from) / 0.125, 0), 1);
  const [odd, even] = [ramp(0) - ramp(armRun.seconds / 2), ramp(armRun.seconds / 2)];
  return Object.fromEntries(Array.from({ length: 7 }, (_, i) => [`target_${i}`, i % 2 ? odd : even]));
};
const arm = { ...robotArm(), parameters: poseAt(0) }, armSteps = Math.round(armRun.seconds / armRun.sample);
const move = (options: OcpOptions) =>
  control(
    arm,
    { ...thesis, integrator: "euler", hessian: "gauss-newton", barrier: 5e-4, ...options },
    armRun.sample,
    armSteps,
    (k) => (k * armRun.sample) % (armRun.seconds / 2) < 0.15 ? poseAt(k * armRun.sample) : undefined,
  );
const serial = move({}), parallel = move({ parallelism: 6, workers });
plotTrajectory(parallel, {
  dt: armRun.sample,
  xLabel: "time (s)",
  columns: 2,
  states: [
    { index: 0, name: "joint 1", unit: "rad" },
    { index: 1, name: "joint 2", unit: "rad" },
    { index: 8, name: "speed 2", unit: "rad/s", lower: -Math.PI / 2, upper: Math.PI / 2 },
  ],
  inputs: [{ index: 1, name: "torque 2", unit: "N·m", lower: -10, upper: 10 }],
});

// %% [markdown]
// ## Use it on your own problem
//
// The defaults solve the problem as stated: the barrier vanishes and a line search guards each step. For a fast
// controller, fix `barrier`. For a costly model, set both `parallelism` and `workers`, and free the threads with `using`.

// %%
const pendulum = dynamics({ inputs: ["u"], rates: { theta: "omega", omega: "u - sin(theta)" } });
solveOcp({
  model: pendulum,
  horizon: 30,
  dt: 0.2,
  x0: [1, 0],
  stage: { residuals: ["theta", "omega", "u"], subjectTo: ["-0.5 <= u <= 0.5"] },
}, { method: "parallel-newton", parallelism: 4, workers: 2 });

// %% [markdown]
// ## Claims

// %%
/** The median microseconds of an iteration over the last quarter of a run, by when V8 has optimised most of its code. */
const iterationTime = ({ seconds, iterations }: { seconds: number[]; iterations: number[] }) => {
  const times = seconds.map((time, k) => 1e6 * time / iterations[k]).slice(-seconds.length / 4).sort((a, b) => a - b);
  return times[times.length >> 1];
};
const [armSerial, armParallel] = [serial, parallel].map(({ iterations }) => mean(iterations));
const speedUp = iterationTime(serial) / iterationTime(parallel);
claims([
  {
    claim: "The quadrotor's first plan has the cost that an independent NumPy program finds",
    paper: 331.989424,
    computed: first.objective - startCost,
    tolerance: 1e-8,
    substitute: true,
    reason: "The thesis does not print this cost",
  },
  ...parallelisms.map((parallelism, i) => ({
    claim: `Excess cost of the closed loop in %, at parallelism ${parallelism} (Table 5.2, at 6)`,
    paper: 0.1177,
    computed: excess[i],
    tolerance: 0.015,
  })),
  {
    claim: "Excess cost with two phases in % (Table 5.5)",
    paper: 0.002,
    computed: excess.at(-1)!,
    tolerance: 0.25,
  },
  {
    claim: "Iterations for each update at full parallelism (Table 4.1)",
    paper: 1.02,
    computed: mean(tracking.iterations),
    tolerance: 0.01,
  },
  {
    claim: "The helicopter needs few iterations, even at a step in yaw",
    paper: "at most 5",
    computed: `at most ${Math.max(...turns.iterations)}, mean ${mean(turns.iterations).toFixed(2)}`,
    holds: allSolved(turns) && Math.max(...turns.iterations) <= 5,
    substitute: true,
    expected: "differs",
    reason: "Our yaw target jumps by up to 1 rad in one sample; the thesis does not give its references",
  },
  {
    claim: "The arm needs about as many iterations at parallelism 6 as at 1",
    paper: "nearly equal",
    computed: `${armParallel.toFixed(2)} against ${armSerial.toFixed(2)}`,
    holds: allSolved(serial) && allSolved(parallel) && armParallel <= 1.15 * armSerial,
    substitute: !full,
  },
  {
    claim: "Threads speed up the arm's iterations",
    paper: "over 4 times on six cores",
    computed: `${speedUp.toFixed(2)} times on ${workers} threads`,
    holds: speedUp >= 0.75 * workers,
    substitute: true,
    timing: true,
    reason: "It needs idle cores and a run long enough to warm each thread up; see deno task bench parallel_newton",
  },
  {
    claim: "A serial quadrotor iteration is within three times the thesis's C code (Table 5.3)",
    paper: "110 µs",
    computed: `${iterationTime(flights[0]).toFixed(0)} µs`,
    holds: iterationTime(flights[0]) <= 330,
    substitute: true,
    timing: true,
    reason: "Other hardware",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the author's.
//
// - The rule that keeps slacks positive is printed as new ≥ (1 − τ)·old with a small τ, which would let a slack shrink by
//   only 0.5 % in a step. We use new ≥ τ·old, as (6.8) does.
// - The scheme that chapter 5 calls Heun's is the midpoint rule, and its Hessian is that of Euler's rule. Its costs are
//   not multiplied by the interval's length, while chapter 4's are. These settings come from the author's ParNMPC.
// - The starting matrices $W_i$ are sums of $Q_j$ over $j \ge i$, not of $Q_i$.
// - The helicopter's three damping terms are all printed with the elevation rate. Each axis takes its own.
