// The marked table in docs/performance.md. Each row names its machine, as cases may be rerun one at a time.
import { columnsOf, SKIPPED } from "./format.ts";
import type { Measurement } from "./measure.ts";

const START = "<!-- bench:start -->", END = "<!-- bench:end -->";
const HEADER = ["Case", "Work", "Peer", "First call", "Ours", "Peer's", "Ratio", "Spread", "Target", "Machine"];
const KEY_COLUMNS = 3;

interface Row {
  cells: string[];
  machine: string;
}

function storedRows(block: string): Row[] {
  const machines = new Map([...block.matchAll(/^- Machine (\d+): (.*)$/gm)].map(([, key, text]) => [key, text]));
  return block.split(/\r?\n/).filter((line) => line.startsWith("|")).slice(2).map((line) => {
    const cells = line.split(/(?<!\\)\|/).slice(1, -1).map((cell) => cell.trim());
    return { machine: machines.get(cells.pop()!) ?? "unknown", cells };
  });
}

function cellsOf(name: string, measurement: Measurement): string[] {
  const { work, peer, first, ours, theirs, ratio, spread, target } = columnsOf(measurement);
  return [name, work, peer, first, ours, theirs, ratio, spread, target]
    .map((text) => text.replace(/\s+/g, " ").trim().replace(/[\\|<*_$`[]/g, "\\$&"));
}

function renderBlock(rows: readonly Row[]): string {
  const machines = [...new Set(rows.map(({ machine }) => machine))];
  const table = [
    HEADER,
    HEADER.map(() => "---"),
    ...rows.map((row) => [...row.cells, machines.indexOf(row.machine) + 1]),
  ];
  return [
    `${START}\n<!-- deno-fmt-ignore-start -->`,
    table.map((cells) => `| ${cells.join(" | ")} |`).join("\n"),
    machines.map((machine, k) => `- Machine ${k + 1}: ${machine}`).join("\n"),
    `<!-- deno-fmt-ignore-end -->\n${END}`,
  ].join("\n\n");
}

/** The page with these cases' rows replaced. A skipped peer keeps its stored row. A page with no table gains one. */
export function withMeasurements(page: string, cases: ReadonlyMap<string, Measurement[]>, machine: string): string {
  if (!page.includes(START) && !page.includes(END)) page = `${page.trimEnd()}\n\n${START}\n${END}\n`;
  const start = page.indexOf(START), end = page.indexOf(END);
  if (start < 0 || end < start) throw new SyntaxError(`Cannot find the table: ${START} must come before ${END}`);
  let rows = storedRows(page.slice(start, end));
  for (const [name, measurements] of cases) {
    const fresh = measurements.map((measurement) => {
      const cells = cellsOf(name, measurement);
      const isSameWork = (row: Row): boolean => cells.slice(0, KEY_COLUMNS).every((cell, k) => cell === row.cells[k]);
      return columnsOf(measurement).theirs === SKIPPED && rows.find(isSameWork) || { cells, machine };
    });
    rows = [...rows.filter(({ cells }) => cells[0].replaceAll("\\", "") !== name), ...fresh];
  }
  rows.sort((a, b) => a.cells[0].localeCompare(b.cells[0], "en"));
  return page.slice(0, start) + renderBlock(rows) + page.slice(end + END.length);
}
