// The cost of a gradient against that of its function, and the time to compile large models.
import { Check } from "../../lib/core/check.ts";
import { Scope } from "../../lib/model/formula/scope.ts";
import { compile, compileToSource, instantiate } from "../../lib/model/graph/compile.ts";
import { gradient } from "../../lib/model/graph/derivatives.ts";
import type { Graph, Node } from "../../lib/model/graph/graph.ts";
import { expr, type Formula, sum, variables } from "../../lib/model/mod.ts";
import { type Comparison, type Figure, inProcess } from "../case.ts";

/** Each term has ten operations, counting the addition to the sum. */
const TERMS = {
  rational: (a, b) => expr`100 (${b} - ${a}^2)^2 + (1 - ${a}) / (2 + ${a} ${b})`,
  trigonometric: (a, b) => expr`sin(${a} ${b}) exp(${a} - ${b}) + sqrt(1 + ${a}^2)`,
} satisfies Record<string, (a: Formula, b: Formula) => Formula>;

type Kind = keyof typeof TERMS;

function chain(kind: Kind, operations: number): { graph: Graph; x: Node[]; f: Node; point: Float64Array } {
  const names = variables("x", operations / 10 + 1), scope = new Scope(new Check("run the benchmark"));
  const x = scope.declare("x", names.map(String));
  const f = scope.value("f", sum(names.slice(1).map((next, i) => TERMS[kind](names[i], next))));
  return { graph: scope.graph, x, f, point: Float64Array.from(x, (_, i) => Math.sin(i)) };
}

function gradientCost(kind: Kind, operations: number): Comparison {
  const { graph, x, f, point } = chain(kind, operations),
    value = new Float64Array(1),
    slopes = new Float64Array(x.length);
  const alone = compile(graph, [x], [[f]]), both = compile(graph, [x], [[f], gradient(graph, f, x)]);
  const repeats = 2e7 / operations;
  return {
    work: `Value and gradient of ${operations} operations, ${kind}`,
    ours: inProcess("with the gradient", () => (both(point, value, slopes), value[0]), repeats),
    peer: inProcess("the value alone", () => (alone(point, value), value[0]), repeats),
    target: 5,
  };
}

/** From templates to the first value and gradient. With `generate`, straight-line code is made at once. */
function compileSeconds(operations: number, generate: boolean): number {
  const started = performance.now(), { graph, x, f, point } = chain("trigonometric", operations);
  const outputs = [[f, ...gradient(graph, f, x)]];
  const run = generate ? instantiate(compileToSource(graph, [x], outputs)) : compile(graph, [x], outputs);
  run(point, new Float64Array(x.length + 1));
  return (performance.now() - started) / 1000;
}

export default function* (): Iterable<Comparison | Figure> {
  for (const kind of Object.keys(TERMS) as Kind[]) for (const size of [200, 100_000]) yield gradientCost(kind, size);
  for (const generate of [false, true]) {
    const how = generate ? "as generated code" : "as a tape", small = compileSeconds(100_000, generate);
    yield { work: `Compile 100,000 operations and their gradient ${how}`, value: small, unit: "s", atMost: 2 };
    yield {
      work: `Ten times that size ${how}, over that time`,
      value: compileSeconds(1_000_000, generate) / small,
      atMost: 15,
    };
  }
}
