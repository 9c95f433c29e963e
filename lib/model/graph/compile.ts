import type { Graph, Node } from "./graph.ts";
import { generate } from "./source.ts";
import { interpret, record } from "./tape.ts";

/**
 * A compiled function. It takes one array for each group of inputs, then one for each group of outputs, which it fills.
 * It checks nothing, and allocates nothing once V8 has optimised it. No output may share memory with an input.
 */
export type Compiled = (...arrays: Float64Array[]) => void;

type Groups = readonly (readonly Node[])[];

/**
 * Generated code is slower than the tape's interpreter until V8 has optimised it, which takes thousands of calls.
 * So a long function is interpreted until its use shows that the wait will pay. Both give the same bits.
 */
const SHORT_TAPE = 4096, CALLS_BEFORE_GENERATING = 20_000;

/** Turns the text from {@linkcode compileToSource} into its function. A worker does the same with its own copy. */
export function instantiate(source: string): Compiled {
  return new Function(`"use strict";return ${source}`)() as Compiled;
}

/** The function as a self-contained JavaScript expression. */
export function compileToSource(graph: Graph, inputs: Groups, outputs: Groups): string {
  return generate(record(graph, inputs, outputs));
}

/**
 * The function from groups of symbols to groups of nodes: `compile(graph, [x, p], [f, J.entries])` is called as
 * `run(x, p, f, J.values)`. It does not keep the graph alive.
 */
export function compile(graph: Graph, inputs: Groups, outputs: Groups): Compiled {
  const tape = record(graph, inputs, outputs);
  if (tape.values.length <= SHORT_TAPE) return instantiate(generate(tape));
  let calls = 0, generated: Compiled | undefined;
  return (...arrays) => {
    if (++calls <= CALLS_BEFORE_GENERATING) interpret(tape, arrays);
    else (generated ??= instantiate(generate(tape)))(...arrays);
  };
}
