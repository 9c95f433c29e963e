// Imports the modules named in Deno.args in turn, each in an empty folder. One process loads the library once.
import { pathToFileURL } from "node:url";
import { sendToParent } from "../support/child.ts";

/** Sent when an example has ended. */
export interface ExampleMessage {
  fault?: string;
}

for (const path of Deno.args) {
  Deno.mkdirSync(`${path}.d`);
  Deno.chdir(`${path}.d`);
  try {
    await import(pathToFileURL(path).href);
    await new Promise((resolve) => setTimeout(resolve)); // A stray rejection ends the process in its own example.
    sendToParent<ExampleMessage>({});
  } catch (error) {
    const text = error instanceof Error ? error.stack ?? error.message : Deno.inspect(error);
    sendToParent<ExampleMessage>({ fault: text.replace(/\n\s+at .*(\b(ext|node):|examples\/run\.ts).*/g, "") });
  }
}
Deno.exit();
