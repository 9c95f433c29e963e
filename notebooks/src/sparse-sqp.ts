// %% [markdown]
// # Sparse SQP with elastic mode
//
// Trajectories, shapes and economic plans lead to nonlinear programs with thousands of variables, sparse constraints and
// often no second derivatives. This notebook solves such problems with our implementation of the method of Gill, Murray
// and Saunders (2005), *SNOPT: An SQP algorithm for large-scale constrained optimization*, and reruns the examples of
// the authors' user's guide (2021).
//
// ## The idea
//
// To minimise $f(x)$ subject to $l \le (x, c(x)) \le u$, each *major* iteration solves a quadratic program for a step,
//
// $$
// \min_p \; g^T p + \tfrac12 p^T H p \quad \text{subject to} \quad l \le (x + p,\; c + Jp) \le u,
// $$
//
// where $H$ is a quasi-Newton estimate of the Hessian of the Lagrangian. A line search on an augmented Lagrangian then
// decides how much of the step to take.
//
// The *minor* iterations of that QP work like the simplex method. With a slack for each row, the columns of $(J \; {-I})$
// are split into a square basis $B$, the *superbasic* columns $S$, and the rest, whose variables rest on bounds. Every
// move is a combination of the columns of
//
// $$
// Z = \begin{bmatrix} -B^{-1} S \\ I \\ 0 \end{bmatrix}, \qquad Z^T H Z \, p_S = -Z^T (g + Hp).
// $$
//
// Only $B$ and the small matrix $Z^T H Z$ are factored, so the method is at its best with few degrees of freedom.
//
// When the linearised rows contradict each other, *elastic mode* lets the nonlinear ones be broken at a price $\gamma$
// for each unit. If raising $\gamma$ does not remove the violation, the method reports where it is least.

// %%
import {
  claims,
  loadWarmStart,
  type NlpResult,
  Plot,
  plot,
  plotConvergence,
  saveWarmStart,
  show,
  solveNlp,
  table,
} from "@costate/costate";
import { type CopsName, copsProblem, hockSchittkowski, manneGrowth, sqpGuideExamples } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const method = "sparse-sqp";
const changedGrowth = 0.031; // the growth model is first solved for 0.03
const memories = full ? [5, 10, 15, 20, 25, 30] : [5, 10, 30];
const timeLimit = full ? 600 : Infinity; // seconds for each COPS model

// %% [markdown]
// ## A first solve and its log
//
// The guide's second example has four variables and three rows. Each line of the log is a major iteration. The letters
// tell what happened on the way to it: `s` is the first scaling of $H$, `l` a step that was cut to a safe length, and
// `M`, `m` and `p` are repairs of an update that lacked curvature.

// %%
const examples = sqpGuideExamples();
const ellipse = solveNlp(examples.ellipse, { method }), quartic = solveNlp(examples.quartic, { method });
show(
  plotConvergence(quartic, { y: ["optimality", "violation"], tolerance: 1e-6, title: "The guide's second example" }),
);
table(quartic.history, {
  columns: ["iteration", "minors", "step", "evaluations", "violation", "optimality", "merit", "superbasics", "events"],
});

// %% [markdown]
// The solution table says which bounds hold the answer in place. A multiplier is the rate at which the objective would
// fall if its bound were raised.

// %%
table(quartic.details!.solution);

// %% [markdown]
// ## When there is no answer
//
// Linear rows that contradict the bounds are found before the first iteration. For nonlinear rows the verdict comes
// from elastic mode and is only local.

// %%
const box = { lower: 0, upper: 1 };
const exits = {
  "linear rows": solveNlp({ variables: { x: box, y: box }, minimize: "x y", subjectTo: ["x + y >= 3"] }, { method }),
  "nonlinear rows": solveNlp(
    { variables: { x: 3, y: 1 }, minimize: "x + y", subjectTo: ["x^2 + y^2 <= 1", "x >= 2"] },
    { method },
  ),
  "no lower limit": solveNlp({ variables: { x: 1, y: 1 }, minimize: "x^2 - y" }, { method }),
  "wrong gradient": solveNlp({
    start: [1, 2],
    minimize: ([x, y]) => x * x + y * y,
    gradient: ([x, y]) => [2 * x, -2 * y],
  }, { method, verify: "cheap" }),
};
table(Object.entries(exits).map(([fault, { status, message }]) => ({ fault, status, message })));

// %% [markdown]
// ## A warm start
//
// Manne's model divides each period's output between consumption and investment. We solve it, save the result as text,
// and use that to start a model whose labour force grows a little faster. The working set and $H$ carry over.

