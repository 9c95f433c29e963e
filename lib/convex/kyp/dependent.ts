// Variables whose matrices depend on the others' and on the range of 𝒦: Vandenberghe et al. (2005), appendix E.
import { Random } from "../../core/random.ts";
import { column, columns, fromBlocks, scaled } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { pivotedQr } from "../../linalg/dense/qr.ts";
import { thinSvd } from "../../linalg/dense/svd.ts";
import { norm } from "../../linalg/vector.ts";
import type { NullSpace } from "./null_space.ts";
import { combination, kypMap, plusTranspose, primalObjective } from "./operators.ts";
import type { KypData, KypPoint } from "./problem.ts";
import { reciprocals, type Units, weightedNorm } from "./units.ts";

/** A singular value this small is looked into, and is zero if its vector leaves this little in the constraints. */
const SUSPECT = 1e-7, NOTHING = 1e-11;

/** A change in the objective, relative to its unit, that rounding cannot explain. */
const COSTLY = 1e-8;

export interface Dependence {
  /** The variables that suffice; the rest can be zero. */
  kept: number[];
  /** A direction that no constraint notices and that lowers the objective by 1, if there is one. */
  ray?: Pick<KypPoint, "x" | "P">;
}

/** The size of each entry of ℒ*(S) for a random S of the constraint's own size. */
function rowSizes(space: NullSpace, weights: Float64Array, slack: number): Float64Array {
  const random = new Random(1), order = weights.length, inverses = reciprocals(weights);
  const probes = [0, 1].map(() => {
    const noise = plusTranspose(
      new Matrix(order, order, new Float64Array(order ** 2).map(() => random.uniform(-1, 1))),
    );
    return space.adjoint(scaled(noise, inverses, inverses));
  });
  return probes[0].map((entry, i) => slack * Math.hypot(entry, probes[1][i]));
}

/** `couplings` are the matrices G, which stacked have the same null space as the map (6). */
export function findDependence(data: KypData, units: Units, spaces: NullSpace[], couplings: Matrix[]): Dependence {
  const { q, blocks } = data, p = q.length, all = Array.from(q.keys());
  if (p === 0) return { kept: all };
  const stack = couplings.map((G, k) => {
    const { weights, slack } = units.blocks[k];
    return [scaled(G, reciprocals(rowSizes(spaces[k], weights, slack)), units.x)];
  });
  const { values, V } = thinSvd(fromBlocks([...stack, [new Matrix(p, p)]]));

  let rank = p, ray: Dependence["ray"];
  for (; rank > 0 && values[rank - 1] <= SUSPECT; rank--) {
    const x = column(V, rank - 1).map((entry, i) => entry * units.x[i]), sums = blocks.map((b) => combination(b, x));
    const P = sums.map((sum, k) => spaces[k].preimage(sum).times(-1));
    const left = Float64Array.from(blocks, (block, k) => {
      const { weights, slack } = units.blocks[k];
      return weightedNorm(kypMap(block, P[k]).plus(sums[k]), weights) / (slack * Math.sqrt(weights.length));
    });
    if (!(norm(left) <= NOTHING)) break;
    const cost = primalObjective(data, { x, P });
    const terms = blocks.reduce((sum, { Q }, k) => sum + Q.norm() * P[k].norm(), units.objective);
    if (Math.abs(cost) > COSTLY * terms) {
      ray = {
        x: x.map((entry) => -entry / cost),
        P: P.map((Pk) => Pk.times(-1 / cost)),
      };
    }
  }
  if (rank === p) return { kept: all };
  const kept = rank === 0 ? [] : Array.from(pivotedQr(columns(V, 0, rank).transpose()).order.subarray(0, rank));
  return { kept: kept.sort((i, j) => i - j), ray };
}

/** The problem in the listed variables alone. */
export function restricted({ q, blocks }: KypData, kept: readonly number[]): KypData {
  if (kept.length === q.length) return { q, blocks };
  return {
    q: Float64Array.from(kept, (i) => q[i]),
    blocks: blocks.map((block) => ({ ...block, M: kept.map((i) => block.M[i]) })),
  };
}
