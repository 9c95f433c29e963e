// Random convex problems, against the interior-point solver and against the independent check.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { solveQp } from "../../../lib/convex/mod.ts";
import { Random } from "../../../lib/core/random.ts";
import { solveNlp, type SparseSqpOptions, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { holds, seeds } from "../../support/property.ts";
import { assertKkt } from "../support/kkt.ts";

const RUNS = 60;
const modes = fc.record({
  reducedHessian: fc.constantFrom("cholesky", "quasi-newton", "cg"),
  hessian: fc.constantFrom("dense", "product", "rolling"),
  scaling: fc.constantFrom("none", "none", "all"),
}, { noNullPrototype: true }) as fc.Arbitrary<SparseSqpOptions>;

/** Small whole numbers make many vertices degenerate and many rows dependent. Only some variables have curvature. */
function randomQp(seed: number, feasible: boolean) {
  const random = new Random(seed), whole = (most: number) => Math.floor(random.uniform() * (most + 1));
  const n = 2 + whole(10),
    list = <T>(length: number, entry: (j: number) => T) => Array.from({ length }, (_, j) => entry(j));
  const A = list(1 + whole(10), (i) => list(n, (j) => j === i % n ? 1 : whole(1) * (whole(4) - 2)));
  const inside = list(n, () => whole(2) - 1), curved = whole(n), d = list(n, (j) => j < curved ? 1 + whole(9) : 0);
  const middle = A.map((row) => feasible ? row.reduce((sum, a, j) => sum + a * inside[j], 0) : whole(12) - 6);
  const lower = inside.map((x) => x - whole(3)),
    upper = inside.map((x) => x + whole(3)),
    c = list(n, () => whole(10) - 5);
  const rowLower = middle.map((b) => b - whole(1)), rowUpper = middle.map((b) => b + whole(1));
  const rows = A.map((row) => row.map((a, j) => `(${a}) * x${j}`).join(" + "));
  return {
    qp: { H: list(n, (i) => list(n, (j) => i === j ? d[i] : 0)), c, A, lower, upper, rowLower, rowUpper },
    nlp: {
      variables: Object.fromEntries(
        list(n, (j) => [`x${j}`, { start: 3 * random.normal(), lower: lower[j], upper: upper[j] }]),
      ),
      minimize: list(n, (j) => `(${c[j]}) * x${j}${d[j] ? ` + ${d[j] / 2} * x${j}^2` : ""}`).join(" + "),
      subjectTo: rows.map((row, i) => `${rowLower[i]} <= ${row} <= ${rowUpper[i]}`),
    },
    inside,
  };
}

Deno.test("all modes agree with the convex solver on degenerate LPs and QPs", () => {
  holds(
    fc.property(seeds, modes, (seed, options) => {
      const { qp, nlp } = randomQp(seed, true), result = solveNlp(nlp, { method: "sparse-sqp", ...options });
      assertEquals(result.status, "solved");
      assertAlmostEquals(result.objective, solveQp(qp).objective, 1e-5);
    }),
    RUNS,
  );
});

Deno.test("all modes meet the optimality conditions with convex nonlinear rows", () => {
  holds(
    fc.property(seeds, modes, fc.constantFrom(1e4, 1e-2), (seed, options, elasticWeight) => {
      const { nlp, inside } = randomQp(seed, true);
      const balls = [0, 1].map((odd) =>
        `${inside.flatMap((x, j) => j % 3 === odd ? `(x${j} - (${x}))^2` : []).join(" + ")} <= 0.3`
      );
      const problem = toFunctionNlp({ ...nlp, subjectTo: [...nlp.subjectTo, ...balls] });
      const result = solveNlp(problem, { method: "sparse-sqp", elasticWeight, ...options });
      assertEquals(result.status, "solved");
      assertKkt(problem, result);
    }),
    RUNS,
  );
});

Deno.test("contradictory linear rows end at the least sum of violations that an LP finds", () => {
  let contradictory = 0;
  holds(fc.property(seeds, (seed) => {
    const { qp: { A, c, lower, upper, rowLower, rowUpper }, nlp } = randomQp(seed, false), m = A.length;
    const slacks = (value: number) => new Array(2 * m).fill(value);
    const least = solveQp({
      c: [...c.map(() => 0), ...slacks(1)],
      A: A.map((row, i) => [...row, ...slacks(0).with(i, 1).with(m + i, -1)]),
      lower: [...lower, ...slacks(0)],
      upper: [...upper, ...slacks(Infinity)],
      rowLower,
      rowUpper,
    }).objective;
    const { status, constraints } = solveNlp(nlp, { method: "sparse-sqp" });
    assertEquals(status, least > 1e-5 ? "infeasible" : "solved");
    assertAlmostEquals(
      constraints.reduce((sum, v, i) => sum + Math.max(0, rowLower[i] - v, v - rowUpper[i]), 0),
      least,
      1e-5,
    );
    contradictory += +(least > 1e-5);
  }));
  assert(contradictory >= 10);
});
