/** One cell of a source in Jupytext's percent format. */
export interface SourceCell {
  type: "code" | "markdown" | "raw";
  text: string;
  /** Where the text starts in the file, counted from 1. */
  line: number;
}

const MARKER = /^\/\/\s*%%(?:\s(.*))?$/;
const TYPES: Record<string, SourceCell["type"]> = { markdown: "markdown", md: "markdown", raw: "raw" };

/** How many lines Jupytext's optional YAML header takes. */
function headerLength(lines: readonly string[]): number {
  const isFence = (line: string): boolean => line.trimEnd() === "// ---";
  return isFence(lines[0]) ? lines.findIndex((line, k) => k > 0 && isFence(line)) + 1 : 0;
}

/** Splits a source at its `// %%` lines. Empty cells are dropped. */
export function parsePercent(source: string, file: string): SourceCell[] {
  if (source.includes("\0")) throw new SyntaxError(`${file} is not UTF-8 text`);
  const lines = source.replace(/^\uFEFF/, "").split(/\r\n?|\n/);
  const cells: SourceCell[] = [{ type: "code", text: "", line: 0 }];
  for (let k = headerLength(lines); k < lines.length; k++) {
    const marker = MARKER.exec(lines[k]), cell = cells.at(-1)!;
    if (marker) {
      const type = /\[(markdown|md|raw)\]/i.exec(marker[1] ?? "")?.[1].toLowerCase();
      cells.push({ type: type ? TYPES[type] : "code", text: "", line: 0 });
      continue;
    }
    if (cell.type !== "code" && lines[k].trim() && !lines[k].startsWith("//")) {
      throw new SyntaxError(`${file}:${k + 1} is code in a text cell: put "// %%" before it`);
    }
    const text = cell.type === "code" ? lines[k] : lines[k].replace(/^\/\/ ?/, "");
    if (!cell.line && text.trim()) cell.line = k + 1;
    if (cell.line) cell.text += `${text}\n`;
  }
  return cells.filter(({ line }) => line).map((cell) => ({ ...cell, text: cell.text.trimEnd() }));
}

/** The cells of a source file. */
export function readSource(path: string): SourceCell[] {
  return parsePercent(Deno.readTextFileSync(path), path.split(/[\\/]/).at(-1)!);
}
