// The netlib and Maros-Mészáros sets, for the tests and the benchmarks.
import { type MpsProblem, readMps } from "../../../lib/io/mps/read.ts";

export interface PublicProblem {
  name: string;
  problem: MpsProblem;
  /** The optimum with the objective's constant; NaN when the problem is infeasible. */
  optimum: number;
}

export async function* publicProblems(folder: string): AsyncGenerator<PublicProblem> {
  const [header, ...lines] = (await Deno.readTextFile(`${folder}/reference.csv`)).trim().split(/\r?\n/);
  for (const line of lines) {
    const cells = line.split(","), row = Object.fromEntries(header.split(",").map((key, k) => [key, cells[k]]));
    // The netlib table, which has a status column, leaves the constant out.
    const constant = "status" in row ? Number(row.objective_constant) : 0;
    const optimum = row.status === "infeasible" ? NaN : Number(row.check_value) + constant;
    yield { name: row.name, problem: await readMps(`${folder}/${row.file}`), optimum };
  }
}
