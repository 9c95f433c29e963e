// Problems stated on an expression graph, in the form with plain functions.
import { Check, type VectorLike } from "../core/check.ts";
import { compile, type Compiled } from "../model/graph/compile.ts";
import type { Graph, Node } from "../model/graph/graph.ts";
import type { FunctionNlp } from "./problem.ts";

/** Nodes of one graph, which depend on no symbol but the variables. */
export interface GraphFunctions {
  graph: Graph;
  variables: readonly Node[];
  outputs: readonly Node[];
}

export interface GraphProblem
  extends Pick<FunctionNlp, "start" | "lower" | "upper" | "integer" | "rowLower" | "rowUpper" | "names" | "rowNames"> {
  graph: Graph;
  /** The symbols, in the order of x. */
  variables: readonly Node[];
  objective: Node;
  maximize?: boolean;
  rows: readonly Node[];
}

const origins = new WeakMap<object, GraphFunctions>();

/** The nodes behind a function that {@linkcode graphProblem} made. */
export function graphOf(f: object | undefined): GraphFunctions | undefined {
  return f && origins.get(f);
}

/** The outputs as a plain function, compiled at its first call. */
export function evaluator({ graph, variables, outputs }: GraphFunctions): (x: VectorLike) => Float64Array {
  const check = new Check("evaluate the problem");
  let run: Compiled | undefined;
  return (x) => {
    const values = new Float64Array(outputs.length);
    (run ??= compile(graph, [variables], [outputs]))(check.vector("x", x, variables.length), values);
    return values;
  };
}

/**
 * The problem in the form with plain functions, which a user can call, wrap or replace. `solveNlp` recognises those
 * that are left as they are, and takes their exact sparse derivatives from the graph.
 */
export function graphProblem({ graph, variables, objective, maximize, rows, ...data }: GraphProblem): FunctionNlp {
  const goal = { graph, variables, outputs: [objective] }, bodies = { graph, variables, outputs: rows };
  const values = evaluator(goal), f = (x: Float64Array): number => values(x)[0], constraints = evaluator(bodies);
  origins.set(f, goal).set(constraints, bodies);
  return { ...data, [maximize ? "maximize" : "minimize"]: f, constraints };
}
