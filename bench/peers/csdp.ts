// CSDP (Borchers, 1999) as a peer: a process of its own, on one thread.
import type { Sample } from "../case.ts";

/** Why CSDP cannot run here, if it cannot. */
export function csdpMissing(): string | undefined {
  try {
    new Deno.Command("csdp").outputSync();
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
    return "csdp is not installed (Debian's package is coinor-csdp)";
  }
}

/** Solves a file in the sparse SDPA format. The answer is the least cᵀx, or NaN. */
export function runCsdp(path: string): Sample {
  const env = { PATH: Deno.env.get("PATH") ?? "", OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };
  const started = performance.now();
  const { stdout } = new Deno.Command("csdp", { args: [path], env, clearEnv: true }).outputSync();
  const seconds = (performance.now() - started) / 1000;
  return { seconds, answer: Number(/Dual objective value: *(\S+)/.exec(new TextDecoder().decode(stdout))?.[1]) };
}
