import { maxNorm } from "../linalg/vector.ts";
import { compile, type Compiled } from "./graph/compile.ts";
import { forward, reverse } from "./graph/derivatives.ts";
import type { Graph, Node } from "./graph/graph.ts";
import { hessian, jacobian, type SparseNodes } from "./graph/sparse.ts";

/**
 * A function F of n variables w and some parameters p, with m values, and its derivatives in w. Every method writes
 * F(w) to `value` and overwrites its other output. Matrices are dense, column by column. Outputs must not share memory
 * with inputs. Where F is undefined, the outputs are not finite.
 */
export interface SmoothMap {
  readonly n: number;
  readonly m: number;
  evaluate(w: Float64Array, p: Float64Array, value: Float64Array): void;
  /** F′, m × n. */
  jacobian(w: Float64Array, p: Float64Array, value: Float64Array, J: Float64Array): void;
  /** F′·direction. */
  tangent(w: Float64Array, p: Float64Array, direction: Float64Array, value: Float64Array, out: Float64Array): void;
  /** F′ᵀ·weights. */
  adjoint(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, out: Float64Array): void;
  /** The Hessian of weightsᵀF, n × n. */
  hessian(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, H: Float64Array): void;
}

/** Compiled code that fills the values of a sparse matrix, and their places in a dense one. */
class Scattered {
  readonly run: Compiled;
  readonly values: Float64Array;
  readonly #places: Int32Array;

  constructor(graph: Graph, inputs: (readonly Node[])[], outputs: readonly Node[], matrix: SparseNodes) {
    const { rows, cols, columnStarts, rowIndices, entries } = matrix;
    this.run = compile(graph, inputs, [outputs, entries]);
    this.values = new Float64Array(entries.length);
    this.#places = rowIndices.slice();
    for (let j = 0; j < cols; j++) {
      for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) this.#places[k] += j * rows;
    }
  }

  writeTo(dense: Float64Array, length: number): void {
    const places = this.#places, { values } = this;
    dense.fill(0, 0, length);
    for (let k = 0; k < places.length; k++) dense[places[k]] = values[k];
  }
}

/** Nodes of a graph as a {@linkcode SmoothMap}. Each method is compiled when it is first called. */
export class GraphMap implements SmoothMap {
  readonly n: number;
  readonly m: number;
  #evaluate?: Compiled;
  #tangent?: Compiled;
  #adjoint?: Compiled;
  #jacobian?: Scattered;
  #hessian?: Scattered;

  constructor(
    readonly graph: Graph,
    readonly variables: readonly Node[],
    readonly parameters: readonly Node[],
    readonly outputs: readonly Node[],
  ) {
    this.n = variables.length;
    this.m = outputs.length;
  }

  evaluate(w: Float64Array, p: Float64Array, value: Float64Array): void {
    this.#evaluate ??= compile(this.graph, [this.variables, this.parameters], [this.outputs]);
    this.#evaluate(w, p, value);
  }

  jacobian(w: Float64Array, p: Float64Array, value: Float64Array, J: Float64Array): void {
    const { graph, variables, parameters, outputs } = this;
    this.#jacobian ??= new Scattered(graph, [variables, parameters], outputs, jacobian(graph, outputs, variables));
    this.#jacobian.run(w, p, value, this.#jacobian.values);
    this.#jacobian.writeTo(J, this.m * this.n);
  }

  tangent(w: Float64Array, p: Float64Array, direction: Float64Array, value: Float64Array, out: Float64Array): void {
    (this.#tangent ??= this.#compileSweep(forward, this.n))(w, p, direction, value, out);
  }

  adjoint(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, out: Float64Array): void {
    (this.#adjoint ??= this.#compileSweep(reverse, this.m))(w, p, weights, value, out);
  }

  hessian(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array, H: Float64Array): void {
    this.#runHessian(w, p, weights, value).writeTo(H, this.n * this.n);
  }

  /** The size of the sum of the outputs near w: the largest entry of its Hessian, or else of its gradient. */
  scaleAt(w: Float64Array, p: Float64Array): number {
    const weights = new Float64Array(this.m).fill(1),
      value = new Float64Array(this.m),
      slope = new Float64Array(this.n);
    this.adjoint(w, p, weights, value, slope);
    return maxNorm(this.#runHessian(w, p, weights, value).values) || maxNorm(slope);
  }

  #runHessian(w: Float64Array, p: Float64Array, weights: Float64Array, value: Float64Array): Scattered {
    if (!this.#hessian) {
      const { graph, variables, parameters, outputs } = this, seeds = graph.symbols(this.m);
      const matrix = hessian(graph, outputs, variables, seeds);
      this.#hessian = new Scattered(graph, [variables, parameters, seeds], outputs, matrix);
    }
    this.#hessian.run(w, p, weights, value, this.#hessian.values);
    return this.#hessian;
  }

  #compileSweep(sweep: typeof forward, seedCount: number): Compiled {
    const { graph, variables, parameters, outputs } = this, seeds = graph.symbols(seedCount);
    return compile(graph, [variables, parameters, seeds], [outputs, sweep(graph, outputs, variables, seeds)]);
  }
}
