// Factoring, repairing and choosing the basis (Gill, Murray and Saunders, 2005, sections 5.1 to 5.3).
import { maxNorm } from "../../../linalg/vector.ts";
import type { PivotRule } from "../basis/markowitz.ts";
import { BASIC, SUPERBASIC, type WorkingSet } from "./working_set.ts";

const RULES: readonly PivotRule[] = [
  { kind: "partial", threshold: 0.25 },
  { kind: "partial", threshold: 0.9 },
  { kind: "rook", threshold: 0.5 },
  { kind: "complete", threshold: 0.5 },
];
const ROOK = 2;
/** Multipliers above 1 would compound along the chain of a discretised differential equation. */
const CHOOSING: PivotRule = { kind: "partial", threshold: 0.999 };
const ROW_TOLERANCE = 1e-10;

function eliminate(set: WorkingSet, rule: PivotRule): number {
  const { n, m, basic, A: { columnStarts, rowIndices, values }, factors: { lu } } = set;
  lu.begin(m, m);
  for (let position = 0; position < m; position++) {
    const j = basic[position];
    if (j >= n) lu.add(j - n, position, -1);
    else for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) lu.add(rowIndices[k], position, values[k]);
  }
  set.counts.factorizations++;
  return lu.factor(rule);
}

/** Factors B. Where rook pivoting confirms that columns are dependent, slacks replace them. True if that happened. */
export function factorBasis(set: WorkingSet): boolean {
  const { n, m, basic, state, factors } = set, { L, U } = factors.lu;
  let repaired = false;
  for (let level = set.strictness; eliminate(set, RULES[level]) < m; level = Math.max(level, ROOK)) {
    if (level < ROOK) continue;
    const kept = new Set(U.places.subarray(0, U.count)), covered = new Set(L.places.subarray(0, L.count));
    basic.forEach((j, position) => kept.has(position) || set.hold(j));
    for (let i = 0; i < m; i++) if (!covered.has(i)) state[n + i] = BASIC;
    set.collect();
    set.counts.repairs++;
    repaired = true;
  }
  factors.restart();
  return repaired;
}

/** Makes the rows hold, with ever stricter pivoting until they do. False if even complete pivoting fails. */
export function satisfyRows(set: WorkingSet): boolean {
  for (const before = set.x.slice();; set.x.set(before)) {
    if (set.factors.stale) factorBasis(set);
    set.solveBasics();
    if (rowsHold(set)) return true;
    if (set.strictness === RULES.length - 1) return false;
    set.strictness++;
    set.factors.stale = true;
  }
}

export function rowsHold(set: WorkingSet): boolean {
  return set.rowError() <= ROW_TOLERANCE;
}

/**
 * Chooses B by factoring the transpose of the candidate columns. `weight` is 0 for a variable that must stay nonbasic,
 * and below 1 for one that should. A slack that is free to move becomes basic, and so does that of a dependent row.
 */
export function chooseBasis(set: WorkingSet, weight: (j: number) => number): void {
  const { n, m, state, A: { columnStarts, rowIndices, values }, factors: { lu } } = set;
  if (m === 0) return set.collect();
  lu.begin(n, m);
  for (let j = 0; j < n; j++) {
    const factor = weight(j);
    if (state[j] === BASIC) state[j] = SUPERBASIC;
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) {
      if (state[n + rowIndices[k]] > SUPERBASIC) lu.add(j, rowIndices[k], factor * values[k]);
    }
  }
  const rank = lu.factor(CHOOSING), covered = new Set(lu.U.places.subarray(0, rank));
  for (const j of lu.L.places.subarray(0, rank)) state[j] = BASIC;
  for (let i = 0; i < m; i++) if (!covered.has(i)) state[n + i] = BASIC;
  set.counts.factorizations++;
  set.collect();
}

/** An estimate of the largest entry of Z in the rows of x, from one product. `p` and `work` are overwritten. */
export function nullSpaceGrowth(set: WorkingSet, p: Float64Array, work: Float64Array): number {
  for (let k = 0; k < set.superbasic.length; k++) work[k] = Math.cos(k * k);
  set.expand(work, p);
  const growth = maxNorm(p.subarray(0, set.n));
  return growth >= 0 ? growth : Infinity;
}
