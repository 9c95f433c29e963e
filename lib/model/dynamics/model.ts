import type { Check } from "../../core/check.ts";
import { DISPLAY, type MimeBundle } from "../../core/display.ts";
import { describe } from "../../core/format.ts";
import { type Expression, formulaText } from "../formula/expression.ts";
import { nameTex, numberTex, texBundle } from "../formula/tex.ts";
import type { ModelParameters } from "./definition.ts";
import type { ModelEquations } from "./equations.ts";

/** A model's equations, and the formulas they came from. */
export interface ModelInside {
  equations: ModelEquations;
  /** By state, or unnamed for implicit equations. Empty for a plain function. */
  formulas: readonly (readonly [string, Expression])[];
  /** Named intermediate formulas, in order. A solver defines them in its own scope, so that costs can use them. */
  definitions: readonly (readonly [string, Expression])[];
}

const insides = new WeakMap<object, ModelInside>();

/** A dynamic model. Make one with `dynamics`. It shows its equations typeset in a notebook. */
export class Dynamics {
  /** @ignore */
  constructor(
    /** The names of the states, in the order of x. */
    readonly states: readonly string[],
    /** The names of the inputs, in the order of u. */
    readonly inputs: readonly string[],
    /** The names of the algebraic variables, in the order of z. */
    readonly algebraic: readonly string[],
    /** The parameters and their default values. */
    readonly parameters: ModelParameters,
    /** The sampling time of a discrete model, and `undefined` for a continuous one. */
    readonly dt: number | undefined,
    inside: ModelInside,
  ) {
    insides.set(this, inside);
  }

  /** Shows the equations typeset in a notebook. */
  [DISPLAY](): MimeBundle {
    const { equations: { form }, formulas, definitions } = insides.get(this)!, tex: string[] = [], plain: string[] = [];
    if (formulas.length === 0) {
      return {
        "text/plain": `${form} of (${this.states.join(", ")}) with inputs (${this.inputs.join(", ")}), from a function`,
      };
    }
    const line = (left: string, leftTex: string, right: Expression): void => {
      tex.push(`${leftTex} &= ${right.toTex()}`);
      plain.push(`${left} = ${formulaText(right)}`);
    };
    for (const [state, formula] of formulas) {
      if (form === "rates") line(`${state}'`, nameTex(`${state}'`), formula);
      else if (form === "next") line(`${state}⁺`, `{${nameTex(state)}}^{+}`, formula);
      else if (formula.program.steps.at(-1)!.kind !== "comparison") line("0", "0", formula);
      else {
        tex.push(`&${formula.toTex()}`);
        plain.push(formulaText(formula));
      }
    }
    for (const [name, formula] of definitions) line(name, nameTex(name), formula);
    const fixed = Object.entries(this.parameters).filter((entry): entry is [string, number] =>
      typeof entry[1] === "number"
    );
    if (fixed.length > 0) {
      tex.push(`&${fixed.map(([name, value]) => `${nameTex(name)} = ${numberTex(value).text}`).join(",\\; ")}`);
      plain.push(fixed.map(([name, value]) => `${name} = ${value}`).join(", "));
    }
    return texBundle(tex, plain.join("\n"));
  }
}

/** The inside of the argument `model`, which must have come from `dynamics`. */
export function insideOf(check: Check, model: unknown, name = "model"): ModelInside {
  if (model instanceof Dynamics) return insides.get(model)!;
  throw check.typeError(`${name} must be made by dynamics(): it is ${describe(model)}`);
}
