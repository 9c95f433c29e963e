// Markdown, TeX and code as HTML that needs no script and no network.
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { tex } from "npm:@mdit/plugin-tex@0.24.2";
import highlighter from "npm:highlight.js@11.12.0/lib/core";
import typescript from "npm:highlight.js@11.12.0/lib/languages/typescript";
import katex from "npm:katex@0.19.1";
import MarkdownIt from "npm:markdown-it@15.0.3";
import { escapeHtml } from "../../lib/core/display.ts";

highlighter.registerLanguage("typescript", typescript);

export function highlight(code: string): string {
  return highlighter.highlight(code, { language: "typescript" }).value;
}

/** Renders one notebook's text, and collects the formulas that would not typeset. */
export class Typesetter {
  readonly faults: Set<string> = new Set();
  readonly #markdown = new MarkdownIt({
    highlight: (code: string, language: string) => highlighter.getLanguage(language) ? highlight(code) : "",
  }).use(tex, { render: (formula: string, display: boolean) => this.formula(formula, display) });

  constructor() {
    const normalize = this.#markdown.normalizeLink.bind(this.#markdown);
    this.#markdown.normalizeLink = (url: string) => normalize(url.replace(/^((?:\.\/)?[\w-]+)\.ipynb/, "$1.html"));
  }

  formula(source: string, displayMode: boolean): string {
    try {
      return katex.renderToString(source, { displayMode, strict: "ignore" });
    } catch (error) {
      this.faults.add(`Cannot typeset ${source.trim()}: ${(error as Error).message}`);
      return `<code class="bad">${escapeHtml(source)}</code>`;
    }
  }

  block(text: string): string {
    return this.#markdown.render(text);
  }

  inline(text: string): string {
    return this.#markdown.renderInline(text);
  }
}

/** Copies the style sheet and fonts that formulas need, with their licence, into `folder`. */
export function copyFormulaAssets(folder: string): void {
  const from = dirname(fileURLToPath(import.meta.resolve("npm:katex@0.19.1/dist/katex.min.css")));
  const fonts = [...Deno.readDirSync(join(from, "fonts"))].filter(({ name }) => name.endsWith(".woff2"));
  Deno.mkdirSync(join(folder, "fonts"), { recursive: true });
  for (const file of ["katex.min.css", ...fonts.map(({ name }) => join("fonts", name))]) {
    Deno.copyFileSync(join(from, file), join(folder, file));
  }
  Deno.copyFileSync(join(from, "..", "LICENSE"), join(folder, "LICENSE"));
}
