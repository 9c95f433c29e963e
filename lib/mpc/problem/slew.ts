// Slew rates become stage data once each stage but the last carries the previous input after its own states.
import { setBlock } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { forEachEntry, Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { StageLayout } from "../riccati/layout.ts";
import type { StageMatrices } from "../riccati/table.ts";
import type { OcpStructure } from "./structure.ts";

function assemble(rows: number, cols: number, ...blocks: [number, number, Matrix | undefined][]): Matrix {
  const M = new Matrix(rows, cols);
  for (const [top, left, block] of blocks) if (block) setBlock(M, top, left, block);
  return M;
}

function widenStage({ A, B, Q, S, R, C, D }: StageMatrices, W: Matrix | undefined, last: boolean): StageMatrices {
  const nx = A!.cols, nu = B!.cols, ahead = A!.rows, rows = (C ?? D)?.rows ?? 0, I = identity(nu);
  const next = last ? ahead : ahead + nu;
  return {
    A: assemble(next, nx + nu, [0, 0, A]),
    B: assemble(next, nu, [0, 0, B], [ahead, 0, last ? undefined : I]),
    Q: assemble(nx + nu, nx + nu, [0, 0, Q], [nx, nx, W]),
    S: assemble(nx + nu, nu, [0, 0, S], [nx, 0, W?.times(-1)]),
    R: W ? R!.plus(W) : R,
    C: assemble(rows + nu, nx + nu, [0, 0, C], [rows, nx, I.times(-1)]),
    D: assemble(rows + nu, nu, [0, 0, D], [rows, 0, I]),
  };
}

/** Where each of the caller's variables lies in the stage form. */
export function placesOf(sizes: StageLayout, layout: StageLayout): number[] {
  const places: number[] = [];
  for (let k = 0; k <= sizes.horizon; k++) {
    for (let i = 0; i < sizes.states[k]; i++) places.push(layout.variableStart[k] + i);
    for (let i = 0; i < sizes.inputs[k]; i++) places.push(layout.inputStart(k) + i);
  }
  return places;
}

function widenCoupling(coupling: SparseMatrix, sizes: StageLayout, layout: StageLayout): SparseMatrix {
  const places = placesOf(sizes, layout), widened = new Triplets(coupling.rows, layout.variableCount);
  forEachEntry(coupling, (i, j, entry) => widened.add(i, places[j], entry));
  return widened.toSparse();
}

/** Adds the previous input as a state, the move as a row, and the weight of the move at each stage to the cost. */
export function withPreviousInputs(plain: OcpStructure, weights: readonly (Matrix | undefined)[]): OcpStructure {
  const { sizes, coupling } = plain, N = sizes.horizon, stages: StageMatrices[] = [];
  const layout = new StageLayout(
    sizes.inputs.map((inputs, k) => ({ states: sizes.states[k] + inputs, inputs, rows: sizes.rows[k] + inputs })),
  );
  const repeats = (k: number): boolean =>
    k > 0 && k < N - 1 && weights[k] === weights[k - 1] &&
    Object.entries(plain.stages[k]).every(([name, M]) => M === plain.stages[k - 1][name as keyof StageMatrices]);
  for (let k = 0; k < N; k++) {
    stages.push(repeats(k) ? stages[k - 1] : widenStage(plain.stages[k], weights[k], k === N - 1));
  }
  stages.push(plain.stages[N]);
  return { sizes, layout, stages, coupling: coupling && widenCoupling(coupling, sizes, layout) };
}
