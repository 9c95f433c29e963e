// One interval's share of the optimality conditions, compiled with its sparse second derivatives.
import { compileBatch } from "../../model/graph/batch.ts";
import type { Compiled } from "../../model/graph/compile.ts";
import { reverse } from "../../model/graph/derivatives.ts";
import type { Node } from "../../model/graph/graph.ts";
import { jacobian } from "../../model/graph/sparse.ts";
import { substitute } from "../../model/graph/walk.ts";
import type { GraphMap } from "../../model/smooth_map.ts";
import type { Discretization } from "../reverse_time/discretization.ts";
import type { IntervalNodes, PairedStages } from "../reverse_time/pairing.ts";
import type { OcpForm } from "../shared/form.ts";

/** An entry of the Hessian in (x_k, s_k). It is a constant, or else result `source` of the compiled function. */
export interface Entry {
  i: number;
  j: number;
  constant: number;
  source?: number;
}

export interface Interval {
  /**
   * Of (x_k, s_k, p_k, p_{k+1}), where s_k = (u_k, x_{k+1}, slacks, costate, multipliers). It writes the Lagrangian's
   * gradients in x_k and in s_k, and `results`: the cost, then the entries that vary.
   */
  run: Compiled;
  /** The results of one stage after another, and the length of each stage's. */
  results: Float64Array;
  stride: number;
  /** The lower triangle. */
  entries: Entry[];
}

/** `rows` picks the constraints that are not simple bounds. Each becomes the equality body = slack. `count` stages use it. */
export function compileInterval(
  { symbols: { graph, x, u, p }, nx }: OcpForm,
  paired: PairedStages,
  { objective, constraints }: IntervalNodes,
  rows: readonly number[],
  Phi: GraphMap,
  discretization: Discretization,
  count: number,
): Interval {
  const next = paired.v.slice(-nx), slacks = graph.symbols(rows.length), duals = graph.symbols(nx + rows.length);
  const across = (from: readonly Node[]): Node[] =>
    substitute(Phi.graph, Phi.outputs, [...Phi.variables, ...Phi.parameters], [
      ...from,
      ...u,
      ...p.slice(0, Phi.parameters.length),
    ], graph);
  const defects = discretization === "explicit"
    ? across(x).map((end, i) => graph.subtract(end, next[i]))
    : across(next).map((start, i) => graph.subtract(x[i], start));
  const equalities = [...defects, ...rows.map((row, i) => graph.subtract(constraints[row], slacks[i]))];
  const primals = [...x, ...u, ...next, ...slacks];
  const slopes = reverse(graph, [objective, ...equalities], primals, [graph.one, ...duals]);
  const gradient = [...slopes, ...equalities], H = jacobian(graph, gradient, primals);

  const entries: Entry[] = [], results = [objective];
  for (let j = 0; j < H.cols; j++) {
    for (let q = H.columnStarts[j]; q < H.columnStarts[j + 1]; q++) {
      const i = H.rowIndices[q];
      if (i < j) continue;
      // The block in x_k alone is added to another interval's matrix, so it cannot be set once and for all.
      const constant = i < nx ? undefined : graph.constantValue(H.entries[q]);
      const source = constant === undefined ? results.push(H.entries[q]) - 1 : undefined;
      entries.push({ i, j, constant: constant ?? 0, source });
    }
  }
  const inputs = [x, [...primals.slice(nx), ...duals], p, paired.p.slice(p.length)];
  const run = compileBatch(graph, inputs, [gradient.slice(0, nx), gradient.slice(nx), results], count);
  return { run, results: new Float64Array(count * results.length), stride: results.length, entries };
}
