// The formulas of a problem as nodes of one graph, sorted into the first, the inner and the last stage.
import type { Check } from "../../core/check.ts";
import { formulaText } from "../../model/formula/expression.ts";
import type { ConstraintRow, Scope } from "../../model/formula/scope.ts";
import { gradient } from "../../model/graph/derivatives.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import { reachable, substitute } from "../../model/graph/walk.ts";
import { OP } from "../../model/graph/operations.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { OcpStage } from "../problem.ts";

/** The symbols of a problem. The model's parameters come first in `p`. */
export interface Symbols {
  readonly graph: Graph;
  readonly x: readonly Node[];
  readonly u: readonly Node[];
  readonly p: readonly Node[];
}

export interface Constraint extends ConstraintRow {
  /** The argument and its text, for messages. */
  name: string;
  usesInput: boolean;
  /** For a simple bound: the body is slope · w[index] + offset, where the offset depends on parameters alone. */
  bound?: { index: number; slope: number; offset: Node };
}

/** The nodes of the argument `stage` or `terminal`. */
export interface StageNodes {
  residuals: Node[];
  cost: Node;
  constraints: Constraint[];
}

const STAGE_FIELDS = ["residuals", "cost", "subjectTo"];

/** The symbols that a node is computed from. */
export function symbolsOf(graph: Graph, node: Node): Node[] {
  return Array.from(reachable(graph, [node])).filter((each) => graph.ops[each] === OP.symbol);
}

function asBound({ graph, x, u }: Symbols, body: Node, used: readonly Node[]): Constraint["bound"] {
  const w = [...x, ...u], variables = used.filter((symbol) => w.includes(symbol));
  if (variables.length !== 1) return undefined;
  // A constant derivative does not make x + floor(x) or a branch linear.
  const plain: number[] = [OP.add, OP.subtract, OP.negate, OP.multiply, OP.divide], varying = new Set(variables);
  for (const node of reachable(graph, [body])) {
    if (!graph.operands.subarray(3 * node, 3 * node + 3).some((operand) => varying.has(operand))) continue;
    if (!plain.includes(graph.ops[node])) return undefined;
    varying.add(node);
  }
  const slope = body === variables[0] ? 1 : graph.constantValue(gradient(graph, body, variables)[0]);
  if (!slope || !Number.isFinite(slope)) return undefined;
  const offset = body === variables[0] ? graph.zero : substitute(graph, [body], variables, [graph.zero])[0];
  return { index: w.indexOf(variables[0]), slope, offset };
}

/** Builds the formulas of `stage` or `terminal`. `refused` says why they may not use a symbol. */
export function readStage(
  check: Check,
  scope: Scope,
  symbols: Symbols,
  where: string,
  given: OcpStage,
  refused: ReadonlyMap<Node, string>,
): StageNodes {
  const { residuals = [], cost = 0, subjectTo = [] } = check.fields(where, given, STAGE_FIELDS);
  const admit = (name: string, node: Node): Node[] => {
    const used = symbolsOf(symbols.graph, node), bad = used.find((symbol) => refused.has(symbol));
    if (bad !== undefined) throw check.rangeError(`${name} must not depend on ${refused.get(bad)}: it does`);
    return used;
  };
  const value = (name: string, formula: unknown): Node => {
    const node = scope.value(name, formula);
    if (refused.size > 0) admit(name, node);
    return node;
  };
  return {
    residuals: Array.from(check.array(`${where}.residuals`, residuals), (r, i) => value(`${where}.residuals[${i}]`, r)),
    cost: value(`${where}.cost`, cost),
    constraints: Array.from(check.array(`${where}.subjectTo`, subjectTo)).flatMap((formula, i) =>
      scope.constraint(`${where}.subjectTo[${i}]`, formula).map((row) => {
        const name = `${where}.subjectTo[${i}] (${formulaText(formula).slice(0, 60)})`, used = admit(name, row.body);
        const usesInput = used.some((symbol) => symbols.u.includes(symbol));
        return { ...row, name, usesInput, bound: asBound(symbols, row.body, used) };
      })
    ),
  };
}

/** The functions of one stage, of w = (x, u) or at the end of x. Each map has its nodes in `outputs`, and compiles lazily. */
export class StageFunctions {
  /** The length of w. */
  readonly n: number;
  readonly residuals: GraphMap;
  /** The part of the cost that is not least squares. */
  readonly cost: GraphMap;
  readonly hasCost: boolean;
  /** ½‖residuals‖² + cost. */
  readonly objective: GraphMap;
  /** The constraints that are not simple bounds, and their bodies. */
  readonly constraints: readonly Constraint[];
  readonly rows: GraphMap;
  /** The objective, then the rows: with the weights (1, multipliers) it is the Lagrangian without dynamics and bounds. */
  readonly lagrangian: GraphMap;
  /** The simple bounds, and their offsets as a function of the parameters. */
  readonly bounds: readonly Constraint[];
  readonly boundOffsets: GraphMap;

  constructor({ graph, p }: Symbols, readonly variables: readonly Node[], nodes: StageNodes) {
    const { residuals, cost, constraints } = nodes;
    const map = (outputs: Node[]): GraphMap => new GraphMap(graph, variables, p, outputs);
    const objective = graph.add(graph.scale(0.5, graph.dot(residuals, residuals)), cost);
    this.n = variables.length;
    this.residuals = map(residuals);
    this.cost = map([cost]);
    this.hasCost = cost !== graph.zero;
    this.objective = map([objective]);
    this.constraints = constraints.filter(({ bound }) => !bound);
    this.rows = map(this.constraints.map(({ body }) => body));
    this.lagrangian = map([objective, ...this.rows.outputs]);
    this.bounds = constraints.filter(({ bound }) => bound);
    this.boundOffsets = new GraphMap(graph, [], p, this.bounds.map(({ bound }) => bound!.offset));
  }
}

/** The functions of stages 0, …, N. Stages with the same formulas share one object. */
export function arrangeStages(symbols: Symbols, N: number, stage: StageNodes, terminal: StageNodes): StageFunctions[] {
  const w = [...symbols.x, ...symbols.u], onState = stage.constraints.filter(({ usesInput }) => !usesInput);
  const inner = new StageFunctions(symbols, w, stage);
  const first = onState.length === 0
    ? inner
    : new StageFunctions(symbols, w, { ...stage, constraints: stage.constraints.filter(({ usesInput }) => usesInput) });
  const last = new StageFunctions(symbols, symbols.x, {
    ...terminal,
    constraints: [...onState, ...terminal.constraints],
  });
  return [first, ...new Array<StageFunctions>(N - 1).fill(inner), last];
}
