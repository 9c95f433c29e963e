// %% [markdown]
// # Trust-region SQP without second-order corrections
//
// When each value of a function is a run of a simulator, a solver is as fast as it is sparing with evaluations. This
// notebook follows Exler (2013), *New Trust Region SQP Methods for Continuous and Integer Optimization*, whose method
// keeps the safety of a trust region and spends one evaluation on each step.
//
// ## The idea
//
// To minimise $f(x)$ subject to $\ell \le c(x) \le u$, each step $d$ solves a quadratic program within a box:
//
// $$
// \min_d\ \nabla f^T d + \tfrac12 d^T B d \quad \text{subject to} \quad \ell \le c + Jd \le u, \quad \|d\|_\infty \le \Delta.
// $$
//
// A merit function then judges the step. The usual one, $f + \sigma \|\text{violation}\|_\infty$, rejects good steps
// along a curved constraint, however near the solution. That is the Maratos effect, and the usual cure is a correction
// step, at the price of a second evaluation. The thesis uses the augmented Lagrangian, which for equalities $c = 0$ is
//
// $$
// \Phi(x, v) = f + v^T c + \tfrac{\sigma}{2} \|c\|^2 .
// $$
//
// The term $v^T c$ accounts for the curvature, so full steps pass as they are. If the box is too small for the
// linearised constraints, a restoration step removes as large a share of the violation as it can.

// %%
import {
  claims,
  type NlpResult,
  Plot,
  plot,
  plotConvergence,
  plotProfile,
  solveNlp,
  table,
  toFunctionNlp,
} from "@costate/costate";
import { compareSolvers, hockSchittkowski, type NlpTestProblem } from "@costate/costate/problems";

const method = "trust-region-sqp";
const variants = ["lagrangian", "corrected", "combined"] as const;
const angle = 0.5; // where on the circle the first example starts, in radians
const tolerance = 1e-7;

// %% [markdown]
// ## The Maratos effect
//
// Example 3.1 minimises $2(x_1^2 + x_2^2 - 1) - x_1$ on the unit circle. The solution is $(1, 0)$. From the angle $t$
// the step runs along the tangent and lands much nearer, yet it raises both the objective and the violation by
// $\sin^2 t$. Giving the problem as functions lets us watch every point that is tried. With `memory: 1`
// each step must lower the merit function, as in the thesis's listings.

// %%
function onCircle(variant: typeof variants[number], t: number) {
  const tried: { x1: number; x2: number; f: number }[] = [];
  const result = solveNlp({
    start: [Math.cos(t), Math.sin(t)],
    minimize([x1, x2]) {
      const f = 2 * (x1 * x1 + x2 * x2 - 1) - x1;
      if (tried.at(-1)?.x2 !== x2) tried.push({ x1, x2, f });
      return f;
    },
    gradient: ([x1, x2]) => [4 * x1 - 1, 4 * x2],
    constraints: ([x1, x2]) => [x1 * x1 + x2 * x2],
    jacobian: ([x1, x2]) => [[2 * x1, 2 * x2]],
    rowLower: 1,
    rowUpper: 1,
  }, { method, variant, tolerance, memory: 1 });
  return { variant, tried, result };
}

const circle = Array.from({ length: 81 }, (_, k) => -0.2 + k * (angle + 0.4) / 80).map((
  t,
) => [Math.cos(t), Math.sin(t)]);
plot(
  [onCircle("lagrangian", angle), onCircle("corrected", angle)].map(({ variant, tried, result }) => ({
    title: `${variant}: ${result.evaluations} evaluations`,
    width: 360,
    height: 360,
    x: { label: "x₁", domain: [0.55, 1.45] },
    y: { label: "x₂" },
    marks: [
      Plot.line(circle, { stroke: "gray" }),
      Plot.line(tried, { x: "x1", y: "x2", stroke: "#0072b2" }),
      Plot.dot(tried, { x: "x1", y: "x2", fill: "#0072b2" }),
    ],
  })),
  { columns: 2, title: "Points tried on the way to (1, 0), with the constraint in grey" },
);

// %% [markdown]
// Nearer the solution the difference is plain in the log: one variant takes the steps as they come, and the other has
// to correct them.

// %%
const near = variants.map((variant) => onCircle(variant, 0.1));
table(near.map(({ variant, result }) => ({
  variant,
  evaluations: result.evaluations,
  moves: result.history.slice(1).map(({ move }) => move).join(", "),
})));

// %% [markdown]
// ## Restoration
//
// Problem 71 of Hock and Schittkowski starts 12 units from one of its constraints. With a first radius of 0.01 the
// linearised constraints are out of reach, and the method restores them while the radius grows.

// %%
const problems = hockSchittkowski();
const restored = solveNlp(problems.find(({ name }) => name === "hs71")!.problem, { method, radius: 0.01, tolerance });
const restorations = restored.history.filter(({ move }) => move === "restoration").length;
plotConvergence(restored, { y: ["violation", "radius"], title: `The first ${restorations} steps are restorations` });

// %% [markdown]
// ## The test collection
//
// The thesis runs 306 problems by forward differences. The 65 that come with this library stand in for them, and our
// line-search method "noisy-sqp" for the commercial NLPQLP. A run is successful if it ends within 1 % of the best
// known value with a violation below $10^{-4}$, and acceptable if it ends normally at another feasible point. A priority
// value compares costs on the problems that two solvers both solve; 1 is best. By default a penalty step need only
// beat the worst of the last ten iterates, which spares most corrections; the monotone row shows their full price.

