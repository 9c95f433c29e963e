// %% [markdown]
// # Optimising when only two digits can be trusted
//
// The values of a simulator carry errors from meshes, iterations and random sampling, and differences magnify them. An
// ordinary SQP method soon finds no step that goes downhill, and gives up. A few simple recoveries let it go on, even
// when every value is wrong by up to one per cent.
//
// The source is K. Schittkowski, *A Robust Implementation of a Sequential Quadratic Programming Algorithm with Successive
// Error Restoration*, University of Bayreuth, 2010.
//
// ## The idea
//
// Each iteration minimises $\nabla f^T d + \tfrac12 d^T B d$ subject to the linearised constraints, where $B$ is a BFGS
// matrix. A search along $d$ then asks an augmented Lagrangian $\phi$ to fall. When that fails, the method tries in turn:
//
// 1. a **non-monotone** test, which compares the step with the worst of the last 30 iterates,
//    $\phi_k(\alpha) \le \max_j \phi_j(0) + \mu \alpha \phi_k'(0)$;
// 2. an **internal restart**, which replaces $B$, perhaps spoiled by noise, with $10^4 I$;
// 3. an **external restart** from the best earlier iterate, if the run has ended above it.
//
// With a relative noise $\eta$, central differences take steps of $\eta^{1/3}$ times the size of the variable. We add two
// things to the paper. A stalled run first restores feasibility by least squares, which here counts among the restarts.
// And the method measures the noise at each iterate, and checks its steps against shorter ones.

// %%
import { claims, Plot, plot, plotConvergence, solveNlp, table, toFunctionNlp } from "@costate/costate";
import type { FunctionNlp, NoisySqpOptions } from "@costate/costate";
import { classifyRun, ellipticControl, hockSchittkowski, withNoise } from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const levels = full ? [0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2] : [0, 1e-6, 1e-4, 1e-2];
const seeds = [1, 2, 3];
const gridPoints = full ? 19 : 7;

// %% [markdown]
// ## Success under noise
//
// The paper uses 306 test problems, and we use the 65 of them that come with this toolkit. Every value is multiplied by
// $1 + \varepsilon\rho$ with a fresh $\rho$ between −1 and 1. Answers are judged without noise. A run is a *strict*
// success if it violates nothing by $10^{-4}$ and is within 1 % of the best known value. The paper's rule also counts any
// feasible point at which the solver says that it has converged.

// %%
const problems = hockSchittkowski().map(({ problem, best }) => ({ problem: toFunctionNlp(problem), best }));
const noRestarts = { measureNoise: false, internalRestarts: false, externalRestarts: false };
const modes: Record<string, NoisySqpOptions> = {
  "monotone": { ...noRestarts, nonMonotone: 0 },
  "non-monotone": noRestarts,
  "with restarts": { measureNoise: false },
  "with measured noise": {},
};

function violation({ constraints, rowLower, rowUpper }: FunctionNlp, x: Float64Array): number {
  const [values, lower, upper] = [constraints?.(x) ?? [], rowLower, rowUpper] as Float64Array[];
  return Math.max(0, ...values.map((value, i) => Math.max(lower[i] - value, value - upper[i])));
}

const scores = levels.flatMap((noise) =>
  Object.entries(modes).map(([mode, options]) => {
    const bySeed = (noise > 0 ? seeds : [1]).map((seed) =>
      problems.map(({ problem, best }, k) => {
        const noisy = withNoise(problem, noise, 1000 * seed + k);
        const { x, status, evaluations } = solveNlp(noisy, { method: "noisy-sqp", noise, ...options });
        const end = {
          objective: problem.minimize!(x),
          violation: violation(problem, x),
          converged: status === "solved",
        };
        return { verdict: classifyRun({ ...end, best }), evaluations };
      })
    );
    const runs = bySeed.flat(),
      share = (some: typeof runs, ...verdicts: string[]): number =>
        100 * some.filter(({ verdict }) => verdicts.includes(verdict)).length / some.length;
    const lenient = (some: typeof runs): number => share(some, "successful", "acceptable");
    return {
      noise,
      mode,
      "paper's rule": lenient(runs),
      "worst seed": Math.min(...bySeed.map(lenient)),
      "strict": share(runs, "successful"),
      evaluations: Math.round(runs.reduce((sum, run) => sum + run.evaluations, 0) / runs.length),
    };
  })
);
const label = (noise: number): string => noise > 0 ? noise.toExponential(0) : "none";
plot(
  (["paper's rule", "strict"] as const).map((rule) => ({
    x: { label: "relative noise", type: "point", domain: levels.map(label) },
    y: { label: `successes, ${rule} (%)`, domain: [0, 100] },
    color: { domain: Object.keys(modes) },
    marks: [Plot.line(scores, { x: (row) => label(row.noise), y: rule, stroke: "mode", marker: "dot" })],
  })),
  { columns: 2 },
);

