// Whatever a label or a name holds, it stays text: it makes no markup, no TeX, no formula in a spreadsheet, no code.
import { assert, assertEquals, assertFalse, assertStringIncludes, assertThrows } from "@std/assert";
import { DISPLAY } from "../../lib/core/display.ts";
import * as c from "../../mod.ts";
import { assertSound, texts } from "../plot/support.ts";
import { permissionTest } from "../support/data.ts";
import { assertNear, solved } from "./support.ts";

const LABELS = [`<script>a</script>`, `"'><b c="d">&amp;`, "$x$ $& \\(y\\)", "=1+1", "__proto__"];
const lag = { A: -1, B: 1, C: 1 };

/** Each puts the text in one place. */
const FIGURES: Record<string, (text: string) => c.Figure> = {
  "a title": (title) => c.plotSparsity(1, { title }),
  "the x label": (xLabel) => c.plotSpectrum([-1], { xLabel }),
  "the y label": (yLabel) => c.plotSingularValues([1], { yLabel }),
  "a run": (text) => c.plotConvergence({ [text]: [{ iteration: 0, residual: 1 }], b: [{ iteration: 0, residual: 2 }] }),
  "a column": (text) => c.plotConvergence([{ iteration: 0, [text]: 1 }], { y: text }),
  "a Bode plot": (text) => c.plotBode({ [text]: lag, b: lag }, { frequencies: [1, 2] }),
  "a sigma plot": (text) => c.plotSigma({ [text]: lag, b: lag }, { frequencies: [1, 2] }),
  "a spectrum": (text) => c.plotSpectrum({ [text]: [-1], b: [-2] }),
  "singular values": (text) => c.plotSingularValues({ [text]: [1], b: [2] }),
  "a trajectory": (text) => c.plotTrajectory({ [text]: { x: [0, 1] }, b: { x: [1, 0] } }),
  "a state": (name) => c.plotTrajectory({ x: [0, 1] }, { states: [name] }),
  "a unit": (unit) => c.plotTrajectory({ x: [0, 1] }, { states: [{ unit }] }),
  "a field": (text) => c.plotField({ [text]: [[1, 2]], b: [[2, 1]] }),
  "a colour bar": (label) => c.plotField([[1, 2]], { label }),
  "a timing": (text) => c.plotScaling({ [text]: { size: [1, 2], time: [1, 2] } }),
  "a profile": (text) => c.plotProfile({ [text]: [1], b: [2] }),
  "a caption": (caption) => c.plot({ caption, subtitle: caption, ariaLabel: caption, marks: [] }),
  "a text mark": (text) => c.plot({ marks: [c.Plot.text([text], { x: 1, y: 1, title: () => text })] }),
  "a category": (text) => c.plot({ marks: [c.Plot.barY([text], { x: () => text, y: 1, fill: () => text })] }),
  "a layout": (title) => c.plot([c.plotSparsity(1)], { title }),
};

function assertInert(html: string): void {
  assertFalse(/<script|<b |\$|&amp;/.test(html), html.slice(0, 300));
}

for (const [place, draw] of Object.entries(FIGURES)) {
  Deno.test(`the text of ${place} stays text`, () => {
    for (const label of LABELS) {
      const figure = draw(label);
      assertSound(figure);
      assertInert(figure.toSvg());
      assertStringIncludes(texts(figure).join(" "), label);
    }
  });
}

const nlp = (name: string) => ({ start: [1], minimize: ([x]: Float64Array) => x * x, names: [name] });
const TABLES: Record<string, (text: string) => unknown> = {
  "a cell": (text) => c.table([{ a: text }]),
  "a heading": (text) => c.table([{ [text]: 1 }]),
  "a list in a cell": (text) => c.table([{ a: [text] }]),
  "a claim": (claim) => c.claims([{ claim, paper: 1, computed: 1, holds: true }]),
  "a claim's value": (text) => c.claims([{ claim: "c", paper: text, computed: text, holds: true }]),
  "a claim's reason": (reason) =>
    c.claims([{ claim: "c", paper: 1, computed: 2, holds: false, reason, expected: "differs" }]),
  "a variable in a result": (text) => c.solveNlp(nlp(text)),
  "a variable in a solution's report": (text) =>
    c.table(c.solveNlp(nlp(text), { method: "sparse-sqp" }).details!.solution),
};

for (const [place, make] of Object.entries(TABLES)) {
  Deno.test(`the text of ${place} stays text`, () => {
    for (const label of LABELS) {
      const bundle = (make(label) as c.Displayable)[DISPLAY](), html = bundle["text/html"]!;
      assertInert(html);
      assertStringIncludes(html, "mathjax_ignore");
      if (place !== "a list in a cell") assertStringIncludes(bundle["text/plain"], label);
    }
  });
}

Deno.test("a name that could be read as markup, TeX or code is refused in a formula's model", () => {
  for (const name of [...LABELS.slice(0, 4), "a}\\href{b}{c", "x]; throw 1; //", "a$b"]) {
    const attempts = [
      () => c.variables(name, 1),
      () => c.dynamics({ next: { [name]: 1 } }),
      () => c.dynamics({ inputs: [name], next: { x: "x" } }),
      () => c.dynamics({ parameters: { [name]: 1 }, next: { x: "x" } }),
      () => c.dynamics({ states: [name], next: (x) => x }),
      () => c.solveNlp({ variables: { [name]: 1 }, minimize: 0 }),
    ];
    for (const attempt of attempts) assertThrows(attempt, RangeError, "must be a letter");
  }
});

Deno.test("names that mean something to JavaScript or TeX are only names", () => {
  for (const label of ["constructor", "toString", "href", "a_b__c", "x_"]) {
    const [x] = c.variables(label, 1), square = c.expr`(${x} - 2)^2`;
    assertNear(solved(c.solveNlp({ variables: [x], minimize: square })).values[x.name], 2, 1e-5);
    const model = c.dynamics({ inputs: [x], next: { [label]: square } });
    assertNear(c.simulate(model, { x0: 0, u: 5, steps: 1 }).x, [0, 9]);
    for (const shown of [square, model]) {
      for (const [type, content] of Object.entries(shown[DISPLAY]())) {
        if (type === "text/plain") continue;
        const inner = String(content).replace(/^\$+|\$+$/g, "").replace(/\\[$\\{}]/g, "");
        assertFalse(/<script|<b |\$|\\href|\\\(/.test(inner), `${type}: ${content}`);
        assertEquals(inner.split("{").length, inner.split("}").length, inner);
      }
    }
  }
});

permissionTest("no cell or heading of a CSV file starts a formula", ["read", "write"], async () => {
  const path = await Deno.makeTempFile();
  for (const delimiter of [",", ";", "\t"] as const) {
    for (const label of ["=1+1", "+a", "-a", "@a", "\t=a", "\r=a", " =a", `a${delimiter}=b`, 'a"\n=b']) {
      await c.writeCsv(path, [[1]], { header: [label], delimiter });
      const heading = await Deno.readTextFile(path);
      await c.writeCsv(path, [{ [label]: label }], { delimiter });
      const text = heading + await Deno.readTextFile(path);
      assertFalse(/(^|[\n\r,;\t])"?\s*[=+@-]/.test(text), JSON.stringify(text));
      assert(text.includes(label.at(-1)!));
    }
  }
  await Deno.remove(path);
});
