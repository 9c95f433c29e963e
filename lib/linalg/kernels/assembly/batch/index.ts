// Straight-line arithmetic at many points. An instruction is five integers: its kind, three operands and its result.
import { address, get, getInt, set } from "../memory.ts";

/** In the order of `KERNEL_KINDS` in model/graph/batch.ts. */
const LOAD = 0, STORE = 1, ADD = 2, SUBTRACT = 3, MULTIPLY = 4, DIVIDE = 5, NEGATE = 6, SQUARE = 7;

/**
 * Runs the instructions from `start` on vectors of `count` doubles, padded to an even length. A load reads, and a
 * store writes, with the second operand as its stride. Returns the place of the first instruction of another kind.
 */
export function runArithmetic(start: i32, count: i32): i32 {
  const bytes = address(count);
  let at = start;
  for (let kind = getInt(at); kind >= LOAD && kind <= SQUARE; kind = getInt(at += 5)) {
    const first = getInt(at + 1), second = getInt(at + 2), result = getInt(at + 4);
    const a = address(first), b = address(second), r = address(result);
    let t: usize = 0;
    switch (kind) {
      case LOAD:
        for (let from = a; t < bytes; t += 8, from += b) store<f64>(r + t, load<f64>(from));
        // The padding repeats a point, since stray values could turn subnormal, and slow.
        if (count & 1) set(result + count, get(result));
        break;
      case STORE:
        for (let to = r; t < bytes; t += 8, to += b) store<f64>(to, load<f64>(a + t));
        break;
      case ADD:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.add(v128.load(a + t), v128.load(b + t)));
        break;
      case SUBTRACT:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.sub(v128.load(a + t), v128.load(b + t)));
        break;
      case MULTIPLY:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.mul(v128.load(a + t), v128.load(b + t)));
        break;
      case DIVIDE:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.div(v128.load(a + t), v128.load(b + t)));
        break;
      case NEGATE:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.neg(v128.load(a + t)));
        break;
      case SQUARE:
        for (; t < bytes; t += 16) v128.store(r + t, f64x2.mul(v128.load(a + t), v128.load(a + t)));
    }
  }
  return at;
}
