import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { solveNlp } from "../../lib/nlp/mod.ts";
import { type CopsName, copsProblem } from "../../lib/problems/cops/mod.ts";
import { nlCases } from "../nlp/support/sets.ts";
import { dataTest } from "../support/data.ts";

function optimum(name: CopsName, size: number, method: "sparse-sqp" | "sqp-ipm" = "sqp-ipm") {
  const { status, objective } = solveNlp(copsProblem(name, size), { method, progress: false });
  assertEquals(status, "solved", name);
  return objective;
}

Deno.test("the geometric COPS models give Graham's hexagon and the icosahedron", () => {
  assertAlmostEquals(optimum("polygon", 6, "sparse-sqp"), 0.674981, 1e-6);
  const edge = 1 / Math.sin(2 * Math.PI / 5), golden = (1 + Math.sqrt(5)) / 2;
  assertAlmostEquals(optimum("elec", 12, "sparse-sqp"), 30 / edge + 30 / (golden * edge) + 6 / 2, 1e-6);
  assertThrows(() => copsProblem("elec", 1), RangeError, "size must be at least 3");
  assertThrows(() => copsProblem("glider" as CopsName, 10), RangeError, "name must be one of");
});

Deno.test("coarse COPS grids extrapolate to the values of Gill, Murray and Saunders", () => {
  for (const [name, value] of [["chain", 5.068532], ["robot", 9.140942], ["steering", 0.5545713]] as const) {
    assertAlmostEquals((4 * optimum(name, 100) - optimum(name, 50)) / 3, value, 2e-4 * value, name);
  }
  assertAlmostEquals((4 * optimum("torsion", 23) - optimum("torsion", 11)) / 3, -0.4182392, 1e-3);
});

dataTest("the COPS models have the optima of the public files", "sparse-nlp", (folder) => {
  const cases = nlCases(folder);
  for (
    const [name, size, file, sign] of [
      ["camshape", 100, "camshape100", -1],
      ["catmix", 200, "catmix200", 1],
      ["rocket", 200, "rocket200", -1],
      ["steering", 400, "lnts400", 1],
    ] as const
  ) {
    assertAlmostEquals(sign * optimum(name, size), cases.find((other) => other.name === file)!.best, 1e-4, name);
  }
});
