import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { solveConic, solveQp } from "../../lib/convex/mod.ts";
import { readMps, readNl, readSdpa } from "../../lib/io/mod.ts";
import { dataTest, referenceRows } from "../support/data.ts";
import { valuesAt } from "./nl_values.ts";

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

// Between them these have ranges, blanks in names, blank set names, constants, Hessians and several blocks.
const SOLVED = {
  netlib: ["boeing2", "forplan", "gfrd-pnc"],
  "maros-meszaros": ["HS21", "HS118", "QAFIRO"],
  sdplib: ["truss1", "control1"],
};

for (const [set, names] of Object.entries(SOLVED)) {
  dataTest(`files of ${set}, as read, solve to their published values`, set, async (folder) => {
    const rows = await referenceRows(folder);
    for (const name of names) {
      const { file, optimal_value: value } = rows.find((row) => row.name === name)!, path = `${folder}/${file}`;
      const { objective } = set === "sdplib" ? solveConic(await readSdpa(path)) : solveQp(await readMps(path));
      assertAlmostEquals(objective, +value, 1e-6 * Math.abs(+value), name);
    }
  });
}

for (const set of ["hock-schittkowski", "minlplib"]) {
  dataTest(`as readNl reads ${set}, each listed point is feasible and has the listed value`, set, async (folder) => {
    const points: Record<string, number[]> = JSON.parse(await Deno.readTextFile(`${folder}/solutions.json`));
    for (const { name, best_known_objective: best, integer_variables = 0 } of await referenceRows(folder)) {
      const problem = await readNl(`${folder}/${name}.nl`),
        x = points[name],
        variables = Object.values(problem.variables);
      const { objective, rows } = valuesAt(problem, x), integers = x.filter((_, j) => variables[j].integer);
      assertAlmostEquals(objective, +best, 1e-6 * Math.max(1, Math.abs(+best)), name);
      rows.push(...variables.map(({ lower, upper }, j) => [lower, x[j], upper]));
      assert(rows.every(([lower, value, upper]) => lower - 1e-6 <= value && value <= upper + 1e-6), name);
      assertEquals([integers.length, integers.every(Number.isInteger)], [+integer_variables, true], name);
    }
  });
}

dataTest(
  "readNl finds the listed sizes in sparse-nlp, and reads binary files as their twins",
  "sparse-nlp",
  async (folder) => {
    for (const { name, variables, constraints } of await referenceRows(folder)) {
      const problem = await readNl(`${folder}/${name}.nl`);
      assertEquals([Object.keys(problem.variables).length, problem.subjectTo.length], [+variables, +constraints], name);
    }
    for (const name of ["biggsb1", "catenary", "steenbra"]) {
      const [binary, text] = await Promise.all(["binary/", ""].map((form) => readNl(`${folder}/${form}${name}.nl`)));
      const x = Object.keys(text.variables).map((_, j) => Math.sin(j));
      assertEquals([binary.variables, valuesAt(binary, x)], [text.variables, valuesAt(text, x)], name);
    }
  },
);
