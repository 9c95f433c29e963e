import type { Complex } from "../../core/complex.ts";
import { analyzeLu, type LuAnalysis, SparseLu } from "../../linalg/sparse/lu.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { combine } from "../../linalg/sparse/sum.ts";

/** Most memory spent on the factorisations of shifts that will come again. */
const KEPT_BYTES = 2 ** 28;

/** Factorisations of A + sE, which share one symbolic analysis. */
export class ShiftedLu {
  /** The values of each part, on the pattern of their sum. */
  readonly #values: Float64Array[];
  readonly #analysis: LuAnalysis;
  readonly #kept = new Map<string, SparseLu>();
  #keptBytes = 0;
  #latest: { key: string; lu: SparseLu } | undefined;

  /** `parts` holds the real parts of A and E and then, for complex data, their imaginary parts. */
  constructor(parts: SparseMatrix[]) {
    const pattern = parts.reduce((sum, part) => combine(1, sum, 0, part));
    this.#values = parts.map((part) => combine(0, pattern, 1, part).values);
    this.#analysis = analyzeLu(pattern);
  }

  /** Unless `keep` is set, the factors last only until the next shift. */
  factors({ re, im }: Complex, keep: boolean): SparseLu {
    const key = `${re} ${im}`, known = this.#latest?.key === key ? this.#latest.lu : this.#kept.get(key);
    if (known) return known;
    const lu = this.#latest?.lu ?? new SparseLu(this.#analysis), [a, e, aIm, eIm] = this.#values;
    if (aIm) lu.factor(a.map((x, k) => x + re * e[k] - im * eIm[k]), aIm.map((x, k) => x + re * eIm[k] + im * e[k]));
    else lu.factor(a.map((x, k) => x + re * e[k]), im === 0 ? undefined : e.map((x) => im * x));
    this.#latest = { key, lu };
    if (keep && this.#keptBytes + lu.bytes <= KEPT_BYTES) {
      this.#kept.set(key, lu);
      this.#keptBytes += lu.bytes;
      this.#latest = undefined;
    }
    return lu;
  }
}
