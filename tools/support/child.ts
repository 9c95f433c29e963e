// A child Deno process that sends its parent messages. They share stdout with what it prints, which keeps the order.
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { PROJECT } from "./command_line.ts";

const MARK = "\x1ecostate\x1e";

/** In the child: sends a message at once, even from a synchronous loop. */
export function sendToParent<Message>(message: Message): void {
  const bytes = new TextEncoder().encode(`${MARK}${JSON.stringify(message)}\n`);
  for (let sent = 0; sent < bytes.length;) sent += Deno.stdout.writeSync(bytes.subarray(sent));
}

export interface ChildJob<Message> {
  script: URL;
  args: string[];
  cwd?: string;
  onMessage(message: Message): void;
  onText(text: string): void;
}

/** Runs a script with every permission, as Jupyter runs its kernel. Returns how it ended, for use if that was early. */
export async function runChild<Message>({ script, args, cwd, onMessage, onText }: ChildJob<Message>): Promise<string> {
  const config = join(PROJECT, "deno.json");
  const child = new Deno.Command(Deno.execPath(), {
    args: ["run", "--quiet", "--allow-all", "--config", config, fileURLToPath(script), ...args],
    cwd,
    env: { NO_COLOR: "1" },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const errors = new Response(child.stderr).text();
  let pending = "";
  for await (const chunk of child.stdout.pipeThrough(new TextDecoderStream())) {
    const lines = chunk.split("\n");
    lines[0] = pending + lines[0];
    pending = lines.pop()!;
    for (const line of lines) {
      const at = line.indexOf(MARK);
      if (at !== 0) onText(at < 0 ? `${line}\n` : line.slice(0, at));
      if (at >= 0) onMessage(JSON.parse(line.slice(at + MARK.length)));
    }
  }
  if (pending) onText(pending);
  const { code, signal } = await child.status;
  return `The process ended early with ${signal ?? `code ${code}`}\n${(await errors).slice(-2000)}`.trim();
}
