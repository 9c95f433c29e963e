// %% [markdown]
// # Tangential ADI for indefinite Lyapunov equations
//
// Low-rank ADI adds as many columns in each step as the equation has inputs, whether or not they are all needed.
// Tangential ADI adds one, in the direction that matters most. This notebook compares the two, in columns and in time,
// after R. Smith and S. W. R. Werner, *A tangential low-rank ADI method for solving indefinite Lyapunov equations*.
// The paper does not give its matrices, so **every problem here is a substitute of ours**.
//
// ## The problem
//
// We want a thin factorisation $X \approx L D L^H$ of the solution of
//
// $$
// A X E^H + E X A^H + B R B^H = 0,
// $$
//
// where $(A, E)$ is large, sparse and stable, $B$ has $m$ columns and $R$ may be indefinite. Such equations turn up inside
// iterations for Riccati equations and for bilinear systems, and there $m$ can be large.
//
// ## The idea
//
// The residual of an ADI iterate is $W R W^H$, starting from $W = B$. A block step solves $(A + \alpha E) V = W$ and appends
// all of $V$ to $L$. A tangential step takes one eigenpair $(s, t)$ of $R$:
//
// $$
// (A + \alpha E)\, v = W t, \qquad W \leftarrow W - 2 \operatorname{Re}(\alpha)\, E v t^H, \qquad L \leftarrow [L, v],
// $$
//
// and $D$ gains the entry $-2 \operatorname{Re}(\alpha)\, s$. In the eigenbasis of $R$ the equation is a signed sum of
// $m$ equations of rank one, and each step advances one of them. The best is the one with the longest $v$, which a
// projection on the last 20 columns estimates cheaply. The same projection supplies the shifts $\alpha$.

// %%
import {
  claims,
  type ComplexMatrixLike,
  lowRankLyapunov,
  type LowRankLyapunovOptions,
  type LowRankLyapunovProblem,
  matrix,
  plotConvergence,
  table,
} from "@costate/costate";
import {
  chainLyapunov,
  complexTridiagonalLyapunov,
  heatLyapunov,
  tridiagonalLyapunov,
} from "@costate/costate/problems";

const full = Deno.args.includes("--full");
const order = full ? 1000 : 500; // of the tridiagonal problems and the chain
const inputs = full ? 20 : 10;
const points = full ? 40 : 30; // nodes along a side of the heat problems
const bilinearRank = full ? 60 : 30;
const tolerance = 1e-12;

function run(problem: LowRankLyapunovProblem<ComplexMatrixLike>, options: LowRankLyapunovOptions = {}) {
  const result = lowRankLyapunov(problem, { shifts: "projection", tolerance, ...options });
  return { ...result, last: result.history.at(-1)! };
}
const tangential = { method: "tangential" } as const;
const axes = { x: "columns", y: "residual", xLabel: "columns of L", yLabel: "relative residual", tolerance };

// %% [markdown]
// ## Which direction?
//
// The full rule solves for all $m$ candidates and keeps the longest. The projected rule estimates them. The residual
// rule takes the largest $W t$ and ignores the shift. As in the paper, we leave the constant term uncompressed here.

// %%
const tridiagonal = tridiagonalLyapunov(order, 10);
const rule = (directions: LowRankLyapunovOptions["directions"]) =>
  run(tridiagonal, { ...tangential, directions, compress: false });
const rules = {
  block: run(tridiagonal),
  full: rule("full"),
  projected: rule("projected"),
  residual: rule("residual"),
};
plotConvergence(rules, { ...axes, title: "Rules for picking an eigenvector of R" });

// %% [markdown]
// Any direction $t$ with $t^H R^{-1} t \ne 0$ gives a valid step, but not always a useful one. If it mixes positive and
// negative eigenvectors, that product can be small, and the step magnifies the residual.

// %%
const scattered = matrix(
  Array.from({ length: 10 }, (_, i) => Array.from({ length: 200 }, (_, j) => Math.sin((i + 1) ** 2 * (j + 1) ** 2))),
);
const arbitrary = rule(scattered);
plotConvergence({ eigenvectors: rules.projected, "arbitrary directions": arbitrary }, {
  ...axes,
  title: "Arbitrary directions diverge",
});

// %% [markdown]
// ## Block against tangential
//
// Five problems stand in for the paper's: a real and a complex tridiagonal pencil for its random matrices, heat flow for
// its steel profile, the same with a bilinear term, and a chain of masses for its gyroscope. Both methods use projection
// shifts. As in the paper, block ADI takes the constant term as it comes.

// %%
const problems = {
  real: tridiagonalLyapunov(order, inputs),
  complex: complexTridiagonalLyapunov(order, inputs),
  heat: heatLyapunov(points),
  bilinear: heatLyapunov(points, bilinearRank),
  chain: chainLyapunov(order / 2, full ? 12 : 6),
};
const runs = Object.fromEntries(
  Object.entries(problems).map(([name, problem]) => [name, {
    block: run(problem, { compress: false }),
    tangential: run(problem, tangential),
  }]),
);
table(
  Object.entries(runs).flatMap(([problem, both]) =>
    Object.entries(both).map(([method, { last, residuals }]) => ({
      problem,
      method,
      columns: last.columns,
      "implicit residual": last.residual.toExponential(2),
      "true residual": residuals.equation.toExponential(2),
      trace: last.trace.toPrecision(10),
      "seconds iterating": last.seconds.toFixed(2),
    }))
  ),
);