// %%
// Wrapping the functions hides their derivatives from the solver.
const valuesOnly = problems.map(({ problem }) => {
  const { start, lower, upper, minimize, constraints, rowLower, rowUpper } = toFunctionNlp(problem);
  const rows = constraints && { constraints: (x: Float64Array) => constraints(x), rowLower, rowUpper };
  return { start, lower, upper, minimize: (x: Float64Array) => minimize!(x), ...rows };
});
const results: Record<string, NlpResult[]> = {};
for (const variant of variants) results[variant] = valuesOnly.map((p) => solveNlp(p, { method, variant, tolerance }));
results["corrected, monotone"] = valuesOnly.map((p) =>
  solveNlp(p, { method, variant: "corrected", memory: 1, tolerance })
);
results["line search"] = valuesOnly.map((p) => solveNlp(p, { method: "noisy-sqp", differences: "forward", tolerance }));

function scoreBy(cost: (result: NlpResult) => number) {
  const solvers = Object.entries(results).map(([name, runs]) => [name, ({ best }: NlpTestProblem, k: number) => {
    const { objective, constraints, status } = runs[k], converged = status === "solved" || status === "inaccurate";
    const [low, high] = [valuesOnly[k].rowLower, valuesOnly[k].rowUpper] as Float64Array[];
    const violation = Math.max(0, ...constraints.map((c, i) => Math.max(low[i] - c, c - high[i])));
    return { objective, violation, best, converged, cost: cost(runs[k]) };
  }]);
  return compareSolvers(problems, Object.fromEntries(solvers));
}

const all = scoreBy(({ evaluations }) => evaluations);
const steps = scoreBy(({ evaluations, counts }) => evaluations - counts.differences);
table(
  all.scores.map(({ solver, successful, acceptable, error, meanCost, priority }, k) => ({
    solver,
    successful,
    acceptable,
    error,
    "evaluations for steps": steps.scores[k].meanCost,
    "priority, steps": steps.scores[k].priority,
    "all evaluations": meanCost,
    "priority, all": priority,
  })),
  { digits: 3 },
);

// %%
plotProfile(steps.costs, { title: "Evaluations outside differences" });

// %% [markdown]
// ## Use it on your own problem
//
// Formulas or functions will do. `radius` is the first step limit, in units of each variable's starting size: lower it
// if a long first step would take your simulator somewhere unwise. Here is the lightest can that holds a litre.

// %%
solveNlp({
  variables: { r: { start: 3, lower: 1 }, h: { start: 10, lower: 1 } },
  minimize: "2 pi * r * (r + h)",
  subjectTo: ["pi * r^2 * h == 1000"],
}, { method, radius: 0.5 });

// %% [markdown]
// ## The thesis's claims

// %%
const [lagrangian, corrected, combined, monotone] = steps.scores,
  percent = (runs: number) => Math.round(100 * runs / problems.length);
const price = corrected.priority / lagrangian.priority, [full, cured] = near, [start, first] = full.tried;
const monotonePrice = monotone.priority / lagrangian.priority;
claims([
  {
    claim: "The SQP step raises f by sin² t (Example 3.1)",
    paper: Math.sin(0.1) ** 2,
    computed: first.f - start.f,
    tolerance: 1e-9,
  },
  {
    claim: "The augmented Lagrangian needs no corrections near a solution (chapter 4)",
    paper: "full steps",
    computed: `${full.result.evaluations} evaluations against ${cured.result.evaluations}`,
    holds: full.result.history.slice(-2).every(({ move }) => move === "step") &&
      cured.result.history.some(({ move }) => move === "corrected"),
  },
  {
    claim: "Restoration reaches a solution from an inconsistent subproblem (section 4.1)",
    paper: "converges",
    computed: `${restored.objective.toFixed(6)} after ${restorations} restorations`,
    holds: restorations > 0 && restored.status === "solved",
  },
  {
    claim: "Share of successful runs (Table 6.3)",
    paper: "92 %",
    computed: `${percent(lagrangian.successful)} %`,
    holds: percent(lagrangian.successful) >= 90,
    substitute: true,
  },
  {
    claim: "Hardly any run ends in an error (Table 6.3)",
    paper: "1 of 306",
    computed: `${lagrangian.error} of ${problems.length}`,
    holds: lagrangian.error <= 1,
    substitute: true,
  },
  {
    claim: "Corrections double the evaluations for steps (Table 6.4)",
    paper: "2.0 times",
    computed: `${price.toFixed(2)} times`,
    holds: price >= 1.5,
    substitute: true,
    expected: "differs",
    reason: `Our non-monotone test accepts most steps uncorrected, though the thesis lists the same memory of 10. ` +
      `With a memory of 1 it is ${monotonePrice.toFixed(1)} times`,
  },
  {
    claim: "The combined variant costs as much as the Lagrangian one (Table 6.4)",
    paper: 1,
    computed: combined.priority / lagrangian.priority,
    tolerance: 0.15,
    substitute: true,
  },
]);

// %% [markdown]
// ## Corrections and departures
//
// We worked from a scanned text, so these faults may not be the author's.
//
// - The factor in Theorem 4.9 is $1 - z_j^2$, as in (4.24) and in the proof.
// - The inequalities of (5.22) need a plus sign, and the last term of (4.19) is that of (4.1).
//
// We try no correction when the trial point already meets the constraints.
//
// A zero step is no proof of optimality: restoration can be blocked by a single row. We then take penalty steps, which
// also recognise an infeasible problem. The penalty $\sigma$ starts at 1 and not at 1000, and we lower it when it has long
// been far above what (4.24) asks, which the convergence proof does not cover. The stopping test is on the first-order
// conditions; `stop: "predicted"` gives that of the thesis.
