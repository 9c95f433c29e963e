// The derivative of each operation. Forward and reverse sweeps use the same rules.
import type { Graph } from "./graph.ts";
import { type Elementary, OP, OPERATIONS } from "./operations.ts";
import type { Node } from "./store.ts";

const inverse = (g: Graph, a: Node): Node => g.divide(g.one, a);
const oneMinusSquare = (g: Graph, x: Node): Node => g.multiply(g.subtract(g.one, x), g.add(g.one, x));

/** f′(x), given x and y = f(x). */
const SLOPES: Partial<Record<Elementary, (g: Graph, x: Node, y: Node) => Node>> = {
  sqrt: (g, _x, y) => g.divide(g.constant(0.5), y),
  cbrt: (g, _x, y) => g.divide(g.constant(1 / 3), g.square(y)),
  exp: (_g, _x, y) => y,
  expm1: (g, x) => g.call("exp", x),
  log: inverse,
  log1p: (g, x) => inverse(g, g.add(g.one, x)),
  log2: (g, x) => g.divide(g.constant(Math.LOG2E), x),
  log10: (g, x) => g.divide(g.constant(Math.LOG10E), x),
  sin: (g, x) => g.call("cos", x),
  cos: (g, x) => g.negate(g.call("sin", x)),
  tan: (g, _x, y) => g.add(g.one, g.square(y)),
  asin: (g, x) => inverse(g, g.call("sqrt", oneMinusSquare(g, x))),
  acos: (g, x) => g.divide(g.minusOne, g.call("sqrt", oneMinusSquare(g, x))),
  atan: (g, x) => inverse(g, g.add(g.one, g.square(x))),
  sinh: (g, x) => g.call("cosh", x),
  cosh: (g, x) => g.call("sinh", x),
  tanh: (g, _x, y) => g.subtract(g.one, g.square(y)),
  asinh: (g, x) => inverse(g, g.call("sqrt", g.add(g.one, g.square(x)))),
  acosh: (g, x) => inverse(g, g.call("sqrt", g.negate(oneMinusSquare(g, x)))),
  atanh: (g, x) => inverse(g, oneMinusSquare(g, x)),
  abs: (g, x) => g.call("sign", x),
};

const STEPS = [OP.less, OP.lessOrEqual, OP.equal, OP.sign, OP.floor, OP.ceil, OP.trunc];

/** 1 for the operations whose derivative is zero wherever it exists. */
export const PIECEWISE_CONSTANT: Uint8Array = Uint8Array.from(OPERATIONS, (_, op) => STEPS.includes(op) ? 1 : 0);

function partial(g: Graph, node: Node, k: number, a: Node, b: Node): Node {
  switch (g.ops[node]) {
    case OP.multiply:
    case OP.gate:
      return k === 0 ? b : a;
    case OP.divide:
      return k === 0 ? inverse(g, b) : g.negate(g.multiply(node, inverse(g, b)));
    case OP.square:
      return g.add(a, a);
    case OP.power:
      return k === 0 ? g.gate(b, g.power(a, g.subtract(b, g.one))) : g.gate(node, g.call("log", a));
    case OP.atan2:
      return g.divide(k === 0 ? b : g.negate(a), g.add(g.square(a), g.square(b)));
    default:
      return SLOPES[OPERATIONS[g.ops[node]] as Elementary]!(g, a, node);
  }
}

/** weight · ∂node/∂(its operand k). At a tie, min and max follow their first operand. */
export function chain(g: Graph, node: Node, k: number, weight: Node): Node {
  const op = g.ops[node], a = g.operands[3 * node], b = g.operands[3 * node + 1];
  if (op === OP.add) return weight;
  if (op === OP.subtract) return k === 0 ? weight : g.negate(weight);
  if (op === OP.negate) return g.negate(weight);
  if (op === OP.select) return k === 0 ? g.zero : g.select(a, k === 1 ? weight : g.zero, k === 1 ? g.zero : weight);
  if (op === OP.min || op === OP.max) {
    const first = op === OP.min ? g.lessOrEqual(a, b) : g.lessOrEqual(b, a);
    return k === 0 ? g.select(first, weight, g.zero) : g.select(first, g.zero, weight);
  }
  if (op === OP.gate && k === 1) return g.gate(a, weight);
  const slope = partial(g, node, k, a, b);
  return g.gated[weight] ? g.gate(weight, slope) : g.multiply(weight, slope);
}
