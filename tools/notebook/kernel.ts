// Runs one notebook source in this process. Cells go to V8's REPL mode, as they do in Deno's Jupyter kernel, so
// scope, top-level await and the value of a cell are the same.
import type { Runtime } from "node:inspector";
import { Session } from "node:inspector/promises";
import { basename, resolve } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";
import { format } from "node:util";
import { DISPLAY } from "../../lib/core/display.ts";
import { sendToParent } from "../support/child.ts";
import { cellScript, IMPORT } from "./cell_script.ts";
import type { Bundle } from "./ipynb.ts";
import { readSource } from "./percent.ts";

/** A message of Jupyter's protocol, or one of ours: "cell" before each cell and "done" at the end. */
export interface KernelMessage {
  type: string;
  content: Bundle;
}

function send(type: string, content: Bundle = {}): void {
  sendToParent<KernelMessage>({ type, content });
}

async function bundleOf(value: unknown): Promise<Bundle> {
  const display = (value as Record<symbol, unknown> | null)?.[DISPLAY];
  if (typeof display === "function") return await display.call(value);
  const markup = (value as { outerHTML?: unknown } | null)?.outerHTML;
  if (typeof markup === "string") return { [markup.startsWith("<svg") ? "image/svg+xml" : "text/html"]: markup };
  return { "text/plain": Deno.inspect(value) };
}

function installKernelGlobals(): void {
  const tagged = (type: string) => (strings: TemplateStringsArray, ...values: unknown[]) => ({
    [DISPLAY]: () => ({ [type]: String.raw({ raw: strings }, ...values) }),
  });
  const jupyter = {
    $display: DISPLAY,
    broadcast: (type: string, content: Bundle): Promise<void> => Promise.resolve(send(type, content)),
    async display(value: unknown, options: Deno.jupyter.DisplayOptions = {}): Promise<void> {
      const data = options.raw ? value : await bundleOf(value), transient = { display_id: options.display_id };
      send(options.update ? "update_display_data" : "display_data", { data, metadata: {}, transient });
    },
    format: bundleOf,
    md: tagged("text/markdown"),
    html: tagged("text/html"),
    svg: tagged("image/svg+xml"),
  };
  Object.assign(Deno, { jupyter });
  console.error = console.warn = (...values) => send("stream", { name: "stderr", text: `${format(...values)}\n` });
  const importFromCell = (specifier: string, options: ImportCallOptions): Promise<unknown> =>
    import(specifier.startsWith(".") ? pathToFileURL(resolve(specifier)).href : specifier, options);
  Object.assign(globalThis, { [IMPORT]: importFromCell });
}

/** The value of a script, boxed so that a promise is shown and not awaited. Throws what the script throws. */
async function evaluate(session: Session, expression: string): Promise<{ value: unknown }> {
  const request = { expression, replMode: true } as Runtime.EvaluateParameterType;
  const { result, exceptionDetails } = await session.post("Runtime.evaluate", request);
  const { objectId, value, unserializableValue } = exceptionDetails?.exception ?? result;
  // The inspector gives a handle. Passing it to a function brings the value itself into this module's reach.
  const box = { value: undefined };
  Object.assign(globalThis, { __costateBox: box });
  const { result: boxHandle } = await session.post("Runtime.evaluate", { expression: "__costateBox" });
  await session.post("Runtime.callFunctionOn", {
    objectId: boxHandle.objectId,
    functionDeclaration: "function (value) { this.value = value; }",
    arguments: [{ objectId, value, unserializableValue }],
  });
  if (exceptionDetails) throw box.value;
  return box;
}

/** Deno's kernel shows nothing for the primitive values that JSON lacks, nor for `null`. */
function isShown(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return value !== undefined && value !== null && typeof value !== "bigint";
}

function sendError(thrown: unknown, file: string): void {
  const error = thrown instanceof Error ? thrown : { name: "Error", message: Deno.inspect(thrown), stack: "" };
  const frames = (error.stack ?? "").replaceAll("<anonymous>:", `${file}:`).split("\n")
    .filter((line) =>
      /^\s+at /.test(line) && !/tools\/notebook\/|\b(ext|node):|<anonymous>|stripTypeScriptTypes/.test(line)
    );
  send("error", {
    ename: error.name,
    evalue: error.message,
    traceback: [`${error.name}: ${error.message}`, ...frames],
  });
}

if (import.meta.main) {
  // What is left in Deno.args is the notebook's own.
  const path = Deno.args.shift()!, session = new Session();
  process.removeAllListeners("warning"); // Type stripping announces that it is experimental.
  installKernelGlobals();
  session.connect();
  // The event loop does not know that an evaluation is pending, and would end between two of its steps.
  setInterval(() => {}, 20);
  try {
    for (const [index, { type, text, line }] of readSource(path).entries()) {
      if (type !== "code") continue;
      send("cell", { index });
      const { value } = await evaluate(session, cellScript(text, line));
      if (isShown(value)) send("execute_result", { data: await bundleOf(value), metadata: {} });
    }
  } catch (error) {
    sendError(error, basename(path));
  }
  send("done");
  Deno.exit();
}
