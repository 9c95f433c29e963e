// Eliminates the states from the decomposed program, which leaves the paper's dense ones.
import { setBlock } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import type { Chain } from "./chain.ts";
import type { RobustProgram } from "./program.ts";

/** A chain's variables as a function of its inputs, with a last column for the response to the right-hand side `b`. */
function prediction({ layout, stages }: Chain, b: Float64Array): Matrix {
  const inputs = layout.variableCount - layout.stateCount, whole = new Matrix(layout.variableCount, inputs + 1);
  let state = new Matrix(layout.states[0], inputs + 1);
  stages.forEach(({ A, B }, k) => {
    const first = layout.variableStart[k] - layout.stateStart[k];
    layout.block(b, k).forEach((entry, i) => state.data[i + inputs * state.rows] -= entry);
    setBlock(whole, layout.variableStart[k], 0, state);
    for (let j = 0; j < layout.inputs[k]; j++) whole.set(layout.inputStart(k) + j, first + j, 1);
    if (A) state = A.times(state);
    if (B) setBlock(state, 0, first, B);
  });
  return whole;
}

/**
 * x = T w + origin, where w holds the nominal inputs v, the gains, and the bounds and violations as they were. The
 * gains are the M of (26), which acts on E d, or if `reduced` the U of (27), which acts on d.
 */
export function condense(program: RobustProgram, reduced: boolean): { T: SparseMatrix; origin: Float64Array } {
  const { nominal, responses, b, c, firstBound, form } = program, origin = new Float64Array(c.length);
  const blocks: { top: number; left: number; block: Matrix; factor: number }[] = [];
  let width = 0, shared = 0, lastStage = 0;
  for (const chain of [nominal, ...responses]) {
    const whole = prediction(chain, chain.equations(b)), inputs = whole.cols - 1, { stage, variable: top } = chain.at;
    const block = whole.slice({ cols: [0, inputs] });
    origin.set(whole.data.subarray(inputs * whole.rows), top);
    if (reduced || chain === nominal) {
      blocks.push({ top, left: width, block, factor: 1 });
      width += inputs;
      continue;
    }
    const impulse = chain.equations(b).subarray(0, form.structure.sizes.states[stage]);
    if (stage !== lastStage) [shared, lastStage, width] = [width, stage, width + inputs * impulse.length];
    impulse.forEach((entry, i) =>
      entry !== 0 && blocks.push({ top, left: shared + i * inputs, block, factor: -entry })
    );
  }
  const T = new Triplets(c.length, width + c.length - firstBound);
  for (const { top, left, block, factor } of blocks) T.addBlock(top, left, block, factor);
  for (let j = firstBound; j < c.length; j++) T.add(j, width + j - firstBound, 1);
  return { T: T.toSparse(), origin };
}
