import { assert, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { asColumn, setBlock } from "../../lib/linalg/dense/blocks.ts";
import { diagonal, identity, Matrix, matrix, solve, zeros } from "../../lib/linalg/mod.ts";
import { maxNorm } from "../../lib/linalg/vector.ts";
import { StageLayout } from "../../lib/mpc/riccati/layout.ts";
import { RiccatiRecursion } from "../../lib/mpc/riccati/recursion.ts";
import type { StageMatrices } from "../../lib/mpc/riccati/table.ts";
import { holds, seeds } from "../support/property.ts";

function assertClose(actual: Float64Array, expected: Float64Array, tolerance = 1e-9) {
  const error = maxNorm(actual.map((value, i) => value - expected[i]));
  assert(error <= tolerance * (1 + maxNorm(expected)), `error ${error}`);
}

/** Random stages of changing size, and the same data as whole matrices. */
function randomStages(random: Random, largest: number) {
  const N = 1 + random.integer(4);
  const draw = (rows: number, cols: number) =>
    new Matrix(rows, cols, random.normals(rows * cols)).times(1 / Math.sqrt(1 + cols));
  const layout = new StageLayout(Array.from({ length: N + 1 }, (_, k) => ({
    states: random.integer(largest),
    inputs: k < N ? random.integer(largest) : 0,
    rows: random.integer(4),
  })));
  const n = layout.variableCount, H = zeros(n), E = zeros(layout.stateCount, n), G = zeros(layout.rowCount, n);
  const stages = layout.states.map((nx, k): StageMatrices => {
    const nu = layout.inputs[k], x = layout.variableStart[k], u = x + nx, F = draw(nx, 2), J = draw(nu, 2);
    const Q = F.times(F.transpose()), S = F.times(J.transpose()), R = J.times(J.transpose());
    const C = draw(layout.rows[k], nx), D = draw(layout.rows[k], nu);
    setBlock(H, x, x, Q), setBlock(H, x, u, S), setBlock(H, u, x, S.transpose()), setBlock(H, u, u, R);
    setBlock(G, layout.rowStart[k], x, C), setBlock(G, layout.rowStart[k], u, D);
    setBlock(E, layout.stateStart[k], x, identity(nx).times(-1));
    if (k === N) return { Q, C };
    const A = draw(layout.states[k + 1], nx), B = draw(layout.states[k + 1], nu);
    setBlock(E, layout.stateStart[k + 1], x, A), setBlock(E, layout.stateStart[k + 1], u, B);
    return { A, B, Q, S, R, C, D };
  });
  return { layout, stages, H, E, G };
}

for (const preconditioner of [undefined, 1]) {
  Deno.test(`the recursion solves the whole KKT system, for changing sizes (preconditioner ${preconditioner})`, () => {
    holds(
      fc.property(seeds, fc.constantFrom(4, 9, 20), (seed, largest) => {
        const random = new Random(seed), { layout, stages, H, E, G } = randomStages(random, largest);
        const n = layout.variableCount,
          m = layout.stateCount,
          recursion = new RiccatiRecursion(layout, { preconditioner });
        fc.pre(m > 0);
        const d = random.normals(n).map((v) => 0.1 + v * v), w = random.normals(layout.rowCount).map(Math.abs);
        const g = random.normals(n), b = random.normals(m), z = new Float64Array(n), y = new Float64Array(m);
        recursion.load(stages);
        assertEquals(recursion.factor(d, w), 0);
        recursion.solve(g, b, z, y);
        const K = zeros(n + m);
        setBlock(K, 0, 0, H.plus(diagonal(d)).plus(G.transpose().times(diagonal(w)).times(G)));
        setBlock(K, n, 0, E), setBlock(K, 0, n, E.transpose());
        assertClose(Float64Array.of(...z, ...y), solve(K, matrix([...g, ...b]).times(-1)).data);
        recursion.solve(g, undefined, z);
        assertClose(z, solve(K, matrix([...g, ...b.map(() => 0)]).times(-1)).data);

        const out = new Float64Array(n), states = new Float64Array(m), rows = new Float64Array(layout.rowCount);
        recursion.multiplyHessian(g, out);
        assertClose(out, H.times(asColumn(g)).data);
        recursion.multiplyDynamics(g, states);
        assertClose(states, E.times(asColumn(g)).data);
        recursion.multiplyDynamicsTransposed(b, out);
        assertClose(out, E.transpose().times(asColumn(b)).data);
        recursion.multiplyRows(g, rows);
        assertClose(rows, G.times(asColumn(g)).data);
        recursion.addRowsTransposed(w, out.fill(1));
        assertClose(out, G.transpose().times(asColumn(w)).data.map((v) => v + 1));
      }),
      60,
    );
  });

  Deno.test(`an unstable plant gives the closed-form gain and exact costates (preconditioner ${preconditioner})`, () => {
    // x⁺ = −2x + u with unit weights: P² − 4P − 1 = 0.
    const N = 100, one = matrix(1), P = 2 + Math.sqrt(5);
    const recursion = new RiccatiRecursion(StageLayout.uniform(N, 1, 1), { preconditioner });
    recursion.load(new Array(N + 1).fill({ A: matrix(-2), B: one, Q: one, R: one }));
    recursion.factor();
    const z = new Float64Array(2 * N + 1), y = new Float64Array(N + 1), b = new Float64Array(N + 1);
    b[0] = 1;
    recursion.solve(new Float64Array(2 * N + 1), b, z, y);
    assertClose(recursion.costToGo(0).data, Float64Array.of(P), 1e-14);
    assertClose(recursion.gain(0).data, Float64Array.of(2 * P / (1 + P)), 1e-14);
    assertClose(recursion.inputHessian(0).data, Float64Array.of(preconditioner ? (1 + P) / (2 + P) : 1 + P), 1e-14);
    assertClose(y, y.map((_, k) => P * (-2 / (1 + P)) ** k), 1e-14);
  });
}

Deno.test("the factorisation counts pivots that are not positive", () => {
  const recursion = new RiccatiRecursion(StageLayout.uniform(1, 1, 1)), one = matrix(1);
  for (const [R, replaced] of [[-0.5, 0], [-1, 1], [-3, 1]]) {
    recursion.load([{ A: one, B: one, R: matrix(R) }, { Q: one }]);
    assertEquals(recursion.factor(), replaced);
  }
});
