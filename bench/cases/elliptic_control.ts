// The thirteen elliptic control problems at full size, against Table 1 of Sachsenberg and Schittkowski (2013).
import process from "node:process";
import { solveNlp } from "../../lib/nlp/mod.ts";
import { ellipticControl } from "../../lib/problems/mod.ts";
import type { Figure } from "../case.ts";

// deno-fmt-ignore
const TABLE = [
  0.19652520, 0.09669517, 0.32100999, 0.24917886, 0.55224625, 0.01507905, 0.26389870,
  0.16166432, 0.06216416, 0.05645702, 0.11026722, 0.07806690, 0.05267343,
];

export default function* (): Generator<Figure> {
  const runs = TABLE.map((tabulated, k) => {
    const before = process.cpuUsage(), { status, objective } = solveNlp(ellipticControl(k + 1), { progress: false });
    const { user, system } = process.cpuUsage(before);
    return {
      seconds: (user + system) / 1e6,
      distance: status === "solved" ? Math.abs(objective - tabulated) : Infinity,
    };
  });
  const largest = (key: "seconds" | "distance"): number => Math.max(...runs.map((run) => run[key]));
  yield { work: "elliptic control, largest distance from Table 1", value: largest("distance"), atMost: 2e-5 };
  yield { work: "elliptic control, longest CPU time", value: largest("seconds"), unit: "s", atMost: 20 };
}
