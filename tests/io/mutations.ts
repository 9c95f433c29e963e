import { Random } from "../../lib/core/random.ts";

const NUMBERS = ["0", "-1", "1e308", "1e999", "NaN", "Inf", "2147483648", "99999999999999999999", "0.5", ""];

/** One to three changes: a byte, a cut, a gap, a repeat, a large word, or another number in place of one in text. */
function mutated(file: Uint8Array, random: Random): Uint8Array {
  const below = (n: number): number => n > 0 ? random.integer(n) : 0;
  let bytes = [...file];
  for (let changes = 1 + below(3); changes > 0; changes--) {
    const at = below(bytes.length), kind = below(8);
    if (kind < 2) bytes[at] = below(256);
    else if (kind === 2) bytes[at] = file[below(file.length)];
    else if (kind === 3) bytes.splice(at, below(2) ? below(12) : bytes.length);
    else if (kind === 4) bytes.splice(at, 0, ...bytes.slice(at, at + below(40)));
    else if (kind === 5) bytes.splice(at & ~3, 4, 255, 255, 255, below(2) ? 127 : 255);
    else {
      const text = String.fromCharCode(...bytes),
        tail = text.slice(at).replace(/[\d.]+/, NUMBERS[below(NUMBERS.length)]);
      bytes = Array.from(text.slice(0, at) + tail, (character) => character.charCodeAt(0));
    }
  }
  return Uint8Array.from(bytes);
}

/** Each damaged copy of the file must give a value or one of our own errors, and some must be refused. */
export async function assertSurvivesMutations(
  read: (bytes: Uint8Array) => Promise<unknown>,
  file: Uint8Array,
  copies = 300,
): Promise<void> {
  const random = new Random(file.length);
  let refused = 0;
  for (let copy = 0; copy < copies; copy++) {
    try {
      await read(mutated(file, random));
    } catch (error) {
      const ours = error instanceof SyntaxError || error instanceof RangeError;
      if (!ours || !error.message.startsWith("Cannot read the given bytes")) {
        throw new Error(`Copy ${copy} gave an unclear error`, { cause: error });
      }
      refused++;
    }
  }
  if (refused === 0) throw new Error("No damaged copy was refused");
}
