// HiGHS, an independent LP solver, for the tests and the benchmarks.
import loadHighs from "highs";
import type { Qp } from "../../../lib/convex/qp/problem.ts";

const highs = await (loadHighs as unknown as typeof loadHighs.default)();

/** Solves an LP with the default options. The time leaves out passing the model. */
export function solveWithHighs(lp: Omit<Qp, "H">): { optimal: boolean; objective: number; seconds: number } {
  const { c, A, lower, upper, rowLower, rowUpper, constant } = lp, size = { numRows: A.rows, numCols: A.cols };
  const matrix = { format: "csc" as const, ...size, starts: A.columnStarts, indices: A.rowIndices, values: A.values };
  const model = highs.createModel();
  try {
    model.options.set({ output_flag: false });
    model.passModel({
      ...size,
      offset: constant,
      colCost: c,
      colLower: lower,
      colUpper: upper,
      rowLower,
      rowUpper,
      matrix,
    });
    const started = performance.now(), { modelStatus } = model.run(), seconds = (performance.now() - started) / 1000;
    return {
      optimal: modelStatus === highs.constants.modelStatus.optimal,
      objective: model.getObjectiveValue(),
      seconds,
    };
  } finally {
    model.dispose();
  }
}
