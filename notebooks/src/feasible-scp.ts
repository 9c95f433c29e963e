// %% [markdown]
// # Optimising a function that must not be called everywhere
//
// A simulator may crash when a stiffness is not positive definite, or when a square root turns imaginary. The strictly
// feasible sequential convex programming method calls it only inside a *safe set* that you describe, and so can choose
// the material in every element of a plate.
//
// The source is S. Lehmann, *A Strictly Feasible Sequential Convex Programming Method*, doctoral thesis, University of
// Bayreuth, 2011.
//
// ## The idea
//
// We minimise $f(x)$ subject to $c(x) \le 0$ and $e(x) \le 0$. The functions $e$ are cheap and describe a convex set,
// outside which $f$ and $c$ may not exist. At the iterate $x^k$, each of $f$ and $c$ is replaced by a convex model with
// one term for each variable. A variable in which $f$ rises contributes
//
// $$
// \frac{\partial f}{\partial x_i} \, \frac{(U_i - x_i^k)(x_i - x_i^k)}{U_i - x_i},
// $$
//
// and one in which it falls has a lower asymptote $L_i$ in the same role. The asymptotes close in on a variable that
// oscillates, and recede from one that keeps its direction. The rows $e$ enter the subproblem as they are. Its solution
// is therefore safe, and by convexity so is every point that the line search tries on the way there.

// %%
import {
  claims,
  type FunctionNlp,
  plotConvergence,
  plotField,
  show,
  solveNlp,
  table,
  toFunctionNlp,
} from "@costate/costate";
import { freeMaterial, liftGas, type PointLoad, segmentedBeam } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const columns = 12, rows = 8;
const fine = full ? { columns: 120, rows: 80, iterations: 200 } : { columns: 30, rows: 20, iterations: 40 };
const stressShare = 0.8;

// %% [markdown]
// ## Three ways to take the step
//
// MMA takes the subproblem's solution as it is. SCP searches along the step, on an augmented Lagrangian. GCMMA bends
// its models until they lie above the functions. Here they size the five segments of a beam, whose least weight has a
// closed form.

// %%
const lightest = 0.0624 * [61, 37, 19, 7, 1].reduce((sum, w) => sum + w ** 0.25, 0) ** (4 / 3);
const [scp, mma, gcmma] = (["scp", "mma", "gcmma"] as const).map((variant) =>
  solveNlp(segmentedBeam(), { method: "feasible-scp", variant, curvature: "separable" })
);
table(
  Object.entries({ SCP: scp, MMA: mma, GCMMA: gcmma }).map(([variant, { objective, iterations, evaluations }]) => ({
    variant,
    weight: objective,
    iterations,
    evaluations,
  })),
  { digits: 8 },
);

// %% [markdown]
// ## The promise
//
// Four oil wells share a supply of lift gas. The flow from a well has a square root that is real only while the
// pressure stays low enough. We hand the problem over as a black box that counts the calls outside the safe set,
// those for differences included.

// %%
let unsafeCalls = 0;
function watched(problem: FunctionNlp): FunctionNlp {
  const watch = <T>(f?: (x: Float64Array) => T): ((x: Float64Array) => T) | undefined =>
    f && ((x) => {
      if (Math.max(...problem.safeSet!.constraints(x) as number[]) > 0) unsafeCalls++;
      return f(x);
    });
  return { ...problem, minimize: watch(problem.minimize), constraints: watch(problem.constraints) };
}
const wells = solveNlp(watched(toFunctionNlp(liftGas())));
const gas = [1, 2, 3, 4].map((j) => wells.values[`gas${j}`] * wells.values[`open${j}`]);
table(gas.map((share, j) => ({ well: j + 1, gas: +share.toFixed(3), thesis: [0, 0, 169.305, 230.693][j] })), {
  digits: 6,
});

// %% [markdown]
// ## Free material optimisation
//
// A plate is clamped along its left edge. Each element has its own symmetric $3 \times 3$ elasticity matrix $E_i$, whose
// trace is its cost. We minimise the worst compliance $f_j^T K(E)^{-1} f_j$ over the loads $f_j$, for a given total cost.
// The stiffness matrix $K$ can be inverted as long as every $E_i$ is positive definite, which is the safe set.
//
// The first load pushes the top right corner down. The second pushes the bottom right corner up.

// %%
const loads: PointLoad[] = [{ at: [columns, rows], force: [0, -1] }, { at: [columns, 0], force: [0, 1] }];
const [one, two] = [1, 2].map((cases) => {
  const { problem, analyze } = freeMaterial({ columns, rows, loads: loads.slice(0, cases) });
  const result = solveNlp(watched(problem));
  return { result, ...analyze(result.x) };
});
const frame = (width: number, height: number) =>
  ({ x: [0, width], y: [0, height], xLabel: "x (elements)", yLabel: "y (elements)", style: "cells" }) as const;
plotField({ "one load": one.traces, "two loads": two.traces }, { ...frame(columns, rows), label: "trace of E" });

// %% [markdown]
// Most of the gain comes in the first ten iterations. After that the convergence is linear, because a model with one
// term for each variable cannot see how the variables interact.

// %%
const excess = ({ result, compliances }: typeof one) =>
  result.history.map(({ iteration, objective, violation }) => ({
    iteration,
    excess: Math.abs((objective + violation) / Math.max(...compliances) - 1),
  })).slice(0, -20);
plotConvergence({ "one load": excess(one), "two loads": excess(two) }, { yLabel: "relative excess of the compliance" });

