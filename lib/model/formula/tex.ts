// Formulas in TeX. Names hold only letters, digits and underscores, so nothing a user typed becomes a command.
import type { MimeBundle } from "../../core/display.ts";
import { type Program, runSteps, type Step } from "./parse.ts";

/** A piece of TeX, and how tightly it holds together. */
export interface Tex {
  text: string;
  rank: number;
}

const LOGIC = 0, COMPARISON = 1, SUM = 2, PRODUCT = 3, POWER = 4, ATOM = 5;
const LONGEST = 1500, MOST_TERMS = 8, MOST_LINES = 40;
const GREEK = new Set(
  ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi " +
    "omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega").split(" "),
);
const SIGNS: Record<string, string> = { "<=": "\\le", ">=": "\\ge", "==": "=", "!=": "\\ne", "<": "\\lt", ">": "\\gt" };

function word(text: string): string {
  if (GREEK.has(text)) return `\\${text}`;
  return [...text].length === 1 || /^\d+$/.test(text) ? text : `\\mathrm{${text}}`;
}

/** A name with Greek letters spelt out, what follows `_` or its last letter as a subscript, and a prime as a dot. */
export function nameTex(name: string): string {
  if (name === "Infinity") return "\\infty";
  const [head = "", ...rest] = name.match(/[\p{L}\p{M}₀-₉]+|\p{Nd}+/gu) ?? [];
  const base = name.endsWith("'") ? `\\dot{${word(head)}}` : word(head);
  return rest.length === 0 ? base : `${base}_{${rest.map(word).join(",")}}`;
}

export function numberTex(value: number): Tex {
  const [digits, exponent] = String(Number(value.toPrecision(6))).replace("Infinity", "\\infty").split("e");
  const text = exponent === undefined ? digits : `${digits} \\cdot 10^{${Number(exponent)}}`;
  return { text, rank: value < 0 ? SUM : exponent === undefined ? ATOM : PRODUCT };
}

const bracket = (text: string): string => `\\left(${text}\\right)`;
const atLeast = (rank: number, tex: Tex): string => tex.rank < rank ? bracket(tex.text) : tex.text;

function sumTex(terms: Tex[]): Tex {
  const texts = terms.map((term) => atLeast(SUM, term));
  if (texts.length > MOST_TERMS) texts.splice(3, texts.length - 4, "\\cdots");
  return { text: texts.reduce((all, text) => text[0] === "-" ? `${all} ${text}` : `${all} + ${text}`), rank: SUM };
}

function operatorTex(name: string, operands: Tex[]): Tex {
  const [a, b, c] = operands;
  switch (name) {
    case "+":
      return operands.length === 1 ? a : sumTex(operands);
    case "-":
      return { text: b ? `${atLeast(SUM, a)} - ${atLeast(PRODUCT, b)}` : `-${atLeast(PRODUCT, a)}`, rank: SUM };
    case "*": {
      const right = atLeast(PRODUCT, b);
      return { text: atLeast(PRODUCT, a) + (/^(\d|\\frac)/.test(right) ? " \\cdot " : "\\,") + right, rank: PRODUCT };
    }
    case "/":
      return { text: `\\frac{${a.text}}{${b.text}}`, rank: POWER };
    case "^":
      return { text: `${atLeast(ATOM, a)}^{${b.text}}`, rank: POWER };
    case "?": {
      const cases = `${b.text} & \\text{if } ${a.text} \\\\ ${c.text} & \\text{otherwise}`;
      return { text: `\\begin{cases} ${cases} \\end{cases}`, rank: LOGIC };
    }
    case "not":
      return { text: `\\neg ${atLeast(ATOM, a)}`, rank: COMPARISON };
    default:
      return { text: `${atLeast(COMPARISON, a)} \\text{ ${name} } ${atLeast(COMPARISON, b)}`, rank: LOGIC };
  }
}

function stepTex(step: Step, operands: Tex[], slots: readonly (Tex | number)[]): Tex {
  switch (step.kind) {
    case "number":
      return numberTex(step.value);
    case "name":
      return { text: nameTex(step.name), rank: ATOM };
    case "slot": {
      const slot = slots[step.index];
      return typeof slot === "number" ? numberTex(slot) : slot;
    }
    case "operator":
      return operatorTex(step.name, operands);
    case "comparison": {
      const sides = operands.map((side, i) => (i > 0 ? `${SIGNS[step.signs[i - 1]]} ` : "") + atLeast(SUM, side));
      return { text: sides.join(" "), rank: COMPARISON };
    }
    case "function": {
      const list = operands.map(({ text }) => text).join(", ");
      if (step.name === "sqrt") return { text: `\\sqrt{${list}}`, rank: POWER };
      if (step.name === "abs") return { text: `\\left|${list}\\right|`, rank: ATOM };
      return { text: `\\operatorname{${step.name}}${bracket(list)}`, rank: ATOM };
    }
  }
}

export function programTex(program: Program, slots: readonly (Tex | number)[]): Tex {
  return runSteps<Tex>(program.steps, (step, operands) => {
    const tex = stepTex(step, operands, slots);
    return tex.text.length > LONGEST ? { text: "\\cdots", rank: ATOM } : tex;
  })[0];
}

/** Lines of TeX, each with an optional `&` to align on, as a notebook shows them. A long list loses its middle. */
export function texBundle(lines: readonly string[], plain: string): MimeBundle {
  const shown = lines.length > MOST_LINES ? [...lines.slice(0, MOST_LINES - 2), "&\\;\\;\\vdots", lines.at(-1)] : lines;
  return { "text/plain": plain, "text/latex": `$$\\begin{aligned} ${shown.join(" \\\\ ")} \\end{aligned}$$` };
}
