import { Check } from "../core/check.ts";
import { count } from "../core/format.ts";
import { type ComplexMatrixLike, splitComplex, toOperand } from "../linalg/arguments.ts";
import { forEachEntry } from "../linalg/sparse/build.ts";
import { extent } from "./axis.ts";
import { cellsMark, drawPicture, ramp } from "./cells.ts";
import { NOTHING, paragraph, stack } from "./drawing.ts";
import { CHART_OPTIONS, type ChartOptions, checkFigureOptions, type Figure, figure } from "./figure.ts";
import { legend } from "./legend.ts";
import { MUTED, PALETTE } from "./theme.ts";

const check = new Check("plot the sparsity pattern");
const MOST_BINS = 150, SHADES = 4;

/**
 * Draws where a matrix is not zero. Beyond 150 rows or columns, entries are counted in blocks, darker for more.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotSparsity } from "@costate/costate/plot";
 * assertStringIncludes(plotSparsity([[1, 0], [2, 3]]).toSvg(), "3 nonzeros");
 * ```
 * @param matrix Dense or sparse, real or complex. Stored zeros do not count.
 * @param options Labels and size.
 */
export function plotSparsity(matrix: ComplexMatrixLike, options: ChartOptions = {}): Figure {
  checkFigureOptions(check, options, CHART_OPTIONS);
  const parts = splitComplex(matrix), A = toOperand(check, parts.re, {}, "matrix");
  if (A.rows === 0 || A.cols === 0) throw check.rangeError(`matrix must not be empty: it is ${A.rows} × ${A.cols}`);
  const rows = Math.min(A.rows, MOST_BINS), cols = Math.min(A.cols, MOST_BINS), counts = new Float64Array(rows * cols);
  let nonzeros = 0;
  const add = (i: number, j: number): void => {
    counts[Math.floor((i + 0.5) * rows / A.rows) * cols + Math.floor((j + 0.5) * cols / A.cols)]++;
    nonzeros++;
  };
  forEachEntry(A, (i, j, value) => value !== 0 && add(i, j));
  if (parts.im !== undefined) {
    forEachEntry(
      toOperand(check, parts.im, A, "matrix.im"),
      (i, j, value) => value !== 0 && A.get(i, j) === 0 && add(i, j),
    );
  }

  const binned = rows < A.rows || cols < A.cols, fullest = Math.max(1, extent([counts])[1]);
  // The least count of each shade, in geometric steps.
  const floors = [...new Set(Array.from({ length: SHADES }, (_, k) => Math.ceil(fullest ** (k / SHADES))))];
  const colors = floors.length > 1 ? ramp("blues", floors.length, 0.4) : [PALETTE[0]];
  const values = counts.map((amount) => floors.findLastIndex((floor) => floor <= amount));
  const entries = floors.map((floor, k) => {
    const ceiling = (floors[k + 1] ?? fullest + 1) - 1;
    return { label: ceiling > floor ? `${floor}–${ceiling}` : String(floor), pen: { color: colors[k] } };
  });
  const facts = `${A.rows} × ${A.cols}, ${count(nonzeros, "nonzero")}`;
  const { xLabel = "column", yLabel = "row", width = 470, height } = options;
  const picture = {
    x: { label: xLabel, integer: true, domain: [-0.5, A.cols - 0.5] as const },
    y: { label: yLabel, integer: true, domain: [-0.5, A.rows - 0.5] as const },
    aspect: A.rows / A.cols,
    upward: false,
    mark: cellsMark({ rows, cols, values }, colors, false),
  };
  return figure(`Sparsity pattern, ${facts}`, { ...options, width }, (width) =>
    stack(
      paragraph(binned ? `${facts}, counted in blocks` : facts, width, { color: MUTED }),
      binned ? legend(entries, width) : NOTHING,
      drawPicture(picture, width, height),
    ));
}
