import { assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { solveQp } from "../../lib/convex/mod.ts";
import { readMps } from "../../lib/io/mod.ts";
import { bytes, MPS } from "./samples.ts";

const read = (text: string) => readMps(bytes(text));

Deno.test("readMps gives every section its meaning", async () => {
  const problem = await read(MPS), { H, c, A, rowLower, rowUpper, lower, upper } = problem;
  assertEquals([problem.maximize, problem.constant, problem.integer, [...c]], [true, -7, [1], [1.5, -2, 0]]);
  assertEquals(A.toArray(), [[1, 0, 5], [2, 0, 0], [0, 3, 0], [0, 0, 4]]);
  assertEquals([[...rowLower], [...rowUpper]], [[6, 1, 2, 2], [10, 3, 3, 3]]);
  assertEquals([[...lower], [...upper]], [[-Infinity, 0, 0.25], [Infinity, 9, 0.25]]);
  assertEquals(H?.toArray(), [[-2, 0, 1], [0, 0, 0], [1, 0, 0]]);
  const rowNames = ["cap", "need", "up", "down"];
  assertEquals(problem.about, { name: "sample", variableNames: ["x", "y", "z"], rowNames, notes: [] });
});

Deno.test("readMps takes the first N row as the objective, and keeps RANGES", async () => {
  const text =
    "NAME T\nROWS\n N cost\n N note\n G r\nCOLUMNS\n x cost -1 note 4\n x r 1\nRHS\n b r 2\nRANGES\n g r 3\nENDATA";
  const { c, A, rowLower, rowUpper, about } = await read(text);
  assertEquals([[...c], A.toArray(), [...rowLower], [...rowUpper]], [[-1], [[1]], [2], [5]]);
  assertAlmostEquals(solveQp(await read(text)).objective, -5, 1e-7);
  assertEquals(about.notes, ["N rows other than the objective were left out"]);
  assertEquals([...(await read(text.replace("ROWS", "OBJNAME note\nROWS"))).c], [4]);
});

Deno.test("readMps reads other spellings of the same problem alike", async () => {
  const spellings = [
    MPS.replace("OBJSENSE\n MAX", "OBJSENSE MAXIMIZE"),
    `*SENSE:Maximize\n${MPS.replace("OBJSENSE\n MAX\n", "")}`,
    MPS.replace(/^ /gm, ""),
    MPS.replace(/^/gm, "    "),
    MPS.replace(/^ (RHS|RNG) /gm, " ").replaceAll(" BND", ""),
    MPS.replace("QUADOBJ", "QMATRIX\n z x 1"),
    MPS.replace("QUADOBJ", "QSECTION cost"),
    MPS.replace("QUADOBJ", "ENDATA\nNAME sample\nQUADOBJ"),
    MPS.replace(" x need 2", "* a comment\n x need 2 $ another"),
    MPS.replace("MI BND x", "LO BND x -1e30\n UP BND x Inf"),
    MPS.replace("MI BND x", "FR BND x 0"),
    MPS.replace(/ M\d.*\n/g, "").replace("UP BND y", "UI BND y"),
    `${MPS}Thanks\nfor reading\n`,
  ];
  for (const text of spellings) assertEquals(await read(text), await read(MPS), text);
});

Deno.test("readMps reads by column when names hold blanks", async () => {
  const { A, rowUpper, upper, about } = await read([
    "NAME          TWO WORDS",
    "ROWS",
    " N  COST",
    " L  ROW 1",
    "COLUMNS",
    "    X 1       COST               1.0   ROW 1               2.",
    "RHS",
    "              ROW 1              .5",
    "BOUNDS",
    " UP SET 1     X 1                 4",
    "ENDATA",
  ].join("\n"));
  assertEquals([A.toArray(), rowUpper[0], upper[0], about.variableNames], [[[2]], 0.5, 4, ["X 1"]]);
});

Deno.test("readMps notes each choice on which readers differ", async () => {
  const text = MPS.replace("MI BND x\n UP BND y 9", "UP BND x -3\n UP OTHER y 9");
  const { lower, upper, about } = await read(text);
  assertEquals([lower[0], upper[0], lower[1], upper[1], about.notes.length], [-Infinity, -3, 0, 1, 3]);
});

Deno.test("readMps names what is wrong, and where", async () => {
  const faults = [
    ["x need 2", "x nede 2", '(line 12) as the row "nede" is not declared'],
    ["x need 2", "x need 2,5", "must be a finite number"],
    ["x need 2", "x cap 2", 'the entry for "x" and "cap" twice'],
    ["x need 2", "x cost 2", "given twice"],
    [" E up", " E cap", "declared twice"],
    ["ENDATA\n", "", "ENDATA is missing"],
    ["RANGES", "RANGE", "unknown section"],
    ["MI BND x", "SC BND x 3", "semi-continuous"],
    ["QUADOBJ", "QCMATRIX cap", "quadratic constraints"],
    ["QUADOBJ", "QSECTION cap", "quadratic constraints"],
    ["QUADOBJ", "SOS", "special ordered sets"],
    ["QUADOBJ", "QMATRIX", "symmetric"],
    ["QUADOBJ", "QUADOBJ\n z x 1", "one triangle"],
    [" MAX", " UP", "MAX or MIN"],
    ["NAME sample", "Minimize", "not an MPS file"],
  ];
  for (const [good, bad, message] of faults) {
    await assertRejects(() => read(MPS.replace(good, bad)), SyntaxError, message);
  }
});
