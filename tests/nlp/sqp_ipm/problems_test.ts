import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { solve, sparse } from "../../../lib/linalg/mod.ts";
import { solveNlp, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { cuterProblem, ellipticControl } from "../../../lib/problems/mod.ts";
import { dataTest } from "../../support/data.ts";
import { checkedKktError } from "../support/extrapolated_kkt.ts";
import { nlCases, reachesBest } from "../support/sets.ts";

const method = "sqp-ipm";

Deno.test("the elliptic problems on a 19 × 19 grid reach independently computed optima", () => {
  // deno-fmt-ignore
  const optima = [
    0.16449534, 0.06861033, 0.26666575, 0.19843614, 0.53484210, 0.01134873, 0.23870230, 0.13348282,
    0.0459030998, 0.0403909738, 0.1100956112, 0.0758334136, 0.0513653967,
  ];
  optima.forEach((optimum, k) => {
    for (const hessian of k % 6 === 0 ? ["exact", "limited-memory"] as const : ["exact"] as const) {
      const { status, objective } = solveNlp(ellipticControl(k + 1, 19), { method, hessian, tolerance: 1e-8 });
      assertEquals(status, "solved");
      assertAlmostEquals(objective, optimum, 3e-8, `example ${k + 1}, ${hessian}`);
    }
  });
  assertThrows(() => ellipticControl(14), RangeError, "example");
});

Deno.test("a separate Newton solve of the PDE for the optimal control gives the optimal state", () => {
  const N = 9, h = 1 / (N + 1), { values } = solveNlp(ellipticControl(11, N), { method, tolerance: 1e-10 });
  const at = (name: string, k: number) => values[`${name}_${Math.floor(k / N) + 1}_${k % N + 1}`];
  const around = (k: number) =>
    [k - N, k + N, k % N ? k - 1 : -1, (k + 1) % N ? k + 1 : -1].filter((l) => l >= 0 && l < N * N);
  let y = new Array<number>(N * N).fill(0);
  for (let iteration = 0; iteration < 6; iteration++) {
    const residual = y.map((v, k) =>
      around(k).reduce((sum, l) => sum - y[l], 4 * v - h * h * (Math.exp(v) + at("u", k)))
    );
    const entries = y.flatMap((v, k) => [[k, k, 4 - h * h * Math.exp(v)], ...around(k).map((l) => [k, l, -1])]);
    const step = solve(sparse({ rows: N * N, cols: N * N, entries: entries as [number, number, number][] }), residual);
    y = y.map((v, k) => v - step.get(k, 0));
  }
  y.forEach((v, k) => assertAlmostEquals(v, at("y", k), 1e-9));
  assertAlmostEquals(Math.max(...y), 0.11, 1e-8);
});

Deno.test("CUTEr problems reach their known optima", () => {
  const known = [
    ["GILBERT", 1000, 482.0273],
    ["DTOC1D", 1000, 47.603027],
    ["DTOC2", 10, 0.485983],
    ["DTOC5", 5000, 1.5351115],
    ["DTOC6", 5001, 134850.616],
    ["ORTHRDM2", 2000, 155.5328],
  ] as const;
  for (const [name, size, optimum] of known) {
    assertAlmostEquals(solveNlp(cuterProblem(name, size)).objective, optimum, 1e-6 * optimum, name);
  }
  assertAlmostEquals(solveNlp(cuterProblem("CLNLBEAM", 100)).objective, 344.88, 0.01);
});

Deno.test("COSHFUN has feasible points as low as one likes", () => {
  const { constraints } = toFunctionNlp(cuterProblem("COSHFUN", 3)), a = 1e3, F = -2 * a * a + a + 5;
  assertEquals(constraints!(Float64Array.of(a, 0, -1, a, 0, -1, a, 0, -1, F)), Float64Array.of(-a, 0, -1));
});

dataTest("small problems end at checked KKT points, and no success is false", "hock-schittkowski", async (folder) => {
  const cases = nlCases(folder),
    variants = [{}, { method }, { method, hessian: "limited-memory" }, { method, innerIterations: 10 }] as const;
  const problems = await Promise.all(cases.map(({ load }) => load()));
  for (const [v, options] of variants.entries()) {
    let solved = 0, listed = 0;
    problems.forEach((problem, k) => {
      const result = solveNlp(problem, options);
      listed += +reachesBest(problem, result.x, cases[k].best);
      if (result.status !== "solved") return;
      solved++;
      // The optimum of s365 lies on a pole of its rows, where no difference gives a slope; there its value must do.
      const { name, best } = cases[k], atPole = name === "s365" && reachesBest(problem, result.x, best);
      assert(atPole || checkedKktError(problem, result) <= 1e-5, `${name} with ${JSON.stringify(options)}`);
    });
    assert(solved >= (v === 0 ? 0.98 : 0.95) * cases.length && listed >= 205, `${solved} solved, ${listed} listed`);
  }
});

dataTest("hard sparse problems end at their listed values", "sparse-nlp", async (folder) => {
  const hard = ["bratu1d", "catenary", "optctrl3", "qpcstair", "rocket200", "smmpsf", "ssebnln", "steenbra"];
  for (const { name, best, load } of nlCases(folder).filter(({ name }) => hard.includes(name))) {
    const problem = await load(), result = solveNlp(problem, { method });
    assert(
      result.status === "solved" && checkedKktError(problem, result) <= 1e-5 && reachesBest(problem, result.x, best),
      name,
    );
  }
});
