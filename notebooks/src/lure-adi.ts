// %% [markdown]
// # Low-rank ADI for Lur'e equations
//
// A passive system never gives back more energy than it was given. For a model with thousands of states, the proof of
// that is a matrix too large to store, but close to one of low rank. This notebook computes a thin factor of it for a
// convection-diffusion model with 4900 states, and reruns the experiment of A. Massoudi, M. R. Opmeer and T. Reis,
// *The ADI method for bounded real and positive real Lur'e equations*, Numerische Mathematik 135 (2017), 431–458.
//
// ## The problem
//
// A stable system $E\dot x = Ax + Bu$, $y = Cx + Du$ is passive if some $X \succeq 0$ makes
//
// $$
// M(X) = \begin{bmatrix} A^\top X E + E^\top X A & E^\top X B - C^\top \\ B^\top X E - C & -D - D^\top \end{bmatrix} \preceq 0.
// $$
//
// The least such $X$ measures the energy that can be drawn from each state, and it is what a model reduction needs in
// order to keep passivity. It gives $M(X)$ a rank of at most $m$, the number of inputs: that is the *positive real
// Lur'e equation*. If $D + D^\top$ is invertible, it is a Riccati equation. Here $D = 0$, and it is not.
//
// ## The idea
//
// The available energy is the value of an optimal control problem. Shifts $\alpha_1, \dots, \alpha_k$ in the left
// half-plane span a space of signals $e^{\alpha_j t}$, and restricted to that space the problem has the value
//
// $$
// X_k = S_k^\top (F_k + F_k^\top)^{+} S_k.
// $$
//
// Each shift adds a block row to $S_k$, for one sparse solve with $A^\top + \alpha_k E^\top$. The small matrix $F_k$ is
// the system's input-output map on those signals. A Cholesky factor of $F_k + F_k^\top$ grows with it, so that
// $X_k = Z_k Z_k^\top$ only gains columns. A larger space can only yield more energy, so $X_k$ rises towards $X$.

// %%
import {
  balancedTruncation,
  claims,
  frequencyResponse,
  hinfNorm,
  lowRankLure,
  type LowRankLureOptions,
  type LowRankLureResult,
  matrix,
  plotBode,
  plotConvergence,
  plotField,
  plotSingularValues,
  plotSpectrum,
  poles,
  table,
} from "@costate/costate";
import { convectionDiffusion } from "@costate/costate/problems";

const points = 70; // nodes along a side, so 4900 states
const velocities = [10, 45];
const tolerance = 1e-13;
const maxIterations = 100;
const order = 20; // of the reduced model

// %% [markdown]
// ## The model
//
// Heat spreads and drifts on the unit square, $\partial_t x = 0.45\,\Delta x + b\,(\partial_1 x + \partial_2 x)$. The
// input is $u = \partial_\nu x + 3x$ on the boundary, and the output is the integral of $x$ along it. The paper does not
// give its matrices, so we assemble them from its description, on linear triangles.
//
// The paper tries two sets of 30 shifts. Wachspress's are real, and optimal for the diffusion alone. Penzl's are picked
// among approximate eigenvalues of the optimal closed loop, at the price of 450 Arnoldi steps. After one pass, the most
// effective of each set are repeated. Our default needs no preparation: it reads shifts from the newest columns.
//
// With $D = 0$ the optimal input starts with an impulse. One huge first shift stands in for it.

// %%
const strategies: Record<string, LowRankLureOptions> = {
  Wachspress: {
    shifts: { method: "wachspress", cycle: 13, interval: [-2 * Math.PI ** 2, -2 * (points * Math.PI) ** 2] },
    firstShift: -1e12,
  },
  Penzl: { shifts: { method: "penzl", cycle: 10, center: 1 }, firstShift: -1e12 },
  default: {},
};
const models = velocities.map((velocity) => convectionDiffusion({ points, velocity }));
const [slow, fast] = models.map((model) => {
  const runs: Record<string, LowRankLureResult> = {};
  for (const [name, options] of Object.entries(strategies)) {
    runs[name] = lowRankLure({ ...model, kind: "positive-real" }, { ...options, tolerance, maxIterations });
  }
  return runs;
});
const residualAxes = { y: "residual", xLabel: "ADI steps", yLabel: "relative residual", tolerance };
plotConvergence(slow, { ...residualAxes, title: `Residual at b = ${velocities[0]}` });

// %% [markdown]
// Stronger convection moves the spectrum away from the real axis, where real shifts cannot follow it.

