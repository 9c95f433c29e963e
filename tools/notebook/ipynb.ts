// The part of nbformat 4.5 that our notebooks use.
import { createHash } from "node:crypto";
import type { SourceCell } from "./percent.ts";

/** Text is stored whole or as a list of lines. */
export type Lines = string | string[];
export type Bundle = Record<string, unknown>;

export type Output =
  | { output_type: "stream"; name: string; text: Lines }
  | { output_type: "display_data" | "execute_result"; data: Bundle; metadata: Bundle; execution_count?: number }
  | { output_type: "error"; ename: string; evalue: string; traceback: string[] };

export interface Cell {
  cell_type: SourceCell["type"];
  id: string;
  metadata: Bundle;
  source: Lines;
  execution_count?: number | null;
  outputs?: Output[];
}

export interface Notebook {
  cells: Cell[];
  metadata: Bundle;
  nbformat: 4;
  nbformat_minor: number;
}

const METADATA = {
  kernelspec: { display_name: "Deno", language: "typescript", name: "deno" },
  language_info: {
    codemirror_mode: "typescript",
    file_extension: ".ts",
    mimetype: "text/x.typescript",
    name: "typescript",
    nbconvert_exporter: "script",
    pygments_lexer: "typescript",
  },
};

export function joinLines(text: unknown): string {
  return Array.isArray(text) ? text.join("") : String(text);
}

/** A notebook that has not run. An id comes from the cell's text, so an edit changes no other cell's. */
export function blankNotebook(sources: readonly SourceCell[]): Notebook {
  const seen = new Map<string, number>();
  const cells = sources.map(({ type, text }): Cell => {
    const hash = createHash("sha256").update(text).digest("hex").slice(0, 8), repeat = seen.get(hash) ?? 0;
    seen.set(hash, repeat + 1);
    const cell = { cell_type: type, id: repeat ? `${hash}-${repeat}` : hash, metadata: {}, source: text };
    return type === "code" ? { ...cell, execution_count: null, outputs: [] } : cell;
  });
  return { cells, metadata: METADATA, nbformat: 4, nbformat_minor: 5 };
}

export function outputsOf(notebook: Notebook): Output[] {
  return notebook.cells.flatMap((cell) => cell.outputs ?? []);
}

/** Every value of one MIME type that the notebook shows, in order. */
export function shownAs(notebook: Notebook, type: string): unknown[] {
  return outputsOf(notebook).flatMap((output) => "data" in output && type in output.data ? [output.data[type]] : []);
}

export function readNotebook(path: string): Notebook {
  const text = Deno.readTextFileSync(path);
  try {
    const notebook = JSON.parse(text);
    if (notebook?.nbformat !== 4 || !Array.isArray(notebook.cells)) throw new Error("it is not in nbformat 4");
    return notebook;
  } catch (error) {
    throw new SyntaxError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}

function splitLines(text: unknown): string[] {
  return joinLines(text).match(/[^\n]*\n|[^\n]+/g) ?? [];
}

function storedOutput(output: Output): Output {
  if (output.output_type === "error") return output;
  if (output.output_type === "stream") return { ...output, text: splitLines(output.text) };
  const entries = Object.entries(output.data)
    .map(([type, value]) => [type, /^text\/|^image\/svg/.test(type) ? splitLines(value) : value]);
  return { ...output, data: Object.fromEntries(entries) };
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a < b ? -1 : 1));
}

/** Writes the layout that Jupyter saves, so that saving there makes no needless difference. */
export function writeNotebook(path: string, notebook: Notebook): void {
  const cells = notebook.cells.map((cell) => ({
    ...cell,
    source: splitLines(cell.source),
    outputs: cell.outputs?.map(storedOutput),
  }));
  Deno.writeTextFileSync(path, `${JSON.stringify({ ...notebook, cells }, withSortedKeys, 1)}\n`);
}
