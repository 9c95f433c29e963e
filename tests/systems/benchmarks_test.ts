// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertAlmostEquals, assertEquals, assertLess, assertThrows } from "@std/assert";
import { readMat } from "../../lib/io/mod.ts";
import { balancedTruncation, frequencyResponse, hinfNorm } from "../../lib/systems/mod.ts";
import { dataTest } from "../support/data.ts";
import { difference } from "./support.ts";

dataTest(
  "the benchmarks' Hankel values match, and each error lies within its bounds",
  "model-reduction",
  async (folder, t) => {
    const rows = Deno.readTextFileSync(`${folder}/reference.csv`).trim().split("\n").slice(1).map((line) =>
      line.split(",")
    );
    for (const [name, file, , , , , ...rest] of rows.filter((row) => row[6])) {
      await t.step(name, async () => {
        const full = await readMat(`${folder}/${file}`),
          order = { pde: 4, "heat-cont": 6 }[name] ?? (/rail/i.test(name) ? 30 : 12);
        const { status, system, singularValues, errorBound } = balancedTruncation(full, { order });
        assertEquals([status, system.A.rows], ["solved", order]);
        rest.slice(0, 6).forEach((value, k) => assertAlmostEquals(singularValues[k] / Number(value), 1, 1e-6));
        const error = hinfNorm(difference(full, system));
        assertLess(singularValues[order], error);
        assertLess(error, errorBound);
      });
    }
  },
);

dataTest("the benchmarks' own frequency responses match", "model-reduction", async (folder) => {
  for (const name of ["building", "pde", "CDplayer", "heat-cont", "random", "iss", "beam"]) {
    const model = await readMat(`${folder}/${name}.mat`);
    frequencyResponse(model, model.w).forEach((G, k) => {
      // The file's values carry rounding noise of about 1e-18, which is all that it holds above 200 rad/s.
      const noise = name === "heat-cont" ? 2e-18 : 0;
      G.re.data.forEach((re, j) => {
        const stored = model.mag.get(k, j),
          expected = typeof stored === "number" ? stored : Math.hypot(stored.re, stored.im);
        assertAlmostEquals(Math.hypot(re, G.im.data[j]), expected, 1e-6 * expected + noise, `${name}, frequency ${k}`);
      });
    });
  }
});

dataTest(
  "a singular E has a frequency response, and is refused by name elsewhere",
  "model-reduction",
  async (folder) => {
    for (const name of ["peec", "g600"]) {
      // The D of g600 is a damping matrix.
      const model = { ...await readMat(`${folder}/${name}.mat`), D: undefined };
      assertLess(frequencyResponse(model, [1])[0].norm(), Infinity);
      assertThrows(() => balancedTruncation(model, { order: 10 }), RangeError, "singular");
    }
  },
);
