// The operators and functions that a formula may use, under their mathjs names.
import type { Graph, Node } from "../graph/graph.ts";
import { ELEMENTARY } from "../graph/operations.ts";

export interface Builtin {
  /** Fewest and most arguments. */
  arity: readonly [number, number];
  build(g: Graph, args: Node[]): Node;
}

const unary = (build: (g: Graph, a: Node) => Node): Builtin => ({ arity: [1, 1], build: (g, [a]) => build(g, a) });
const binary = (build: (g: Graph, a: Node, b: Node) => Node): Builtin => ({
  arity: [2, 2],
  build: (g, [a, b]) => build(g, a, b),
});
const variadic = (build: Builtin["build"]): Builtin => ({ arity: [1, Infinity], build });

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(Object.entries<Builtin>({
  ...Object.fromEntries(ELEMENTARY.map((name) => [name, unary((g, a) => g.call(name, a))])),
  log: {
    arity: [1, 2],
    build: (g, [a, base]) => base === undefined ? g.call("log", a) : g.divide(g.call("log", a), g.call("log", base)),
  },
  sec: unary((g, a) => g.divide(g.one, g.call("cos", a))),
  csc: unary((g, a) => g.divide(g.one, g.call("sin", a))),
  cot: unary((g, a) => g.divide(g.one, g.call("tan", a))),
  square: unary((g, a) => g.square(a)),
  cube: unary((g, a) => g.multiply(g.square(a), a)),
  round: unary((g, a) => g.round(a)),
  pow: binary((g, a, b) => g.power(a, b)),
  atan2: binary((g, a, b) => g.atan2(a, b)),
  mod: binary((g, a, b) => g.subtract(a, g.multiply(b, g.call("floor", g.divide(a, b))))),
  min: variadic((g, args) => args.reduce((a, b) => g.min(a, b))),
  max: variadic((g, args) => args.reduce((a, b) => g.max(a, b))),
  hypot: variadic((g, args) => g.call("sqrt", g.dot(args, args))),
  sum: variadic((g, args) => g.sum(args)),
}));

export const OPERATORS: ReadonlyMap<string, Builtin["build"]> = new Map(Object.entries<Builtin["build"]>({
  "+": (g, args) => g.sum(args),
  "-": (g, [a, b]) => b === undefined ? g.negate(a) : g.subtract(a, b),
  "*": (g, [a, b]) => g.multiply(a, b),
  "/": (g, [a, b]) => g.divide(a, b),
  "^": (g, [a, b]) => g.power(a, b),
  "?": (g, [a, b, c]) => g.select(a, b, c),
  and: (g, [a, b]) => g.and(a, b),
  or: (g, [a, b]) => g.or(a, b),
  not: (g, [a]) => g.not(a),
}));

export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";

export const COMPARISONS: Readonly<Record<Comparison, (g: Graph, a: Node, b: Node) => Node>> = {
  "<": (g, a, b) => g.less(a, b),
  "<=": (g, a, b) => g.lessOrEqual(a, b),
  ">": (g, a, b) => g.less(b, a),
  ">=": (g, a, b) => g.lessOrEqual(b, a),
  "==": (g, a, b) => g.equal(a, b),
  "!=": (g, a, b) => g.not(g.equal(a, b)),
};

/** Names that have a value unless the model gives them another. */
export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ["pi", Math.PI],
  ["π", Math.PI],
  ["e", Math.E],
  ["Infinity", Infinity],
]);
