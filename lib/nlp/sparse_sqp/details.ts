// What the method reports besides x: the solution table, and the state that a warm start takes up again.
import { Check } from "../../core/check.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import { mirrorLower } from "../../linalg/dense/product.ts";
import type { Model } from "../shared/model.ts";
import type { Multipliers } from "../shared/scaling.ts";
import type { Hessian } from "./hessian.ts";
import { BASIC, HELD, SUPERBASIC } from "./qp/working_set.ts";

/** One variable or row of the solution table. */
export interface SolutionEntry {
  /** Variables come first. */
  kind: "variable" | "row";
  /** Its name. */
  name: string;
  /** Its place in the last working set. One that is "held" is nonbasic between its bounds. */
  state: "basic" | "superbasic" | "lower" | "upper" | "held" | "fixed";
  /** Its value. */
  value: number;
  /** Its lower bound. */
  lower: number;
  /** Its upper bound. */
  upper: number;
  /** The distance to the nearer bound, negative outside. */
  slack: number;
  /** Its entry of z or y. */
  multiplier: number;
  /** "degenerate" is free to move but on a bound, and "alternative" is nonbasic with no multiplier. */
  flag: "" | "infeasible" | "degenerate" | "alternative";
}

/** The `details` of a result of the method "sparse-sqp". */
export interface SparseSqpDetails {
  /** The version of this layout. */
  version: 1;
  /** Iterations of the QP solver. */
  minorIterations: number;
  /** The degrees of freedom at the end. */
  superbasics: number;
  /** Sparse LU factorisations in the subproblems. */
  factorizations: number;
  /** How often a singular basis was repaired. */
  repairs: number;
  /** The last cost of a unit of violation, or 0 if elastic mode was never entered. */
  elasticWeight: number;
  /** The solution table at the last iterate, ready for `table`. It is empty if there was no iterate. */
  solution: SolutionEntry[];
  /** After "unbounded": a direction, if one was found, along which x stays feasible and the objective improves for ever. */
  ray?: Float64Array;
  /** For warm starts: the states of the variables and rows, and the Hessian's diagonal and, if kept, its entries. */
  saved?: { states: Uint8Array; diagonal: Float64Array; dense?: Float64Array };
}

const STATES = ["basic", "superbasic", "lower", "upper", "held"] as const;

export function solutionTable(
  model: Model,
  { x, c, y, z }: Multipliers & { x: Float64Array; c: Float64Array },
  states: Uint8Array,
): SolutionEntry[] {
  const { n, settings: { tolerance } } = model;
  return Array.from(states, (code, j) => {
    const i = j - n,
      [value, lower, upper, multiplier] = i < 0
        ? [x[j], model.lower[j], model.upper[j], z[j]]
        : [c[i], model.rowLower[i], model.rowUpper[i], y[i]];
    const slack = Math.min(value - lower, upper - value), near = tolerance * Math.max(1, Math.abs(value));
    const free = code <= SUPERBASIC, state = !free && lower === upper ? "fixed" : STATES[code];
    const idle = !free && state !== "fixed" && Math.abs(multiplier) <= tolerance;
    const flag = slack < -near ? "infeasible" : free && slack <= near ? "degenerate" : idle ? "alternative" : "";
    const [kind, name] = i < 0 ? ["variable", model.names[j]] as const : ["row", model.rowName(i)] as const;
    return { kind, name, state, value, lower, upper, slack, multiplier, flag };
  });
}

type Saved = NonNullable<SparseSqpDetails["saved"]>;

/** Multiplies entry (i, j) of a dense Hessian by (unitᵢ·unitⱼ) to the given power. */
function rescaled(data: Float64Array, { indices }: Hessian, units: Float64Array, power: number): Float64Array {
  const { length } = indices;
  return data.map((entry, k) => entry * (units[indices[k % length]] * units[indices[Math.floor(k / length)]]) ** power);
}

/** The state in the user's units, given the `units` of the scaled variables. */
export function saveState(states: Uint8Array, H: Hessian, units: Float64Array): Saved {
  const diagonal = new Float64Array(units.length);
  H.diagonal(diagonal);
  return {
    states: states.slice(),
    diagonal: diagonal.map((entry, j) => entry / units[j] ** 2),
    dense: H.dense && rescaled(H.dense.data, H, units, -1),
  };
}

/** The saved state in the details of an earlier result, checked against the sizes of this problem. */
export function readState(details: unknown, { n, m }: Model): Saved | undefined {
  if (details === undefined) return undefined;
  const check = new Check("solve the nonlinear program"), name = "warmStart.details";
  const { version, saved } = check.fields(name, details as SparseSqpDetails);
  if (version !== 1) throw check.rangeError(`${name}.version must be 1: it is ${version}`);
  if (saved === undefined) return undefined;
  const states = check.vector(`${name}.saved.states`, check.fields(`${name}.saved`, saved).states, n + m);
  states.forEach((state, j) => check.integer(`${name}.saved.states[${j}]`, state, { min: BASIC, max: HELD }));
  const basics = states.filter((state) => state === BASIC).length;
  if (basics !== m) throw check.rangeError(`${name}.saved.states must have ${m} basic entries: it has ${basics}`);
  return {
    states: Uint8Array.from(states),
    diagonal: check.vector(`${name}.saved.diagonal`, saved.diagonal, n),
    dense: saved.dense && check.vector(`${name}.saved.dense`, saved.dense),
  };
}

/** Takes up as much of the saved Hessian as fits this problem and is positive definite. */
export function restoreHessian({ diagonal, dense }: Saved, H: Hessian, units: Float64Array): void {
  const scaled = diagonal.map((entry, j) => entry > 0 ? entry * units[j] ** 2 : 1);
  H.reset(scaled);
  if (!H.dense || dense?.length !== H.dense.data.length || dense.length === 0) return;
  H.dense.data.set(rescaled(dense, H, units, 1));
  mirrorLower(H.dense);
  if (!choleskyFactor(H.dense)) H.reset(scaled);
}
