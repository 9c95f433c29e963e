import { assert, assertEquals } from "@std/assert";
import { toFunctionNlp } from "../../lib/nlp/mod.ts";
import { hockSchittkowski } from "../../lib/problems/hock_schittkowski/mod.ts";
import { violationAt } from "../nlp/support/kkt.ts";
import { nlCases } from "../nlp/support/sets.ts";
import { dataTest } from "../support/data.ts";

const close = (a: number, b: number, tolerance: number) => Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b));

Deno.test("every Hock-Schittkowski problem is defined at its start", () => {
  const problems = hockSchittkowski();
  assertEquals(new Set(problems.map(({ name }) => name)).size, 65);
  for (const { name, problem } of problems) {
    const { start, minimize, constraints } = toFunctionNlp(problem), x = Float64Array.from(start as number[]);
    assert([minimize!(x), ...constraints?.(x) as number[] ?? []].every(Number.isFinite), name);
  }
});

/** AMPL puts nonlinear variables first and drops fixed ones: the file's index of each of ours, or [its value]. */
const ORDERS: Record<string, (number | [number])[]> = {
  hs27: [1, 2, 0],
  hs39: [0, 3, 1, 2],
  hs42: [[2], 2, 0, 1],
  hs46: [0, 4, 1, 2, 3],
  hs56: [4, 5, 6, 0, 1, 2, 3],
  hs74: [2, 3, 0, 1],
  hs75: [2, 3, 0, 1],
  hs77: [0, 4, 1, 2, 3],
  hs79: [0, 1, 2, 4, 3],
  hs83: [0, 3, 1, 4, 2],
  hs100: [0, 1, 2, 3, 5, 4, 6],
  hs104: [0, 1, 4, 5, 6, 7, 2, 3],
  hs113: [0, 1, 2, 5, 3, 6, 7, 8, 4, 9],
};

dataTest("the formulas agree with the public files", "hock-schittkowski", async (folder) => {
  const cases = nlCases(folder), solutions = JSON.parse(Deno.readTextFileSync(`${folder}/solutions.json`));
  const faults: string[] = [];
  for (const { name, problem, best } of hockSchittkowski()) {
    const file = cases.find((other) => +other.name.replace("hs", "") === +name.slice(2))!;
    const theirs = await file.load(), ours = toFunctionNlp(problem), solution: number[] = solutions[file.name];
    const order = ORDERS[name] ?? solution.map((_, j) => j), start = Array.from(theirs.start as number[]);
    const restated = (x: number[]) => Float64Array.from(order, (j) => typeof j === "number" ? x[j] : j[0]);
    const expect = (what: string, holds: boolean) => holds || faults.push(`${name}: ${what}`);
    expect("best", close(best, file.best, 1e-6) && close(ours.minimize!(restated(solution)), best, 1e-6));
    expect("solution", violationAt(ours, restated(solution)) < 1e-6);
    expect("start", order.every((j, k) => typeof j !== "number" || close((ours.start as number[])[k], start[j], 1e-6)));
    for (let trial = 1; trial <= 20; trial++) {
      const x = solution.map((value, j) =>
        value + 0.02 * trial * Math.sin(7 * trial * (j + 1)) * (Math.abs(value) + 0.01)
      );
      const f = theirs.minimize!(Float64Array.from(x));
      // The file of hs9 has 3.14159 for π.
      expect("objective", Number.isNaN(f) || close(ours.minimize!(restated(x)), f, name === "hs9" ? 1e-5 : 1e-9));
      expect("feasible set", violationAt(ours, restated(x)) > 1e-9 === violationAt(theirs, x) > 1e-9);
      expect("violation", close(violationAt(ours, restated(x)), violationAt(theirs, x), 1e-8));
    }
  }
  assertEquals([...new Set(faults)], []);
});
