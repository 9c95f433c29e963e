import { assertAlmostEquals, assertEquals, assertFalse, assertStringIncludes } from "@std/assert";
import { Check } from "../../lib/core/check.ts";
import { DISPLAY, type Displayable } from "../../lib/core/display.ts";
import { type HistoryRow, resolveOptions, type SolverOptions } from "../../lib/core/options.ts";
import { Random } from "../../lib/core/random.ts";
import { Run } from "../../lib/core/run.ts";
import { earnedStatus } from "../../lib/core/status.ts";

type Row = HistoryRow & { residual: number };

/** Halves a residual until it is small. */
function halve(options: SolverOptions<Row>, note = "") {
  const run = new Run("halve", resolveOptions(new Check("halve"), options, { tolerance: 0.1, maxIterations: 9 }));
  for (let iteration = 1;; iteration++) {
    const residual = 2 ** -iteration, limit = run.record({ iteration, residual });
    const outcome = residual <= run.settings.tolerance ? { status: "solved" as const, message: "Small" } : limit;
    if (outcome) return run.finish(outcome, { residual }, { note });
  }
}

Deno.test("limits and the callback end a run with their own statuses", () => {
  const ending = (options: SolverOptions<Row>) => [halve(options).status, halve(options).iterations];
  assertEquals(ending({ maxIterations: 4 }), ["solved", 4]);
  assertEquals(ending({ maxIterations: 3 }), ["iteration-limit", 3]);
  assertEquals(ending({ timeLimit: 0 }), ["time-limit", 1]);
  assertEquals(ending({ onIteration: (row) => row.residual > 0.3 }), ["stopped", 2]);
});

Deno.test("NaN earns no success, and inaccurate ends at the root of the tolerance", () => {
  const statuses = [1e-8, 1e-4, 2e-4, NaN].map((error) => earnedStatus(error, 1e-8));
  assertEquals(statuses, ["solved", "inaccurate", "breakdown", "breakdown"]);
});

Deno.test("a result shows as a table in which text stays text", () => {
  const shown = (halve({}, "<script>$x$") as unknown as Displayable)[DISPLAY]();
  assertStringIncludes(shown["text/plain"], "solved");
  assertFalse(/<script>|\$/.test(shown["text/html"]!));
});

Deno.test("in a notebook, progress is one output that is rewritten and then cleared", () => {
  const sent: [string, { data: Record<string, string>; transient: unknown }][] = [];
  Object.assign(Deno, { jupyter: { broadcast: (...message: typeof sent[number]) => sent.push(message) } });
  halve({});
  assertEquals(sent, []);
  halve({ progress: true });
  assertEquals([sent[0][0], sent.at(-1)![0]], ["display_data", "update_display_data"]);
  assertStringIncludes(sent[0][1].data["text/plain"], "halve: iteration 1, residual 0.5");
  assertEquals([sent.at(-1)![1].data["text/plain"], sent.at(-1)![1].transient], ["", sent[0][1].transient]);
});

Deno.test("random numbers repeat with their seed and have the right moments", () => {
  const draws = new Random(7).normals(20_000);
  assertEquals(draws.slice(0, 5), new Random(7).normals(5));
  assertAlmostEquals(draws.reduce((sum, x) => sum + x) / draws.length, 0, 0.03);
  assertAlmostEquals(draws.reduce((sum, x) => sum + x * x, 0) / draws.length, 1, 0.04);
});
