/** What a value shows in a notebook, by MIME type. */
export interface MimeBundle {
  /** The fallback, which every viewer can show. */
  "text/plain": string;
  /** Richer forms of the same content: text, or an object for a JSON type. */
  [type: string]: string | object | undefined;
  /** An HTML fragment. */
  "text/html"?: string;
  /** An SVG document. */
  "image/svg+xml"?: string;
}

/** The key of the method through which a value shows itself in a notebook. */
export const DISPLAY: unique symbol = Symbol.for("Jupyter.display");

/** A value that shows itself in a notebook, through a `Deno.jupyter.$display` method that gives a {@linkcode MimeBundle}. */
export interface Displayable {
  /** @ignore */
  [DISPLAY](): MimeBundle;
}

/** Makes any text safe between HTML or SVG tags and in quoted attributes. `$` is hidden from the TeX typesetter. */
export function escapeHtml(text: string): string {
  return text.replace(/[&<>"'$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Rows of text as an HTML table and as aligned plain text. */
export function tableBundle(rows: readonly (readonly string[])[], header?: readonly string[]): MimeBundle {
  const lines = header ? [header, ...rows] : rows;
  const widths: number[] = [];
  for (const line of lines) line.forEach((cell, j) => widths[j] = Math.max(widths[j] ?? 0, cell.length));
  const htmlRow = (line: readonly string[], tag: string): string =>
    `<tr>${line.map((cell) => `<${tag} style="text-align:left">${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  const head = header ? `<thead>${htmlRow(header, "th")}</thead>` : "";
  const body = rows.map((row) => htmlRow(row, "td")).join("");
  return {
    "text/plain": lines.map((line) => line.map((cell, j) => cell.padEnd(widths[j])).join("  ").trimEnd()).join("\n"),
    // The two classes keep MathJax 2 and 3 from reading users' text as TeX.
    "text/html": `<table class="tex2jax_ignore mathjax_ignore">${head}<tbody>${body}</tbody></table>`,
  };
}

/** Sends a message to the notebook's page, or is `undefined` outside a notebook, where reading `Deno.jupyter` throws. */
export function notebookChannel(): ((type: string, content: Record<string, unknown>) => void) | undefined {
  try {
    const { broadcast } = Deno.jupyter;
    return (type, content) => void broadcast(type, content);
  } catch {
    return undefined;
  }
}
