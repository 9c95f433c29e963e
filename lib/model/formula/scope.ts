// Gives the names in formulas their meaning, and builds the formulas in a graph.
import type { Check } from "../../core/check.ts";
import { describe } from "../../core/format.ts";
import { nearestName } from "../../core/nearest.ts";
import { Graph, type Node } from "../graph/graph.ts";
import { type Expression, foldExpression, formulaText, toExpression } from "./expression.ts";
import { COMPARISONS, CONSTANTS, FUNCTIONS, OPERATORS } from "./functions.ts";
import { isName, quote, runSteps, type Step } from "./parse.ts";

/** The constraint lower ≤ body ≤ upper. */
export interface ConstraintRow {
  body: Node;
  lower: number;
  upper: number;
}

/** What is wrong with a formula, before it is known which argument the formula was. */
class Fault extends Error {}

/** Refuses, by name, what a formula could not refer to. */
export function checkName(check: Check, where: string, name: unknown): string {
  if (typeof name === "string" && isName(name)) return name;
  const rule = 'a letter followed by letters, digits or _, other than "and", "or" and "not"';
  throw check.rangeError(`each name in ${where} must be ${rule}: one is ${describe(name)}`);
}

/** The names of one model or problem. Declare all of them before building any formula. */
export class Scope {
  readonly #names = new Map<string, Node>();
  readonly #built = new Map<Expression, Node>();
  readonly #constantsUsed = new Set<string>();

  /** Errors are worded by `check`. */
  constructor(readonly check: Check, readonly graph: Graph = new Graph()) {}

  /** A new symbol for each name. `where` is the argument that the names came from. */
  declare(where: string, names: readonly string[]): Node[] {
    return names.map((name) => this.define(checkName(this.check, where, name), this.graph.symbol()));
  }

