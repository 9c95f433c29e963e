import { fileURLToPath } from "node:url";
import { ComplexMatrix } from "../../lib/linalg/complex_matrix.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { SparseMatrix } from "../../lib/linalg/sparse/matrix.ts";
import { missingPython, pythonCommand } from "../../tools/support/python.ts";
import type { Contender, Sample } from "../case.ts";
import { peerEnvironment } from "./environment.ts";

/** Whole numbers arrive as `int`, typed arrays and `Matrix` as NumPy arrays, `SparseMatrix` as a SciPy CSC matrix. */
export type PythonInput = number | string | boolean | Float64Array | Int32Array | Matrix | SparseMatrix | ComplexMatrix;

/** Python source may be indented as a whole. All its parts share one scope. */
export interface PythonJob {
  /** Statements run once, untimed, with the inputs as variables. */
  setup: string;
  /** The timed statements. They end in an expression for the answer, or assign to `answer`. */
  work: string;
  /** An untimed expression for the answer, evaluated after the work. @default {"answer"} */
  answer?: string;
  inputs?: Record<string, PythonInput>;
  /** Modules without which the peer is skipped. @default {["numpy", "scipy"]} */
  needs?: readonly string[];
  /** Averages work too short to time. @default {1} */
  repeats?: number;
}

/** Describes an input for python_peer.py, and queues its arrays in the order in which they will be read. */
function encode(value: PythonInput, arrays: Uint8Array[]): unknown {
  if (typeof value === "number" && !Number.isSafeInteger(value)) return { kind: "float", value: String(value) };
  if (typeof value !== "object") return { kind: "plain", value };
  if (value instanceof ComplexMatrix) {
    return { kind: "complex", re: encode(value.re, arrays), im: encode(value.im, arrays) };
  }
  if (value instanceof Matrix) {
    return { kind: "dense", shape: [value.rows, value.cols], data: encode(value.data, arrays) };
  }
  if (value instanceof SparseMatrix) {
    const parts = [value.values, value.rowIndices, value.columnStarts].map((part) => encode(part, arrays));
    return { kind: "sparse", shape: [value.rows, value.cols], parts };
  }
  arrays.push(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  return { kind: "array", length: value.length, dtype: value instanceof Int32Array ? "int32" : "float64" };
}

/** A Python process that holds one job. */
class Session {
  readonly #process = new Deno.Command(pythonCommand(), {
    args: [fileURLToPath(new URL("python_peer.py", import.meta.url))],
    clearEnv: true,
    env: peerEnvironment(),
    stdin: "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  readonly #requests = this.#process.stdin.getWriter();
  readonly #replies = this.#process.stdout.pipeThrough(new TextDecoderStream()).getReader();
  readonly #log = new Response(this.#process.stderr).text();

  /** A write fails only when Python has died, which the next reply reports with the cause. */
  async send(message: string | Uint8Array): Promise<void> {
    const bytes = typeof message === "string" ? new TextEncoder().encode(`${message}\n`) : message;
    await this.#requests.write(bytes).catch(() => {});
  }

  async reply(name: string): Promise<string> {
    let line = "";
    while (!line.endsWith("\n")) {
      const { value, done } = await this.#replies.read();
      if (done) throw new Error(`${name} failed in Python:\n${(await this.#log).slice(-2000)}`);
      line += value;
    }
    return line;
  }

  async close(): Promise<void> {
    await this.#requests.close().catch(() => {});
    await Promise.all([this.#process.status, this.#log, this.#replies.cancel()]);
  }
}

/** A contender that runs and is timed in its own Python process, which starts at the first sample. */
export function pythonPeer(name: string, job: PythonJob): Contender {
  const { setup, work, answer = "answer", inputs = {}, needs = ["numpy", "scipy"], repeats = 1 } = job;
  let session: Session | undefined;
  return {
    name,
    missing: missingPython(needs),
    async sample(): Promise<Sample> {
      if (!session) {
        session = new Session();
        const arrays: Uint8Array[] = [];
        const described = Object.entries(inputs).map(([key, value]) => [key, encode(value, arrays)]);
        await session.send(JSON.stringify({ setup, work, answer, repeats, inputs: described }));
        for (const array of arrays) await session.send(array);
      }
      await session.send("sample");
      const [seconds, computed] = (await session.reply(name)).split(" ").map(Number);
      return { seconds, answer: computed };
    },
    async close(): Promise<void> {
      await session?.close();
      session = undefined;
    },
  };
}
