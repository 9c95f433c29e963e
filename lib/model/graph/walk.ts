// Walks over a graph. None recurses, so depth is no limit.
import type { Graph } from "./graph.ts";
import { type Node, NONE } from "./store.ts";

/** The nodes that the roots are computed from, themselves included, operands first. */
export function reachable(graph: Graph, roots: ArrayLike<Node>): Int32Array {
  const { operands, size } = graph, needed = new Uint8Array(size), order = new Int32Array(size);
  for (let i = 0; i < roots.length; i++) needed[roots[i]] = 1;
  let first = size;
  for (let node = size - 1; node >= 0; node--) {
    if (!needed[node]) continue;
    order[--first] = node;
    for (let k = 3 * node; k < 3 * node + 3 && operands[k] !== NONE; k++) needed[operands[k]] = 1;
  }
  return order.subarray(first);
}

/** For each node, 1 if it is computed from any of the symbols. */
export function dependence(graph: Graph, symbols: ArrayLike<Node>): Uint8Array {
  const { operands, size } = graph, depends = new Uint8Array(size);
  for (let i = 0; i < symbols.length; i++) depends[symbols[i]] = 1;
  for (let node = 0; node < size; node++) {
    for (let k = 3 * node; k < 3 * node + 3 && operands[k] !== NONE; k++) depends[node] |= depends[operands[k]];
  }
  return depends;
}

/** The outputs with each of `symbols` replaced by its entry in `replacements`, built in `target`. */
export function substitute(
  graph: Graph,
  outputs: readonly Node[],
  symbols: readonly Node[],
  replacements: readonly Node[],
  target: Graph = graph,
): Node[] {
  const image = new Int32Array(graph.size).fill(NONE), of = (node: Node): Node => node === NONE ? NONE : image[node];
  symbols.forEach((symbol, i) => image[symbol] = replacements[i]);
  for (const node of reachable(graph, outputs)) {
    if (image[node] !== NONE) continue;
    const { operands } = graph, k = 3 * node, value = graph.constantValue(node);
    if (value !== undefined) image[node] = target.constant(value);
    else if (operands[k] !== NONE) {
      image[node] = target.apply(graph.ops[node], of(operands[k]), of(operands[k + 1]), of(operands[k + 2]));
    } else if (target === graph) image[node] = node;
    else throw new TypeError("Cannot copy nodes to another graph as every symbol needs a replacement: one has none");
  }
  return outputs.map(of);
}