  /** Lets a name stand for a node. */
  define(name: string, node: Node): Node {
    if (this.#names.has(name)) throw this.check.rangeError(`each name must have one meaning: "${name}" has two`);
    this.#names.set(name, node);
    return node;
  }

  /** Lets each name stand for its formula, which may use the names before it. */
  defineFormulas(where: string, formulas: readonly (readonly [string, unknown])[]): void {
    for (const [name, formula] of formulas) {
      if (this.#constantsUsed.has(name)) {
        throw this.check.rangeError(
          `${where}.${name} must come before its first use: "${name}" was read as the constant`,
        );
      }
      this.define(checkName(this.check, where, name), this.value(`${where}.${name}`, formula));
    }
  }

  /** The node of a formula. `where` names the argument in errors. */
  value(where: string, formula: unknown): Node {
    return this.#explain(where, formula, (expression) => {
      if (expression.program.steps.at(-1)!.kind === "comparison") {
        throw new Fault("must be a value: it is a comparison");
      }
      return this.#build(expression);
    });
  }

  /**
   * The rows of `f <= g`, `f >= g`, `f == g` or `a <= f <= b`. A constant side becomes a bound; otherwise the body is
   * the left side less the right. There is one row, except that a range whose ends are not constants gives two.
   */
  constraint(where: string, formula: unknown): ConstraintRow[] {
    return this.#explain(where, formula, (expression) => {
      const { graph } = this, { steps } = expression.program, last = steps.at(-1)!;
      if (last.kind !== "comparison") throw new Fault("must compare with <=, >= or ==: it is a value");
      const [sign, second] = last.signs;
      if (last.signs.some((sign) => sign === "<" || sign === ">" || sign === "!=")) {
        throw new Fault("must compare with <=, >= or ==: a strict inequality has no closest point");
      }
      if (last.count > 3 || (second && (second !== sign || sign === "=="))) {
        throw new Fault("must be one comparison or a range such as a <= f <= b: it is another chain");
      }
      const sides = this.#run(expression, steps.slice(0, -1), (slot) => this.#build(slot));
      const ends = sides.map((side) => graph.constantValue(side));
      const row = (body: Node, bound: number, below: boolean): ConstraintRow => ({
        body,
        lower: sign === "==" || !below ? bound : -Infinity,
        upper: sign === "==" || below ? bound : Infinity,
      });
      const compare = (i: number): ConstraintRow => {
        if (ends[i + 1] !== undefined) return row(sides[i], ends[i + 1]!, sign === "<=");
        if (ends[i] !== undefined) return row(sides[i + 1], ends[i], sign !== "<=");
        return row(graph.subtract(sides[i], sides[i + 1]), 0, sign === "<=");
      };
      let rows = second ? [compare(0), compare(1)] : [compare(0)];
      if (ends[0] !== undefined && ends[2] !== undefined) {
        const [lower, upper] = sign === "<=" ? [ends[0], ends[2]] : [ends[2], ends[0]];
        rows = [{ body: sides[1], lower, upper }];
      }
      for (const { lower, upper } of rows) {
        if (lower <= upper && lower < Infinity && upper > -Infinity) continue;
        throw new Fault(`must leave room between its bounds: they are ${lower} and ${upper}`);
      }
      return rows;
    });
  }

  /** The left side of `f == g` less the right. A formula with no comparison is taken to equal zero. */
  equation(where: string, formula: unknown): Node {
    return this.#explain(where, formula, (expression) => {
      const { steps } = expression.program, last = steps.at(-1)!;
      if (last.kind !== "comparison") return this.#build(expression);
      if (last.signs.join() !== "==") throw new Fault("must be one equation with ==: it is another comparison");
      const [left, right] = this.#run(expression, steps.slice(0, -1), (slot) => this.#build(slot));
      return this.graph.subtract(left, right);
    });
  }

  #explain<T>(where: string, formula: unknown, work: (expression: Expression) => T): T {
    const expression = toExpression(this.check, where, formula);
    try {
      return work(expression);
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
      throw this.check.rangeError(`${where}, ${quote([formulaText(expression)])}, ${error.message}`);
    }
  }

  #build(root: Expression): Node {
    return foldExpression(root, this.#built, (next, nodeOf) => this.#run(next, next.program.steps, nodeOf)[0]);
  }

  #run({ slots }: Expression, steps: readonly Step[], nodeOf: (slot: Expression) => Node): Node[] {
    const { graph } = this;
    return runSteps<Node>(steps, (step, operands) => {
      switch (step.kind) {
        case "number":
          return graph.constant(step.value);
        case "name":
          return this.#names.get(step.name) ?? this.#undeclared(step.name, step.beforeBracket);
        case "slot": {
          const slot = slots[step.index];
          return typeof slot === "number" ? graph.constant(slot) : nodeOf(slot);
        }
        case "operator":
          return OPERATORS.get(step.name)!(graph, operands);
        case "function":
          if (this.#names.has(step.name)) {
            throw new Fault(`is read two ways: "${step.name}" is both a function and a declared name`);
          }
          return FUNCTIONS.get(step.name)!.build(graph, operands);
        case "comparison":
          return step.signs.map((sign, i) => COMPARISONS[sign](graph, operands[i], operands[i + 1]))
            .reduce((all, test) => graph.and(all, test));
      }
    });
  }

  #undeclared(name: string, beforeBracket = false): Node {
    if (CONSTANTS.has(name)) {
      this.#constantsUsed.add(name);
      return this.graph.constant(CONSTANTS.get(name)!);
    }
    if (FUNCTIONS.has(name)) throw new Fault(`must give the function "${name}" brackets, as in ${name}(x)`);
    const known = [...this.#names.keys(), ...beforeBracket ? FUNCTIONS.keys() : []];
    const nearest = nearestName(name, known.length > 0 ? known : CONSTANTS.keys());
    throw new Fault(`has the unknown name "${name}": the nearest known name is "${nearest}"`);
  }
}
