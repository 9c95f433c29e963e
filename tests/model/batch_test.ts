// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertEquals } from "@std/assert";
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { compileBatch } from "../../lib/model/graph/batch.ts";
import { compile } from "../../lib/model/graph/compile.ts";
import { Graph } from "../../lib/model/graph/graph.ts";
import { holds, seeds } from "../support/property.ts";

const OPERATIONS = ["add", "subtract", "multiply", "divide", "negate", "square", "power", "max", "less", "select"];

Deno.test("a batch has the bits of the compiled function at each point, NaN and infinity included", () => {
  holds(fc.property(seeds, fc.integer({ min: 0, max: 7 }), (seed, count) => {
    const random = new Random(seed), graph = new Graph(), inputs = [3, 0, 2].map((n) => graph.symbols(n));
    const nodes = [...inputs.flat(), graph.constant(0.3), graph.constant(-2)];
    const pick = () => nodes[random.integer(nodes.length)];
    for (const name of [...OPERATIONS, ...OPERATIONS, ...OPERATIONS]) {
      nodes.push(graph[name](pick(), pick(), pick()), graph.call(random.integer(4) ? "sin" : "log", pick()));
    }
    const outputs = [nodes.slice(-6), Array.from({ length: 20 }, pick)], groups = [...inputs, ...outputs];
    const batch = compileBatch(graph, inputs, outputs, count), single = compile(graph, inputs, outputs);
    for (let call = 0; call < 2; call++) {
      const arrays = groups.map(({ length }) => random.normals(count * length)), expected = structuredClone(arrays);
      batch(...arrays);
      for (let t = 0; t < count; t++) {
        single(...groups.map(({ length }, a) => expected[a].subarray(t * length, (t + 1) * length)));
      }
      assertEquals(arrays.map((array) => [...array]), expected.map((array) => [...array]));
    }
  }));
});
