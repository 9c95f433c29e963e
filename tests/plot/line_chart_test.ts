import { assert, assertAlmostEquals, assertEquals, assertLess, assertThrows } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import {
  plotConvergence,
  plotProfile,
  plotScaling,
  plotSingularValues,
  plotSpectrum,
  plotTrajectory,
} from "../../lib/plot/mod.ts";
import { performanceRatios, profileSteps } from "../../lib/plot/profile.ts";
import { holds } from "../support/property.ts";
import { assertSound, axisReader, lines, range, texts } from "./support.ts";

const history = (residuals: number[]) => residuals.map((residual, iteration) => ({ iteration, seconds: 0, residual }));

Deno.test("a convergence curve can be read back from the tick labels", () => {
  const residuals = [3, 0.5, 2e-3, 7e-7, 1e-13], figure = plotConvergence({ history: history(residuals) });
  const x = axisReader(figure, "x"), y = axisReader(figure, "y", true), [[points]] = lines(figure);
  assertEquals(points.length, 5);
  points.forEach(([u, v], k) => {
    assertAlmostEquals(x(u), k, 0.01);
    assertAlmostEquals(y(v) / residuals[k], 1, 0.03);
  });
});

Deno.test("NaN leaves a gap, and a zero on a log axis is marked", () => {
  const figure = plotConvergence(history([1, 0.1, NaN, 1e-3, 1e-5, 0]));
  assertEquals(lines(figure)[0].map((piece) => piece.length), [2, 2]);
  assert(texts(figure).includes("exactly 0"));
});

Deno.test("columns are found by default, and negative values make the axis linear", () => {
  const rows = range(3, (k) => ({ iteration: k, step: 1, primalResidual: 1, dualResidual: 2, objective: -k }));
  assert(texts(plotConvergence({ run: rows })).includes("run: dualResidual"));
  assert(texts(plotConvergence(rows, { y: "objective" })).includes("−2"));
});

Deno.test("any numbers at all give a sound figure", () => {
  const numbers = fc.array(fc.oneof(fc.double(), fc.constantFrom(0, 1, 1 + 2e-16, 5e-324, 1.7e308, -1.7e308)), {
    maxLength: 5,
  });
  holds(
    fc.property(numbers, fc.boolean(), (values, log) => {
      const finite = values.filter(Number.isFinite);
      assertSound(plotConvergence(history(values), { log }));
      assertSound(plotSpectrum(finite.map((re, k) => ({ re, im: finite.at(k - 1)! })), { symlog: log }));
    }),
    100,
  );
});

Deno.test("dense data are thinned, and a lone spike survives", () => {
  const random = new Random(1), values = range(100_000, () => 1 + random.uniform());
  values[54_321] = 1e3;
  const figure = plotConvergence(history(values)), y = axisReader(figure, "y", true);
  assertLess(figure.toSvg().length, 40_000);
  assertAlmostEquals(Math.max(...lines(figure)[0][0].map(([, v]) => y(v))), 1e3, 10);
  assertLess(
    plotSpectrum(range(20_000, () => ({ re: random.uniform(), im: random.uniform() }))).toSvg().length,
    50_000,
  );
});

Deno.test("a symmetric-log spectrum has ticks at signed powers of ten", () => {
  const labels = texts(plotSpectrum([-1, -1e3, { re: -1e5, im: 1e-12 }], { symlog: true }));
  for (const label of ["−10⁵", "−10³", "0"]) assert(labels.includes(label), labels.join());
});

Deno.test("relative singular values start at 1", () => {
  const figure = plotSingularValues([50, 5, 5e-5], { relative: true });
  assertAlmostEquals(axisReader(figure, "y", true)(lines(figure)[0][0][0][1]), 1, 0.02);
});

Deno.test("the slope is that of a power law, without failures and small sizes", () => {
  const rows = [{ size: 1, time: 9 }, ...[40, 10, 20].map((size) => ({ size, time: 1e-6 * size ** 2.5 }))];
  const figure = plotScaling({ a: [...rows, { size: 80, time: Infinity }], b: rows.slice(0, 2) }, { fitFrom: 10 });
  assertEquals(texts(figure).slice(0, 2), ["a (slope 2.50)", "b"]);
});

Deno.test("profiles count ties for both solvers and failures for neither", () => {
  const costs = [[1, 4, Infinity, Infinity], [1, 2, 3, Infinity]];
  const [a, b] = performanceRatios(costs.map((list) => Float64Array.from(list)));
  assertEquals(profileSteps(a, 8), { x: [1, 2, 8], y: [0.25, 0.5, 0.5] });
  assertEquals(profileSteps(b, 8), { x: [1, 8], y: [0.75, 0.75] });
  assertEquals(texts(plotProfile({ a: costs[0], b: costs[1] })).slice(0, 2), ["a (2/4 solved)", "b (3/4 solved)"]);
  assertSound(plotProfile({ a: [Infinity] }));
});

Deno.test("an input is held from its stage to the next", () => {
  const figure = plotTrajectory({ x: [0, 0, 0], u: [[9, 1], [9, -1]] }, { dt: 0.5, states: [], inputs: [1] });
  const x = axisReader(figure, "x"), y = axisReader(figure, "y");
  const corners = lines(figure)[0][0].map(([u, v]) => [x(u), y(v)].map((value) => Math.round(100 * value) / 100 + 0));
  assertEquals(corners, [[0, 1], [0.5, 1], [0.5, -1], [1, -1]]);
});

Deno.test("many components share a panel", () => {
  const figure = plotTrajectory({ x: range(3, (k) => range(12, (i) => i * k)) });
  assertEquals(lines(figure).length, 12);
  assertEquals(figure.toSvg().match(/"frame"/g)?.length, 1);
});

Deno.test("bad arguments are refused by name", () => {
  const rows = history([1]), run = { x: [[1, 2]] };
  const cases: [() => unknown, string][] = [
    [() => plotConvergence(rows, { y: "gap" }), 'column "gap": it has "iteration", "seconds", "residual"'],
    [() => plotConvergence(rows, { titel: "" } as never), 'nearest known name is "title"'],
    [() => plotConvergence({ a: 1 } as never), 'results["a"] must be a result'],
    [() => plotConvergence(rows, { tolerance: 0 }), "tolerance must be above 0"],
    [() => plotSpectrum([{ re: NaN, im: 0 }]), "values[0].re must be finite"],
    [() => plotSingularValues([1, -1]), "values[1] must be at least 0"],
    [() => plotScaling({ size: [1, 2], time: [1] }), "time must have 2 entries"],
    [() => plotProfile({ a: [1], b: [0] }), 'costs["b"][0] must be above 0'],
    [() => plotProfile({ a: [1], b: [1, 2] }), "must have 1 entry"],
    [() => plotTrajectory({ x: [[1, 2], [3]] }), "x[1] must have 2 entries"],
    [() => plotTrajectory(run, { states: [2] }), "among the 2 entries of x"],
    [() => plotTrajectory(run, { states: [{ lower: 1, upper: 0 }] }), "must not exceed"],
  ];
  for (const [call, message] of cases) assertThrows(call, Error, message);
});
