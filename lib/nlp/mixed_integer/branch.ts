// Branch and bound on continuous relaxations, pruned as if the problem were convex.
import { Brancher, fractionality } from "../../convex/integer/branching.ts";
import { OpenNodes } from "../../convex/integer/open_nodes.ts";
import type { Outcome } from "../../core/status.ts";
import { descend, isFinal } from "../trust_region/descend.ts";
import type { Engine } from "../trust_region/engine.ts";
import { bestSeen } from "./search.ts";

interface Node {
  /** The objective of the parent's relaxation. */
  priority: number;
  x: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
}

/** A relaxed solution this near the grid is rounded, and solved for again. */
const WHOLE = 1e-6;

/** `engine` treats every variable as continuous. Dives towards the nearer whole number, then takes the best open node. */
export function branchAndBound(engine: Engine, counts: { nodes: number }): Outcome | undefined {
  const { nlp, region } = engine, { integer } = nlp, open = new OpenNodes<Node>();
  const brancher = new Brancher(nlp.n, integer, "most-fractional");
  const promises = (bound: number): boolean => {
    const best = bestSeen(engine);
    return !best || bound < best.f - engine.negligible(best.f);
  };
  let next: Node | undefined = { priority: -Infinity, x: engine.point.x.slice(), lower: nlp.lower, upper: nlp.upper };
  for (let node: Node | undefined = next; node; node = next ?? open.pop()) {
    next = undefined;
    if (!promises(node.priority)) continue;
    const { lower, upper }: Node = node;
    region.outerLower.set(lower);
    region.outerUpper.set(upper);
    if (!engine.jumpTo(node.x.map((value, j) => Math.min(Math.max(value, lower[j]), upper[j])), "branch")) continue;
    counts.nodes++;
    const outcome = descend(engine, { variant: "combined", stop: "predicted", partial: true });
    if (isFinal(outcome)) return outcome;
    if (outcome.status !== "solved") engine.resetHessian();
    const { f, c } = engine.point, x = engine.point.x.slice(), j = brancher.choose(x);
    if (j < 0 || !engine.satisfies(c) || !promises(f)) continue;
    const down: Node = { priority: f, x, lower, upper: upper.with(j, Math.floor(x[j])) };
    const up: Node = { priority: f, x, lower: lower.with(j, Math.ceil(x[j])), upper };
    const [near, far] = x[j] < Math.round(x[j]) ? [up, down] : [down, up];
    open.push(far);
    if (fractionality(x[j]) > WHOLE) next = near;
    else {
      open.push(near);
      next = { priority: -Infinity, x, lower: lower.slice(), upper: upper.slice() };
      for (const k of integer) next.lower[k] = next.upper[k] = Math.round(x[k]) + 0;
    }
  }
}
