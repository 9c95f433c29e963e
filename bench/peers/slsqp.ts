import { createInterface } from "node:readline";
import { spawn } from "node:child_process";
import { fileURLToPath } from "node:url";
import type { FunctionNlp } from "../../lib/nlp/mod.ts";
import { relativeStep } from "../../lib/smooth/differences.ts";
import { pythonCommand } from "../../tools/support/python.ts";
import { peerEnvironment } from "./environment.ts";

type Reply = { points: number[][] } | { x: number[]; converged: boolean };

/**
 * SciPy's SLSQP on problems from `toFunctionNlp`, which it evaluates here. It gets central differences with steps that
 * suit the noise, since its own steps of 1e-8 would see nothing else.
 */
export async function solveWithSlsqp(
  problems: FunctionNlp[],
  noise: number,
): Promise<{ x: Float64Array; converged: boolean }[]> {
  const script = fileURLToPath(new URL("slsqp.py", import.meta.url));
  const python = spawn(pythonCommand(), [script], { env: peerEnvironment(), stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: python.stdout })[Symbol.asyncIterator](), ends = [];
  const exchange = async (message: unknown): Promise<Reply> => {
    const plain = (_: string, value: unknown): unknown =>
      value instanceof Float64Array
        ? [...value]
        : typeof value === "number" && !Number.isFinite(value)
        ? `${value}`
        : value;
    python.stdin.write(`${JSON.stringify(message, plain)}\n`);
    const { value, done } = await lines.next();
    if (done) throw new Error("SLSQP failed in Python");
    return JSON.parse(value);
  };
  for (const { start, lower, upper, rowLower = [], rowUpper = [], minimize, constraints } of problems) {
    const values = (x: Float64Array): number[] => [minimize!(x), ...(constraints?.(x) ?? []) as number[]];
    let reply = await exchange({ start, lower, upper, rowLower, rowUpper, step: relativeStep("central", noise) });
    while ("points" in reply) reply = await exchange(reply.points.map((x) => values(Float64Array.from(x))));
    ends.push({ x: Float64Array.from(reply.x), converged: reply.converged });
  }
  python.stdin.end();
  return ends;
}
