import { assert, assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { expr, linearize, type PdeDefinition, pdeDynamics, simulate } from "../../lib/model/mod.ts";

/** The largest error at time t of a model that starts on the exact solution, at rest if of second order. */
function errorAt(t: number, definition: PdeDefinition, exact: (p: readonly number[], t: number) => number) {
  const { model, nodes, field } = pdeDynamics(definition), x0 = new Float64Array(model.states.length);
  for (const { state, position } of nodes) if (state !== undefined) x0[state] = exact(position, 0);
  const values = field(simulate(model, { x0, u: [], dt: t, steps: 1 }).x[1]).toArray().flat();
  return Math.max(...nodes.map(({ position }, i) => Math.abs(values[i] - exact(position, t))));
}

for (const centered of [false, true]) {
  const points = (cells: number) => centered ? cells : cells + 1;

  Deno.test(`heat with mixed sides converges at second order, centered: ${centered}`, () => {
    const exact = ([x, y]: readonly number[], t: number) =>
      2 * x + Math.exp(-0.5 * (1 / 16 + 1) * Math.PI ** 2 * t) * Math.sin(Math.PI * x / 4) * Math.cos(Math.PI * y);
    const boundary = [[{ value: 0 }, { slope: 2 }], [{ slope: 0 }, { slope: 0 }]] as const;
    const [coarse, fine] = [6, 12].map((n) =>
      errorAt(0.1, { grid: [points(n), points(n)], size: [2, 1], centered, b: 2, c: 1, boundary }, exact)
    );
    assertAlmostEquals(coarse / fine, 4, 0.25);
  });

  Deno.test(`a damped wave converges at second order, centered: ${centered}`, () => {
    const w = Math.sqrt(Math.PI ** 2 - 0.25);
    const exact = ([x]: readonly number[], t: number) =>
      Math.exp(-t / 2) * (Math.cos(w * t) + Math.sin(w * t) / (2 * w)) * Math.sin(Math.PI * x);
    const [coarse, fine] = [10, 20].map((n) =>
      errorAt(0.5, { grid: [points(n)], centered, a: 2, b: 2, c: 2, boundary: { value: 0 } }, exact)
    );
    assertAlmostEquals(coarse / fine, 4, 0.25);
  });
}

Deno.test("a quadratic is at rest in three dimensions, with Robin sides and a source", () => {
  const exact = ([x, y, z]: readonly number[]) => 1 + x * x + 2 * y * y + 3 * z * z;
  const given = { value: ({ position }: { position: readonly number[] }) => exact(position) };
  const boundary: PdeDefinition["boundary"] = [
    [{ slope: 0 }, { slope: (w, { position }) => expr`2 + ${exact(position)} - ${w}` }],
    [given, given],
    [given, { slope: 6 }],
  ];
  assert(errorAt(0.1, { grid: [3, 4, 5], c: 1, d: -12, boundary }, exact) < 1e-9);
});

Deno.test("a prescribed point is an input to its neighbours", () => {
  const { model, field } = pdeDynamics({
    grid: [3],
    c: "k",
    inputs: ["u"],
    parameters: { k: 2 },
    prescribed: ({ index: [i] }) => i === 1 ? "k u" : undefined,
  });
  assertEquals(model.states, ["w_0", "w_2"]);
  assertEquals(linearize(model, { x: [0, 0], u: [0] }).B.toArray(), [[32], [32]]);
  assertEquals(field([1, 3], [5], { k: 4 }).toArray(), [[1], [20], [3]]);
});

Deno.test("a faulty equation is refused by name", () => {
  const refused = (change: object, text: string) =>
    assertThrows(() => pdeDynamics({ grid: [4], c: 1, ...change }), Error, text);
  refused({ grid: [1] }, "grid[0] must be at least 2");
  refused({ grid: [] }, "one, two or three");
  refused({ size: -1 }, "size must be above 0");
  refused({ c: undefined }, "c must be");
  refused({ a: 0 }, "a must be left out");
  refused({ b: 0 }, "b must not vanish");
  refused({ boundary: { value: 0, slope: 0 } }, "it has both");
  refused({ boundary: [[{ value: 0 }]] }, "a lower and an upper side");
  refused({ d: () => undefined }, "d must be");
  refused({ centred: true }, '"centered"');
});
