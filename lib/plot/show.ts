import { DISPLAY, type Displayable, type MimeBundle, notebookChannel } from "../core/display.ts";

function bundleOf(value: unknown): MimeBundle {
  const display = (value as Partial<Displayable> | null | undefined)?.[DISPLAY];
  if (typeof display === "function") return display.call(value);
  return { "text/plain": typeof value === "string" ? value : Deno.inspect(value) };
}

/**
 * Shows values at once, from anywhere in a notebook cell. Outside a notebook it prints their plain text.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { show, table } from "@costate/costate/plot";
 * assertEquals(show(table([{ n: 10 }])), undefined); // so a cell that ends with it shows the table once
 * ```
 * @param values Figures, tables, results, matrices or anything else.
 */
export function show(...values: unknown[]): void {
  const send = notebookChannel();
  for (const value of values) {
    const data = bundleOf(value);
    if (send) send("display_data", { data, metadata: {}, transient: {} });
    else console.log(data["text/plain"]);
  }
}
