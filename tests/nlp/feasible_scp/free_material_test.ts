import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/core/random.ts";
import { choleskyFactor } from "../../../lib/linalg/dense/cholesky.ts";
import { type Matrix, matrix } from "../../../lib/linalg/mod.ts";
import { solveNlp } from "../../../lib/nlp/mod.ts";
import { freeMaterial, type PointLoad } from "../../../lib/problems/mod.ts";
import { differenceJacobian } from "../../../lib/smooth/differences.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertKkt } from "../support/kkt.ts";
import { guarded } from "./guard.ts";

const twoLoads = (columns: number, rows: number): PointLoad[] => [
  { at: [columns, rows], force: [0, -1] },
  { at: [columns, 0], force: [0, 1] },
];

/** Whether every element's matrix, less 0.3333·I, has a Cholesky factor. */
function isDefinite(x: Float64Array) {
  for (let k = 0; k + 6 < x.length; k += 6) {
    const [a, b, c, d, e, f] = x.subarray(k, k + 6), v = 0.3333;
    if (!choleskyFactor(matrix([[a - v, b, d], [b, c - v, e], [d, e, f - v]]))) return false;
  }
  return true;
}

Deno.test("the isotropic plate has the compliance of an independent finite-element code", () => {
  const x = new Float64Array(577).map((_, j) => [0, 2, 5].includes(j % 6) ? 10 : 0);
  for (const compliance of freeMaterial({ loads: twoLoads(12, 8) }).analyze(x).compliances) {
    assertAlmostEquals(compliance, 2.12627506, 1e-8);
  }
});

Deno.test("the derivatives of compliance, stress and minors agree with differences", () => {
  const { problem } = freeMaterial({ columns: 3, rows: 2, loads: twoLoads(3, 2), stressLimit: 5 }),
    random = new Random(1);
  const x = Float64Array.from(problem.start as Float64Array, (value) => value + random.normal()),
    y = random.normals(12);
  const { constraints, jacobian, hessian } = problem.safeSet!;
  const pairs = [
    [problem.constraints!, problem.jacobian!(x)],
    [constraints, jacobian!(x)],
    [
      (at: Float64Array) => (jacobian!(at) as Matrix).transpose().times(matrix([...y])).toArray().flat(),
      hessian!(x, y),
    ],
  ] as [(x: Float64Array) => number[], Matrix][];
  for (const [f, exact] of pairs) {
    const J = differenceJacobian((at, out) => out.set(f(at)), exact.rows, x);
    exact.toArray().forEach((row, i) => row.forEach((entry, j) => assertAlmostEquals(entry, J.get(i, j), 1e-6)));
  }
});

for (const [cases, optimum] of [[1, 0.4466179], [2, 0.5226942]]) {
  Deno.test(`the cantilever reaches ${optimum} through definite designs alone`, () => {
    const { problem, analyze } = freeMaterial({ loads: twoLoads(12, 8).slice(0, cases) });
    const { status, x } = solveNlp(guarded(problem, isDefinite));
    assertEquals(status, "solved");
    const { compliances, lowerBound } = analyze(x);
    assertAlmostEquals(Math.max(...compliances), optimum, 1e-7);
    assert(0.99 * optimum < lowerBound && lowerBound < optimum);
  });
}

Deno.test("the lower bound holds from any design, and closes on the optimum as the margin vanishes", () => {
  const { problem, analyze } = freeMaterial({ columns: 4, rows: 3, margin: 1e-6 }),
    { x, objective } = solveNlp(problem);
  assertAlmostEquals(analyze(x).lowerBound, objective, 1e-3 * objective);
  holds(fc.property(seeds, (seed) => {
    const random = new Random(seed), size = 0.1 * random.uniform(0, 1) ** 4;
    assert(analyze(x.map((value) => value + size * random.uniform(-1, 1))).lowerBound <= objective);
  }));
});

Deno.test("a stress limit holds, at the price of compliance", () => {
  const mesh = { columns: 4, rows: 3 }, free = freeMaterial(mesh), first = solveNlp(free.problem);
  const stressLimit = 0.8 * Math.max(...free.analyze(first.x).stresses.data);
  const { problem, analyze } = freeMaterial({ ...mesh, stressLimit }), second = solveNlp(problem);
  assertEquals([first.status, second.status], ["solved", "solved"]);
  assertAlmostEquals(Math.max(...analyze(second.x).stresses.data), stressLimit, 1e-5);
  assert(second.objective > 1.001 * first.objective);
  assertKkt(problem, second);
});

Deno.test("freeMaterial names bad options", () => {
  for (const options of [{ rows: 0 }, { meanTrace: 1 }, { loads: [] }, { loads: twoLoads(13, 8) }, { margin: 0 }]) {
    assertThrows(() => freeMaterial(options), RangeError, Object.keys(options)[0]);
  }
});
