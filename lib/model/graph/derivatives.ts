// Derivatives as further nodes of the same graph, so that they can be differentiated again (Griewank and Walther 2008).
import { chain, PIECEWISE_CONSTANT } from "./chain_rule.ts";
import type { Graph } from "./graph.ts";
import { OP } from "./operations.ts";
import { type Node, NONE } from "./store.ts";

/** Sweeps over the part of a graph that varies with some symbols. It knows only the nodes made before it. */
export class Sweeps {
  /** After a sweep, the tangent or adjoint of each node of its path. */
  readonly derivative: Int32Array;
  readonly #varies: Uint8Array;
  readonly #seen: Uint8Array;
  readonly #found: Int32Array;

  constructor(readonly graph: Graph, readonly variables: readonly Node[]) {
    const { size, ops, operands } = graph, varies = this.#varies = new Uint8Array(size);
    this.derivative = new Int32Array(size).fill(graph.zero);
    this.#seen = new Uint8Array(size);
    this.#found = new Int32Array(size);
    for (const variable of variables) varies[variable] = 1;
    for (let node = 0; node < size; node++) {
      if (PIECEWISE_CONSTANT[ops[node]]) continue;
      for (let k = 3 * node + (ops[node] === OP.select ? 1 : 0); k < 3 * node + 3 && operands[k] !== NONE; k++) {
        varies[node] |= varies[operands[k]];
      }
    }
  }

  /** The varying nodes behind the outputs, operands first, at a cost proportional to their number. Valid until the next call. */
  path(outputs: readonly Node[]): Int32Array {
    const { operands, ops } = this.graph, varies = this.#varies, seen = this.#seen, found = this.#found;
    let count = 0;
    for (const node of outputs) if (varies[node] && !seen[node]) seen[found[count++] = node] = 1;
    for (let i = 0; i < count; i++) {
      const start = 3 * found[i];
      for (let k = start + (ops[found[i]] === OP.select ? 1 : 0); k < start + 3 && operands[k] !== NONE; k++) {
        if (varies[operands[k]] && !seen[operands[k]]) seen[found[count++] = operands[k]] = 1;
      }
    }
    for (let i = 0; i < count; i++) seen[found[i]] = 0;
    return found.subarray(0, count).sort();
  }

  /** Tangents along `direction`, which has an entry for each variable. */
  forward(path: Int32Array, direction: readonly Node[]): void {
    const { graph, derivative } = this;
    this.variables.forEach((variable, j) => derivative[variable] = direction[j]);
    for (const node of path) {
      if (graph.ops[node] === OP.symbol) continue;
      let tangent = graph.zero;
      for (let k = 0; k < 3; k++) {
        const operand = graph.operands[3 * node + k];
        if (operand === NONE || derivative[operand] === graph.zero) continue;
        tangent = graph.add(tangent, chain(graph, node, k, derivative[operand]));
      }
      derivative[node] = tangent;
    }
  }

  /** Adjoints of Σ weightsᵢ outputsᵢ. */
  reverse(path: Int32Array, outputs: readonly Node[], weights: readonly Node[]): void {
    const { graph, derivative } = this, varies = this.#varies;
    for (let i = 0; i < path.length; i++) derivative[path[i]] = graph.zero;
    outputs.forEach((node, i) => varies[node] && (derivative[node] = graph.add(derivative[node], weights[i])));
    for (let i = path.length - 1; i >= 0; i--) {
      const node = path[i], adjoint = derivative[node];
      if (adjoint === graph.zero) continue;
      for (let k = 0; k < 3; k++) {
        const operand = graph.operands[3 * node + k];
        if (operand === NONE || !varies[operand]) continue;
        derivative[operand] = graph.add(derivative[operand], chain(graph, node, k, adjoint));
      }
    }
  }
}

type Nodes = readonly Node[];

/** J·direction by one forward sweep, where J is the Jacobian of the outputs in the variables, which are symbols. */
export function forward(graph: Graph, outputs: Nodes, variables: Nodes, direction: Nodes): Node[] {
  const sweeps = new Sweeps(graph, variables);
  sweeps.forward(sweeps.path(outputs), direction);
  return outputs.map((node) => sweeps.derivative[node]);
}

/** Jᵀ·weights by one reverse sweep: the gradient of Σ weightsᵢ outputsᵢ with the weights held fixed. */
export function reverse(graph: Graph, outputs: Nodes, variables: Nodes, weights: Nodes): Node[] {
  const sweeps = new Sweeps(graph, variables);
  sweeps.reverse(sweeps.path(outputs), outputs, weights);
  return variables.map((node) => sweeps.derivative[node]);
}

/** The gradient of one output, with `graph.zero` for each variable that it does not vary with. */
export function gradient(graph: Graph, output: Node, variables: Nodes): Node[] {
  return reverse(graph, [output], variables, [graph.one]);
}
