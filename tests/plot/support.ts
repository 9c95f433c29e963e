// Reads figures back from their SVG, as a reader would: by the tick labels.
import { assert, assertEquals } from "@std/assert";
import type { Figure } from "../../lib/plot/mod.ts";

const decode = (text: string): string => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code)));

export function texts(figure: Figure): string[] {
  return Array.from(figure.toSvg().matchAll(/<text[^>]*>([^<]*)</g), (match) => decode(match[1]));
}

/** One SVG element with balanced tags, legal characters and finite coordinates. */
export function assertSound(figure: Figure): void {
  const svg = figure.toSvg(), open: string[] = [];
  assertEquals(svg.match(/<svg\b/g)?.length, 1);
  const between = svg.replace(/<(\/?)(\w+)(?: [\w:-]+="[^"<]*")*(\/?)>/g, (tag, closing, name, empty) => {
    if (name !== "svg") assert(!/NaN|Infinity|undefined/.test(tag), tag.slice(0, 200));
    if (closing) assertEquals(open.pop(), name);
    else if (!empty) open.push(name);
    return "";
  });
  assertEquals(open, []);
  assert(svg.isWellFormed() && !/[<>]|&(?!#\d+;)|(?![\t\n\r])\p{Cc}/u.test(between), between);
}

function tickValue(label: string): number {
  const plain = label.replaceAll("−", "-").replace(/10(?=[⁻⁰¹²³⁴-⁹])/, "1e").replace("⁻", "-");
  return Number(plain.normalize("NFKC"));
}

/** Turns a pixel of the first panel that has this axis into a value. */
export function axisReader(figure: Figure, side: "x" | "y", log = false): (pixel: number) => number {
  const group = figure.toSvg().match(new RegExp(`"${side}-axis tick label".*?</g>`))![0];
  const ticks = Array.from(group.matchAll(/<text[^>]*translate\(([^,]+),([^)]+)\)[^>]*>([^<]+)/g), (match) => ({
    pixel: Number(match[side === "x" ? 1 : 2]),
    value: log ? Math.log(tickValue(match[3])) : tickValue(match[3]),
  }));
  const first = ticks[0], last = ticks.at(-1)!, slope = (last.value - first.value) / (last.pixel - first.pixel);
  return (pixel) => (log ? Math.exp : Number)(first.value + (pixel - first.pixel) * slope);
}

/** The stretches of each series' line, in pixels. */
export function lines(figure: Figure): number[][][][] {
  return Array.from(
    figure.toSvg().matchAll(/<g[^>]*"series"[^>]*><path[^>]* d="([^"]+)"/g),
    ([, d]) =>
      d.split("M").slice(1).map((piece) => piece.match(/\S+ \S+/g)!.map((pair) => pair.split(" ").map(Number))),
  );
}

/** The colour of each painted cell, by "row,column". */
export function cells(figure: Figure): Map<string, string> {
  const painted = new Map<string, string>();
  for (const [path] of figure.toSvg().match(/"cells".*?<\/g>/)![0].matchAll(/<path[^>]*>/g)) {
    let i = 0, j = 0;
    for (const [, right, down, length] of path.matchAll(/m(-?\d+) (\d+)h(\d+)/g)) {
      [i, j] = [i + Number(down), j + Number(right)];
      for (let k = 0; k < Number(length); k++) painted.set(`${i},${j++}`, path.match(/stroke="([^"]+)"/)![1]);
    }
  }
  return painted;
}

export function range<T>(length: number, entry: (k: number) => T): T[] {
  return Array.from({ length }, (_, k) => entry(k));
}