// %% [markdown]
// A finer mesh shows stiff flanges joined by a softer web. With `--full` it has the 9,600 elements of the thesis, and 57,600
// variables. We stop after a fixed number of iterations, well before the last digits settle. How far from optimal is
// that? Any displacement $u$ shows that the compliance is at least $(f^T u)^2 / u^T K u$, and the largest $u^T K u$ over
// all designs has a closed form. The bound needs no solver, but it settles more slowly than the compliance does.

// %%
const plate = freeMaterial({ columns: fine.columns, rows: fine.rows });
const large = solveNlp(plate.problem, { maxIterations: fine.iterations });
const { traces, lowerBound } = plate.analyze(large.x);
plotField(traces, {
  ...frame(fine.columns, fine.rows),
  label: "trace of E",
  title: `Compliance ${large.objective.toFixed(4)} after ${large.iterations} iterations; none is below ${
    lowerBound.toFixed(4)
  }`,
});

// %% [markdown]
// ## Limits on stress
//
// The stress in one element depends on the material in all of them, so each limit is a dense row. On a coarse mesh we
// set the limit below the largest stress of the free design. `activeWithin` leaves the rows that are far from their
// limit out of the subproblems.

// %%
const coarse = { columns: 6, rows: 4 }, unlimited = freeMaterial(coarse), loose = { tolerance: 1e-4 };
const free = unlimited.analyze(solveNlp(unlimited.problem, loose).x);
const stressLimit = stressShare * Math.max(...free.stresses.data), limited = freeMaterial({ ...coarse, stressLimit });
const held = limited.analyze(solveNlp(limited.problem, { ...loose, method: "feasible-scp", activeWithin: 1.1 }).x);
show(plotField({ "no limit": free.stresses, "limited": held.stresses }, { ...frame(6, 4), label: "squared stress" }));

// %% [markdown]
// ## Use it on your own problem
//
// List the conditions under which your functions exist as `safeSet`, and start inside them. `solveNlp` then picks this
// method. Ordinary constraints may be broken on the way.

// %%
solveNlp({
  variables: { x: 0, y: 0 },
  maximize: "x + y + sqrt(1 - x^2 - y^2)",
  subjectTo: ["x >= 0.7"],
  safeSet: ["x^2 + y^2 <= 0.99"],
});

// %% [markdown]
// ## The thesis's claims
//
// The meshes and loads of the thesis are not published, and it prints no compliance. Our cantilever stands in for them,
// with reference optima from a barrier method that uses exact second derivatives.

// %%
claims([
  { claim: "Calls outside the safe set", paper: 0, computed: unsafeCalls },
  {
    claim: "Weight of the beam",
    paper: lightest,
    computed: scp.objective,
    tolerance: 1e-7,
    substitute: true,
    reason: "Against the closed form",
  },
  {
    claim: "The lift gas goes to wells 3 and 4",
    paper: "169.3 and 230.7",
    computed: `${gas[2].toFixed(1)} and ${gas[3].toFixed(1)}`,
    holds: Math.abs(gas[2] - 169.305) < 0.4 && Math.abs(gas[3] - 230.693) < 0.4,
    substitute: true,
    reason: "Our start, since the printed one is not safe",
  },
  {
    claim: "The lift gas objective",
    paper: -31.23,
    computed: wells.objective,
    tolerance: 1e-3,
    expected: "differs",
    reason: "The printed model gives −6494 at the printed solution, so the run may have used another scale",
  },
  ...([["one load", one, 0.4466179], ["two loads", two, 0.5226942]] as const).map(([name, design, paper]) => ({
    claim: `Least compliance of 96 elements, ${name}`,
    paper,
    computed: Math.max(...design.compliances),
    tolerance: 3e-7,
    substitute: true,
    reason: "Against our reference value",
  })),
  {
    claim: "These designs are globally optimal to 1 %",
    paper: "convex problem",
    computed: `none is below ${one.lowerBound.toFixed(4)} and ${two.lowerBound.toFixed(4)}`,
    holds: [one, two].every(({ compliances, lowerBound }) => Math.max(...compliances) < 1.01 * lowerBound),
    substitute: true,
    reason: "The bound ignores the margin by which the matrices stay definite",
  },
  {
    claim: "96 elements take some hundreds of iterations",
    paper: "108 to 284, to 1e-5",
    computed: `${one.result.iterations} and ${two.result.iterations}, to 1e-6`,
    holds: Math.max(one.result.iterations, two.result.iterations) < 1000,
    substitute: true,
  },
  {
    claim: "A stress limit holds, and costs compliance",
    paper: "case 4",
    computed: `${free.compliances[0].toFixed(4)} becomes ${held.compliances[0].toFixed(4)}`,
    holds: Math.max(...held.stresses.data) < 1.001 * stressLimit && held.compliances[0] > free.compliances[0],
    substitute: true,
  },
  {
    claim: "Large meshes can be handled",
    paper: "9,600 elements: 331 iterations in 17.6 hours",
    computed: `${fine.columns * fine.rows} elements: ${large.iterations} iterations in ${large.seconds.toFixed(0)} s`,
    reason: "Stopped before convergence, and on a newer computer",
    holds: large.seconds < 3600,
    substitute: true,
    timing: true,
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the author's.
//
// - Equation (4.44) sums reciprocals. The increase of $\tau$ is the model's shortfall divided by the sum itself.
// - The volume in Table 7.1 lacks a factor of the number of elements. As printed, no design is feasible.
// - The diagonal entries in (7.31) are numbers 1, 3 and 6, not 1, 3 and 4.
// - The stress gradient (6.33) has $K^{-1}$ and $\partial K$ in the wrong order, and leaves out the other elements.
// - Table 7.3 starts the lift gas problem beyond a bound and outside the safe set, whose rows are not convex.
