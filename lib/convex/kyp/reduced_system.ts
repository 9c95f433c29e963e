// The reduced Newton equations for several constraints: Vandenberghe et al. (2005), (59) and (60).
import { asColumn, column, diagonalOf, scaled, setBlock } from "../../linalg/dense/blocks.ts";
import { choleskyFactor, solveWithCholesky } from "../../linalg/dense/cholesky.ts";
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { solveTriangular } from "../../linalg/dense/triangular.ts";
import { axpy, maxNorm } from "../../linalg/vector.ts";

/** Hₖuₖ + Gₖx = fₖ for each k, and Σ Gₖᵀuₖ − Cx = g. */
export interface ReducedSystem {
  H: Matrix[];
  G: Matrix[];
  C: Matrix;
}

type ReducedSolver = (f: Float64Array[], g: Float64Array) => { u: Float64Array[]; x: Float64Array };

/** Eliminates each uₖ by Cholesky's method, at a cost linear in the number of constraints. Fails near some optima. */
function factorByBlocks({ H, G, C }: ReducedSystem): ReducedSolver | undefined {
  const factors: Matrix[] = [], halves: Matrix[] = [], complement = C.clone();
  for (let k = 0; k < H.length; k++) {
    const L = choleskyFactor(H[k]);
    if (!L) return undefined;
    const half = solveTriangular(L, G[k], { lower: true });
    axpy(1, multiply(half, half, "TN").data, complement.data);
    factors.push(L);
    halves.push(half);
  }
  const last = choleskyFactor(complement);
  if (!last) return undefined;
  return (f, g) => {
    const forward = factors.map((L, k) => solveTriangular(L, asColumn(f[k]), { lower: true }));
    const right = forward.reduce((sum, y, k) => sum.plus(multiply(halves[k], y, "TN")), asColumn(g).times(-1));
    const x = solveWithCholesky(last, right);
    const back = (L: Matrix, k: number): Float64Array =>
      solveTriangular(L, forward[k].minus(multiply(halves[k], x)), { lower: true, transposed: true }).data;
    return { u: factors.map(back), x: x.data };
  };
}

/** Pivoted LU of the whole system, scaled so that the Hₖ have unit diagonals and the other columns unit size. */
function factorWhole({ H, G, C }: ReducedSystem): ReducedSolver | undefined {
  const starts = [0];
  for (const { rows } of H) starts.push(starts.at(-1)! + rows);
  const split = starts.at(-1)!, order = split + C.rows, K = new Matrix(order, order);
  H.forEach((Hk, k) => {
    setBlock(K, starts[k], starts[k], Hk);
    setBlock(K, starts[k], split, G[k]);
    setBlock(K, split, starts[k], G[k].transpose());
  });
  setBlock(K, split, split, C.times(-1));

  const roots = diagonalOf(K).map((entry) => Math.sqrt(Math.abs(entry))),
    factors = roots.map((root) => 1 / (root || 1));
  for (let j = split; j < order; j++) {
    const size = maxNorm(column(K, j).subarray(0, split).map((entry, i) => entry * factors[i]));
    factors[j] = 1 / (Math.max(size, roots[j]) || 1);
  }
  const lu = new DenseLu(scaled(K, factors, factors));
  if (lu.singular) return undefined;
  return (f, g) => {
    const right = new Float64Array(order);
    [...f, g].forEach((part, k) => right.set(part, starts[k]));
    const { data } = scaled(lu.solve(scaled(asColumn(right), factors)), factors);
    return { u: f.map((_, k) => data.subarray(starts[k], starts[k + 1])), x: data.subarray(split) };
  };
}

/** Beyond this many times the work of the blocks, the LU of the whole system is kept for when they fail. */
const AFFORDABLE = 30;

/** The factors of a reduced system, by the safer method where that is affordable and the cheaper one elsewhere. */
export class ReducedFactors {
  /** The error that the last check found in an unrefined solve with these factors. */
  measuredError = Infinity;
  #system: ReducedSystem | undefined;
  #solver: ReducedSolver | undefined;
  #pivoted = false;

  factor(system: ReducedSystem): boolean {
    const orders = [...system.H, system.C].map(({ rows }) => rows), total = orders.reduce((sum, order) => sum + order);
    this.#system = system;
    this.#pivoted = false;
    this.measuredError = Infinity;
    const affordable = total <= 100 || total ** 3 <= AFFORDABLE * orders.reduce((sum, order) => sum + order ** 3, 0);
    this.#solver = affordable ? undefined : factorByBlocks(system);
    return this.#solver !== undefined || this.usePivoting();
  }

  /** Factors again with pivoting. False if that was done already, or fails. */
  usePivoting(): boolean {
    if (this.#pivoted) return false;
    this.#pivoted = true;
    this.measuredError = Infinity;
    const solver = factorWhole(this.#system!);
    this.#solver = solver ?? this.#solver;
    return solver !== undefined;
  }

  solve(f: Float64Array[], g: Float64Array): ReturnType<ReducedSolver> {
    return this.#solver!(f, g);
  }
}
