// Uses the tour in Debian's Jupyter Notebook under headless Chromium, as a reader would. See docs/notebooks.md.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { parseArgs } from "node:util";
import { chromium } from "playwright-core";
import { NotebookPage } from "./browser/notebook_page.ts";
import { serveNotebooks } from "./browser/server.ts";
import { readNotebook, shownAs } from "./notebook/ipynb.ts";
import { elapsed, PROJECT, report, runTool } from "./support/command_line.ts";

const FOLDER = join(PROJECT, "notebooks");
const BROWSER_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"];

/** Spends its time in the kernels, and would take minutes. */
const LONG_SOLVE = `import { lowRankLyapunov } from "@costate/costate";
const kept = 6 * 7;
const wide = { A: gridLaplacian(250), B: Array(250 ** 2).fill(1) };
for (let run = 0; run < 100; run++) lowRankLyapunov(wide);`;

/** The trace for this grid is known from the closed form of the Laplacian's eigenvectors. */
const NEXT_SOLVE = `const { L, D } = lowRankLyapunov({ A: gridLaplacian(100), B: Array(100 ** 2).fill(1) });
"kept " + kept + ", order " + order + ", trace " + L.transpose().times(L).times(D).trace().toFixed(5)`;

const STEPS: Record<string, (notebook: NotebookPage) => Promise<void>> = {
  async "the tour runs and shows its figures"(notebook): Promise<void> {
    const { page } = notebook, figures = shownAs(readNotebook(join(FOLDER, "tour.ipynb")), "image/svg+xml").length;
    await notebook.runAll();
    const [error] = await page.locator(".output_error").allInnerTexts();
    if (error) throw new Error(error);
    const last = page.locator(".output_svg :is(svg, img)").nth(figures - 1);
    await last.scrollIntoViewIfNeeded();
    if ((await last.boundingBox())!.height < 100) throw new Error("The last figure has no height");
  },
  async "formulas are typeset"({ page }): Promise<void> {
    await page.locator(".text_cell_render .MathJax_Display").first().scrollIntoViewIfNeeded();
    if (await page.locator(".MathJax_Error, .merror").count()) throw new Error("MathJax reports an error");
  },
  async "a long solve shows its progress"(notebook): Promise<void> {
    await (await notebook.start(LONG_SOLVE)).getByText(/iteration \d+/).first().waitFor();
  },
  async "after Stop the variables are alive and the next solve is right"(notebook): Promise<void> {
    await notebook.pressStop();
    await notebook.finished();
    const output = await notebook.start(NEXT_SOLVE);
    await output.getByText("kept 42, order 8, trace 179.19615").scrollIntoViewIfNeeded();
  },
};

function findChromium(): string {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = (Deno.env.get("PATH") ?? "").split(delimiter).flatMap((dir) => names.map((name) => join(dir, name)));
  const path = paths.find(existsSync);
  if (!path) throw new Error("Chromium is not on the PATH. On Debian: sudo apt-get install chromium");
  return path;
}

await runTool("deno run --allow-all tools/browser_check.ts [--screenshots DIR]", async () => {
  const { screenshots } = parseArgs({ args: Deno.args, options: { screenshots: { type: "string" } } }).values;
  await using server = await serveNotebooks(FOLDER);
  await using browser = await chromium.launch({ executablePath: findChromium(), args: BROWSER_FLAGS });
  const notebook = new NotebookPage(await browser.newPage({ viewport: { width: 1100, height: 900 } }));
  notebook.page.setDefaultTimeout(90_000);
  await notebook.open(server.addressOf("tour.ipynb"));
  for (const [k, [name, step]] of Object.entries(STEPS).entries()) {
    const started = performance.now(), faults = await step(notebook).then(() => [], (error: Error) => [error.message]);
    if (screenshots) await notebook.page.screenshot({ path: join(screenshots, `${k + 1}.png`) });
    if (!report(name, elapsed(started), faults)) return false;
  }
  return true;
});
