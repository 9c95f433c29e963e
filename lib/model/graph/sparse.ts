// Sparse Jacobians and Hessians. An entry is in the pattern unless its node is the constant zero.
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { reverse, Sweeps } from "./derivatives.ts";
import type { Graph, Node } from "./graph.ts";

type Nodes = readonly Node[];

/** A matrix of nodes in compressed columns. Compile `entries` as an output, and write it to a matrix's `values`. */
export class SparseNodes {
  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly columnStarts: Int32Array,
    readonly rowIndices: Int32Array,
    readonly entries: Node[],
  ) {}

  /** A matrix of zeros that shares this pattern. */
  allocate(): SparseMatrix {
    const { rows, cols, columnStarts, rowIndices } = this;
    return new SparseMatrix(rows, cols, columnStarts, rowIndices, new Float64Array(rowIndices.length));
  }

  /** All rows × cols nodes, column by column. With `mirror`, a triangle is copied to the other side. */
  dense(graph: Graph, mirror = false): Node[] {
    const { rows, cols, columnStarts, rowIndices, entries } = this, all = new Array<Node>(rows * cols).fill(graph.zero);
    for (let j = 0; j < cols; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        all[rowIndices[k] + j * rows] = entries[k];
        if (mirror) all[j + rowIndices[k] * rows] = entries[k];
      }
    }
    return all;
  }
}

/** Receives the entries of a Jacobian, with rows ascending within each column. */
type Collect = (i: number, j: number, entry: Node) => void;

/** Sweeps back from each output, unless the outputs share so much that a forward sweep for each variable is less work. */
function forEachDerivative(graph: Graph, outputs: Nodes, variables: Nodes, collect: Collect): void {
  const sweeps = new Sweeps(graph, variables), { derivative } = sweeps, { zero, one } = graph;
  let budget = variables.length * (sweeps.path(outputs).length + outputs.length);
  if (variables.length < outputs.length) {
    for (let i = 0; i < outputs.length && budget >= 0; i++) budget -= sweeps.path([outputs[i]]).length;
  }
  if (budget < 0) {
    const path = sweeps.path(outputs);
    for (let j = 0; j < variables.length; j++) {
      sweeps.forward(path, variables.map((_, k) => k === j ? one : zero));
      outputs.forEach((output, i) => derivative[output] !== zero && collect(i, j, derivative[output]));
    }
    return;
  }
  const column = new Int32Array(derivative.length).fill(-1);
  variables.forEach((variable, j) => column[variable] = j);
  outputs.forEach((output, i) => {
    const path = sweeps.path([output]);
    sweeps.reverse(path, [output], [one]);
    for (const node of path) {
      if (column[node] >= 0 && derivative[node] !== zero) collect(i, column[node], derivative[node]);
    }
  });
}

function compress(rows: number, cols: number, produce: (collect: Collect) => void): SparseNodes {
  const triples: number[] = [], starts = new Int32Array(cols + 1);
  produce((i, j, entry) => {
    triples.push(i, j, entry);
    starts[j + 1]++;
  });
  for (let j = 0; j < cols; j++) starts[j + 1] += starts[j];
  const next = starts.slice(), indices = new Int32Array(starts[cols]), entries = new Array<Node>(starts[cols]).fill(0);
  for (let t = 0; t < triples.length; t += 3) {
    const k = next[triples[t + 1]]++;
    indices[k] = triples[t];
    entries[k] = triples[t + 2];
  }
  return new SparseNodes(rows, cols, starts, indices, entries);
}

/** The Jacobian, outputs × variables. */
export function jacobian(graph: Graph, outputs: Nodes, variables: Nodes): SparseNodes {
  return compress(outputs.length, variables.length, (collect) => forEachDerivative(graph, outputs, variables, collect));
}

/**
 * The Hessian of Σ weightsᵢ outputsᵢ, such as a Lagrangian. The weights, usually symbols, must not depend on the
 * variables. With "full", both triangles hold the same nodes, so the values are exactly symmetric.
 */
export function hessian(
  graph: Graph,
  outputs: Nodes,
  variables: Nodes,
  weights: Nodes,
  part: "lower" | "upper" | "full" = "full",
): SparseNodes {
  const n = variables.length, slopes = reverse(graph, outputs, variables, weights);
  const lower = compress(n, n, (collect) => {
    forEachDerivative(graph, slopes, variables, (i, j, entry) => i >= j && collect(i, j, entry));
  });
  if (part === "lower") return lower;
  const { columnStarts, rowIndices, entries } = lower;
  return compress(n, n, (collect) => {
    for (let j = 0; j < n; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        collect(j, rowIndices[k], entries[k]);
        if (part === "full" && rowIndices[k] !== j) collect(rowIndices[k], j, entries[k]);
      }
    }
  });
}
