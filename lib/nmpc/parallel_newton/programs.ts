// The model, costs and constraints as text that any thread can compile.
import { type Compiled, compileToSource } from "../../model/graph/compile.ts";
import { gradient } from "../../model/graph/derivatives.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import { hessian, jacobian } from "../../model/graph/sparse.ts";
import type { Transition } from "../../model/integrators/integrator.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { IntervalNodes, PairedStages } from "../reverse_time/pairing.ts";

/**
 * The interval's map: `value(w, p, Φ)`, `jacobian(w, p, Φ, J)` and `hessian(w, p, λ, Φ, H)`, as in a `SmoothMap`.
 * `Code` is text or a function.
 */
export interface ModelProgram<Code> {
  value: Code;
  jacobian: Code;
  hessian?: Code;
}

/** `value(v, p, cost, c)`, `slopes(v, p, cost, c, costGradient, a)` and `hessian(v, p, multipliers, entries)`. */
export interface CostProgram<Code> {
  value: Code;
  slopes: Code;
  hessian: Code;
  /** The row and column of each entry of the Hessian's lower triangle. */
  places: Int32Array;
}

export interface Programs<Code> {
  model: ModelProgram<Code>;
  inner: CostProgram<Code>;
  last: CostProgram<Code>;
}

/** The text of Φ, with the curvature of `curved`. Undefined unless they are graphs. */
export function modelSource(Phi: Transition, curved?: Transition): ModelProgram<string> | undefined {
  if (!(Phi instanceof GraphMap)) return undefined;
  const { graph, variables: w, parameters: p, outputs } = Phi;
  const program: ModelProgram<string> = {
    value: compileToSource(graph, [w, p], [outputs]),
    jacobian: compileToSource(graph, [w, p], [outputs, jacobian(graph, outputs, w).dense(graph)]),
  };
  if (curved instanceof GraphMap) {
    const { graph, variables: w, parameters: p, outputs } = curved, lambda = graph.symbols(outputs.length);
    program.hessian = compileToSource(graph, [w, p, lambda], [[], hessian(graph, outputs, w, lambda).dense(graph)]);
  }
  return program;
}

/** Any other Φ, for the caller's thread alone. */
export function localModel(Phi: Transition, curved?: Transition): ModelProgram<Compiled> {
  return {
    value: (w, p, value) => Phi.evaluate(w, p, value),
    jacobian: (w, p, value, J) => Phi.jacobian(w, p, value, J),
    hessian: curved && ((w, p, lambda, value, H) => curved.hessian(w, p, lambda, value, H)),
  };
}

/** The lower triangle of the Hessian of the cost and constraints, or Gauss and Newton's (Deng 2020, eq. 5.11). */
function curvature(graph: Graph, nodes: IntervalNodes, v: Node[], multipliers: Node[], exact: boolean): Node[] {
  const { objective, cost, residuals, constraints } = nodes, m = v.length, count = residuals.length;
  if (exact) return hessian(graph, [objective, ...constraints], v, [graph.one, ...multipliers], "lower").dense(graph);
  const H = hessian(graph, [cost], v, [graph.one], "lower").dense(graph),
    J = jacobian(graph, residuals, v).dense(graph);
  const columns = v.map((_, j) => J.slice(j * count, (j + 1) * count));
  for (let j = 0; j < m; j++) {
    for (let i = j; i < m; i++) H[i + j * m] = graph.add(H[i + j * m], graph.dot(columns[i], columns[j]));
  }
  return H;
}

/** The text of both kinds of interval, and the pattern that their constraints share. */
export function costSources(
  graph: Graph,
  { v, p, inner, last }: PairedStages,
  exact: boolean,
): Record<"inner" | "last", CostProgram<string>> & Record<"rowStarts" | "rowColumns", Int32Array> {
  const m = v.length, nc = last.constraints.length, multipliers = graph.symbols(nc);
  const [innerRows, lastRows] = [inner, last].map(({ constraints }) => jacobian(graph, constraints, v).dense(graph));
  const pattern = last.constraints.map((_, i) => [...v.keys()].filter((j) => lastRows[i + j * nc] !== graph.zero));
  const rowStarts = new Int32Array(nc + 1);
  pattern.forEach((columns, i) => rowStarts[i + 1] = rowStarts[i] + columns.length);

  const program = (nodes: IntervalNodes, rows: Node[]): CostProgram<string> => {
    const values = [[nodes.objective], nodes.constraints], H = curvature(graph, nodes, v, multipliers, exact);
    const a = pattern.flatMap((columns, i) => columns.map((j) => rows[i + j * nc]));
    const filled = [...H.keys()].filter((at) => H[at] !== graph.zero);
    return {
      value: compileToSource(graph, [v, p], values),
      slopes: compileToSource(graph, [v, p], [...values, gradient(graph, nodes.objective, v), a]),
      hessian: compileToSource(graph, [v, p, multipliers], [filled.map((at) => H[at])]),
      places: Int32Array.from(filled.flatMap((at) => [at % m, Math.floor(at / m)])),
    };
  };
  const rowColumns = Int32Array.from(pattern.flat());
  return { inner: program(inner, innerRows), last: program(last, lastRows), rowStarts, rowColumns };
}
