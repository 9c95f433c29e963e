import { assert, assertEquals } from "@std/assert";
import { solveNlp } from "../../../lib/nlp/mod.ts";
import { dataTest } from "../../support/data.ts";
import { checkedKktError } from "../support/extrapolated_kkt.ts";
import { nlCases, reachesBest } from "../support/sets.ts";

dataTest("sparse-sqp reaches checked KKT points on 95 % of the small problems", "hock-schittkowski", async (folder) => {
  const cases = nlCases(folder), missed: string[] = [], refuted: string[] = [];
  for (const { name, load } of cases) {
    const problem = await load(), result = solveNlp(problem, { method: "sparse-sqp" });
    if (result.status !== "solved") missed.push(name);
    else if (!(checkedKktError(problem, result) <= 1e-5)) refuted.push(name);
  }
  assertEquals(refuted, []);
  assert(missed.length <= 0.05 * cases.length, missed.join(" "));
});

dataTest("sparse-sqp reaches the listed values of large problems of each kind", "sparse-nlp", async (folder) => {
  const names = ["cvxqp1", "dtoc5", "engval1", "gasoil100", "minc44", "orthrdm2", "qpcstair", "ssebnln", "steenbra"];
  for (const { name, load, best } of nlCases(folder).filter(({ name }) => names.includes(name))) {
    const problem = await load(), result = solveNlp(problem, { method: "sparse-sqp", progress: false });
    assertEquals(result.status, "solved", name);
    assert(reachesBest(problem, result.x, best), name);
  }
});
