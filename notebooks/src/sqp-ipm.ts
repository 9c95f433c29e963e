// %% [markdown]
// # From interior points to SQP with one number
//
// Interior-point methods take many cheap steps, and sequential quadratic programming (SQP) takes few dear ones.
// Sachsenberg and Schittkowski (2013), *NLPIP: A Fortran implementation of an SQP-IPM algorithm for solving large-scale
// nonlinear optimization problems*, join the two: each quadratic subproblem gets at most $l_{\max}$ interior-point
// iterations. This notebook reruns their experiments with the method `"sqp-ipm"`, our own open counterpart.
//
// ## The idea
//
// To minimise $f(x)$ subject to $g(x) \le 0$, add slacks $s > 0$ and multipliers $u > 0$. At $x_k$, SQP solves
//
// $$
// \min_d\ \tfrac12 d^T H d + \nabla f^T d \quad \text{subject to} \quad g + J d \le 0 ,
// $$
//
// where $H$ is the Hessian of the Lagrangian or an estimate of it. One primal-dual step on this subproblem, aimed at
// $s_i u_i = \mu$, is one sparse symmetric system:
//
// $$
// \begin{bmatrix} H & J^T \\ J & -SU^{-1} \end{bmatrix} \begin{bmatrix} \Delta d \\ \Delta u \end{bmatrix}
// = -\begin{bmatrix} Hd + \nabla f + J^T u \\ g + Jd + \mu U^{-1} e \end{bmatrix}.
// $$
//
// Stop after one such step and evaluate the functions again, and this is an interior-point method. Go on until the
// subproblem is solved, and it is SQP. An exact $H$ is shifted until the matrix has as many negative eigenvalues as there
// are rows. A limited-memory $H$ is $\xi I$ plus a low-rank term, which costs a few more solves with the same factors.

// %%
import { claims, Plot, plot, plotConvergence, plotField, solveNlp, table } from "@costate/costate";
import { type CuterName, cuterProblem, ellipticControl } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const points = full ? 99 : 19; // interior grid points per side; the paper has 99
const shown = 12; // the elliptic example that is drawn
const innerLimits = [1, 2, 3, 5, 10, 20];
const method = "sqp-ipm";

// %% [markdown]
// ## The guide's example
//
// The largest parcel whose length plus girth is at most 72, with the guide's settings: seven stored pairs, ten inner
// iterations, the flexible penalty function, and a barrier weight that starts at $10^{-3}$ and falls by tenths.

// %%
const side = { start: 10, lower: 0, upper: 42 };
const parcel = solveNlp(
  { variables: { a: side, b: side, c: side }, minimize: "-a b c", subjectTo: ["0 <= a + 2 b + 2 c <= 72"] },
  {
    method,
    hessian: "limited-memory",
    memory: 7,
    innerIterations: 10,
    merit: "flexible",
    backtracking: 5,
    barrier: 1e-3,
    barrierUpdate: "tenth",
    tolerance: 1e-10,
  },
);
table(parcel.history, { columns: ["iteration", "objective", "violation", "optimality", "barrier", "step"], digits: 7 });

// %% [markdown]
// ## Controlling an elliptic equation
//
// Thirteen problems of Maurer and Mittelmann steer the solution $y$ of $-\Delta y + d(y, u) = 0$ on the unit square
// towards a target, under bounds on $y$ and on the control $u$. The paper solves them on a $99 \times 99$ grid, with up to
// 19,998 variables. By default we solve all on a coarser grid, and example 9 also on the paper's; `--full` solves all there.

// %%
// deno-fmt-ignore
const table1 = [
  0.19652520, 0.09669517, 0.32100999, 0.24917886, 0.55224625, 0.01507905, 0.26389870,
  0.16166432, 0.06216416, 0.05645702, 0.11026722, 0.07806690, 0.05267343,
];
const elliptic = table1.map((_, k) => solveNlp(ellipticControl(k + 1, points), { method }));
const atFullSize = full
  ? elliptic.map((result, k) => ({ result, example: k + 1 }))
  : [{ result: solveNlp(ellipticControl(9), { method }), example: 9 }];

const { values } = elliptic[shown - 1], inside = Array.from({ length: points }, (_, k) => k + 1);
const field = (name: string) => inside.map((j) => inside.map((i) => values[`${name}_${i}_${j}`] ?? NaN));
const edge = 0.5 / (points + 1);
const square = { x: [edge, 1 - edge], y: [edge, 1 - edge], xLabel: "x₁", yLabel: "x₂", width: 340 } as const;
plot([
  plotField(field("y"), { ...square, label: "state y", title: "The state flattens at its bound" }),
  plotField(field("u"), { ...square, label: "control u", title: "The control saturates" }),
], { columns: 2, title: `Example ${shown}` });

// %%
table(
  elliptic.map(({ x, y, status, objective, iterations, seconds }, k) => ({
    example: k + 1,
    variables: x.length,
    rows: y.length,
    status,
    objective,
    "paper, 99 × 99": table1[k],
    iterations,
    seconds: +seconds.toFixed(2),
  })),
  { digits: 7 },
);

// %% [markdown]
// ## Turning the dial
//
// Example 9 on the coarse grid, with each subproblem aimed at a barrier weight near zero. More inner iterations buy fewer
// outer ones, and so fewer evaluations of the model. The factorisations soon rise again. So SQP pays when
// evaluations are dear, and the interior-point end, our default, when they are cheap.