// %% [markdown]
// The rates are in per cent, over three seeds. Robustness is paid for in evaluations, which here include those for
// differences.

// %%
table(scores);

// %% [markdown]
// ## Scaled restarts
//
// A different trouble is a matrix $B$ of the wrong size. In these five control problems for an elliptic equation, the
// objective carries the factor $h^2$, so $B = I$ is far too large, and BFGS corrects only one direction a step. Replacing
// $B$ by $\gamma I$ at every seventh step, with $\gamma$ the curvature along the last step, corrects all at once. With
// `--full` the grid is the paper's, with over 700 variables, and takes many minutes.

// %%
const references = [0.0459030998, 0.0403909738, 0.1100956112, 0.0758334136, 0.0513653967];
const elliptic = references.map((reference, k) => {
  const problem = ellipticControl(9 + k, gridPoints);
  const best = gridPoints === 19 ? reference : solveNlp(problem, { method: "sqp-ipm", tolerance: 1e-10 }).objective;
  const [never, first, seventh] = (["never", "first", 7] as const).map((scaledRestarts) =>
    solveNlp(problem, { method: "noisy-sqp", scaledRestarts, maxIterations: 200 })
  );
  return { never, first, seventh, error: Math.abs(seventh.objective - best) };
});
table(elliptic.map(({ never, first, seventh, error }, k) => ({
  "problem": k + 1,
  "iterations, never scaled": never.iterations,
  "first step": first.iterations,
  "every seventh": seventh.iterations,
  "objective": seventh.objective,
  error,
})));

// %%
plotConvergence({ "never scaled": elliptic[3].never, "every seventh step": elliptic[3].seventh }, {
  title: "Elliptic problem 4",
  yLabel: "optimality error",
});

// %% [markdown]
// ## Use it on your own problem
//
// State how wrong a value can be as `noise`, and `solveNlp` picks this method. Here the volume of a parcel is known only
// to the nearest 10, out of 3456 at the optimum (24, 12, 12). The message says how large a gradient the noise could hide.

// %%
solveNlp({
  start: [10, 10, 10],
  lower: 0,
  upper: 42,
  maximize: ([a, b, c]) => 10 * Math.round(a * b * c / 10),
  linear: { A: [[1, 2, 2]], upper: 72 },
}, { noise: 0.002 });

// %% [markdown]
// ## The paper's claims

// %%
const rate = (noise: number, mode: string, rule: "paper's rule" | "strict" = "paper's rule"): number =>
  scores.find((row) => row.noise === noise && row.mode === mode)![rule];
const [monotone, nonMonotone, restarted] = Object.keys(modes).map((mode) => rate(1e-2, mode));
const percent = (value: number): string => `${value.toFixed(0)} %`;
const total = (run: "never" | "seventh"): number => elliptic.reduce((sum, row) => sum + row[run].iterations, 0);
const worstError = Math.max(...elliptic.map(({ error }) => error)), substitute = true;
claims([
  {
    claim: "Without noise, all problems are solved",
    paper: "100 %",
    computed: `${percent(rate(0, "with restarts"))}; strictly, ${percent(rate(0, "with restarts", "strict"))}`,
    holds: rate(0, "with restarts") >= 98,
    substitute,
  },
  {
    claim: "At 1 % noise, about nine in ten are still solved",
    paper: "91 %",
    computed: `${percent(restarted)}; strictly, ${percent(rate(1e-2, "with restarts", "strict"))}`,
    holds: restarted >= 85,
    substitute,
    reason: `With measured noise, our default, ${percent(rate(1e-2, "with measured noise"))}`,
  },
  {
    claim: "The non-monotone search helps, and restarts help further",
    paper: "43 %, 67 %, 91 %",
    computed: [monotone, nonMonotone, restarted].map(percent).join(", "),
    holds: monotone < nonMonotone && nonMonotone < restarted,
    substitute,
  },
  {
    claim: "The five elliptic optima are reached",
    paper: "to 1e-7",
    computed: `to ${worstError.toExponential(0)}`,
    holds: worstError < 1e-7,
    substitute: gridPoints !== 19,
  },
  {
    claim: "Scaling at every seventh step saves half the iterations or more",
    paper: "252 against 574",
    computed: `${total("seventh")} against ${total("never")}`,
    holds: 2 * total("seventh") < total("never"),
    substitute: gridPoints !== 19,
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the author's.
//
// - Step 2 of Algorithm 2.1 has lost a minus sign in its denominator.
// - Multiplying the first merit by $t > 1$ lowers it when it is negative. We add $(t - 1)|\phi|$.
// - The paper gives no rule for the penalties, no stopping test and no limit on restarts. Ours are in
//   `docs/noisy-functions.md`.
// - The paper's difference step shrinks to $10^{-5}\eta^{1/3}$ where a variable is zero. We keep it at $\eta^{1/3}$;
//   `typicalSize: 1e-5` gives the paper's.