// %%
plotConvergence(fast, { ...residualAxes, title: `Residual at b = ${velocities[1]}` });

// %%
const shiftsOf = ({ history }: LowRankLureResult) =>
  history.slice(1).flatMap(({ shiftRe: re, shiftIm: im }) => im === 0 ? [{ re, im }] : [{ re, im }, { re, im: -im }]);
plotSpectrum(Object.fromEntries(Object.entries(fast).map(([name, run]) => [name, shiftsOf(run)])), {
  symlog: true,
  title: `The shifts after the first, at b = ${velocities[1]}`,
});

// %% [markdown]
// The trace of $X_k$ is the sum of the squares of the entries of $Z_k$. It rises to the same limit whatever the shifts.

// %%
plotConvergence(fast, {
  y: "trace",
  log: false,
  xLabel: "ADI steps",
  yLabel: "trace of the iterate",
  title: `The trace at b = ${velocities[1]}`,
});

// %%
const traceOf = ({ Z }: LowRankLureResult) => Z.norm() ** 2;
table(
  [slow, fast].flatMap((runs, k) =>
    Object.entries(runs).map(([shifts, run]) => ({
      b: velocities[k],
      shifts,
      status: run.status,
      steps: run.iterations,
      residual: run.residuals.equation.toExponential(1),
      "‖BᵀXE − C‖ / ‖C‖": run.residuals.constraint.toExponential(1),
      trace: traceOf(run).toFixed(2),
      seconds: run.seconds.toFixed(1),
    }))
  ),
);

// %% [markdown]
// A tiny residual does not mean an equally tiny error here. The size of the first shift limits how well $B^\top X E = C$
// holds, and that column of the table is the better guide to the error of $X$.
//
// The diagonal of $X$ shows where a spot of heat is worth most. The boundary nodes, which the output sees at once, are
// left out of the picture. The flow runs towards the origin.

// %%
function interiorEnergy({ Z }: LowRankLureResult) {
  const inner = Array.from({ length: points - 2 }, (_, k) => k + 1);
  const energy = (node: number) => Z.slice({ rows: [node, node + 1] }).norm() ** 2;
  return matrix(inner.map((j) => inner.map((i) => Math.log10(energy(i + points * j)))));
}
plotField({
  [`b = ${velocities[0]}`]: interiorEnergy(slow.default),
  [`b = ${velocities[1]}`]: interiorEnergy(fast.default),
}, {
  x: [0, 1],
  y: [0, 1],
  xLabel: "ξ₁",
  yLabel: "ξ₂",
  label: "log₁₀ Xᵢᵢ",
  diverging: false,
  title: "Available energy, node by node",
});

// %% [markdown]
// ## Use it on your own problem
//
// Pass dense or sparse matrices, with `E` and `D` if you have them. `"bounded-real"` certifies a gain of at most 1 in
// place of passivity. A system without the property gets the status `"infeasible"`: try `B: [3, 0, 3]`.

// %%
lowRankLure({
  A: [[-1, 2, 0], [-2, -2, 1], [0, -1, -3]],
  B: [0.5, 0, 0.5],
  C: [1, 0.5, 0.5],
  D: 0.25,
  kind: "bounded-real",
});

// %% [markdown]
// ## The paper's claims
//
// The paper only cites its residual and gives no rule for the most effective shifts, so step counts can only agree
// roughly. Ours is the norm of $M(X_k)$ without its $m$ most negative eigenvalues, relative to that of $M(X_k)$.

