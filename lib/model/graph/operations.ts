// The operations of an expression graph. Their JavaScript stands here once, for folding, interpreting and compiling.

/** Functions of one argument, each named as in `Math`. */
export const ELEMENTARY = [
  "sqrt",
  "cbrt",
  "exp",
  "expm1",
  "log",
  "log1p",
  "log2",
  "log10",
  "sin",
  "cos",
  "tan",
  "asin",
  "acos",
  "atan",
  "sinh",
  "cosh",
  "tanh",
  "asinh",
  "acosh",
  "atanh",
  "abs",
  "sign",
  "floor",
  "ceil",
  "trunc",
] as const;

/** The name of a function of one argument. */
export type Elementary = typeof ELEMENTARY[number];

type Code = (a: string, b: string, c: string) => string;

const COMPOUND = {
  constant: () => "NaN",
  symbol: () => "NaN",
  add: (a, b) => `${a}+${b}`,
  subtract: (a, b) => `${a}-${b}`,
  multiply: (a, b) => `${a}*${b}`,
  divide: (a, b) => `${a}/${b}`,
  negate: (a) => `-${a}`,
  square: (a) => `${a}*${a}`,
  power: (a, b) => `Math.pow(${a},${b})`,
  atan2: (a, b) => `Math.atan2(${a},${b})`,
  min: (a, b) => `Math.min(${a},${b})`,
  max: (a, b) => `Math.max(${a},${b})`,
  // Tests give 1 or 0, and pass NaN on, so that a branch cannot hide it.
  less: (a, b) => `${a}<${b}?1:${a}>=${b}?0:NaN`,
  lessOrEqual: (a, b) => `${a}<=${b}?1:${a}>${b}?0:NaN`,
  equal: (a, b) => `${a}===${b}?1:${a}<${b}||${a}>${b}?0:NaN`,
  select: (a, b, c) => `${a}===0?${c}:${a}===${a}?${b}:NaN`,
  // A product in which zero beats NaN: the derivative of a branch that was not taken must not spoil the rest.
  gate: (a, b) => `${a}===0?0:${a}*${b}`,
} satisfies Record<string, Code>;

export type Operation = keyof typeof COMPOUND | Elementary;

/** The operations in the order of their numbers. */
export const OPERATIONS: readonly Operation[] = [...Object.keys(COMPOUND) as Operation[], ...ELEMENTARY];

/** The number of each operation. */
export const OP = Object.fromEntries(OPERATIONS.map((name, op) => [name, op])) as Readonly<Record<Operation, number>>;

/** For each operation, its JavaScript given that of its operands. */
export const CODE: readonly Code[] = [
  ...Object.values(COMPOUND),
  ...ELEMENTARY.map((name): Code => (a) => `Math.${name}(${a})`),
];

type Fold = (a: number, b: number, c: number) => number;
const folds: Fold[] = [];

/** The value of an operation on numbers. */
export function fold(op: number, a: number, b: number, c: number): number {
  folds[op] ??= new Function("a", "b", "c", `return ${CODE[op]("a", "b", "c")}`) as Fold;
  return folds[op](a, b, c);
}
