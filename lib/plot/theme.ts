// The one look of all figures. They bring their own paper: an <img> cannot know its viewer's theme, and no ink has
// enough contrast on both white and black.

export const PAPER = "#ffffff", INK = "#24292f", MUTED = "#6a737d", RULE = "#d0d7de";
export const FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif", FONT_SIZE = 13;
export const WIDTH = 640, PADDING = 12;

/** Okabe and Ito's colour-blind-safe colours, with a dark wine in place of the yellow, which is faint on white. */
export const PALETTE = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333", "#882255"];
export const SYMBOLS = ["circle", "square", "triangle", "diamond", "times", "plus"] as const;
const DASHES = [undefined, "7 3", "2 3", "8 3 2 3"];

/** How a series is drawn, in the chart and in the legend. */
export interface Pen {
  color: string;
  /** Left out for a series of points only. */
  line?: boolean;
  dash?: string;
  symbol?: typeof SYMBOLS[number] | "down";
}

/** The pen of the series with this index. Dashes tell series apart once the colours run out. */
export function linePen(index: number): Pen {
  const dash = DASHES[Math.floor(index / PALETTE.length) % DASHES.length];
  return { color: PALETTE[index % PALETTE.length], line: true, dash };
}

/** As {@linkcode linePen}, with a symbol at each point of a short series. */
export function markedPen(index: number): Pen {
  return { ...linePen(index), symbol: SYMBOLS[index % SYMBOLS.length] };
}

/** The pen of tolerances, bounds and other lines that are not data. */
export const GUIDE_PEN: Pen = { color: MUTED, line: true, dash: "5 4" };

/** The height of a lone chart of this width. */
export function chartHeight(width: number): number {
  return Math.min(340, Math.max(240, Math.round(0.55 * width)));
}

/** An estimate on the wide side, since the viewer picks the font. */
export function textWidth(text: string, size = FONT_SIZE): number {
  let width = 0;
  for (const letter of text) {
    width += /[ijlftr.,:;'|!() ]/.test(letter) ? 0.37 : /[mwMW%\u2e80-\uffff]/.test(letter) ? 1 : 0.66;
  }
  return Math.ceil(width * size);
}
