import { type MimeBundle, tableBundle } from "../core/display.ts";

const SHOWN_ROWS = 10, SHOWN_COLS = 8;

/** The top left corner of a matrix as a table under its title. */
export function matrixBundle(
  title: string,
  { rows, cols }: { rows: number; cols: number },
  entry: (i: number, j: number) => string,
): MimeBundle {
  const corner = Array.from(
    { length: Math.min(rows, SHOWN_ROWS + 1) },
    (_, i) =>
      Array.from(
        { length: Math.min(cols, SHOWN_COLS + 1) },
        (_, j) => i === SHOWN_ROWS ? "⋮" : j === SHOWN_COLS ? "…" : entry(i, j),
      ),
  );
  const table = tableBundle(corner), caption = `${rows} × ${cols} ${title}`;
  return {
    "text/plain": `${caption}\n${table["text/plain"]}`,
    "text/html": `<div>${caption}</div>${table["text/html"]}`,
  };
}
