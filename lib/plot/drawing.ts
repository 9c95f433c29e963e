// Pieces of SVG with a size, and the ways to put them together.
import { escapeHtml } from "../core/display.ts";
import { FONT_SIZE, INK, textWidth } from "./theme.ts";

export interface Drawing {
  markup: string;
  width: number;
  height: number;
}

export const NOTHING: Drawing = { markup: "", width: 0, height: 0 };

/** Also replaces the characters that XML forbids, one of which would blank the whole image. */
export function escapeXml(text: string): string {
  return escapeHtml(text.toWellFormed().replace(/(?![\t\n\r])[\p{Cc}\ufffe\uffff]/gu, "\ufffd"));
}

export function moved(markup: string, x: number, y: number): string {
  return x === 0 && y === 0 ? markup : `<g transform="translate(${Math.round(x)},${Math.round(y)})">${markup}</g>`;
}

/** Lays drawings out row by row. Each column is as wide, and each row as high, as its largest member. */
export function tile(drawings: readonly Drawing[], columns: number): Drawing {
  const widths = new Array<number>(columns).fill(0);
  drawings.forEach(({ width }, k) => widths[k % columns] = Math.max(widths[k % columns], width));
  let markup = "", y = 0;
  for (let first = 0; first < drawings.length; first += columns) {
    const row = drawings.slice(first, first + columns);
    let x = 0;
    row.forEach((drawing, j) => {
      if (drawing.markup) markup += moved(drawing.markup, x, y);
      x += widths[j];
    });
    y += Math.max(...row.map(({ height }) => height));
  }
  return { markup, width: widths.reduce((sum, width) => sum + width, 0), height: y };
}

export function stack(...drawings: Drawing[]): Drawing {
  return tile(drawings, 1);
}

/** Text wrapped to a width. */
export function paragraph(
  text: string | undefined,
  width: number,
  { size = FONT_SIZE, bold = false, color = INK, indent = 0 } = {},
): Drawing {
  if (!text) return NOTHING;
  const lines: string[] = [], lineHeight = Math.round(1.35 * size);
  for (const word of text.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && textWidth(longer, bold ? 1.08 * size : size) <= width - indent) {
      lines[lines.length - 1] = longer;
    } else lines.push(word);
  }
  const rows = lines.map((line, k) => `<text x="${indent}" y="${size + k * lineHeight}">${escapeXml(line)}</text>`);
  return {
    markup: `<g font-size="${size}" fill="${color}"${bold ? ' font-weight="600"' : ""}>${rows.join("")}</g>`,
    width,
    height: lines.length * lineHeight + 4,
  };
}
