// Planted eigenvalues and singular values.
import * as fc from "fast-check";
import { Random } from "../../lib/core/random.ts";
import { asColumn } from "../../lib/linalg/dense/blocks.ts";
import type { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { thinQr } from "../../lib/linalg/dense/qr.ts";
import { assertClose, randomMatrix } from "./matrices.ts";
import { seeds } from "./property.ts";

const SPECTRA = {
  spread: (random: Random): number => random.uniform(0.01, 1),
  repeated: (random: Random): number => 1 + random.integer(3),
  equal: (): number => 1,
  clustered: (random: Random): number => 1 + random.integer(2) + 10 ** -random.uniform(6, 16),
  graded: (random: Random): number => 10 ** -random.uniform(0, 20),
  "rank-deficient": (random: Random): number => random.integer(2) * random.uniform(),
};
type SpectrumKind = keyof typeof SPECTRA;

export const spectra: fc.Arbitrary<SpectrumKind> = fc.constantFrom(...Object.keys(SPECTRA) as SpectrumKind[]);
export const magnitudes: fc.Arbitrary<number> = fc.constantFrom(1, 1e150, 1e-150);

/** Two diagonals with entries from 1 down to zero, through the subnormal numbers. */
export const wildDiagonals: fc.Arbitrary<number[][]> = fc
  .tuple(seeds, fc.integer({ min: 2, max: 50 }), fc.constantFrom(20, 170, 320))
  .map(([seed, n, decades]) => {
    const random = new Random(seed);
    const entry = (): number => random.integer(7) ? random.normal() * 10 ** -random.integer(decades) : 0;
    return [Array.from({ length: n }, entry).with(random.integer(n), 1), Array.from({ length: n }, entry)];
  });

/** n values that are not negative, unsorted. */
export function spectrum(random: Random, n: number, kind: SpectrumKind): Float64Array {
  return new Float64Array(n).map(() => SPECTRA[kind](random));
}

export function randomOrthonormal(random: Random, rows: number, cols: number): Matrix {
  return thinQr(randomMatrix(random, rows, cols)).Q;
}

/** The two lists agree to rounding, relative to their norm. */
export function assertValues(actual: Float64Array, expected: Float64Array): void {
  assertClose(asColumn(actual), asColumn(expected), 1e-14);
}
