import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import { runChild } from "../support/child.ts";
import { PROJECT } from "../support/command_line.ts";
import { blankNotebook, type Bundle, type Cell, type Notebook, type Output } from "./ipynb.ts";
import type { KernelMessage } from "./kernel.ts";
import { readSource } from "./percent.ts";

/** A progress line ends as an empty text. */
function isBlank(output: Output): boolean {
  return "data" in output && Object.values(output.data).every((value) => value === "");
}

function withoutMachinePaths(text: string): string {
  return text.replaceAll(pathToFileURL(PROJECT).href, "").replaceAll(PROJECT, "")
    .replace(/file:\/\/[^\s)]*\//g, "");
}

/** Builds a notebook's outputs from its kernel's messages, as Jupyter's page does. */
class Recorder {
  done = false;
  count = 0;
  #cell: Cell | undefined;
  #clearOnNext = false;
  readonly #displays = new Map<string, { data: Bundle }[]>();

  constructor(readonly notebook: Notebook) {
    this.#cell = notebook.cells.find((cell) => cell.outputs);
  }

  add(output: Output): void {
    const outputs = this.#cell?.outputs ?? [];
    if (this.#clearOnNext) outputs.length = 0;
    this.#clearOnNext = false;
    const last = outputs.at(-1);
    if (output.output_type === "stream" && last?.output_type === "stream" && last.name === output.name) {
      last.text = `${last.text}${output.text}`;
    } else outputs.push(output);
  }

  fail(ename: string, evalue: string, traceback = [evalue]): void {
    evalue = withoutMachinePaths(evalue);
    this.add({ output_type: "error", ename, evalue, traceback: traceback.map(withoutMachinePaths) });
  }

  receive({ type, content }: KernelMessage): void {
    const data = content.data as Bundle, metadata = (content.metadata ?? {}) as Bundle;
    const id = (content.transient as { display_id?: string } | undefined)?.display_id;
    switch (type) {
      case "cell":
        this.#cell = this.notebook.cells[content.index as number];
        this.#cell.execution_count = ++this.count;
        this.#clearOnNext = false;
        return;
      case "stream":
        return this.add({ output_type: type, name: String(content.name), text: String(content.text) });
      case "execute_result":
        return this.add({ output_type: type, data, metadata, execution_count: this.count });
      case "display_data": {
        const output: Output = { output_type: type, data, metadata };
        if (id) this.#displays.set(id, [...this.#displays.get(id) ?? [], output]);
        return this.add(output);
      }
      case "update_display_data":
        return this.#displays.get(id ?? "")?.forEach((output) => Object.assign(output, { data, metadata }));
      case "clear_output":
        this.#clearOnNext = Boolean(content.wait);
        if (!content.wait) this.#cell?.outputs?.splice(0);
        return;
      case "error":
        return this.fail(String(content.ename), String(content.evalue), content.traceback as string[]);
      case "done":
        this.done = true;
    }
  }
}

/** Runs the source at an absolute path in a process of its own, up to its first error, which becomes an output. */
export async function execute(path: string, args: string[], onProgress: (text: string) => void): Promise<Notebook> {
  const notebook = blankNotebook(readSource(path)), recorder = new Recorder(notebook);
  const codeCells = notebook.cells.filter((cell) => cell.outputs);
  const ending = await runChild<KernelMessage>({
    script: new URL("kernel.ts", import.meta.url),
    args: [path, ...args],
    cwd: dirname(dirname(path)), // Jupyter starts a kernel beside the .ipynb.
    onText: (text) => recorder.add({ output_type: "stream", name: "stdout", text }),
    onMessage(message): void {
      recorder.receive(message);
      const live = message.content.transient ? (message.content.data as Bundle)["text/plain"] ?? "" : "";
      onProgress(`cell ${recorder.count} of ${codeCells.length}  ${String(live).split("\n")[0]}`);
    },
  });
  if (!recorder.done) recorder.fail("Error", ending);
  for (const cell of codeCells) cell.outputs = cell.outputs!.filter((output) => !isBlank(output));
  return notebook;
}
