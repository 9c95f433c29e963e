// The KYP solver at the sizes of Vandenberghe et al. (2005), table 3, and against CSDP on the problem as it stands.
import { PrimalForm } from "../../lib/convex/kyp/primal_form.ts";
import { checkKypProblem } from "../../lib/convex/kyp/problem.ts";
import { type KypProblem, solveKyp } from "../../lib/convex/mod.ts";
import { Check } from "../../lib/core/check.ts";
import { forEachEntry } from "../../lib/linalg/sparse/build.ts";
import { fittedSlope } from "../../lib/plot/scaling.ts";
import { randomKyp } from "../../lib/problems/mod.ts";
import { type Comparison, type Figure, inProcess } from "../case.ts";
import { csdpMissing, runCsdp } from "../peers/csdp.ts";

/** The optimum for n = 500 and p = 50, from a prototype in NumPy. */
const LARGEST_OPTIMUM = -937.993706;

/** A problem with one constraint in the sparse SDPA format. */
function toSdpa(problem: KypProblem): string {
  const form = new PrimalForm(checkKypProblem(new Check("write the problem"), problem)), [{ order }] = form.cones;
  const lines = [form.c.length, 1, order, form.c.join(" ")];
  const write = (row: number, matrix: number, value: number): void => {
    const i = row % order, j = Math.floor(row / order);
    if (i <= j) lines.push(`${matrix} 1 ${i + 1} ${j + 1} ${-value}`);
  };
  form.b.forEach((value, row) => write(row, 0, value));
  forEachEntry(form.explicitMatrix(), (row, j, value) => write(row, j + 1, value));
  return `${lines.join("\n")}\n`;
}

export default function* (): Generator<Comparison | Figure> {
  const problem = randomKyp({ states: 75, variables: 75 }), path = Deno.makeTempFileSync({ suffix: ".dat-s" });
  try {
    Deno.writeTextFileSync(path, toSdpa(problem));
    const ours = inProcess("costate", () => solveKyp(problem, { progress: false }).objective, 3);
    const peer = { name: "CSDP", missing: csdpMissing(), sample: () => runCsdp(path) };
    yield { work: "KYP, n = p = 75", ours, peer, target: 0.01, agreement: 1e-6, rounds: 1 };
  } finally {
    Deno.removeSync(path);
  }

  const timings: [number, number][] = [];
  for (const states of [100, 200, 300, 400, 500]) {
    const result = solveKyp(randomKyp({ states, variables: 50 }), { progress: false }),
      { history, iterations } = result;
    if (result.status !== "solved") throw new Error(`The problem with n = ${states} ended as ${result.status}`);
    timings.push([states, (history.at(-1)!.seconds - history[0].seconds) / iterations]);
    if (states < 500) continue;
    const work = "KYP, n = 500, p = 50";
    yield { work: `${work}: relative error`, value: Math.abs(result.objective / LARGEST_OPTIMUM - 1), atMost: 1e-7 };
    yield { work: `${work}: iterations`, value: iterations, atMost: 12 };
    yield { work: `${work}: time`, value: result.seconds, unit: "s", atMost: 40 };
  }
  yield { work: "KYP: slope of time per iteration, n = 100 to 500", value: fittedSlope(timings)!, atMost: 3.2 };
}
