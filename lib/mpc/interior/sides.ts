import type { StageQp } from "../stage/qp.ts";

const NONE = 0, LOWER = 1, UPPER = 2, EQUAL = 4, SOFT = 8, PRICED = 16;

function kindOf({ lower, upper, softLinear, softQuadratic }: StageQp, i: number): number {
  const finite = (lower[i] > -Infinity ? LOWER : NONE) | (upper[i] < Infinity ? UPPER : NONE);
  if (finite === NONE) return NONE;
  if (softLinear[i] > 0) return finite | SOFT | PRICED;
  if (softQuadratic[i] > 0) return finite | SOFT;
  return lower[i] === upper[i] ? EQUAL : finite;
}

/**
 * The finite bounds of a stage form, each as sign·(G z)[constraint] ≤ sign·bound. They are listed as equations, then
 * hard inequalities, then soft ones. A soft side has a violation v, and v ≥ 0 is a row of its own only where v has a
 * linear price; those sides come first. Under a quadratic price alone that row would be degenerate and is not needed.
 */
export class Sides {
  readonly constraints: Int32Array;
  readonly signs: Int8Array;
  readonly count: number;
  readonly equations: number;
  readonly firstSoft: number;
  /** How many soft sides have a linear price. */
  readonly priced: number;
  /** Whether any hard side bounds more than an input. Otherwise the problem is feasible. */
  readonly mayConflict: boolean = false;
  readonly #kinds: Uint8Array;

  constructor(qp: StageQp) {
    const kinds = this.#kinds = new Uint8Array(qp.lower.length), next = [0, 0, 0, 0, 0];
    const groupOf = (kind: number): number => kind === EQUAL ? 0 : kind < SOFT ? 1 : kind & PRICED ? 2 : 3;
    for (let i = 0; i < kinds.length; i++) {
      const kind = kinds[i] = kindOf(qp, i);
      if (kind !== NONE) next[groupOf(kind) + 1] += kind & LOWER && kind & UPPER ? 2 : 1;
    }
    this.priced = next[3];
    for (let group = 1; group < next.length; group++) next[group] += next[group - 1];
    [, this.equations, this.firstSoft, , this.count] = next;
    const constraints = this.constraints = new Int32Array(this.count), signs = this.signs = new Int8Array(this.count);
    for (let i = 0; i < kinds.length; i++) {
      const kind = kinds[i], group = groupOf(kind);
      if (kind & LOWER) constraints[next[group]] = i, signs[next[group]++] = -1;
      if (kind & (UPPER | EQUAL)) constraints[next[group]] = i, signs[next[group]++] = 1;
    }
    const { layout } = qp, hard = (kind: number): boolean => kind !== NONE && kind < SOFT;
    for (let k = 0; k <= layout.horizon && !this.mayConflict; k++) {
      const end = k < layout.horizon ? layout.inputStart(k) : kinds.length;
      for (let i = layout.variableStart[k]; i < end; i++) this.mayConflict ||= hard(kinds[i]);
    }
  }

  /** Whether the bounds of `qp` are still finite, equal and soft in the same places. */
  fits(qp: StageQp): boolean {
    const kinds = this.#kinds;
    for (let i = 0; i < kinds.length; i++) if (kinds[i] !== kindOf(qp, i)) return false;
    return true;
  }
}
