// Expressions in prefix notation, with AMPL's operator numbers.
import { describe } from "../../core/format.ts";
import { expr, type Expression, sum } from "../../model/formula/expression.ts";
import { checked, CUT_OFF, type Tokens } from "./tokens.ts";

export type Term = Expression | number;

/** A list says in the file how many operands it has. */
type Operator = [operands: number | "list" | "pieces", build: (operands: Term[]) => Term];

/** An operator from its formula, with # for each operand. */
function fixed(formula: string): Operator {
  const raw = formula.split("#"), parts = Object.assign([...raw], { raw });
  return [raw.length - 1, (operands) => expr(parts, ...operands)];
}

/** An operator on a list, from its formula for two operands. */
function folded(formula: string): Operator {
  const [, pair] = fixed(formula);
  return ["list", (list) => list.reduce((a, b) => pair([a, b]))];
}

/** Slopes and breakpoints alternate, and the argument comes last. The function is zero at zero. */
function piecewiseLinear(operands: Term[]): Term {
  const x = operands.at(-1)!, terms = [expr`${operands[0]} * ${x}`];
  for (let k = 1; k < operands.length - 1; k += 2) {
    const [before, at, after] = operands.slice(k - 1, k + 2);
    terms.push(expr`(${after} - ${before}) * (max(${x} - ${at}, 0) - max(-${at}, 0))`);
  }
  return sum(terms);
}

const OPERATORS: Partial<Record<number, Operator>> = {
  0: fixed("# + #"),
  1: fixed("# - #"),
  2: fixed("# * #"),
  3: fixed("# / #"),
  5: fixed("# ^ #"),
  6: fixed("max(# - #, 0)"),
  11: folded("min(#, #)"),
  12: folded("max(#, #)"),
  15: fixed("abs(#)"),
  16: fixed("-#"),
  20: fixed("# or #"),
  21: fixed("# and #"),
  22: fixed("# < #"),
  23: fixed("# <= #"),
  24: fixed("# == #"),
  28: fixed("# >= #"),
  29: fixed("# > #"),
  30: fixed("# != #"),
  34: fixed("not #"),
  35: fixed("# ? # : #"),
  37: fixed("tanh(#)"),
  38: fixed("tan(#)"),
  39: fixed("sqrt(#)"),
  40: fixed("sinh(#)"),
  41: fixed("sin(#)"),
  42: fixed("log10(#)"),
  43: fixed("log(#)"),
  44: fixed("exp(#)"),
  45: fixed("cosh(#)"),
  46: fixed("cos(#)"),
  47: fixed("atanh(#)"),
  48: fixed("atan2(#, #)"),
  49: fixed("atan(#)"),
  50: fixed("asinh(#)"),
  51: fixed("asin(#)"),
  52: fixed("acosh(#)"),
  53: fixed("acos(#)"),
  54: ["list", sum],
  64: ["pieces", piecewiseLinear],
  70: folded("# and #"),
  71: folded("# or #"),
  76: fixed("# ^ #"),
  77: fixed("square(#)"),
  78: fixed("# ^ #"),
};

/** Steps, counts and logic, of which derivatives tell a solver nothing. */
const REFUSED: Partial<Record<number, string>> = {
  4: "mod",
  13: "floor",
  14: "ceil",
  55: "div",
  56: "precision",
  57: "round",
  58: "trunc",
  59: "count",
  60: "numberof",
  61: "numberof on strings",
  62: "atleast",
  63: "atmost",
  65: "if on strings",
  66: "exactly",
  67: "not atleast",
  68: "not atmost",
  69: "not exactly",
  72: "implies",
  73: "iff",
  74: "alldiff",
  75: "not alldiff",
};

interface Pending {
  build: Operator[1];
  due: number;
  operands: Term[];
}

function readOperator(tokens: Tokens): Pending {
  const code = tokens.integer("an operator"), operator = OPERATORS[code];
  if (!operator) {
    const name = REFUSED[code];
    throw tokens.error(name ? `the operator ${name} (o${code}) is not smooth` : `it has the unknown operator o${code}`);
  }
  const [kind, build] = operator;
  if (typeof kind === "number") return { build, due: kind, operands: [] };
  tokens.record();
  const length = tokens.integer("the length of a list");
  if (length === 0 && code !== 54) throw tokens.error(`the list of o${code} is empty`);
  return { build, due: kind === "pieces" ? 2 * length : length, operands: [] };
}

/** The next variable, or defined variable. `symbols` has gaps for those that are not defined yet. */
export function readVariable(tokens: Tokens, symbols: readonly (Term | undefined)[]): Term {
  const index = tokens.integer("the number of a variable", symbols.length - 1), term = symbols[index];
  if (term === undefined) throw tokens.error(`v${index} is used before it is defined`);
  return term;
}

/** Reads one expression. It keeps its own stack, since a long sum may be nested as deep as it is long. */
export function readExpression(tokens: Tokens, symbols: readonly (Term | undefined)[]): Term {
  const stack: Pending[] = [];
  let top: Pending = { build: ([root]) => root, due: 1, operands: [] };
  while (true) {
    if (top.operands.length === top.due) {
      const term = top.build(top.operands), parent = stack.pop();
      if (!parent) return term;
      (top = parent).operands.push(term);
      continue;
    }
    const key = tokens.key();
    if (key === "o") {
      stack.push(top);
      top = readOperator(tokens);
    } else if (key === "v") top.operands.push(readVariable(tokens, symbols));
    else if (key === "n" || key === "l" || key === "s") {
      top.operands.push(checked(tokens, "a constant", tokens.constant(key)));
    } else if (key === "f" || key === "h") throw tokens.error("imported functions and strings cannot be read");
    else throw tokens.error(key ? `an operand must begin with o, v or n: it begins with ${describe(key)}` : CUT_OFF);
  }
}
