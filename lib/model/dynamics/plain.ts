// A model that is a plain function. What the function returns is checked at every call.
import { Check, isArrayLike } from "../../core/check.ts";
import { count, describe } from "../../core/format.ts";
import { toOperand } from "../../linalg/arguments.ts";
import { type PlainFunction, PlainMap } from "../plain_map.ts";
import type { DynamicsDefinition, ImplicitFunction, ModelFunction } from "./definition.ts";

const check: Check = new Check("evaluate the model");

/** How many states, inputs and algebraic variables a model has, and the names of its parameters. */
export interface ModelShape {
  nx: number;
  nu: number;
  nz: number;
  parameters: readonly string[];
}

function copyValues(name: string, values: unknown, length: number, out: Float64Array): void {
  if (!isArrayLike(values) || values.length !== length) {
    throw check.typeError(`${name} must return an array of ${count(length, "number")}: it gave ${describe(values)}`);
  }
  for (let i = 0; i < length; i++) {
    const value = values[i];
    if (typeof value !== "number") {
      throw check.typeError(`${name} must return numbers: entry ${i} is ${describe(value)}`);
    }
    out[i] = value;
  }
}

/** Splits w into copies of the given sizes, so that a user's function cannot spoil it, and names the parameters. */
function unpacker(sizes: number[], names: readonly string[]): {
  parts: Float64Array[];
  named: Record<string, number>;
  load(w: Float64Array, p: Float64Array): void;
} {
  const parts = sizes.map((size) => new Float64Array(size)), named = Object.fromEntries(names.map((name) => [name, 0]));
  const load = (w: Float64Array, p: Float64Array): void => {
    let k = 0;
    for (const part of parts) for (let i = 0; i < part.length; i++) part[i] = w[k++];
    for (let i = 0; i < names.length; i++) named[names[i]] = p[i];
  };
  return { parts, named, load };
}

export function explicitPlainMap(
  name: string,
  f: ModelFunction,
  jacobian: DynamicsDefinition["jacobian"],
  { nx, nu, parameters }: ModelShape,
): PlainMap {
  const { parts: [x, u], named, load } = unpacker([nx, nu], parameters);
  const block = (label: string, given: unknown, cols: number): Float64Array => {
    const M = toOperand(check, given, { rows: nx, cols }, `the jacobian's ${label}`);
    if (M.rows === nx && M.cols === cols) return M.toDense().data;
    throw check.typeError(`the jacobian's ${label} must be ${nx} × ${cols}: it is ${M.rows} × ${M.cols}`);
  };
  const own: PlainFunction | undefined = jacobian && ((w, p, J) => {
    load(w, p);
    const { A, B } = check.fields("the jacobian's result", jacobian(x, u, named), ["A", "B"]);
    J.set(block("A", A, nx));
    if (nu > 0) J.set(block("B", B, nu), nx * nx);
  });
  return new PlainMap(nx + nu, nx, (w, p, out) => {
    load(w, p);
    copyValues(name, f(x, u, named), nx, out);
  }, own);
}

export function implicitPlainMap(f: ImplicitFunction, { nx, nu, nz, parameters }: ModelShape): PlainMap {
  const { parts: [rates, z, x, u], named, load } = unpacker([nx, nz, nx, nu], parameters);
  return new PlainMap(2 * nx + nz + nu, nx + nz, (v, p, out) => {
    load(v, p);
    copyValues("equations", f(rates, x, u, named, z), nx + nz, out);
  });
}
