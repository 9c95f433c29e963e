// The time to import the library into a fresh process, once Deno has cached it.
import type { Figure } from "../case.ts";

const RUNS = 7;

function importSeconds(entry: string): number {
  const url = JSON.stringify(new URL(`../../${entry}`, import.meta.url));
  const code =
    `const started = performance.now(); await import(${url}); console.log(\`\${performance.now() - started}\`)`;
  const { stdout } = new Deno.Command(Deno.execPath(), { args: ["eval", code], stderr: "inherit" }).outputSync();
  return parseFloat(new TextDecoder().decode(stdout)) / 1000;
}

export default function* (): Generator<Figure> {
  for (const [entry, atMost] of [["mod.ts", 1], ["lib/equations/mod.ts", 0.15]] as const) {
    const times = Array.from({ length: RUNS }, () => importSeconds(entry)).sort((a, b) => a - b);
    yield { work: `warm import of ${entry}`, value: times[RUNS >> 1], unit: "s", atMost };
  }
}
