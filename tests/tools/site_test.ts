import { assertEquals, assertFalse, assertMatch, assertStringIncludes } from "@std/assert";
import { CLAIMS_TYPE } from "../../lib/plot/claims.ts";
import { blankNotebook, type Bundle, type Notebook } from "../../tools/notebook/ipynb.ts";
import { indexPage } from "../../tools/site/index_page.ts";
import { notebookPage } from "../../tools/site/notebook_page.ts";

function notebook(text: string, code: string, ...shown: Bundle[]): Notebook {
  const made = blankNotebook([{ type: "markdown", text, line: 1 }, { type: "code", text: code, line: 2 }]);
  made.cells[1].outputs = shown.map((data) => ({ output_type: "display_data", data, metadata: {} }));
  return made;
}

Deno.test("a page has typeset formulas, highlighted code, its figures and links to other pages", () => {
  const text = "# Title\n\nSolves $A_1 X_1 = 0$.\n\n$$\nx^2\n$$\n\nSee [the tour](tour.ipynb).";
  const page = notebookPage("a", notebook(text, "const x = 1;", { "image/svg+xml": ["<svg>", "</svg>"] }));
  assertEquals([page.title, page.faults], ["Title", []]);
  assertMatch(page.summary, /^Solves <span class="katex">/);
  assertMatch(page.html, /katex-display[^]*href="tour\.html"[^]*hljs-keyword[^]*src="figures\/a-1\.svg"/);
  assertEquals(new TextDecoder().decode(page.images.get("a-1.svg")), "<svg></svg>");
  assertStringIncludes(indexPage([page]), 'src="figures/a-1.svg"');
});

Deno.test("a formula that will not typeset is a fault", () => {
  assertMatch(notebookPage("a", notebook("$\\nosuch$", "1")).faults[0], /^Cannot typeset \\nosuch/);
});

Deno.test("users' text stays text, and the scoreboard counts every claim", () => {
  const label = '"><script>$x$</script>';
  const row = { claim: label, paper: label, computed: label, reason: label, expected: "reproduced" };
  const rows = ["differs", "reproduced", "reproduced"].map((verdict) => ({ ...row, verdict }));
  const shown = [{ "text/plain": label }, { "image/png": "", "text/plain": label }, {
    [CLAIMS_TYPE]: { version: 1, rows },
  }];
  const page = notebookPage("a", notebook(`# ${label}\n\n${label}`, label, ...shown)), index = indexPage([page, page]);
  assertFalse((page.html + index).includes("<script"));
  assertEquals(page.failed, true);
  assertStringIncludes(index, "6 claims: 4 reproduced, 2 differ");
});
