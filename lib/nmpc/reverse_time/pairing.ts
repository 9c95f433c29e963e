// Deng (2020, eq. 2.19) pairs u_k with x_{k+1}. So interval k takes the terms of stage k that use its input, and the
// terms of stage k + 1 that use the state alone. Only terms that mix x_k with u_k then reach back to x_k.
import type { Node } from "../../model/graph/graph.ts";
import { OP } from "../../model/graph/operations.ts";
import { dependence, substitute } from "../../model/graph/walk.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { OcpForm } from "../shared/form.ts";
import type { StageFunctions } from "../shared/stage.ts";

/** The cost ½‖residuals‖² + cost of an interval, and the bodies of its constraints, simple bounds among them. */
export interface IntervalNodes {
  residuals: Node[];
  cost: Node;
  objective: Node;
  constraints: Node[];
}

/** The problem as N intervals, in the form's graph. */
export interface PairedStages {
  /** The symbols (x_k, u_k, x_{k+1}), and (p_k, p_{k+1}). */
  v: Node[];
  p: Node[];
  /** Every interval but the last. Constraints that only the last has are the constant zero here. */
  inner: IntervalNodes;
  last: IntervalNodes;
  /** The cost of x₀ alone, which no interval holds. */
  initialCost: GraphMap;
  /** For each interval and constraint, the index in the form's `lower`, `upper` and multipliers, or −1 if it is absent. */
  places: Int32Array[];
}

/** The terms of a stage's cost that use an input, and those that do not. */
function splitCost({ symbols: { graph, u } }: OcpForm, stage: StageFunctions): { residuals: Node[]; cost: Node }[] {
  const usesInput = dependence(graph, u), terms: Node[][] = [[], []];
  // A sum that is shared many times over would take exponentially long to flatten.
  let budget = graph.size;
  for (const open = [stage.cost.outputs[0]]; open.length > 0;) {
    const node = open.pop()!;
    if (usesInput[node] && graph.ops[node] === OP.add && budget-- > 0) {
      open.push(graph.operands[3 * node], graph.operands[3 * node + 1]);
    } else terms[usesInput[node]].push(node);
  }
  return [1, 0].map((uses) => ({
    residuals: stage.residuals.outputs.filter((node) => usesInput[node] === uses),
    cost: graph.sum(terms[uses]),
  }));
}

export function pairStages(form: OcpForm): PairedStages {
  const { symbols: { graph, x, u, p }, stages, horizon, layout, nx } = form, [first] = stages, end = stages[horizon];
  const xNext = graph.symbols(nx), pNext = graph.symbols(p.length);
  const later = (nodes: readonly Node[]): Node[] => substitute(graph, nodes, [...x, ...p], [...xNext, ...pNext]);
  const total = (residuals: Node[], cost: Node): Node =>
    graph.add(graph.scale(0.5, graph.dot(residuals, residuals)), cost);
  const bounded = ({ bounds }: StageFunctions): number[] => [...new Set(bounds.map(({ bound }) => bound!.index))];
  const [onInput, onState] = splitCost(form, first), inputs = bounded(first), states = bounded(end);

  const interval = (next: StageFunctions, { residuals, cost }: typeof onState): IntervalNodes => {
    const all = [...onInput.residuals, ...later(residuals)], rest = graph.add(onInput.cost, later([cost])[0]);
    const stateRows = end.constraints.map((row) => next.constraints.includes(row) ? row.body : graph.zero);
    const constraints = [
      ...inputs.map((j) => u[j - nx]),
      ...first.rows.outputs,
      ...later([...states.map((j) => x[j]), ...stateRows]),
    ];
    return { residuals: all, cost: rest, objective: total(all, rest), constraints };
  };
  const rowPlace = (k: number, row: StageFunctions["constraints"][number]): number => {
    const i = stages[k].constraints.indexOf(row);
    return i < 0 ? -1 : layout.variableCount + layout.rowStart[k] + i;
  };
  return {
    v: [...x, ...u, ...xNext],
    p: [...p, ...pNext],
    inner: interval(stages[1], onState),
    last: interval(end, { residuals: [...end.residuals.outputs], cost: end.cost.outputs[0] }),
    initialCost: new GraphMap(graph, x, p, [total(onState.residuals, onState.cost)]),
    places: Array.from({ length: horizon }, (_, k) =>
      Int32Array.from([
        ...inputs.map((j) => layout.variableStart[k] + j),
        ...first.constraints.map((row) => rowPlace(k, row)),
        ...states.map((j) => layout.variableStart[k + 1] + j),
        ...end.constraints.map((row) => rowPlace(k + 1, row)),
      ])),
  };
}
