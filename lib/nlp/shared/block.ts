// A block is a group of functions from one source: nodes of a graph, a user's function, or a matrix.
import { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { compile } from "../../model/graph/compile.ts";
import { hessian, jacobian } from "../../model/graph/sparse.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import { OP } from "../../model/graph/operations.ts";
import { reachable } from "../../model/graph/walk.ts";
import type { VectorFunction } from "../../smooth/differences.ts";
import type { GraphFunctions } from "../graph_problem.ts";

export interface Block {
  /** The Jacobian's pattern, which holds the coefficients of the linear rows. Its `rows` counts the functions. */
  pattern: SparseMatrix;
  values: VectorFunction;
  /** Writes the Jacobian's stored entries. A block without it has a full pattern. */
  jacobian?: VectorFunction;
  /** 1 for each function known to be linear. */
  linear: Uint8Array;
  /** The constant terms of the linear functions. */
  offsets: Float64Array;
  /** 1 for each variable that may enter nonlinearly. */
  nonlinearVariables: Uint8Array;
}

/** The Hessian of a weighted sum of functions, with both triangles. */
export interface WeightedHessian {
  pattern: SparseMatrix;
  evaluate(x: Float64Array, weights: Float64Array, entries: Float64Array): void;
}

/** A matrix of zeros that shares a pattern. */
export function zerosLike({ rows, cols, columnStarts, rowIndices }: SparseMatrix): SparseMatrix {
  return new SparseMatrix(rows, cols, columnStarts, rowIndices, new Float64Array(rowIndices.length));
}

/** 0 for a constant node, 1 for an affine one, and 2 for any other, such as floor(x), whose derivative is constant. */
function degrees(graph: Graph, outputs: readonly Node[]): Uint8Array {
  const { ops, operands } = graph, degree = new Uint8Array(graph.size);
  for (const node of reachable(graph, outputs)) {
    const op = ops[node], a = degree[operands[3 * node]] ?? 0, b = degree[operands[3 * node + 1]] ?? 0;
    if (op === OP.constant || op === OP.symbol) degree[node] = op === OP.symbol ? 1 : 0;
    else if (op === OP.add || op === OP.subtract || op === OP.negate) degree[node] = Math.max(a, b);
    else if (op === OP.multiply) degree[node] = Math.min(a + b, 2);
    else degree[node] = op === OP.divide && b === 0 ? a : 2;
  }
  return degree;
}

export function graphBlock({ graph, variables, outputs }: GraphFunctions): Block {
  const degree = degrees(graph, outputs), J = jacobian(graph, outputs, variables), pattern = J.allocate();
  const nonlinearVariables = new Uint8Array(variables.length);
  for (let j = 0; j < variables.length; j++) {
    for (let k = J.columnStarts[j]; k < J.columnStarts[j + 1]; k++) {
      const coefficient = graph.constantValue(J.entries[k]);
      if (coefficient === undefined) nonlinearVariables[j] = 1;
      else pattern.values[k] = coefficient;
    }
  }
  const values = compile(graph, [variables], [outputs]), atOrigin = new Float64Array(outputs.length);
  const linear = Uint8Array.from(outputs, (output) => degree[output] < 2 ? 1 : 0);
  if (linear.includes(1)) values(new Float64Array(variables.length), atOrigin);
  return {
    pattern,
    values,
    jacobian: compile(graph, [variables], [J.entries]),
    linear,
    offsets: atOrigin.map((value, i) => linear[i] ? value : 0),
    nonlinearVariables,
  };
}

export function graphHessian({ graph, variables, outputs }: GraphFunctions): WeightedHessian {
  const weights = graph.symbols(outputs.length), H = hessian(graph, outputs, variables, weights);
  return { pattern: H.allocate(), evaluate: compile(graph, [variables, weights], [H.entries]) };
}

export function linearBlock(A: SparseMatrix): Block {
  return {
    pattern: A,
    values: (x, out) => addProduct(1, A, x, out.fill(0)),
    jacobian: (_, out) => out.set(A.values),
    linear: new Uint8Array(A.rows).fill(1),
    offsets: new Float64Array(A.rows),
    nonlinearVariables: new Uint8Array(A.cols),
  };
}

/** The pattern of blocks set one above another, and for each block the places of its entries there. */
export function stackPatterns(blocks: readonly Block[], n: number): { pattern: SparseMatrix; places: Int32Array[] } {
  const places = blocks.map(({ pattern }) => new Int32Array(pattern.values.length));
  const total = places.reduce((sum, { length }) => sum + length, 0),
    rows = blocks.reduce((sum, { pattern }) => sum + pattern.rows, 0);
  const all = new SparseMatrix(rows, n, new Int32Array(n + 1), new Int32Array(total), new Float64Array(total));
  for (let j = 0, stored = 0; j < n; all.columnStarts[++j] = stored) {
    for (let b = 0, top = 0; b < blocks.length; top += blocks[b++].pattern.rows) {
      const { columnStarts, rowIndices, values } = blocks[b].pattern;
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
        all.rowIndices[stored] = top + rowIndices[k];
        all.values[stored] = values[k];
        places[b][k] = stored++;
      }
    }
  }
  return { pattern: all, places };
}