// %%
const manne = solveNlp(manneGrowth(), { method });
const warmStart = loadWarmStart(saveWarmStart(manne)) as NlpResult;
const changed = manneGrowth({ growth: changedGrowth });
const cold = solveNlp(changed, { method }), warm = solveNlp(changed, { method, warmStart });
const [coldMinors, warmMinors] = [cold, warm].map(({ details }) => details!.minorIterations);
plotConvergence({ [`cold, ${coldMinors} minor iterations`]: cold, [`warm, ${warmMinors} minor iterations`]: warm }, {
  y: "optimality",
  tolerance: 1e-6,
  title: "The changed growth model",
});

// %% [markdown]
// ## Many small problems
//
// The paper's Tables 2 and 3 count the outcomes on 1007 CUTEr problems, of which 86 % are solved. We cannot rebuild
// that set, and take in its place our Hock-Schittkowski problems, which are part of it and easier than most of it.

// %%
const small = hockSchittkowski().map(({ name, problem, best }) => ({ name, best, ...solveNlp(problem, { method }) }));
const solved = small.filter(({ status }) => status === "solved");
const atBest = solved.filter(({ objective, best }) => objective <= best + 1e-5 * Math.max(1, Math.abs(best)));
show(`${solved.length} of ${small.length} are solved, ${atBest.length} of them at the best known value. The others:`);
table(small.filter((run) => !atBest.includes(run)), { columns: ["name", "status", "objective", "best", "iterations"] });

// %% [markdown]
// ## The COPS models
//
// The paper's Tables 4 and 5 report on the COPS collection. By default we use much coarser grids, which shift the
// objectives a little; `--full` comes near the paper's numbers of variables. For `elec` and `polygon` the size changes
// the problem itself, so their objectives can be compared only at full size.

// %%
const models: [name: CopsName, size: number, paperSize: number, paper: number, paperMajors: number | string][] = [
  ["camshape", 100, 1200, 4.234466, 10],
  ["catmix", 50, 800, -0.04805546, 37],
  ["chain", 50, 400, 5.068532, 48],
  ["elec", 25, 200, 18439.16, 490],
  ["polygon", 25, 200, 0.7853051, 2000],
  ["robot", 50, 800, 9.140942, 16],
  ["rocket", 50, 1600, 1.00538, 11],
  ["steering", 50, 800, 0.5545713, 72],
  ["torsion", 25, 70, -0.4182392, "one QP"],
];
const cops = models.map(([name, coarse, fine, paper, paperMajors]) => {
  const size = full ? fine : coarse, result = solveNlp(copsProblem(name, size), { method, timeLimit, progress: false });
  const { x, y, status, objective, iterations: majors, evaluations, details, values } = result;
  const freedom = details!.superbasics;
  return {
    name,
    size,
    n: x.length,
    m: y.length,
    status,
    objective,
    paper,
    majors,
    paperMajors,
    evaluations,
    freedom,
    values,
  };
});
table(cops, {
  columns: ["name", "n", "m", "status", "objective", "paper", "majors", "paperMajors", "evaluations", "freedom"],
  digits: 7,
});

// %% [markdown]
// The rocket burns at full thrust, throttles back while drag is high, and then coasts. The zigzag in the middle comes
// from the trapezoidal rule, which sees little more than the mean of neighbouring thrusts.

// %%
const run = (name: CopsName) => cops.find((other) => other.name === name)!;
const rocket = run("rocket"), polygon = run("polygon");
const flight = Array.from(
  { length: rocket.size + 1 },
  (_, k) => [rocket.values.tf * k / rocket.size, rocket.values[`thrust_${k}`]],
);
const corners = Array.from({ length: polygon.size + 1 }, (_, k) => {
  const [r, theta] = ["r", "theta"].map((name) => polygon.values[`${name}_${k % polygon.size + 1}`]);
  return [r * Math.cos(theta), r * Math.sin(theta)];
});
plot([
  {
    title: "Goddard's rocket",
    x: { label: "time (scaled)" },
    y: { label: "thrust over the weight at launch" },
    marks: [Plot.line(flight)],
  },
  {
    title: `A locally largest ${polygon.size}-gon of diameter 1`,
    aspectRatio: 1,
    x: { label: "x (diameters)" },
    y: { label: "y (diameters)" },
    marks: [Plot.line(corners), Plot.dot(corners)],
  },
], { columns: 2 });

// %% [markdown]
// ## How much memory?
//
// With many nonlinear variables $H$ is a diagonal matrix times a few elementary factors, and after $\ell$ updates it
// restarts from its diagonal. The paper's Tables 6 and 7 find fewer major iterations with a larger $\ell$. We compare
// that `"product"` form with our default, `"rolling"`, which forgets only the oldest update.

