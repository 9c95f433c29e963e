import type { Graph } from "./graph.ts";
import { CODE, OP } from "./operations.ts";
import { type Node, NONE } from "./store.ts";
import { reachable } from "./walk.ts";

/** The instruction that writes an output. */
export const STORE: number = CODE.length;

/**
 * The instructions of one function, detached from the graph. Each takes four numbers of `code`: an operation and the
 * instructions that give its operands; or `OP.symbol`, an argument and an index; or `STORE`, an argument, an index and
 * the instruction that gives the value.
 */
export interface Tape {
  readonly code: Int32Array;
  /** The result of each instruction. Those of constants are filled in. */
  readonly values: Float64Array;
  /** Input and output arrays together. */
  readonly arity: number;
}

type Groups = readonly (readonly Node[])[];

/** The instructions that the outputs need, and no others. */
export function record(graph: Graph, inputs: Groups, outputs: Groups): Tape {
  const roots = outputs.flat(), order = reachable(graph, roots), { ops, operands } = graph;
  const argument = new Int32Array(graph.size).fill(NONE), place = new Int32Array(graph.size);
  inputs.forEach((group, a) => group.forEach((node, index) => (argument[node] = a, place[node] = index)));
  // Each output is written as soon as it is known, which keeps few values alive. These are lists of stores by node.
  const firstStore = new Int32Array(graph.size).fill(NONE), stores = new Int32Array(3 * roots.length);
  let next = 0;
  outputs.forEach((group, a) =>
    group.forEach((node, index) => {
      if (!(node >= 0 && node < graph.size)) throw new TypeError(`Cannot compile as an output is no node: ${node}`);
      stores[next] = inputs.length + a, stores[next + 1] = index, stores[next + 2] = firstStore[node];
      firstStore[node] = next;
      next += 3;
    })
  );
  const length = order.length + roots.length, code = new Int32Array(4 * length), values = new Float64Array(length);
  let at = 0;
  const emit = (op: number, a: number, b: number, c: number): number => {
    code[4 * at] = op, code[4 * at + 1] = a, code[4 * at + 2] = b, code[4 * at + 3] = c;
    return at++;
  };
  const operand = (k: number): number => operands[k] === NONE ? NONE : place[operands[k]];
  for (const node of order) {
    if (ops[node] !== OP.symbol) {
      values[at] = graph.values[node];
      place[node] = emit(ops[node], operand(3 * node), operand(3 * node + 1), operand(3 * node + 2));
    } else if (argument[node] !== NONE) place[node] = emit(OP.symbol, argument[node], place[node], NONE);
    else throw new TypeError(`Cannot compile as every symbol must be among the inputs: node ${node} is not`);
    for (let s = firstStore[node]; s !== NONE; s = stores[s + 2]) emit(STORE, stores[s], stores[s + 1], place[node]);
  }
  return { code, values, arity: inputs.length + outputs.length };
}

type Interpreter = (code: Int32Array, values: Float64Array, arrays: Float64Array[]) => void;
let interpreter: Interpreter | undefined;

/** Runs a tape one instruction at a time, with the same arithmetic as its generated code. */
export function interpret({ code, values }: Tape, arrays: Float64Array[]): void {
  if (!interpreter) {
    const cases = CODE.map((write, op) => {
      if (op === OP.constant) return `case ${op}:break;`;
      return `case ${op}:w[i]=${op === OP.symbol ? "arrays[a][b]" : write("w[a]", "w[b]", "w[code[k+3]]")};break;`;
    });
    const body = `for(let i=0,k=0;i<w.length;i++,k+=4){const a=code[k+1],b=code[k+2];
      switch(code[k]){${cases.join("")}case ${STORE}:arrays[a][b]=w[code[k+3]]}}`;
    interpreter = new Function("code", "w", "arrays", body) as Interpreter;
  }
  interpreter(code, values, arrays);
}
