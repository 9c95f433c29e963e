import { assertAlmostEquals, assertEquals } from "@std/assert";
import { readMps, readSdpa } from "../../lib/io/mod.ts";
import { dataTest, referenceRows } from "../support/data.ts";

for (const set of ["netlib", "maros-meszaros"]) {
  dataTest(`readMps finds the listed sizes in every file of ${set}`, set, async (folder) => {
    for (const row of await referenceRows(folder)) {
      const { A, H, constant } = await readMps(`${folder}/${row.file}`);
      assertEquals([A.rows, A.cols, A.values.length], [+row.rows, +row.columns, +row.nonzeros], row.name);
      assertAlmostEquals(constant, +row.objective_constant, 1e-9, row.name);
      const diagonal = Array.from({ length: A.cols }, (_, j) => H?.get(j, j)).filter(Boolean).length;
      assertEquals((H?.values.length ?? 0) - diagonal, 2 * +(row.quadratic_offdiagonals ?? 0), row.name);
    }
  });
}

dataTest("readSdpa finds the listed sizes in every file of sdplib", "sdplib", async (folder) => {
  for (const row of await referenceRows(folder)) {
    const { A, cones } = await readSdpa(`${folder}/${row.file}`);
    const order = cones.reduce((sum, cone) => sum + Object.values(cone)[0], 0);
    assertEquals([A.cols, order, cones.length], [+row.m, +row.n, +row.blocks], row.name);
  }
});
