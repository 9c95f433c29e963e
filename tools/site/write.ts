import { basename, join } from "node:path";
import { readNotebook } from "../notebook/ipynb.ts";
import { indexPage } from "./index_page.ts";
import { copyFormulaAssets } from "./markdown.ts";
import { type NotebookPage, notebookPage } from "./notebook_page.ts";

/** Writes a static site for these .ipynb files into `folder`. Returns what could not be read or typeset. */
export function writeGallery(paths: readonly string[], folder: string): string[] {
  const pages: NotebookPage[] = [], faults: string[] = [];
  for (const path of paths) {
    const name = basename(path, ".ipynb");
    try {
      pages.push(notebookPage(name, readNotebook(path)));
      faults.push(...pages.at(-1)!.faults.map((fault) => `${name}: ${fault}`));
    } catch (error) {
      faults.push(`${name}: ${(error as Error).message}`);
    }
  }
  Deno.mkdirSync(join(folder, "figures"), { recursive: true });
  for (const { name, html, images } of pages) {
    Deno.writeTextFileSync(join(folder, `${name}.html`), html);
    for (const [file, bytes] of images) Deno.writeFileSync(join(folder, "figures", file), bytes);
  }
  Deno.writeTextFileSync(join(folder, "index.html"), indexPage(pages));
  Deno.copyFileSync(new URL("style.css", import.meta.url), join(folder, "style.css"));
  copyFormulaAssets(join(folder, "katex"));
  return faults;
}
