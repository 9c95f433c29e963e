// Solvers for the diagonal blocks D_k.
import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import { analyzeLdl, type LdlReport, SparseLdl } from "../../linalg/sparse/ldl.ts";
import type { CustomStageSolver } from "./options.ts";
import type { StageSystem } from "./system.ts";

/** What a factorisation shows of the Hessian on the directions that the equations leave free. */
export type Curvature = "positive" | "indefinite" | "singular";

export interface StageSolver {
  /** Takes the present values of all blocks. */
  factor(): Curvature;
  /** b ← D_k⁻¹ b. */
  solve(k: number, b: Float64Array): void;
}

export function curvatureOf({ finite, zero, negative }: LdlReport, equations: number): Curvature {
  return !finite || zero > 0 ? "singular" : negative === equations ? "positive" : "indefinite";
}

export function sparseStageSolver({ D, n, primals }: StageSystem): StageSolver {
  // The triangle's values are places in D's.
  const triplets = new Triplets(n, n);
  let place = 0;
  forEachEntry(D[0], (i, j) => (i >= j && triplets.add(i, j, place), place++));
  const lower = triplets.toSparse(), places = Int32Array.from(lower.values), analysis = analyzeLdl(lower);
  const factors = D.map(() => new SparseLdl(analysis)), values = new Float64Array(places.length);
  return {
    factor(): Curvature {
      let worst: Curvature = "positive";
      for (let k = 0; k < D.length; k++) {
        for (let q = 0; q < places.length; q++) values[q] = D[k].values[places[q]];
        const curvature = curvatureOf(factors[k].factor(values), n - primals);
        if (curvature === "singular") return curvature;
        if (curvature === "indefinite") worst = curvature;
      }
      return worst;
    },
    solve: (k, b) => factors[k].solve(b),
  };
}

export function customStageSolver({ D, form: { check } }: StageSystem, given: CustomStageSolver): StageSolver {
  let solvers: ReturnType<CustomStageSolver>[] = [];
  return {
    factor(): Curvature {
      solvers = D.map((block, k) => check.function(`stageSolver(D, ${k})`, given(block, k)));
      return "positive";
    },
    solve: (k, b) => solvers[k](b),
  };
}
