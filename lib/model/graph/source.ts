// Straight-line JavaScript from a tape. Only numbers and our own templates go into it.
import { CODE, OP } from "./operations.ts";
import { NONE } from "./store.ts";
import { STORE, type Tape } from "./tape.ts";

/** Instructions in one function. V8 never optimises more than 60 kB of bytecode, and one instruction can take 100 bytes. */
const PIECE = 512;

const pieceOf = (instruction: number): number => Math.floor(instruction / PIECE);

/** For each result that a later piece reads, its index in the workspace. */
function assignSlots({ code, values }: Tape): { slots: Int32Array; count: number } {
  const slots = new Int32Array(values.length).fill(NONE);
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (code[4 * i] === OP.symbol) continue;
    for (let k = code[4 * i] === STORE ? 3 : 1; k < 4; k++) {
      const from = code[4 * i + k];
      if (from === NONE || pieceOf(from) === pieceOf(i) || slots[from] !== NONE) continue;
      if (code[4 * from] !== OP.constant && code[4 * from] !== OP.symbol) slots[from] = count++;
    }
  }
  return { slots, count };
}

/** A self-contained expression whose value is the tape's function. Pieces pass values on through one workspace. */
export function generate(tape: Tape): string {
  const { code, values, arity } = tape, { slots, count } = assignSlots(tape), pieces: string[] = [];
  const parameters = Array.from({ length: arity }, (_, a) => `a${a}`).join(",");
  const locals = Array.from({ length: Math.min(PIECE, values.length) }, (_, i) => `t${i}`);
  for (let start = 0; start < values.length; start += PIECE) {
    const read = (i: number): string => {
      if (i === NONE) return "";
      if (code[4 * i] === OP.constant) return `(${values[i]})`;
      if (code[4 * i] === OP.symbol) return `a${code[4 * i + 1]}[${code[4 * i + 2]}]`;
      return i >= start ? locals[i - start] : `w[${slots[i]}]`;
    };
    const lines: string[] = [];
    for (let i = start; i < Math.min(start + PIECE, values.length); i++) {
      const op = code[4 * i], a = code[4 * i + 1], b = code[4 * i + 2], c = code[4 * i + 3];
      if (op === STORE) lines.push(`a${a}[${b}]=${read(c)}`);
      else if (op !== OP.constant && op !== OP.symbol) {
        const kept = slots[i] === NONE ? "" : `w[${slots[i]}]=`;
        lines.push(`const ${locals[i - start]}=${kept}${CODE[op](read(a), read(b), read(c))}`);
      }
    }
    pieces.push(`(function(${parameters}){${lines.join(";")}})`);
  }
  if (pieces.length === 1) return pieces[0];
  return `(function(){const w=new Float64Array(${count}),pieces=[${pieces.join(",\n")}];
    return function(${parameters}){for(let i=0;i<pieces.length;i++)pieces[i](${parameters})}})()`;
}
