import { Check } from "../../core/check.ts";
import { DISPLAY, type MimeBundle } from "../../core/display.ts";
import { describe } from "../../core/format.ts";
import { isName, parse, type Program, quote, type Step } from "./parse.ts";
import { programTex, type Tex, texBundle } from "./tex.ts";

/** A formula: text in mathjs's syntax, the result of `expr`, `variables` or `sum`, or a number. */
export type Formula = string | number | Expression;

type Operand = Expression | number;

/** A parsed formula. Make one with `expr`, `variables` or `sum`. Its names get their meaning from the model that uses it. */
export class Expression {
  /** @ignore */
  readonly program: Program;
  /** @ignore */
  readonly slots: readonly Operand[];

  /** @ignore */
  constructor(program: Program, slots: readonly Operand[] = []) {
    this.program = program;
    this.slots = slots;
  }

  /** Text that reads back as the same formula, also inside a longer string. */
  toString(): string {
    return foldExpression<string>(this, new Map(), ({ program: { parts, steps }, slots }, textOf) => {
      let text = parts[0];
      slots.forEach((slot, i) => text += (typeof slot !== "number" ? textOf(slot) : `(${slot})`) + parts[i + 1]);
      return steps.length === 1 && steps[0].kind === "name" ? text : `(${text})`;
    });
  }

  /** The formula in TeX. Very long parts are left out. */
  toTex(): string {
    return foldExpression<Tex>(this, new Map(), ({ program, slots }, texOf) => {
      return programTex(program, slots.map((slot) => typeof slot === "number" ? slot : texOf(slot)));
    }).text;
  }

  /** Shows the formula typeset in a notebook. */
  [DISPLAY](): MimeBundle {
    return texBundle([this.toTex()], formulaText(this));
  }
}

/** A formula that is one name. */
export class Variable extends Expression {
  /** @ignore */
  constructor(/** The name, by which strings and problems refer to it. */ readonly name: string) {
    super({ parts: [name], steps: [{ kind: "name", name }] });
  }
}

/** Computes a value for an expression from those of the expressions in its slots, each once and without recursion. */
export function foldExpression<T>(
  root: Expression,
  known: Map<Expression, T>,
  compute: (expression: Expression, valueOf: (slot: Expression) => T) => T,
): T {
  const pending = [root], valueOf = (slot: Expression): T => known.get(slot)!;
  while (pending.length > 0) {
    const depth = pending.length, top = pending[depth - 1];
    if (!known.has(top)) {
      for (const slot of top.slots) if (typeof slot !== "number" && !known.has(slot)) pending.push(slot);
      if (pending.length > depth) continue;
      known.set(top, compute(top, valueOf));
    }
    pending.pop();
  }
  return valueOf(root);
}

function parseOrExplain(check: Check, name: string, parts: readonly string[]): Program {
  try {
    return parse(parts);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new SyntaxError(`Cannot ${check.action} as ${name}, ${quote(parts)}, is unreadable: ${error.message}`);
  }
}

/** Checks and parses the argument called `name`. */
export function toExpression(check: Check, name: string, formula: unknown): Expression {
  if (formula instanceof Expression) return formula;
  if (typeof formula === "string") return new Expression(parseOrExplain(check, name, [formula]));
  if (typeof formula !== "number") throw check.typeError(`${name} must be a formula: it is ${describe(formula)}`);
  const value = check.number(name, formula);
  return new Expression({ parts: [String(value)], steps: [{ kind: "number", value }] });
}

/** Whether a value is of a type that formulas have. */
export function isFormula(value: unknown): value is Formula {
  return typeof value === "string" || typeof value === "number" || value instanceof Expression;
}

const LONGEST_TEXT = 400;

/** A formula as plain text for display, with long parts left out. */
export function formulaText(formula: Formula): string {
  if (!(formula instanceof Expression)) return String(formula);
  return foldExpression<string>(formula, new Map(), (expression, textOf) => {
    const { program: { parts }, slots } = expression;
    let text = parts[0];
    for (let i = 0; i < slots.length && text.length <= LONGEST_TEXT; i++) {
      const slot = slots[i], inner = typeof slot === "number" ? String(slot) : textOf(slot);
      text += (/^[\p{L}\p{N}_.…]+$/u.test(inner) ? inner : `(${inner})`) + parts[i + 1];
    }
    if (text.length <= LONGEST_TEXT) return text;
    return expression === formula ? `${text.slice(0, LONGEST_TEXT)}…` : "…";
  });
}

const building = new Check("build a formula"), templates = new WeakMap<readonly string[], Program>();

function toOperand(name: string, index: number, value: unknown): Operand {
  if (value instanceof Expression || (typeof value === "number" && !Number.isNaN(value))) return value;
  return toExpression(building, `${name}[${index}]`, value);
}

/**
 * A formula with values put in, for models built in loops. Each `${…}` is a number or another formula, and acts as if
 * in brackets. The text is parsed once for each place in the program, however often that place runs.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { expr, sum, variables } from "@costate/costate/model";
 *
 * const x = variables("x", 2);
 * const distance = sum(x.map((xi, i) => expr`(${xi} - ${i})^2`));
 * assertEquals(distance.toTex(), String.raw`\left(x_{0} - 0\right)^{2} + \left(x_{1} - 1\right)^{2}`);
 * ```
 */
export function expr(parts: TemplateStringsArray, ...values: Formula[]): Expression {
  if (!Array.isArray(parts) || parts.length !== values.length + 1) {
    throw building.typeError(`expr must be used as a tag, as in expr\`x + 1\`: it was given ${describe(parts)}`);
  }
  let program = templates.get(parts);
  if (!program) templates.set(parts, program = parseOrExplain(building, "the template", parts.raw ?? parts));
  return new Expression(program, values.map((value, i) => toOperand("the template's values", i, value)));
}

/** The variables named `x_0`, `x_1`, … for the name "x". Each turns into its name when used as a key or in a string. */
export function variables(name: string, count: number): Variable[] {
  const check = new Check("make variables");
  if (!isName(check.string("name", name))) {
    throw check.rangeError(`name must be a letter followed by letters, digits or _: it is ${describe(name)}`);
  }
  return Array.from(
    { length: check.integer("count", count, { min: 0, below: 2 ** 31 }) },
    (_, i) => new Variable(`${name}_${i}`),
  );
}

/** The sum of any number of formulas. */
export function sum(terms: readonly Formula[]): Expression {
  const slots = Array.from(building.array("terms", terms), (term, i) => toOperand("terms", i, term));
  if (slots.length === 0) return toExpression(building, "terms", 0);
  const steps = slots.map((_, index): Step => ({ kind: "slot", index }));
  steps.push({ kind: "operator", name: "+", count: slots.length });
  return new Expression({ parts: [...slots.map((_, i) => i === 0 ? "" : " + "), ""], steps }, slots);
}
