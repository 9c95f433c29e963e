import { Buffer } from "node:buffer";
import { stripVTControlCharacters } from "node:util";
import { escapeHtml } from "../../lib/core/display.ts";
import type { JudgedClaim } from "../../lib/plot/claims.ts";
import { claimsOf, faultsOf } from "../notebook/faults.ts";
import { type Bundle, type Cell, joinLines, type Notebook, type Output } from "../notebook/ipynb.ts";
import { page } from "./layout.ts";
import { highlight, Typesetter } from "./markdown.ts";

/** A notebook's page, and what the index says of it. */
export interface NotebookPage {
  name: string;
  html: string;
  /** The first heading, as HTML. */
  title: string;
  /** The first paragraph, as HTML. */
  summary: string;
  /** Figures by their name in figures/. The first is the thumbnail. */
  images: Map<string, Uint8Array>;
  claims: JudgedClaim[];
  failed: boolean;
  /** The formulas that would not typeset. */
  faults: string[];
}

const IMAGE_TYPES = { "image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg" };

function preformatted(text: string, kind: string): string {
  return `<pre class="${kind}">${escapeHtml(stripVTControlCharacters(text))}</pre>`;
}

class CellRenderer {
  readonly images = new Map<string, Uint8Array>();
  readonly typesetter = new Typesetter();

  constructor(readonly name: string) {}

  cell({ cell_type, source, outputs = [] }: Cell): string {
    const text = joinLines(source);
    if (cell_type === "markdown") return `<section class="text">${this.typesetter.block(text)}</section>`;
    if (cell_type === "raw") return preformatted(text, "stdout");
    const shown = outputs.map((output) => `<div class="output">${this.#output(output)}</div>`);
    return `<pre class="code"><code>${highlight(text)}</code></pre>${shown.join("\n")}`;
  }

  #output(output: Output): string {
    if (output.output_type === "error") return preformatted(output.traceback.join("\n"), "bad");
    if (output.output_type !== "stream") return this.#bundle(output.data);
    return preformatted(joinLines(output.text), output.name === "stderr" ? "warn" : "stdout");
  }

  #bundle(data: Bundle): string {
    const text = (type: string): string => joinLines(data[type] ?? "");
    for (const [type, extension] of Object.entries(IMAGE_TYPES)) {
      if (!(type in data)) continue;
      const file = `${this.name}-${this.images.size + 1}.${extension}`, url = `figures/${encodeURIComponent(file)}`;
      this.images.set(file, Buffer.from(text(type), extension === "svg" ? "utf8" : "base64"));
      return `<a href="${url}"><img src="${url}" alt="${escapeHtml(text("text/plain") || "Figure")}"></a>`;
    }
    if ("text/html" in data) return text("text/html");
    if ("text/markdown" in data) return this.typesetter.block(text("text/markdown"));
    if ("text/latex" in data) return this.typesetter.formula(text("text/latex").replace(/^\s*\$+|\$+\s*$/g, ""), true);
    return preformatted(text("text/plain"), "stdout");
  }
}

export function notebookPage(name: string, notebook: Notebook): NotebookPage {
  const renderer = new CellRenderer(name), cells = notebook.cells.map((cell) => renderer.cell(cell));
  const prose = notebook.cells.filter((cell) => cell.cell_type === "markdown").map((cell) => joinLines(cell.source));
  const heading = /^#+ +(.+)$/m.exec(prose.join("\n"))?.[1] ?? name;
  const paragraph = /<p>(.*?)<\/p>/s.exec(cells.filter((cell) => cell.startsWith("<section")).join(""))?.[1] ?? "";
  const failed = faultsOf(notebook).length > 0;
  const rerun = `<code>deno task reproduce ${escapeHtml(name)}</code>`;
  const banner = failed ? `<p class="verdict bad">This run failed: see the error or the claims below.</p>` : "";
  const body = `<nav><a href="index.html">← All notebooks</a>${rerun}</nav>\n<main>${banner}${cells.join("\n")}</main>`;
  return {
    name,
    html: page(`${heading} · costate`, body),
    title: renderer.typesetter.inline(heading),
    summary: paragraph,
    images: renderer.images,
    claims: claimsOf(notebook),
    failed,
    faults: [...renderer.typesetter.faults],
  };
}
