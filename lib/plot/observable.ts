// Runs Observable Plot without a browser, and writes what it draws as compact, well-formed SVG.
import * as Plot from "npm:@observablehq/plot@0.6.19";
import { parseHTML } from "npm:linkedom@0.18.15";
import { type Drawing, escapeXml } from "./drawing.ts";
import { thinPath } from "./thin.ts";

export { Plot };

/** What we need of a DOM node. */
export interface SvgNode {
  nodeType: number;
  localName: string;
  textContent: string;
  childNodes: SvgNode[];
  attributes: { name: string; value: string }[];
  getAttribute(name: string): string | null;
  setAttribute(name: string, value: string): void;
  appendChild(child: SvgNode): void;
  querySelectorAll(selector: string): SvgNode[];
}

const { document } = parseHTML("<html></html>") as unknown as {
  document: { createElementNS(namespace: string, name: string): SvgNode };
};

export function element(name: string, attributes: Record<string, string>, children: SvgNode[] = []): SvgNode {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  for (const child of children) node.appendChild(child);
  return node;
}

const TEXT_NODE = 3;
const COORDINATES = /^(d|[cd]?[xy][12]?|r|width|height|transform)$/;

function roundToTenths(name: string, value: string): string {
  if (!COORDINATES.test(name) || /em|matrix|scale/.test(value)) return value;
  return value.replace(/-?\d+\.\d+(e-\d+)?/g, (number) => String(Math.round(Number(number) * 10) / 10));
}

function hash(text: string): string {
  let state = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) state = Math.imul(state ^ text.charCodeAt(i), 0x01000193);
  return (state >>> 0).toString(36);
}

/** `ids` renames the targets of `url(#…)`. */
function serialize(node: SvgNode, ids: Map<string, string>): string {
  if (node.nodeType === TEXT_NODE) return escapeXml(node.textContent);
  if (node.localName === "style") return "";
  const attributes = Array.from(node.attributes, ({ name, value }) => {
    // Markers sit on the vertices, which must then all stay.
    if (name === "d" && !node.getAttribute("marker-mid")) value = thinPath(value);
    const renamed = name === "id"
      ? ids.get(value) ?? ""
      : value.replace(/^url\(#(.*)\)$/, (_, id) => `url(#${ids.get(id) ?? id})`);
    return ` ${name}="${escapeXml(roundToTenths(name, renamed.replace("var(--plot-background)", "#fff")))}"`;
  }).join("");
  const inner = node.childNodes.map((child) => serialize(child, ids)).join("");
  return `<${node.localName}${attributes}${inner ? `>${inner}</${node.localName}>` : "/>"}`;
}

/** A chart with the scales that Plot chose for it. */
export interface Chart extends Drawing {
  scale(name: Plot.ScaleName): Plot.Scale | undefined;
  /** The tick labels on the left. */
  leftLabels: string[];
}

/** Draws a specification that has no title, caption or legend, for any of which Plot would return HTML. */
export function render(options: Plot.PlotOptions): Chart {
  const plotted = Plot.plot({ ...options, document } as Plot.PlotOptions), svg = plotted as unknown as SvgNode;
  // Plot numbers its ids as it goes. Named by content, they are the same in every run and cannot clash on a page.
  const ids = new Map<string, string>();
  for (const node of svg.querySelectorAll("[id]")) {
    ids.set(node.getAttribute("id")!, `c${hash(serialize(node, new Map()))}`);
  }
  const style = svg.getAttribute("style"), inner = svg.childNodes.map((child) => serialize(child, ids)).join("");
  return {
    markup: `<g text-anchor="middle"${style ? ` style="${escapeXml(style)}"` : ""}>${inner}</g>`,
    width: Number(svg.getAttribute("width")),
    height: Number(svg.getAttribute("height")),
    scale: (name) => plotted.scale(name),
    leftLabels: Array.from(svg.querySelectorAll('[aria-label="y-axis tick label"] text'), (node) => node.textContent),
  };
}
