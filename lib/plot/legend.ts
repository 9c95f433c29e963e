// Legends and colour bars, as SVG: Plot's own are HTML, or need a canvas.
import { type Drawing, escapeXml, moved, NOTHING } from "./drawing.ts";
import { INK, type Pen, textWidth } from "./theme.ts";

/** Outlines about the origin. */
export const SYMBOL_PATHS: Record<NonNullable<Pen["symbol"]>, string> = {
  circle: "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0",
  square: "m-3-3h6v6h-6z",
  triangle: "m0-4l4 7h-8z",
  diamond: "m0-4l4 4l-4 4l-4-4z",
  times: "m-3-3l6 6m0-6l-6 6",
  plus: "m-4 0h8m-4-4v8",
  down: "m0 4l4-7h-8z",
};

/** A pen with neither line nor symbol shows as a patch of its colour. */
export interface LegendEntry {
  label: string;
  pen: Pen;
}

const ROW = 20, SAMPLE = 22, MOST_ENTRIES = 32;

function sample({ color, line, dash, symbol }: Pen): string {
  const paint = escapeXml(color);
  if (!line && !symbol) return `<rect x="9" y="4" width="12" height="12" rx="2" fill="${paint}"/>`;
  const stroke = (path: string, more: string): string => `<path d="${path}" fill="none" stroke="${paint}" ${more}/>`;
  return (line ? stroke(`M0 10h${SAMPLE}`, `stroke-width="2"${dash ? ` stroke-dasharray="${dash}"` : ""}`) : "") +
    (symbol ? stroke(`M${line ? 11 : 15} 10${SYMBOL_PATHS[symbol]}`, 'stroke-width="1.4"') : "");
}

/** Entries side by side, in as many rows as they need. Those without a label, and repeats, are left out. */
export function legend(entries: readonly LegendEntry[], width: number): Drawing {
  const distinct = [...new Map(entries.filter(({ label }) => label).map((e) => [JSON.stringify(e), e])).values()];
  if (distinct.length === 0) return NOTHING;
  const items = distinct.slice(0, MOST_ENTRIES).map(({ label, pen }) => ({ label, key: sample(pen) }));
  if (distinct.length > MOST_ENTRIES) items.push({ label: `and ${distinct.length - MOST_ENTRIES} more`, key: "" });
  let markup = "", x = 0, y = 0, widest = width;
  for (const { label, key } of items) {
    const length = SAMPLE + 6 + textWidth(label);
    if (x > 0 && x + length > width) [x, y] = [0, y + ROW];
    markup += moved(`${key}<text x="${SAMPLE + 6}" y="14.5">${escapeXml(label)}</text>`, x, y);
    widest = Math.max(widest, length);
    x += length + 12;
  }
  return { markup, width: widest, height: y + ROW + 2 };
}

/** A level bar of equal patches. A tick's `position` runs from 0 to 1. */
export function colorBar(
  colors: readonly string[],
  ticks: readonly { position: number; label: string }[],
  label: string | undefined,
  width: number,
): Drawing {
  const left = label ? Math.max(44, textWidth(label) + 24) : 44,
    length = Math.max(120, Math.min(340, width - left - 24));
  const at = (position: number): string => (left + position * length).toFixed(1);
  // Each patch runs to the end, under the later ones, so that no seams show.
  const patches = colors.map((color, k) =>
    `<path d="M${at(k / colors.length)} 4H${at(1)}v11H${at(k / colors.length)}z" fill="${escapeXml(color)}"/>`
  );
  const marks = ticks.map(({ position, label }) =>
    `<path d="M${at(position)} 15v4" stroke="${INK}"/>` +
    `<text x="${at(position)}" y="32" text-anchor="middle">${escapeXml(label)}</text>`
  );
  const name = label ? `<text y="14">${escapeXml(label)}</text>` : "";
  return {
    markup: `${name}<g shape-rendering="crispEdges">${patches.join("")}</g>${marks.join("")}`,
    width: Math.max(width, left + length + 24),
    height: 40,
  };
}