// %% [markdown]
// Fewer columns is not less time: a block step shares one sparse factorisation among $m$ columns, and a tangential step
// pays for its own.
//
// The bilinear problem is where tangential steps should gain most, because its constant term is wide and of uneven
// weight. Part of that gain is open to block ADI too, by cutting the constant term to its numerical rank first.

// %%
const compressedBlock = run(problems.bilinear);
plotConvergence({
  block: runs.bilinear.block,
  "block, compressed": compressedBlock,
  "tangential, compressed": runs.bilinear.tangential,
}, { ...axes, title: `The bilinear problem, m = ${problems.bilinear.B.cols}` });

// %% [markdown]
// ## Use it on your own problem
//
// `E` and `R` may be left out, and any matrix may be complex. `directionsPerShift: 6` shares each factorisation among six
// steps. Leave `method` out for block ADI, which is the better choice unless the width of $L$ is what limits you.

// %%
lowRankLyapunov({
  A: [[-1, 2, 0], [-2, -2, 1], [0, -1, -3]],
  B: [[1, 0], [0, 1], [1, 1]],
  R: [[1, 2], [2, -1]],
}, { method: "tangential" });

// %% [markdown]
// ## The paper's claims
//
// Our problems are smaller than the paper's and different from them, so a saving that fails to appear here does not
// refute it.

// %%
const everyRun = Object.values(runs).flatMap((both) => [both.block, both.tangential]);
const worstResidual = Math.max(...everyRun.map(({ residuals }) => residuals.equation));
const worstGap = Math.max(...everyRun.map(({ last, residuals }) => Math.abs(residuals.equation - last.residual)));
const [block, byFull, byProjection, byResidual] = Object.values(rules).map(({ last }) => last.columns);
const saving = (name: string) => runs[name].block.last.columns / runs[name].tangential.last.columns;
const counts = (name: string) => `${runs[name].tangential.last.columns} against ${runs[name].block.last.columns}`;
const slowdowns = Object.values(runs).map((both) => both.tangential.last.seconds / both.block.last.seconds);
claims([
  {
    claim: "Eigenvector directions keep up with block ADI (Figure 1)",
    paper: "similar convergence",
    computed: `${byProjection} columns against ${block}`,
    holds: rules.projected.status === "solved" && byProjection <= 1.1 * block,
    substitute: true,
  },
  {
    claim: "Arbitrary directions diverge (Figure 1)",
    paper: "divergence",
    computed: `residual ${arbitrary.residuals.equation.toExponential(0)} at ${arbitrary.last.columns} columns`,
    holds: arbitrary.residuals.equation > 1e6,
    substitute: true,
  },
  {
    claim: "The projected rule is close to the full one, and the residual rule last (Figure 2)",
    paper: "full, projected, residual",
    computed: `${byFull}, ${byProjection}, ${byResidual} columns`,
    holds: Math.abs(byProjection / byFull - 1) <= 0.1 && byResidual > Math.max(byFull, byProjection),
    substitute: true,
  },
  {
    claim: "Both methods converge, on real and complex data (Figure 3)",
    paper: "residual 1e-12",
    computed: `at most ${worstResidual.toExponential(1)}`,
    holds: worstResidual <= tolerance,
    substitute: true,
  },
  {
    claim: "Implicit and true residuals agree (Figure 3)",
    paper: "they align",
    computed: `they differ by at most ${worstGap.toExponential(0)}`,
    holds: worstGap < 0.05 * tolerance,
    reason: "The true residual has a rounding floor, so the gap is judged against the tolerance",
    substitute: true,
  },
  {
    claim: "Tangential ADI needs fewer columns for heat flow (Figure 4)",
    paper: "about 50 fewer",
    computed: counts("heat"),
    holds: saving("heat") > 1,
    substitute: true,
    reason: "Only the sign of the saving is compared",
  },
  {
    claim: "Factor saved on the bilinear problem (Figure 5)",
    paper: 32,
    computed: Number(saving("bilinear").toFixed(1)),
    tolerance: 0.25,
    substitute: true,
    expected: "differs",
    reason: `${counts("bilinear")} columns; block ADI on the compressed term needs ${compressedBlock.last.columns}`,
  },
  {
    claim: "Columns saved on a mechanical system (Figure 6)",
    paper: "about 20%",
    computed: `${(100 - 100 / saving("chain")).toFixed(0)}%: ${counts("chain")}`,
    holds: Math.abs(1 - 1 / saving("chain") - 0.2) <= 0.1,
    substitute: true,
  },
  {
    claim: "Fewer columns also take less time",
    paper: "not claimed",
    computed: `${Math.min(...slowdowns).toFixed(1)} to ${
      Math.max(...slowdowns).toFixed(1)
    } times the time of block ADI`,
    holds: Math.max(...slowdowns) < 1,
    timing: true,
    expected: "differs",
    reason: "Each tangential step needs its own factorisation and projection",
  },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'.
//
// - For complex data, Algorithm 5 must return the *conjugates* of the Ritz values: the factor in (21) vanishes at
//   $\alpha = \bar\lambda$.
// - The first batch of shifts is empty if $B^H A B = 0$, as for the chain. We then add $A^{-1} E B$ to the space.
// - Algorithm 8 can starve a direction that the recent columns do not see. If its choice of $W t$ is under a tenth of the
//   largest, we take the largest.
// - Rules (26) to (28) ignore the eigenvalues of $R$. We weight each direction by $\sqrt{|s|}$.
// - Equation (4) lacks its factors $E$, and (31) its last transpose.
