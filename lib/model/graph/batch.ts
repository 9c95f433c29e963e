// One function at many points. Each instruction is decoded once for all of them, which needs no warm-up.
import type { Graph, Node } from "./graph.ts";
import { CODE, OP } from "./operations.ts";
import { NONE } from "./store.ts";
import { record, STORE, type Tape } from "./tape.ts";

type Groups = readonly (readonly Node[])[];
type Interpreter = (
  code: Int32Array,
  constants: Float64Array,
  w: Float64Array,
  count: number,
  arrays: readonly Float64Array[],
  strides: readonly number[],
) => void;

/** Point t reads and writes entry i of group a at `arrays[a][t * strides[a] + i]`. */
export type Batch = (arrays: readonly Float64Array[], strides: readonly number[]) => void;

let interpreter: Interpreter | undefined;

function createInterpreter(): Interpreter {
  const cases = CODE.map((write, op) => {
    if (op === OP.constant) return `case ${op}:w.fill(constants[i],r,r+n);break;`;
    if (op === OP.symbol) {
      return `case ${op}:{const v=arrays[a],s=strides[a];for(let t=0;t<n;t++)w[r+t]=v[b+t*s];break}`;
    }
    return `case ${op}:for(let t=0;t<n;t++)w[r+t]=${write("w[a+t]", "w[b+t]", "w[c+t]")};break;`;
  });
  const body = `for(let i=0,k=0;k<code.length;i++,k+=5){const a=code[k+1],b=code[k+2],c=code[k+3],r=code[k+4];
    switch(code[k]){${cases.join("")}
    case ${STORE}:{const v=arrays[a],s=strides[a];for(let t=0;t<n;t++)v[b+t*s]=w[c+t]}}}`;
  return new Function("code", "constants", "w", "n", "arrays", "strides", body) as Interpreter;
}

/** The tape with a fifth number, where the result goes, and with places in the workspace for operands. Places are reused. */
function assignPlaces({ code, values: { length } }: Tape, count: number): { placed: Int32Array; size: number } {
  const operandsOf = (i: number): number[] =>
    code[4 * i] === OP.symbol ? [] : (code[4 * i] === STORE ? [3] : [1, 2, 3]).filter((k) => code[4 * i + k] !== NONE);
  const lastUse = new Int32Array(length), placed = new Int32Array(5 * length), free: number[] = [];
  for (let i = 0; i < length; i++) for (const k of operandsOf(i)) lastUse[code[4 * i + k]] = i;
  let size = 0;
  for (let i = 0; i < length; i++) {
    for (let k = 0; k < 4; k++) placed[5 * i + k] = code[4 * i + k];
    for (const k of operandsOf(i)) {
      const from = code[4 * i + k], place = placed[5 * i + k] = placed[5 * from + 4];
      if (lastUse[from] === i) free.push(place), lastUse[from] = NONE;
    }
    if (code[4 * i] !== STORE) placed[5 * i + 4] = free.pop() ?? (size += count) - count;
  }
  return { placed, size };
}

/** As `compile`, for `count` points at once. It gives the same bits. */
export function compileBatch(graph: Graph, inputs: Groups, outputs: Groups, count: number): Batch {
  const tape = record(graph, inputs, outputs), { values } = tape, { placed, size } = assignPlaces(tape, count);
  const run = interpreter ??= createInterpreter(), w = new Float64Array(size);
  return (arrays, strides) => run(placed, values, w, count, arrays, strides);
}