// %%
const stepsOf = (run: LowRankLureResult) => run.status === "solved" ? run.iterations : Infinity;
const shown = (run: LowRankLureResult) => run.status === "solved" ? run.iterations : `more than ${run.iterations}`;
const falls = [slow, fast].flatMap(Object.values).flatMap(({ history }: LowRankLureResult) =>
  history.filter((row, k) => k > 0 && row.trace < history[k - 1].trace)
);
const disagreement = Math.abs(traceOf(slow.Wachspress) / traceOf(slow.Penzl) - 1);
const withoutImpulse = lowRankLure({ ...models[0], kind: "positive-real" }, {
  ...strategies.Wachspress,
  firstShift: false,
  tolerance,
  maxIterations,
});
claims([
  {
    claim: "Penzl's shifts take about 51 steps, b = 10",
    paper: "51",
    computed: shown(slow.Penzl),
    holds: Math.abs(stepsOf(slow.Penzl) - 51) <= 0.25 * 51,
    reason: "Agreement within a quarter counts",
  },
  {
    claim: "Wachspress's shifts need more steps, b = 10",
    paper: "more than 80, against 51",
    computed: `${shown(slow.Wachspress)}, against ${shown(slow.Penzl)}`,
    holds: stepsOf(slow.Wachspress) > 1.25 * stepsOf(slow.Penzl),
  },
  {
    claim: "Penzl's shifts still converge at b = 45, but later",
    paper: "more steps than at b = 10",
    computed: `${shown(fast.Penzl)}, against ${shown(slow.Penzl)}`,
    holds: fast.Penzl.status === "solved" && stepsOf(fast.Penzl) > stepsOf(slow.Penzl),
  },
  {
    claim: "Wachspress's shifts are slow at b = 45",
    paper: "slow",
    computed: `residual ${
      fast.Wachspress.residuals.equation.toExponential(0)
    } after ${fast.Wachspress.iterations} steps`,
    holds: fast.Wachspress.residuals.equation > 1e3 * tolerance,
  },
  { claim: "Steps at which the trace falls", paper: 0, computed: falls.length },
  {
    claim: "Both sets of shifts lead to one trace, b = 10",
    paper: "the same limit",
    computed: `relative gap ${disagreement.toExponential(0)}`,
    holds: disagreement < 1e-6,
  },
  {
    claim: "The singular equation needs a huge first shift",
    paper: "10¹², to follow the impulse",
    computed: `without it, residual ${withoutImpulse.residuals.equation.toExponential(0)}`,
    holds: withoutImpulse.residuals.equation > 1e3 * slow.Wachspress.residuals.equation,
  },
]);

// %% [markdown]
// ## A small model that stays passive
//
// This goes beyond the paper, to what the equation is for. `balancedTruncation` solves it for the model and for its
// dual, and keeps the states in which both solutions are large. The values that rank the states are at most 1. With
// $D = 0$ the first is exactly 1.

// %%
const reduction = balancedTruncation(models[0], { order, preserve: "passivity" });
const reduced = reduction.system;
plotSingularValues(reduction.singularValues, { order, yLabel: "positive real singular value" });

// %% [markdown]
// A stable system with one port is passive if its phase stays within ±90°. This one comes as close to that limit as
// it can, so an approximation has no room for error at high frequencies.

// %%
const frequencies = Array.from({ length: 28 }, (_, k) => 10 ** (k / 3 - 1));
plotBode({ [`${points ** 2} states`]: models[0], [`${reduced.A.rows} states`]: reduced }, { frequencies });

// %% [markdown]
// A plot can miss a narrow dip, so we test every frequency at once, without any Lur'e equation. $G$ is passive exactly
// if $(1 - G) / (1 + G)$ is stable with a gain of at most 1, and `hinfNorm` decides that from the eigenvalues of a
// Hamiltonian matrix. The gain is 1 at infinite frequency, where $G$ vanishes.

// %%
const { A, B, C } = reduced;
const scatteringGain = hinfNorm({ A: A.minus(B.times(C)), B, C: C.times(-2), D: 1 });
const wide = Array.from({ length: 1201 }, (_, k) => 10 ** (k / 100 - 2));
const leastRealPart = Math.min(...frequencyResponse(reduced, wide).map((G) => G.re.get(0, 0)));
const [slowest] = poles(reduced);
if (!(scatteringGain <= 1 + 1e-10 && leastRealPart > 0)) throw new Error("The reduced model is not passive");
table([
  { check: "order", value: String(A.rows) },
  { check: "largest real part of a pole", value: slowest.re.toFixed(1) },
  { check: "gain of (1 − G) / (1 + G)", value: scatteringGain.toFixed(10) },
  { check: "least Re G(iω), sampled from 0.01 to 10¹⁰ rad/s", value: leastRealPart.toExponential(1) },
]);

// %% [markdown]
// ## Corrections
//
// We worked from a scanned text, so these faults may not be the authors'. Our shifts have the opposite sign to theirs.
//
// - Lines 11 to 13 of Algorithm 1 are damaged. We build $F_k$ from small Sylvester equations, which also keeps a pair of
//   complex shifts in real arithmetic. The treatment of $E$ and the residual are our additions.
// - Equation (13) needs $F^* S$, the $L$ in (21) is $J$, and (34) should end in $-F_k^* S_k$.
// - The paper states that $A + A^\top$ is negative definite. In our assembly the convection term spoils that slightly;
//   every pivot of $F_k + F_k^\top$ was positive all the same.
