// Expressions in prefix notation, with AMPL's operator numbers.
import { describe } from "../../core/format.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import type { Elementary } from "../../model/graph/operations.ts";
import { checked, CUT_OFF, type Tokens } from "./tokens.ts";

/** A list says in the file how many operands it has. */
type Operator = [operands: number | "list" | "pieces", build: (graph: Graph, operands: Node[]) => Node];

const call = (name: Elementary): Operator => [1, (g, [a]) => g.call(name, a)];
const power: Operator = [2, (g, [a, b]) => g.power(a, b)];

/** Slopes and breakpoints alternate, and the argument comes last. The function is zero at zero. */
function piecewiseLinear(g: Graph, operands: Node[]): Node {
  const x = operands.at(-1)!, beyond = (a: Node, b: Node): Node => g.max(g.subtract(a, b), g.zero);
  let value = g.multiply(operands[0], x);
  for (let k = 1; k < operands.length - 1; k += 2) {
    const bend = g.subtract(operands[k + 1], operands[k - 1]), breakpoint = operands[k];
    value = g.add(value, g.multiply(bend, g.subtract(beyond(x, breakpoint), beyond(g.zero, breakpoint))));
  }
  return value;
}

const OPERATORS: Partial<Record<number, Operator>> = {
  0: [2, (g, [a, b]) => g.add(a, b)],
  1: [2, (g, [a, b]) => g.subtract(a, b)],
  2: [2, (g, [a, b]) => g.multiply(a, b)],
  3: [2, (g, [a, b]) => g.divide(a, b)],
  5: power,
  6: [2, (g, [a, b]) => g.max(g.subtract(a, b), g.zero)],
  11: ["list", (g, list) => list.reduce((a, b) => g.min(a, b))],
  12: ["list", (g, list) => list.reduce((a, b) => g.max(a, b))],
  15: call("abs"),
  16: [1, (g, [a]) => g.negate(a)],
  20: [2, (g, [a, b]) => g.or(a, b)],
  21: [2, (g, [a, b]) => g.and(a, b)],
  22: [2, (g, [a, b]) => g.less(a, b)],
  23: [2, (g, [a, b]) => g.lessOrEqual(a, b)],
  24: [2, (g, [a, b]) => g.equal(a, b)],
  28: [2, (g, [a, b]) => g.lessOrEqual(b, a)],
  29: [2, (g, [a, b]) => g.less(b, a)],
  30: [2, (g, [a, b]) => g.not(g.equal(a, b))],
  34: [1, (g, [a]) => g.not(a)],
  35: [3, (g, [condition, a, b]) => g.select(condition, a, b)],
  37: call("tanh"),
  38: call("tan"),
  39: call("sqrt"),
  40: call("sinh"),
  41: call("sin"),
  42: call("log10"),
  43: call("log"),
  44: call("exp"),
  45: call("cosh"),
  46: call("cos"),
  47: call("atanh"),
  48: [2, (g, [y, x]) => g.atan2(y, x)],
  49: call("atan"),
  50: call("asinh"),
  51: call("asin"),
  52: call("acosh"),
  53: call("acos"),
  54: ["list", (g, list) => g.sum(list)],
  64: ["pieces", piecewiseLinear],
  70: ["list", (g, list) => list.reduce((a, b) => g.and(a, b))],
  71: ["list", (g, list) => list.reduce((a, b) => g.or(a, b))],
  76: power,
  77: [1, (g, [a]) => g.square(a)],
  78: power,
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
  operands: Node[];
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
export function readVariable(tokens: Tokens, symbols: readonly (Node | undefined)[]): Node {
  const index = tokens.integer("the number of a variable", symbols.length - 1), node = symbols[index];
  if (node === undefined) throw tokens.error(`v${index} is used before it is defined`);
  return node;
}

/** Reads one expression. It keeps its own stack, since a long sum may be nested as deep as it is long. */
export function readExpression(tokens: Tokens, graph: Graph, symbols: readonly (Node | undefined)[]): Node {
  const stack: Pending[] = [];
  let top: Pending = { build: (_, [root]) => root, due: 1, operands: [] };
  while (true) {
    if (top.operands.length === top.due) {
      const node = top.build(graph, top.operands), parent = stack.pop();
      if (!parent) return node;
      (top = parent).operands.push(node);
      continue;
    }
    const key = tokens.key();
    if (key === "o") {
      stack.push(top);
      top = readOperator(tokens);
    } else if (key === "v") top.operands.push(readVariable(tokens, symbols));
    else if (key === "n" || key === "l" || key === "s") {
      top.operands.push(graph.constant(checked(tokens, "a constant", tokens.constant(key))));
    } else if (key === "f" || key === "h") throw tokens.error("imported functions and strings cannot be read");
    else throw tokens.error(key ? `an operand must begin with o, v or n: it begins with ${describe(key)}` : CUT_OFF);
  }
}
