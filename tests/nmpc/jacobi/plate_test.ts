import { assert, assertAlmostEquals, assertEquals, assertStringIncludes } from "@std/assert";
import { closedLoop } from "../../../lib/mpc/mod.ts";
import { nonlinearMpc, solveOcp } from "../../../lib/nmpc/mod.ts";
import { type HeatedPlate, heatedPlate } from "../../../lib/problems/heated_plate.ts";

// The reference values come from an independent prototype in NumPy.
const THESIS = {
  method: "jacobi",
  barrier: 100,
  barrierHessian: "primal",
  regularization: 0.5,
  innerSweeps: 2,
} as const;
const plate = heatedPlate(), { problem } = plate;
const first = solveOcp(problem, { ...THESIS, stageSolver: "matrix-free", tolerance: 1e-9 });

function squaredError({ nodes, reference }: HeatedPlate, x: Float64Array, blend = 0) {
  return nodes.reduce(
    (sum, node) => node.state === undefined ? sum : sum + (x[node.state] - reference(node, blend)) ** 2,
    0,
  );
}

Deno.test("both layers reach the plate's reference cost and inputs", () => {
  assertEquals(first.status, "solved");
  assertAlmostEquals(first.objective - squaredError(plate, first.x[0]) / 2, 20202843.0, 0.05);
  [393.1311, 698.9089, 699.7446, 699.7533, 414.2194, 699.4083, 699.8367, 699.8504]
    .forEach((value, i) => assertAlmostEquals(first.u[0][i], value, 1e-4));
});

Deno.test("the plate with points on its edges has its own reference cost", () => {
  const mirrored = heatedPlate({ centered: false });
  const { objective, x, u } = solveOcp(mirrored.problem, { method: "jacobi", barrier: 100, tolerance: 1e-9 });
  assertAlmostEquals(objective - squaredError(mirrored, x[0]) / 2, 23957075.3, 0.1);
  assertAlmostEquals(u[0][0], 403.1867, 1e-4);
});

Deno.test("the plate's factors are 1.359 without regularisation and 0.5315 with it", () => {
  const [plain, damped] = [0, 0.5].map((regularization) =>
    solveOcp(problem, { ...THESIS, regularization, warmStart: first, factors: true }).factors!
  );
  assertAlmostEquals(plain.fixedAnchor, 1.359, 1e-3);
  // From SciPy's eigs on the assembled matrices.
  assertAlmostEquals(damped.fixedAnchor, 0.5314955, 1e-5);
  assertAlmostEquals(damped.movingAnchor, 0.818, 1e-3);
});

Deno.test("without regularisation the plate ends in advice, with inputs inside their bounds", () => {
  const { status, message, u } = solveOcp(problem, { ...THESIS, regularization: 0, maxIterations: 100 });
  assertEquals(status, "iteration-limit");
  assertStringIncludes(message, "raise regularization");
  assert(u.every((inputs) => inputs.every((input) => input > 300 && input < 700)));
});

Deno.test("the plate's closed loop takes 2.6 iterations a sample and reaches the reference error", () => {
  const controller = nonlinearMpc(problem, {
    ...THESIS,
    warmStart: first,
    tolerance: 1e-12,
    onIteration: ({ iteration, residual }) => iteration === 0 || residual! >= 1,
  });
  let blend = 0;
  const changes = (k: number) => ({
    parameters: { blend: k > 100 && k <= 110 ? blend += (k - 100) / 10 * (1 - blend) : blend },
  });
  const { x, iterations } = closedLoop({ plant: plate.model, controller, x0: problem.x0, steps: 200, changes });
  assertAlmostEquals(iterations.reduce((a, b) => a + b) / 200, 2.6, 0.05);
  assertAlmostEquals(Math.sqrt(squaredError(plate, x[100]) / 153), 8.18, 0.005);
  assertAlmostEquals(Math.sqrt(squaredError(plate, x[200], 1) / 153), 33.98, 0.005);
});
