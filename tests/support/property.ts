import * as fc from "fast-check";

/** Runs a property on the same inputs every time. */
export function holds<T>(property: fc.IProperty<T>, numRuns = 40): void {
  fc.assert(property, { seed: 20170201, numRuns });
}

/** Seeds for `new Random(seed)`, from which a property builds its matrices. */
export const seeds: fc.Arbitrary<number> = fc.integer({ min: 1, max: 2 ** 31 - 1 });