// %%
const coarse = ellipticControl(9, 19);
const dial = innerLimits.map((innerIterations) =>
  solveNlp(coarse, { method, innerIterations, innerBarrier: "tolerance", innerStart: "shifted" })
);
const work = dial.flatMap(({ iterations, details }, k) => [
  { limit: innerLimits[k], count: iterations, kind: "outer iterations" },
  { limit: innerLimits[k], count: details!.factorizations, kind: "factorisations" },
]);
plot({
  x: { type: "log", label: "inner limit", ticks: innerLimits, tickFormat: "d" },
  y: { label: "count", zero: true, grid: true },
  marks: [
    Plot.line(work, { x: "limit", y: "count", stroke: "kind" }),
    Plot.dot(work, { x: "limit", y: "count", fill: "kind" }),
  ],
});

// %% [markdown]
// The paper uses no second derivatives. On this example seven pairs do nearly as well as the exact Hessian.

// %%
const limited = solveNlp(coarse, { method, hessian: "limited-memory", memory: 7 });
plotConvergence(
  { "exact Hessian": dial[0], "7 pairs": limited, "exact Hessian, SQP": dial.at(-1)! },
  { y: "optimality", yLabel: "error in the optimality conditions", tolerance: 1e-6 },
);

// %% [markdown]
// ## Problems from CUTEr
//
// We have written out 11 of the 34 problems in the paper's Table 3. Nine are solved here at the paper's sizes. CLNLBEAM
// has 500 intervals in place of 20,000, unless `--full` is given. COSHFUN, on which the paper ran out of iterations, has no
// minimum: with $x_{3k} = -1$ its rows fall like $-2x_{3k-2}^2$, so we leave it out.

// %%
const table3: Partial<Record<CuterName, number>> = {
  GILBERT: 2459.470,
  DTOC1A: 4.138914,
  DTOC1B: 7.138852,
  DTOC1C: 35.19935,
  DTOC1D: 47.60303,
  DTOC2: 0.5074931,
  DTOC5: 1.531073,
  DTOC6: 134850.4,
  ORTHRDM2: 311.0153,
  CLNLBEAM: 350,
};
const cuter = Object.entries(table3).map(([name, paper]) => {
  const problem = cuterProblem(name as CuterName, name === "CLNLBEAM" && !full ? 500 : undefined);
  const { x, y, status, objective, iterations } = solveNlp(problem, { method });
  // To first order, the most that a violation of 1e-6 in every row can take off the objective.
  const leeway = 1e-6 * y.reduce((sum, multiplier) => sum + Math.abs(multiplier), 0);
  return { name, variables: x.length, status, objective, paper, leeway, iterations };
});
table(cuter, { digits: 7 });

// %% [markdown]
// ## Use it on your own problem
//
// Formulas get exact sparse derivatives, and go to this method with no options at all. Raise `innerIterations` if each
// evaluation is slow. This is the lightest can that holds a litre, in cm, when its ends are twice as thick as its wall.

// %%
solveNlp({
  variables: { r: { start: 3, lower: 0 }, h: { start: 10, lower: 0 } },
  minimize: "2 pi r h + 4 pi r^2",
  subjectTo: ["pi r^2 h >= 1000"],
});

// %% [markdown]
// ## The paper's claims

// %%
const reasons: Record<string, string> = {
  DTOC2: "The paper's value is lower, by less than its tolerance of 1e-6 on the rows could explain.",
  DTOC5: "The paper's value is lower, by less than its tolerance of 1e-6 on the rows could explain.",
  CLNLBEAM: "The paper stops at the unbent beam, a stationary point. Second derivatives lead on to a buckled one.",
};
claims([
  { claim: "The parcel's objective", paper: -3456, computed: parcel.objective, tolerance: 1e-9 },
  ...atFullSize.map(({ result: { objective, status }, example }) => ({
    claim: `Table 1, example ${example}, to 2e-5`,
    paper: table1[example - 1],
    computed: objective,
    holds: status === "solved" && Math.abs(objective - table1[example - 1]) <= 2e-5,
  })),
  {
    claim: "A large inner limit needs fewer outer iterations than a limit of 1",
    paper: "SQP at one end, interior points at the other",
    computed: `${dial.at(-1)!.iterations} against ${dial[0].iterations}`,
    holds: dial.every(({ status }) => status === "solved") && dial.at(-1)!.iterations < dial[0].iterations,
  },
  {
    claim: "Gradients for example 9 with 7 pairs, to a factor of 2",
    paper: 15,
    computed: limited.counts.gradients,
    holds: limited.status === "solved" && limited.counts.gradients <= 30,
    substitute: true,
    reason: "On the coarse grid, from our own start and to a tolerance of 1e-6.",
  },
  ...cuter.map(({ name, paper, objective }) => ({
    claim: `Table 3, ${name}`,
    paper,
    computed: objective,
    tolerance: 2e-5,
    ...name in reasons && { expected: "differs" as const, reason: reasons[name] },
  })),
]);

// %% [markdown]
// ## Notes
//
// We worked from a scanned text, so these faults may not be the authors'. The slack step (18) must read
// $\Delta s = U^{-1}(\mu e - S\Delta u) - s$, and the flexible penalty function needs $r_3 = \lVert g(x) + s\rVert_2$.
//
// The paper is a user's guide and leaves out the penalty updates, the inner stopping test and the treatment of equations
// and bounds, so optima can be compared but iterates cannot. Our default is not its flexible penalty function but the
// filter of Wächter and Biegler (2006), with their restoration phase. In examples 7 and 8 the bound on the state holds in
// the interior only, which is what matches Table 1. Table 2 needs the public Hock-Schittkowski files:
// `docs/sqp-ipm.md` gives our rates on 235 of its 306 problems.
