// The segments that follow the header, in any order.
import { describe } from "../../core/format.ts";
import { expr, sum } from "../../model/formula/expression.ts";
import { readExpression, readVariable, type Term } from "./expression.ts";
import type { Header } from "./header.ts";
import { checked, CUT_OFF, type Tokens } from "./tokens.ts";

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/** What a file says, with the linear and nonlinear part of each function added up. */
export interface Model {
  start: Float64Array;
  bounds: Bounds;
  rows: Term[];
  rowBounds: Bounds;
  objectives: Term[];
  maximize: boolean[];
}

function readBounds(tokens: Tokens, length: number): Bounds {
  const lower = new Float64Array(length).fill(-Infinity), upper = new Float64Array(length).fill(Infinity);
  const bound = (): number => checked(tokens, "a bound", tokens.real("a bound"), true);
  for (let i = 0; i < length; i++) {
    const kind = tokens.key();
    if (kind === undefined) throw tokens.error(CUT_OFF);
    if (kind === "5") throw tokens.error("complementarity constraints cannot be read");
    if (!"01234".includes(kind)) throw tokens.error(`a bound must begin with 0 to 4: it begins with ${describe(kind)}`);
    if (kind === "0" || kind === "2") lower[i] = bound();
    if (kind === "0" || kind === "1") upper[i] = bound();
    if (kind === "4") lower[i] = upper[i] = bound();
  }
  return { lower, upper };
}

function plus(a: Term, b: Term): Term {
  return a === 0 ? b : b === 0 ? a : expr`${a} + ${b}`;
}

/** Reads a count and so many records. */
function repeat(tokens: Tokens, read: () => void, length = tokens.integer("the length of a segment")): number {
  for (let k = 0; k < length; k++) {
    tokens.record();
    read();
  }
  return length;
}

/** Suffixes are hints, such as scalings and priorities, except for those that declare special ordered sets. */
function skipSuffix(tokens: Tokens): void {
  const isReal = tokens.integer("the kind of a suffix") & 4, length = tokens.integer("the length of a segment");
  const name = tokens.word();
  if (length > 0 && (name === "sos" || name === "sosno")) {
    throw tokens.error(`special ordered sets (suffix ${name}) cannot be read`);
  }
  repeat(tokens, () => {
    tokens.integer("an index");
    tokens.constant(isReal ? "n" : "l");
  }, length);
}

export function readSegments(tokens: Tokens, header: Header, variables: readonly Term[]): Model {
  const { variables: n, constraints: m } = header;
  const symbols: (Term | undefined)[] = variables.concat(new Array(header.defined)), start = new Float64Array(n);
  const slots = (length: number): (Term | undefined)[] => new Array(length).fill(undefined);
  const parts = { C: slots(m), J: slots(m), O: slots(header.objectives), G: slots(header.objectives) };
  const bounds: { r?: Bounds; b?: Bounds } = {}, maximize: boolean[] = [], entries = { J: 0, G: 0 };

  const finite = (name: string): number => checked(tokens, name, tokens.real(name));
  const linear = (length: number): Term => {
    const terms: Term[] = [];
    repeat(tokens, () => {
      const variable = readVariable(tokens, symbols), coefficient = finite("a coefficient");
      if (coefficient !== 0) terms.push(coefficient === 1 ? variable : expr`${coefficient} * ${variable}`);
    }, length);
    return terms.length > 0 ? sum(terms) : 0;
  };
  const freeSlot = (key: string, list: readonly (Term | undefined)[]): number => {
    const i = tokens.integer(`the number after ${key}`, list.length - 1);
    if (list[i] !== undefined) throw tokens.error(`${key}${i} is defined twice`);
    return i;
  };

  for (let key = tokens.key(); key !== undefined; key = tokens.key()) {
    if (key === "C" || key === "O") {
      const i = freeSlot(key, parts[key]);
      if (key === "O") maximize[i] = tokens.integer("the sense of an objective", 1) === 1;
      parts[key][i] = readExpression(tokens, symbols);
    } else if (key === "J" || key === "G") {
      const i = freeSlot(key, parts[key]), length = tokens.integer("the length of a segment");
      parts[key][i] = linear(length);
      entries[key] += length;
    } else if (key === "V") {
      const i = freeSlot(key, symbols), length = tokens.integer("the length of a segment");
      tokens.integer("the place where a defined variable is used");
      symbols[i] = plus(linear(length), readExpression(tokens, symbols));
    } else if (key === "r" || key === "b") {
      if (bounds[key]) throw tokens.error(`the segment ${key} is given twice`);
      bounds[key] = readBounds(tokens, key === "r" ? m : n);
    } else if (key === "x") repeat(tokens, () => start[tokens.integer("an index", n - 1)] = finite("a start value"));
    else if (key === "d") repeat(tokens, () => [tokens.integer("an index", m - 1), tokens.real("a multiplier")]);
    else if (key === "k") repeat(tokens, () => tokens.integer("a count of entries"));
    else if (key === "S") skipSuffix(tokens);
    else if (key === "F") throw tokens.error("imported functions cannot be read");
    else if (key === "L") throw tokens.error("logical constraints cannot be read");
    else throw tokens.error(`it has the unknown segment ${describe(key)}`);
  }

  // Nothing marks the end of a file, so the header's counts have to show that all of it is there.
  const missing = (what: string): SyntaxError => tokens.error(`it is cut off: ${what}`);
  const whole = (key: "C" | "O", linearKey: "J" | "G"): Term[] => {
    const found = entries[linearKey], due = header.entries[linearKey];
    if (found < due) throw missing(`its ${linearKey} segments have ${found} of ${due} entries`);
    return parts[key].map((term, i) => {
      if (term === undefined) throw missing(`the segment ${key}${i} is missing`);
      return plus(term, parts[linearKey][i] ?? 0);
    });
  };
  const rows = whole("C", "J"), objectives = whole("O", "G");
  if (!bounds.b || (!bounds.r && m > 0)) throw missing(`the segment ${bounds.b ? "r" : "b"} is missing`);
  const rowBounds = bounds.r ?? readBounds(tokens, 0);
  return { start, bounds: bounds.b, rows, rowBounds, objectives, maximize };
}
