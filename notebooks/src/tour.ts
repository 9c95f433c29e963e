// %% [markdown]
// # A tour of costate
//
// From a model in a file to a working controller: load a heated plate, look at it, reduce it from 576 states to a
// handful, design a predictive controller and close the loop. Then solve a nonlinear program typed as formulas.
//
// ## Load a model
//
// An aluminium plate, 20 cm square and 2 mm thick, has its edges held at room temperature. Its excess temperature $T$
// obeys
//
// $$
// \frac{\partial T}{\partial t} = \alpha \, \nabla^2 T + \frac{\text{heating power per volume}}{\rho c},
// $$
//
// and a grid turns that into $\dot x = Ax + Bu$, $y = Cx$, with two heaters $u$ and two sensors $y$.

// %%
import {
  balancedTruncation,
  claims,
  closedLoop,
  discretize,
  hinfNorm,
  linearMpc,
  matrix,
  plotField,
  plotSigma,
  plotSingularValues,
  plotTrajectory,
  readMat,
  solve,
  solveNlp,
  table,
  writeMat,
} from "@costate/costate";
import { gridLaplacian } from "@costate/costate/problems";

const points = 24; // along each side of the plate
const order = 8; // states of the reduced model
const dt = 2, steps = 25; // the controller's sampling time in seconds, and how long it runs
const maxPower = 30; // watts for each heater
const target = [5, 3]; // kelvin above room temperature at the two sensors

// %% [markdown]
// So that this notebook needs no outside file, it first saves the plate as a MAT-file. With a model of your own, start
// at `readMat`.

// %%
const side = 0.2, thickness = 0.002, diffusivity = 9.7e-5, heatCapacity = 2.42e6; // in SI units
const spacing = side / (points + 1);

/** Weights that average the grid points around a place on the plate. */
function patch(x: number, y: number): number[] {
  const weights = Array.from({ length: points ** 2 }, (_, k) => {
    const distance = Math.hypot((k % points + 1) * spacing - y, (Math.floor(k / points) + 1) * spacing - x);
    return Math.exp(-((distance / 0.015) ** 2));
  });
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

const folder = await Deno.makeTempDir();
await writeMat(`${folder}/plate.mat`, {
  A: gridLaplacian(points).times(diffusivity / side ** 2),
  B: matrix([patch(0.06, 0.06), patch(0.15, 0.12)]).transpose().times(1 / (heatCapacity * thickness * spacing ** 2)),
  C: matrix([patch(0.07, 0.09), patch(0.13, 0.14)]),
});
const plate = await readMat(`${folder}/plate.mat`);
await Deno.remove(folder, { recursive: true });

// %% [markdown]
// ## Look at it
//
// With one heater at full power, the plate settles at $x = -A^{-1} B u$.

// %%
function settled(u: number[]): number[][] {
  const x = solve(plate.A, matrix(plate.B).times(u).times(-1));
  return Array.from({ length: points }, (_, i) => Array.from({ length: points }, (_, j) => x.get(i + points * j, 0)));
}

plotField({ "heater 1": settled([maxPower, 0]), "heater 2": settled([0, maxPower]) }, {
  x: [0, 20],
  y: [0, 20],
  xLabel: "x (cm)",
  yLabel: "y (cm)",
  label: "excess temperature (K)",
});

// %% [markdown]
// ## Reduce it
//
// Balanced truncation keeps the states that the heaters move most and the sensors see best. The Hankel singular values
// $\sigma_i$ rank them, and the error at any frequency is at most $2 \sum_{i > r} \sigma_i$ if $r$ states are kept.

// %%
const reduction = balancedTruncation(plate, { order });
const reduced = reduction.system;
reduction;

// %%
plotSingularValues(reduction.singularValues, { order, yLabel: "Hankel singular value (K/W)" });

// %%
plotSigma({ plate, reduced }, { largest: true, error: true, bound: reduction.errorBound });

// %% [markdown]
// ## Design a controller and close the loop
//
// At each sample the controller plans 20 steps ahead. It minimises $\tfrac12 \sum_k \|C x_k - \bar y\|^2$ plus a small
// price on changes of power, within the heaters' limits, and applies the first step of the plan.

// %%
const model = discretize(reduced, dt), C = matrix(model.C);
const controller = linearMpc({
  horizon: 20,
  A: model.A,
  B: model.B,
  Q: C.transpose().times(C),
  q: C.transpose().times(target).times(-1).data,
  R: [[0, 0], [0, 0]],
  slew: { weight: [[1e-3, 0], [0, 1e-3]] },
  uLower: 0,
  uUpper: maxPower,
});
const loop = closedLoop({ plant: model, controller, x0: new Float64Array(C.cols), steps });

// %% [markdown]
// The controller has only ever seen the reduced model, so its inputs are now fed to the whole plate. At order 8 the two
// responses lie on top of each other; try order 2.

// %%
const wholePlate = discretize(plate, dt);
const replay = closedLoop({
  plant: wholePlate,
  controller: (_, k) => loop.u[k],
  x0: new Float64Array(points ** 2),
  steps,
});
const predicted = loop.x.map((x) => C.times(x).data), sensed = replay.x.map((x) => wholePlate.C.times(x).data);

plotTrajectory({ "whole plate": { x: sensed, u: replay.u }, "reduced model": { x: predicted, u: loop.u } }, {
  dt,
  states: target.map((reference, i) => ({ name: `sensor ${i + 1}`, unit: "K", reference })),
  inputs: [1, 2].map((i) => ({ name: `heater ${i}`, unit: "W", lower: 0, upper: maxPower })),
});

// %% [markdown]
// ## Solve a nonlinear program
//
// The plate's electronics need a closed cylindrical housing of one litre. Which radius $r$ and height $h$ take the least
// sheet metal? Formulas are differentiated exactly, and the method is chosen for you.

// %%
const housing = solveNlp({
  variables: { r: { start: 1, lower: 0 }, h: { start: 1, lower: 0 } },
  minimize: "2 pi r^2 + 2 pi r h",
  subjectTo: ["pi r^2 h >= volume"],
  parameters: { volume: 1000 },
});
housing;

// %%
table([{ "radius (cm)": housing.values.r, "height (cm)": housing.values.h, "area (cm²)": housing.objective }]);

// %% [markdown]
// ## Check the answers
//
// Every notebook ends with a table that sets what was claimed beside what this run computed. Here the claims come from
// theory. Change a parameter at the top, run again, and see which of them still hold.

// %%
const finalError = Math.max(...target.map((y, i) => Math.abs(sensed[steps][i] - y)));
const gainError = Math.abs(hinfNorm(plate) - hinfNorm(reduced));

claims([
  {
    claim: "The reduced model's peak gain is off by no more than the error bound (K/W)",
    paper: reduction.errorBound,
    computed: gainError,
    holds: gainError <= reduction.errorBound,
  },
  {
    claim: "Both sensors of the whole plate reach their targets (K)",
    paper: "within 0.01",
    computed: finalError,
    holds: finalError < 0.01,
  },
  {
    claim: "The housing's radius is ∛(V / 2π) (cm)",
    paper: Math.cbrt(500 / Math.PI),
    computed: housing.values.r,
    tolerance: 1e-5,
  },
]);

// %% [markdown]
// ## Use it on your own problem
//
// Replace the plate by any `{ A, B, C, D, E }`, from `readMat`, from `readMatrixMarket`, or typed as nested arrays. For
// a nonlinear plant, write its equations with `dynamics` and pass them to `nonlinearMpc`. The page
// `docs/choosing-a-solver.md` leads from other problems to their calls, and each of the other notebooks explains one
// method.