// %%
const subset = [
  copsProblem("elec", full ? 100 : 25),
  copsProblem("polygon", full ? 50 : 25),
  copsProblem("chain", full ? 100 : 25),
];
const byMemory = (["product", "rolling"] as const).flatMap((hessian) =>
  memories.map((memory) => {
    const runs = subset.map((problem) => solveNlp(problem, { method, hessian, memory, progress: false }));
    const majors = runs.reduce((sum, { iterations }) => sum + iterations, 0);
    return { hessian, memory, majors, solved: runs.every(({ status }) => status === "solved") };
  })
);
plot({
  title: "Major iterations on elec, polygon and chain",
  x: { label: "updates kept, ℓ" },
  y: { label: "major iterations in all", zero: true },
  marks: [
    Plot.line(byMemory, { x: "memory", y: "majors", stroke: "hessian" }),
    Plot.dot(byMemory, { x: "memory", y: "majors", stroke: "hessian" }),
  ],
});

// %% [markdown]
// ## Use it on your own problem
//
// State it with formulas or with functions. Name linear rows as such (formulas do so by themselves): they then hold at
// every iterate, which keeps logarithms and roots in their domains. Here is the distribution on a die that has the
// most entropy for a mean of 4.5.

// %%
const die = solveNlp({
  start: new Array(6).fill(1),
  lower: 1e-9,
  maximize: (p) => p.reduce((sum, share) => sum - share * Math.log(share), 0),
  gradient: (p) => p.map((share) => -1 - Math.log(share)),
  linear: { A: [[1, 1, 1, 1, 1, 1], [1, 2, 3, 4, 5, 6]], lower: [1, 4.5], upper: [1, 4.5] },
}, { method, verify: "entries" });
table(die.details!.solution);

// %% [markdown]
// ## Claims

// %%
const statuses = Object.values(exits).map(({ status }) => status).join(", ");
const products = byMemory.filter(({ hessian }) => hessian === "product"),
  [least, most] = [products[0], products.at(-1)!];
claims([
  { claim: "The guide's first example", paper: -1, computed: ellipse.objective, tolerance: 1e-6 },
  {
    claim: "The guide's second example",
    paper: 1.900125,
    computed: quartic.objective,
    tolerance: 1e-6,
    reason: "The guide prints no answer; this is the best value from many starts of another solver",
  },
  { claim: "The growth model: final capital", paper: 3.86667, computed: manne.values.K10, tolerance: 1e-5 },
  { claim: "The growth model: superbasic variables", paper: 7, computed: manne.details!.superbasics },
  {
    claim: "Faulty problems are told apart",
    paper: "linear and nonlinear infeasibility, unboundedness, wrong derivatives",
    computed: statuses,
    holds: statuses === "infeasible, infeasible, unbounded, breakdown" &&
      exits["wrong gradient"].message.includes("seems wrong"),
  },
  {
    claim: "A warm start saves work on a changed model",
    paper: "fewer iterations",
    computed: `${warmMinors} minor iterations against ${coldMinors}`,
    holds: warm.status === "solved" && 2 * warmMinors <= coldMinors,
    substitute: true,
    expected: "reproduced on a substitute",
  },
  {
    claim: "Most test problems are solved",
    paper: "86 %",
    computed: `${(100 * solved.length / small.length).toFixed(0)} %`,
    holds: solved.length >= 0.86 * small.length,
    substitute: true,
    expected: "reproduced on a substitute",
  },
  ...(["catmix", "chain", "robot", "steering", "torsion"] as const).map((name) => ({
    claim: `The objective of ${name}, within 0.5 % on our grid`,
    paper: run(name).paper,
    computed: run(name).objective,
    tolerance: 5e-3,
    substitute: true,
    expected: "reproduced on a substitute" as const,
  })),
  ...(["camshape", "rocket"] as const).map((name) => ({
    claim: `The objective of ${name}`,
    paper: run(name).paper,
    computed: run(name).objective,
    tolerance: 5e-3,
    expected: "differs" as const,
    reason: "Both are maximised and our value is higher: on its finer grid the paper's run seems to have stopped short",
  })),
  {
    claim: "More memory needs fewer major iterations",
    paper: "4949 for ℓ = 5, 2193 for ℓ = 30",
    computed: `${least.majors} for ℓ = ${least.memory}, ${most.majors} for ℓ = ${most.memory}`,
    holds: least.solved && most.solved && most.majors < least.majors,
    substitute: true,
    expected: "reproduced on a substitute",
  },
]);

// %% [markdown]
// ## What we changed
//
// We worked from a scanned text, so a fault in it may not be the authors'.
//
// - The least penalties that give descent are not written out. With $r = c - s$ and $\beta$ the excess of the merit
//   function's slope over $-\tfrac12 p^T H p$, they are $\rho_i^* = \max(\beta, 0)\, r_i^2 / \sum_j r_j^4$.
// - The first elastic weight (2.10) vanishes without an objective. We take the guide's $\gamma_0 (1 + \|g\|_\infty)$.
// - The update of $H$ uses the QP's multipliers, and is damped where the paper would skip it.
// - The line search, the crash and the basis updates are only outlined in the paper, so iteration counts differ.
