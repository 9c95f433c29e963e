import type { Check } from "../core/check.ts";
import { DISPLAY, type Displayable } from "../core/display.ts";
import { type Drawing, escapeXml, moved, paragraph, stack } from "./drawing.ts";
import { FONT, FONT_SIZE, INK, PADDING, PAPER, RULE, WIDTH } from "./theme.ts";

/** A figure. It shows itself in a notebook. */
export interface Figure extends Displayable {
  /** The figure as a standalone SVG document, with its title, legend and colour bar. */
  toSvg(): string;
}

/** The options that every figure takes. */
export interface FigureOptions {
  /** A heading, drawn inside the figure. */
  title?: string;
  /** Width in pixels, at least 240. A narrower viewer scales the figure down. @default {640} */
  width?: number;
  /** Height of each panel in pixels, with its axes, at least 100. */
  height?: number;
}

/** The options of a figure with one pair of axes. */
export interface ChartOptions extends FigureOptions {
  /** Label of the horizontal axis. */
  xLabel?: string;
  /** Label of the vertical axis. */
  yLabel?: string;
}

export const FIGURE_OPTIONS = ["title", "width", "height"], CHART_OPTIONS = [...FIGURE_OPTIONS, "xLabel", "yLabel"];

/** Checks that all options are in `known`, and the values of the common ones. */
export function checkFigureOptions(check: Check, options: ChartOptions, known?: readonly string[]): void {
  const { title, xLabel, yLabel, width, height } = check.fields("options", options, known);
  for (const [name, text] of Object.entries({ title, xLabel, yLabel })) {
    if (text !== undefined) check.string(name, text);
  }
  if (width !== undefined) check.number("width", width, { min: 240, max: 10000 });
  if (height !== undefined) check.number("height", height, { min: 100, max: 10000 });
}

/** Draws content to fit a width. */
export type Painter = (width: number) => Drawing;

const painters = new WeakMap<object, Painter>();

/** How to draw a figure again as a panel of another, or `undefined` for what is not a figure. */
export function painterOf(value: object): Painter | undefined {
  return painters.get(value);
}

/** Puts content under its title on a sheet of paper. `summary` stands in for it where images cannot be seen. */
export function figure(summary: string, { title, width = WIDTH }: FigureOptions, paint: Painter): Figure {
  const titled = (size: number, width: number): Drawing =>
    stack(paragraph(title, width, { size, bold: true }), paint(width));
  const content = titled(FONT_SIZE + 2, width - 2 * PADDING), text = title ? `${title} (${summary})` : summary;
  const w = Math.ceil(content.width + 2 * PADDING), h = Math.ceil(content.height + 2 * PADDING);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="${w}" ` +
    `height="${h}" viewBox="0 0 ${w} ${h}" style="max-width:100%;height:auto" role="img" ` +
    `aria-label="${escapeXml(text)}" class="tex2jax_ignore mathjax_ignore" font-family="${FONT}" ` +
    `font-size="${FONT_SIZE}" color="${INK}" fill="${INK}">` +
    `<rect x="0.5" y="0.5" width="${w - 1}" height="${h - 1}" rx="8" fill="${PAPER}" stroke="${RULE}"/>` +
    `${moved(content.markup, PADDING, PADDING)}</svg>`;
  const plain = `[Figure: ${text}]`;
  const result = printsAs(plain, {
    toSvg: () => svg,
    [DISPLAY]: () => ({ "image/svg+xml": svg, "text/plain": plain }),
  });
  painters.set(result, (width) => titled(FONT_SIZE, width));
  return result;
}

/** Makes `console.log(value)` print the text. */
export function printsAs<T extends object>(text: string, value: T): T {
  return Object.defineProperty(value, Symbol.for("Deno.customInspect"), { value: () => text });
}
