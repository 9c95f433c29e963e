import { assertEquals, assertLess, assertLessOrEqual, assertThrows } from "@std/assert";
import { Random } from "../../../lib/core/random.ts";
import { lowRankLure, lowRankLyapunov } from "../../../lib/equations/mod.ts";
import { readMat } from "../../../lib/io/mat/read.ts";
import type { RealMatrix } from "../../../lib/linalg/arguments.ts";
import type { Matrix } from "../../../lib/linalg/mod.ts";
import { convectionDiffusion } from "../../../lib/problems/convection_diffusion.ts";
import { dataTest } from "../../support/data.ts";
import { randomMatrix } from "../../support/matrices.ts";
import { assertRelative } from "./support.ts";

/** The spectral norm of a symmetric operator, by the power method. */
function operatorNorm(apply: (x: Matrix) => Matrix, order: number) {
  let x = randomMatrix(new Random(), order, 1);
  for (let step = 0; step < 12; step++) x = apply(x.times(1 / x.norm()));
  return x.norm();
}

const model = async (path: string) => await readMat(path) as { A: RealMatrix; B: RealMatrix; E?: RealMatrix };

const MODELS = ["building", "pde", "heat-cont", "CDplayer", "iss", "beam", "fom", "Rail371", "rail_1357", "rail_5177"];

dataTest("lowRankLyapunov solves the benchmark models by default", "model-reduction", async (folder, context) => {
  for (const name of MODELS) {
    await context.step(name, async () => {
      const { A, B, E } = await model(`${folder}/${name}.mat`), { status, L } = lowRankLyapunov({ A, B, E });
      const AL = A.times(L).toDense(), EL = E?.times(L).toDense() ?? L, input = B.toDense();
      const outer = (U: Matrix, V: Matrix, x: Matrix) => U.times(x.transpose().times(V).transpose());
      const residual = operatorNorm(
        (x) => outer(AL, EL, x).plus(outer(EL, AL, x)).plus(outer(input, input, x)),
        A.rows,
      );
      assertEquals(status, "solved");
      assertLess(residual / operatorNorm((x) => outer(input, input, x), A.rows), 1e-9);
    });
  }
});

dataTest("lowRankLyapunov refuses the models with a singular E", "model-reduction", async (folder) => {
  for (const name of ["peec", "mna1", "mna5", "g600"]) {
    const { A, B, E } = await model(`${folder}/${name}.mat`);
    assertThrows(() => lowRankLyapunov({ A, B, E }), RangeError, "E must be invertible");
  }
});

Deno.test("the default shifts reach 1e-13 on the model of 4900 states in few steps", () => {
  for (const [velocity, trace, steps] of [[10, 54922.28, 60], [45, 141725.97, 80]]) {
    const result = lowRankLure({ ...convectionDiffusion({ velocity }), kind: "positive-real" }, { tolerance: 1e-13 });
    assertEquals(result.status, "solved");
    assertLessOrEqual(result.iterations, steps);
    assertRelative(result.Z.norm() ** 2, trace, 1e-6);
  }
});

// This needs no files, but is slow enough to belong with the tests that do.
dataTest("Penzl's shifts, and the bounded real equation, on the model of 4900 states", "model-reduction", () => {
  const model = convectionDiffusion();
  const penzl = lowRankLure({ ...model, kind: "positive-real" }, { shifts: "penzl", tolerance: 1e-13 });
  const bounded = lowRankLure({ ...model, B: model.B.times(0.5), kind: "bounded-real" });
  assertEquals([penzl.status, bounded.status], ["solved", "solved"]);
  assertLessOrEqual(penzl.iterations, 60);
  assertRelative(penzl.Z.norm() ** 2, 54922.28, 1e-6);
  assertRelative(bounded.Z.norm() ** 2, 12195.89548, 1e-8);
});
