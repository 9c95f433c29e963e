import { notebookChannel } from "./display.ts";

/** One line of text that is rewritten in place, and removed at the end. */
export interface ProgressLine {
  update(text: string): void;
  close(): void;
}

function notebookLine(): ProgressLine | undefined {
  const send = notebookChannel();
  if (!send) return undefined;
  const transient = { display_id: crypto.randomUUID() };
  let type = "display_data";
  const update = (text: string): void => {
    send(type, { data: { "text/plain": text }, metadata: {}, transient });
    type = "update_display_data";
  };
  return { update, close: () => update("") };
}

function terminalLine(): ProgressLine | undefined {
  if (typeof Deno === "undefined" || !Deno.stderr.isTerminal()) return undefined;
  // Wrapping is off while the line is written, or a narrow terminal would keep each old one.
  const update = (text: string): void =>
    void Deno.stderr.writeSync(new TextEncoder().encode(`\r\x1b[K\x1b[?7l${text}\x1b[?7h`));
  return { update, close: () => update("") };
}

/** A line in the notebook or the terminal, or `undefined` where nobody is watching. */
export function openProgressLine(): ProgressLine | undefined {
  return notebookLine() ?? terminalLine();
}
