import { assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { readNl } from "../../lib/io/mod.ts";
import { permissionTest } from "../support/data.ts";
import { assertSurvivesMutations } from "./mutations.ts";
import { valuesAt } from "./nl_values.ts";
import { bytes, NL } from "./samples.ts";

/** The header of a problem with two variables, one objective and no constraint. */
const header = (form: string, arithmetic = 0) =>
  `${form}3 1 1 0\n2 0 1 0 0\n0 1\n0 0\n0 2 0\n0 0 ${arithmetic} 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n`;

async function valueOf(expression: string, x: number[]): Promise<number> {
  const problem = await readNl(bytes(`${header("g")}O0 0\n${expression.replaceAll(" ", "\n")}\nb\n3\n3\n`));
  return valuesAt(problem, x).objective;
}

Deno.test("readNl gives every segment its meaning", async () => {
  const problem = await readNl(bytes(NL));
  assertEquals(problem.variables, {
    x_0: { start: 1.5, lower: -1, upper: Infinity, integer: false },
    x_1: { start: 0, lower: -Infinity, upper: Infinity, integer: false },
    x_2: { start: 1, lower: -Infinity, upper: 7, integer: true },
  });
  assertEquals(Object.keys(problem), ["variables", "maximize", "subjectTo"]);
  const { objective, rows } = valuesAt(problem, [3, 0.5, 2]), defined = 6 + Math.sin(0.5);
  assertAlmostEquals(objective, defined + 8, 1e-14);
  assertAlmostEquals(rows[0][1], 1.5 + defined + 5 + 6, 1e-14);
  assertEquals([rows[0][0], rows[0][2], rows[1]], [1, 9, [0.5, 2.5, 0.5]]);
});

Deno.test("readNl knows each operator by its number", async () => {
  const [a, b] = [0.3, 1.7];
  const from37 = "tanh tan sqrt sinh sin log10 log exp cosh cos atanh atan2 atan asinh asin acosh acos".split(" ");
  for (const [k, name] of from37.entries()) {
    const operands = name === "atan2" ? [0, 1] : name === "acosh" ? [1] : [0];
    const expected = (Math[name as "hypot"])(...operands.map((j) => [a, b][j]));
    assertEquals(await valueOf(`o${37 + k} ${operands.map((j) => `v${j}`).join(" ")}`, [a, b]), expected, name);
  }
  const others = {
    "o0 v0 v1": a + b,
    "o1 v0 o1 v1 s-2": a - (b + 2),
    "o2 v0 l3": a * 3,
    "o3 v0 o2 v1 v1": a / (b * b),
    "o5 o16 v0 n2": a * a,
    "o5 n-2 n2": 4,
    "o5 v0 v1": a ** b,
    "o6 v0 v1": 0,
    "o6 v1 v0": b - a,
    "o11 3 v1 v0 n1": a,
    "o12 3 v0 v1 n1": b,
    "o15 o16 v0": a,
    "o54 0": 0,
    "o64 3 n-1 n-1 n2 n1 n5 v1": 2 + 5 * (b - 1),
    "o64 3 n-1 n-1 n2 n1 n5 o16 v1": -2 + (b - 1),
    "o76 v0 n3": a ** 3,
    "o77 v0": a * a,
    "o78 n2 v0": 2 ** a,
  };
  for (const [text, expected] of Object.entries(others)) {
    assertAlmostEquals(await valueOf(text, [a, b]), expected, 1e-14, text);
  }
  // The truth of each test at (0, 1), (1, 1) and (1, 0).
  const tests = { o20: "111", o21: "010", o22: "100", o23: "110", o24: "010", o28: "011", o29: "001", o30: "101" };
  for (const [test, truth] of Object.entries({ ...tests, "o34 o22": "011", "o70 2": "010", "o71 2": "111" })) {
    const values = await Promise.all([[0, 1], [1, 1], [1, 0]].map((x) => valueOf(`o35 ${test} v0 v1 n1 n0`, x)));
    assertEquals(values.join(""), truth, test);
  }
});

Deno.test("readNl takes any depth of nesting", async () => {
  assertEquals(await valueOf(`${"o0 v0 ".repeat(30_000)}v1`, [1, 2]), 30_002);
});

Deno.test("readNl reads the binary form in either byte order", async () => {
  for (const little of [true, false]) {
    const number = (kind: "Int16" | "Int32" | "Float64", value: number): number[] => {
      const view = new DataView(new ArrayBuffer(Number(kind.slice(-2)) / 8));
      view[`set${kind}`](0, value, little);
      return [...new Uint8Array(view.buffer)];
    };
    const int = (value: number) => number("Int32", value), real = (value: number) => number("Float64", value);
    const parts = [
      [header("b", little ? 1 : 2), "S", int(0), int(1), int(3), "abc", int(1), int(7)],
      [
        "O",
        int(0),
        int(0),
        "o",
        int(54),
        int(4),
        "v",
        int(1),
        "s",
        number("Int16", -2),
        "l",
        int(70000),
        "n",
        real(0.5),
      ],
      ["b0", real(-1), real(2), "3x", int(1), int(1), real(4)],
    ].flat();
    const file = Uint8Array.from(parts.flatMap((part) => typeof part === "string" ? [...bytes(part)] : part));
    const problem = await readNl(file), { x_0, x_1 } = problem.variables;
    assertEquals([x_0.lower, x_0.upper, x_1.start, valuesAt(problem, [0, 3]).objective], [-1, 2, 4, 70001.5]);
    await assertSurvivesMutations(readNl, file);
  }
});

Deno.test("readNl finds the integers in each group of variables", async () => {
  const counts = "g3\n9 0 0 0 0\n0 0\n0 0\n4 6 2\n0 0 0 1\n1 1 1 1 1\n0 0\n0 0\n0 0 0 0 0\n";
  const { variables } = await readNl(bytes(`${counts}b\n${"3\n".repeat(9)}`));
  assertEquals(Object.values(variables).map(({ integer }) => +integer).join(""), "010101011");
});

permissionTest("readNl takes names from the .col and .row files", ["read", "write"], async () => {
  const folder = await Deno.makeTempDir(), path = `${folder}/model.nl`;
  await Deno.writeTextFile(path, NL);
  await Deno.writeTextFile(`${folder}/model.col`, "flow[1,'a']\r\nflow_1_a\r\nsin\r\n");
  await Deno.writeTextFile(`${folder}/model.row`, "limit[1]\nbalance\nprofit\n");
  for (const source of [path, new URL(`file://${path}`)]) {
    const problem = await readNl(source);
    assertEquals(Object.keys(problem.variables), ["flow_1_a_0", "flow_1_a", "sin_2"]);
    const variableNames = ["flow[1,'a']", "flow_1_a", "sin"];
    assertEquals(problem.about, { variableNames, rowNames: ["limit[1]", "balance"], notes: [] });
    assertEquals(valuesAt(problem, [3, 0, 2]).objective, 14);
  }
  await assertRejects(() => readNl(path, { variableNames: bytes("a\nb") }), SyntaxError, "another model");
  await Deno.remove(folder, { recursive: true });
});

Deno.test("readNl refuses by name what it does not support", async () => {
  const faults = [
    ["o41", "o13", "(line 15) as the operator floor (o13)"],
    ["o41", "o74", "alldiff"],
    ["o41", "o99", "unknown operator o99"],
    [" 0 0 0 1", " 0 1 0 1", "imported functions"],
    [" 3 2 1 1 1", " 3 2 1 1 1 1", "logical constraints"],
    ["4 0.5", "5 1 2", "complementarity"],
    ["scaling_factor", "sosno", "special ordered sets"],
    ["#sin\nv1", "\nv3", "v3 is used before it is defined"],
    ["C1", "C0", "C0 is defined twice"],
    ["n5", "n5 6", "the line must end"],
    [" 3 2 1", " 3000000 2 1", "too short"],
    ["g3", "var x;", "not an AMPL .nl file"],
  ];
  for (const [good, bad, message] of faults) {
    await assertRejects(() => readNl(bytes(NL.replace(good, bad))), SyntaxError, message);
  }
});

Deno.test("readNl notices a file that is cut off after any line", async () => {
  const lines = NL.trimEnd().split("\n");
  for (let kept = 1; kept < lines.length; kept++) {
    await assertRejects(() => readNl(bytes(`${lines.slice(0, kept).join("\n")}\n`)), SyntaxError, "cut off");
  }
});
