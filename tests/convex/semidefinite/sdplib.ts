// The SDPLIB set, for the tests and the benchmarks.
import type { ConicResult } from "../../../lib/convex/mod.ts";
import { readSdpa, type SdpaProblem } from "../../../lib/io/sdpa.ts";
import { provesInfeasible, provesUnbounded, violations } from "./verify.ts";

export interface SdplibProblem {
  name: string;
  path: string;
  problem: SdpaProblem;
  status: string;
  optimum: number;
  /** One unit in the last published digit, or 1e-6 of the optimum if that is more. */
  precision: number;
  /** The hinf and qap families have no interior, and their published values are rough. */
  degenerate: boolean;
}

/** The set's own notes call these published values rough, and CVXOPT's stand in for them. */
const ROUGH = ["hinf13", "hinf15"];

export async function* sdplib(folder: string, wanted = (_name: string) => true): AsyncGenerator<SdplibProblem> {
  const [header, ...lines] = (await Deno.readTextFile(`${folder}/reference.csv`)).trim().split(/\r?\n/);
  for (const line of lines) {
    const cells = line.split(","), row = Object.fromEntries(header.split(",").map((key, k) => [key, cells[k]]));
    if (!wanted(row.name)) continue;
    const [digits, exponent] = row.optimal_value.split("e"),
      optimum = Number((ROUGH.includes(row.name) ? row.check_primal : row.optimal_value) || NaN);
    const precision = Math.max(
      10 ** (Number(exponent) - (digits.split(".")[1]?.length ?? 0)),
      1e-6 * Math.abs(optimum),
    );
    const { name, status } = row, path = `${folder}/${row.file}`;
    yield {
      name,
      path,
      problem: await readSdpa(path),
      status,
      optimum,
      precision,
      degenerate: /^(hinf|qap)/.test(name),
    };
  }
}

/** What is wrong with a result, by the independent check and the published value. */
export function faults({ problem, status, optimum, precision, degenerate }: SdplibProblem, result: ConicResult) {
  const { x, y, certificate, objective } = result;
  if (status === "primal infeasible") {
    return certificate?.y && provesInfeasible(problem, certificate.y) ? [] : ["proof"];
  }
  if (status === "dual infeasible") return certificate?.x && provesUnbounded(problem, certificate.x) ? [] : ["ray"];
  if (result.status !== "solved" && !(degenerate && result.status === "inaccurate")) return [result.status];
  const broken = violations(problem, x, y, result.status === "solved" ? 1e-6 : 1e-4);
  return Math.abs(objective - optimum) <= precision ? broken : [...broken, "value"];
}
