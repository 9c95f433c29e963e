// One function at many points. Each instruction is decoded once for all of them, which needs no warm-up.
import { batchModule } from "../../linalg/kernels/wasm/batch.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";
import type { Compiled } from "./compile.ts";
import type { Graph, Node } from "./graph.ts";
import { CODE, OP } from "./operations.ts";
import { NONE } from "./store.ts";
import { record, STORE, type Tape } from "./tape.ts";

type Groups = readonly (readonly Node[])[];

/** Runs the instructions that the kernel lacks, from `at`. Returns the place of the first that it has, or of the end. */
type Interpreter = (code: Int32Array, at: number, w: Float64Array, count: number) => number;

/** The kernel's instructions, in its order. Any other operation is numbered after these. */
const KERNEL_KINDS = [OP.symbol, STORE, OP.add, OP.subtract, OP.multiply, OP.divide, OP.negate, OP.square];
const END = -1;

function kindOf(op: number): number {
  const kind = KERNEL_KINDS.indexOf(op === OP.constant ? OP.symbol : op);
  return kind < 0 ? KERNEL_KINDS.length + op : kind;
}

let interpreter: Interpreter | undefined;

function createInterpreter(): Interpreter {
  const cases = CODE.map((write, op) =>
    kindOf(op) < KERNEL_KINDS.length
      ? ""
      : `case ${kindOf(op)}:for(let t=0;t<n;t++)w[r+t]=${write("w[a+t]", "w[b+t]", "w[c+t]")};break;`
  );
  const body = `for(;;k+=5){const a=code[k+1],b=code[k+2],c=code[k+3],r=code[k+4];
    switch(code[k]){${cases.join("")}default:return k}}`;
  return new Function("code", "k", "w", "n", body) as Interpreter;
}

/** Where a group's values are in the workspace, one point after another. */
interface Block {
  start: number;
  stride: number;
}

/** The tape as the kernel's instructions. A result's vector of `width` doubles is used again after its last reader. */
function assemble({ code, values }: Tape, workspace: Workspace, blocks: readonly Block[], width: number): Int32Array {
  const { length } = values, program = new Int32Array(5 * (length + 1)), free: number[] = [];
  const operandsOf = (i: number): number[] =>
    code[4 * i] === OP.symbol ? [] : (code[4 * i] === STORE ? [3] : [1, 2, 3]).filter((k) => code[4 * i + k] !== NONE);
  const lastUse = new Int32Array(length);
  for (let i = 0; i < length; i++) for (const k of operandsOf(i)) lastUse[code[4 * i + k]] = i;
  for (let i = 0; i < length; i++) {
    const op = code[4 * i], block = blocks[code[4 * i + 1]], index = code[4 * i + 2], at = 5 * i;
    program[at] = kindOf(op);
    for (const k of operandsOf(i)) {
      const from = code[4 * i + k], place = program[at + k] = program[5 * from + 4];
      if (lastUse[from] === i) free.push(place), lastUse[from] = NONE;
    }
    if (op === OP.constant) program[at + 1] = workspace.put([values[i]]);
    if (op === OP.symbol) program.set([block.start + index, block.stride], at + 1);
    if (op === STORE) program.set([program[at + 3], block.stride, 0, block.start + index], at + 1);
    else program[at + 4] = free.pop() ?? workspace.allocate(width);
  }
  program[5 * length] = END;
  return program;
}

/** As `compile`, and with the same bits, for `count` points at once. Each array holds one point's group after another. */
export function compileBatch(graph: Graph, inputs: Groups, outputs: Groups, count: number): Compiled {
  if (count === 0) return () => {};
  const workspace = new Workspace(), kernels = workspace.kernels(batchModule), width = count + count % 2;
  const blocks = [...inputs, ...outputs].map(({ length }) => ({
    start: workspace.allocate(count * length),
    stride: length,
  }));
  const first = workspace.putInts(assemble(record(graph, inputs, outputs), workspace, blocks, width));
  const { f64, i32 } = workspace, interpret = interpreter ??= createInterpreter();
  const views = blocks.map(({ start, stride }) => f64.subarray(start, start + count * stride));
  return (...arrays) => {
    for (let a = 0; a < inputs.length; a++) views[a].set(arrays[a]);
    for (let at = first; i32[at] !== END;) at = interpret(i32, kernels.runArithmetic(at, count), f64, width);
    for (let a = inputs.length; a < views.length; a++) arrays[a].set(views[a]);
  };
}
