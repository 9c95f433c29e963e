// SciPy's SLSQP in its own process, fed by a model's values and derivatives. slsqp.py describes the exchange.
import { fileURLToPath } from "node:url";
import type { Model } from "../../lib/nlp/shared/model.ts";
import { pythonCommand } from "../../tools/support/python.ts";
import { peerEnvironment } from "./environment.ts";

export class Slsqp {
  readonly #process = new Deno.Command(pythonCommand(), {
    args: [fileURLToPath(new URL("slsqp.py", import.meta.url))],
    clearEnv: true,
    env: peerEnvironment(),
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  readonly #requests = this.#process.stdin.getWriter();
  readonly #replies = this.#process.stdout.pipeThrough(new TextDecoderStream()).getReader();

  async solve(
    model: Model,
    { maxIterations = 1000, tolerance = 1e-9 } = {},
  ): Promise<{ solved: boolean; seconds: number; x: Float64Array }> {
    const { start, lower, upper, rowLower, rowUpper } = model;
    for (const list of [[maxIterations, tolerance], start, lower, upper, rowLower, rowUpper]) await this.#send(list);
    for (const point = model.point();;) {
      const [kind, ...words] = await this.#receive(), numbers = Float64Array.from(words, Number);
      if (kind === "end") return { solved: numbers[0] === 1, seconds: numbers[1], x: numbers.slice(2) };
      point.x.set(numbers);
      if (model.evaluate(point)) model.differentiate(point);
      await this.#send([point.f, ...point.c, ...point.g, ...point.J.toArray().flat()]);
    }
  }

  async close(): Promise<void> {
    await this.#requests.close();
    await Promise.all([this.#process.status, this.#replies.cancel()]);
  }

  #send(numbers: number[] | Float64Array): Promise<void> {
    return this.#requests.write(new TextEncoder().encode(`${numbers.join(" ")}\n`));
  }

  async #receive(): Promise<string[]> {
    let line = "";
    while (!line.endsWith("\n")) {
      const { value, done } = await this.#replies.read();
      if (done) throw new Error("SLSQP failed in Python");
      line += value;
    }
    return line.trim().split(" ");
  }
}
