import type { Pattern } from "./graph.ts";

/** Each sweep halves the logarithm of the imbalance. */
const MAX_SWEEPS = 8;

/** A power of two near 1 / √size, and exactly 1 for sizes near 1, zero or not finite. */
function correction(size: number): number {
  if ((size > 0.25 && size < 4) || !(size > 0 && size < Infinity)) return 1;
  return 2 ** -Math.round(Math.log2(size) / 2);
}

/**
 * Finds powers of two for which every row of S·A·S has its largest entry near 1 (Ruiz, 2001), given one triangle of A.
 * Writes the diagonal of S to `scales` and the entries of S·A·S to `scaled`.
 */
export function equilibrateSymmetric(
  { size, rows, cols }: Pattern,
  values: Float64Array,
  scales: Float64Array,
  scaled: Float64Array,
): void {
  const largest = new Float64Array(size);
  scales.fill(1);
  for (let sweep = 0, changed = true; changed; sweep++) {
    for (let k = 0; k < values.length; k++) {
      const i = rows[k], j = cols[k], entry = Math.abs(scaled[k] = scales[i] * values[k] * scales[j]);
      if (entry > largest[i]) largest[i] = entry;
      if (entry > largest[j]) largest[j] = entry;
    }
    changed = false;
    for (let i = 0; i < size && sweep < MAX_SWEEPS; i++) {
      const factor = correction(largest[i]);
      changed ||= factor !== 1;
      scales[i] *= factor;
      largest[i] = 0;
    }
  }
}
