// From text to a flat program, through mathjs's parser. Names are replaced by placeholders first, so that mathjs's own
// words (`in`, `to`, `end`, `null`, units) mean nothing, and any name is read as the model's.
import { nearestName } from "../../core/nearest.ts";
import { parseTree, type Tree } from "../mathjs.ts";
import { type Comparison, COMPARISONS, FUNCTIONS, OPERATORS } from "./functions.ts";

/** One step of a formula in postfix order. `count` operands are taken from the stack. */
export type Step =
  | { kind: "number"; value: number }
  | { kind: "name"; name: string; beforeBracket?: boolean }
  | { kind: "slot"; index: number }
  | { kind: "operator" | "function"; name: string; count: number }
  | { kind: "comparison"; signs: Comparison[]; count: number };

/** A parsed formula. A template has a slot between each two of its parts. */
export interface Program {
  readonly parts: readonly string[];
  readonly steps: readonly Step[];
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{Nd}₀-₉_]*`;
const TOKEN = new RegExp(
  String
    .raw`\s+|(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?<name>${NAME}'?)|(?<sign>[<>=!]=|[-+*/^(),?:<>≤≥−·×])|.`,
  "gsu",
);
const WHOLE_NAME = new RegExp(`^${NAME}$`, "u"), OPEN_ENDED = /[\p{L}\p{N}_.]$/u, BRACKET = /\s*\(/y;
const SPELLINGS: Record<string, string> = { "≤": "<=", "≥": ">=", "−": "-", "·": "*", "×": "*" };
const HINTS: Record<string, string> = {
  "=": "write == for an equation",
  "[": 'formulas hold scalars only, and variables("x", n) makes the names x_0, x_1, …',
  "%": "write mod(a, b) for a remainder",
  "$": "a string with ${…} in it needs backticks and the expr tag",
};
const SIGNS: Record<string, Comparison> = {
  smaller: "<",
  smallerEq: "<=",
  larger: ">",
  largerEq: ">=",
  equal: "==",
  unequal: "!=",
};

/** Whether a formula can refer to something by this name. */
export function isName(name: string): boolean {
  return WHOLE_NAME.test(name) && !OPERATORS.has(name);
}

/** A formula's text in quotation marks, cut short if it is long. */
export function quote(parts: readonly string[]): string {
  const text = parts.join("${…}").replace(/\s+/g, " ").trim();
  return `"${text.length > 200 ? `${text.slice(0, 200)}…` : text}"`;
}

/** Text for mathjs, with `(v7)` wherever `leaves[7]` stood. The brackets make `k (x - 1)` a product. */
function disguise(parts: readonly string[], leaves: Step[]): string {
  let text = "";
  const leaf = (step: Step): string => `(v${leaves.push(step) - 1})`;
  parts.forEach((part, index) => {
    if (index > 0) {
      if (OPEN_ENDED.test(parts[index - 1]) || /^[\d._]/.test(part) || (index > 1 && parts[index - 1] === "")) {
        throw new SyntaxError("a ${…} is a value and cannot be joined to a name or a number: put * or a space between");
      }
      text += leaf({ kind: "slot", index: index - 1 });
    }
    if (part.includes("**")) throw new SyntaxError("** is not an operator: write ^ for a power");
    let afterNumber = false;
    for (const { 0: token, index: at, groups } of part.matchAll(TOKEN)) {
      if (token.trim() === "") {
        text += " ";
        continue;
      }
      BRACKET.lastIndex = at + token.length;
      if (groups!.number) {
        if (afterNumber) throw new SyntaxError(`the number ${token} follows another with no operator between`);
        if (!Number.isFinite(Number(token))) throw new SyntaxError(`the number ${token} is too large`);
        text += leaf({ kind: "number", value: Number(token) });
      } else if (groups!.sign) text += SPELLINGS[token] ?? token;
      else if (!groups!.name) {
        throw new SyntaxError(
          `the character "${token}" has no meaning here${token in HINTS ? `: ${HINTS[token]}` : ""}`,
        );
      } else if (OPERATORS.has(token)) text += ` ${token} `;
      else if (FUNCTIONS.has(token) && BRACKET.test(part)) text += ` ${token}`;
      else if (part[at + token.length] === "(") {
        const hint = `the nearest is "${
          nearestName(token, FUNCTIONS.keys())
        }", and a product is written ${token} * (…)`;
        throw new SyntaxError(`the function "${token}" is not supported: ${hint}`);
      } else text += leaf({ kind: "name", name: token, beforeBracket: BRACKET.test(part) });
      afterNumber = groups!.number !== undefined;
    }
  });
  return text;
}

/** mathjs reads 1/2 x as (1/2) x but a/b x as a/(b x), and people disagree on both. */
function isAmbiguous({ op, implicit, args = [] }: Tree): boolean {
  if (implicit) return args[0].op === "/";
  let divisor = op === "/" ? args[1] : undefined;
  while (divisor?.args?.length === 1 && divisor.op) divisor = divisor.args[0];
  return divisor?.implicit === true;
}

/** A node's own step, and its operands. */
function translate(tree: Tree, leaves: readonly Step[]): [Step, Tree[]] {
  const { type, op = "", name = "", args = [] } = tree, count = args.length;
  if (type === "SymbolNode") return [leaves[Number(name.slice(1))], []];
  if (type === "ConditionalNode") {
    return [{ kind: "operator", name: "?", count: 3 }, [tree.condition!, tree.trueExpr!, tree.falseExpr!]];
  }
  if (type === "RelationalNode") {
    const signs = tree.conditionals!.map((conditional) => SIGNS[conditional]);
    return [{ kind: "comparison", signs, count: signs.length + 1 }, tree.params!];
  }
  if (type === "FunctionNode" && FUNCTIONS.has(name)) {
    const [least, most] = FUNCTIONS.get(name)!.arity;
    if (count >= least && count <= most) return [{ kind: "function", name, count }, args];
    const wanted = least === most ? least : most === Infinity ? `at least ${least}` : `${least} or ${most}`;
    throw new SyntaxError(`the number of arguments of ${name} must be ${wanted}: it is ${count}`);
  }
  if (Object.hasOwn(COMPARISONS, op)) return [{ kind: "comparison", signs: [op as Comparison], count }, args];
  if (!OPERATORS.has(op)) {
    throw new SyntaxError(op ? `the operator ${op} is not supported` : "it is not a scalar formula");
  }
  if (isAmbiguous(tree)) {
    throw new SyntaxError("a product after a division, as in a/2 x, is read two ways: write a/(2 x) or (a/2) x");
  }
  return [{ kind: "operator", name: op, count }, args];
}

/** Parses a string, or the parts of a template. The message of the `SyntaxError` is the cause alone. */
export function parse(parts: readonly string[]): Program {
  const leaves: Step[] = [], steps: Step[] = [], text = disguise(parts, leaves), pending: Tree[] = [];
  if (text.trim() === "") throw new SyntaxError("it is empty");
  try {
    pending.push(parseTree(text));
  } catch (error) {
    if (error instanceof RangeError) {
      throw new SyntaxError("its brackets nest too deeply: build it from expr templates");
    }
    // Positions refer to the disguised text, so they are dropped.
    const cause = (error as Error).message.replace(/ \(char \d+\)$/, "").replace(/v\d+/g, "…");
    throw new SyntaxError(cause[0].toLowerCase() + cause.slice(1));
  }
  for (let tree = pending.pop(); tree; tree = pending.pop()) {
    if (tree.type === "ParenthesisNode") pending.push(tree.content!);
    else {
      const [step, operands] = translate(tree, leaves);
      steps.push(step);
      for (const operand of operands) pending.push(operand);
    }
  }
  return { parts, steps: steps.reverse() };
}

/** Runs steps on a stack of any kind of value, and returns the stack. */
export function runSteps<T>(steps: readonly Step[], apply: (step: Step, operands: T[]) => T): T[] {
  const stack: T[] = [];
  for (const step of steps) {
    const operands = "count" in step ? stack.splice(stack.length - step.count) : [];
    stack.push(apply(step, operands));
  }
  return stack;
}
