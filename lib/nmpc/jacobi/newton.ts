// Newton's step on the same equations (Deng 2020, eq. 6.5), which the sweeps are measured against.
import { DenseLu } from "../../linalg/dense/lu.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import { analyzeLdl, SparseLdl } from "../../linalg/sparse/ldl.ts";
import { type Curvature, curvatureOf } from "./stage_solver.ts";
import { Couplings, type Splitting } from "./sweeps.ts";
import type { StageSystem } from "./system.ts";

/** Block Gaussian elimination from the last stage, which fills the states' block of every stage. */
export function denseNewton(system: StageSystem): Splitting {
  const { D, E, N, n, nx, nu } = system, couplings = new Couplings(system), factors: DenseLu[] = [];
  const solveStage = (k: number, b: Float64Array): void => b.set(factors[k].solve(new Matrix(n, 1, b)).data);
  return {
    factor(): Curvature {
      for (let k = N - 1; k >= 0; k--) {
        const block = D[k].toDense();
        if (k < N - 1) {
          const { data: solved } = factors[k + 1].solve(E[k + 1].toDense().slice({ cols: [nu, nu + nx] }));
          forEachEntry(E[k + 1], (row, i, value) => {
            for (let j = 0; j < nx; j++) block.data[nu + j + i * n] -= value * solved[row + j * n];
          });
        }
        factors[k] = new DenseLu(block);
        if (factors[k].singular) return "singular";
      }
      return "positive";
    },
    solve(residual, step): void {
      step.all.set(residual.all);
      for (let k = N - 1; k >= 0; k--) {
        couplings.subtractUpper(k, step, step.stages[k]);
        solveStage(k, step.stages[k]);
      }
      const correction = new Float64Array(n);
      for (let k = 1; k < N; k++) {
        couplings.subtractLower(k, step, correction.fill(0));
        solveStage(k, correction);
        for (let i = 0; i < n; i++) step.stages[k][i] += correction[i];
      }
    },
  };
}

/** One sparse LDLᵀ factorisation over the whole horizon. */
export function sparseNewton({ D, E, N, n, primals }: StageSystem): Splitting {
  // The triangle's values are places in the values of all blocks, laid end to end.
  const triplets = new Triplets(N * n, N * n), blocks = [...D, ...E.slice(1)];
  let place = 0;
  blocks.forEach((block, b) => {
    const top = n * (b < N ? b : b - N + 1), left = n * (b % N);
    forEachEntry(block, (i, j) => (top + i >= left + j && triplets.add(top + i, left + j, place), place++));
  });
  const lower = triplets.toSparse(), places = Int32Array.from(lower.values), ldl = new SparseLdl(analyzeLdl(lower));
  const all = new Float64Array(place), values = new Float64Array(places.length);
  return {
    factor(): Curvature {
      blocks.reduce((start, block) => (all.set(block.values, start), start + block.values.length), 0);
      for (let q = 0; q < places.length; q++) values[q] = all[places[q]];
      return curvatureOf(ldl.factor(values), N * (n - primals));
    },
    solve(residual, step): void {
      step.all.set(residual.all);
      ldl.solve(step.all);
    },
  };
}
