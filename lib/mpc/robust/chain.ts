import type { Workspace } from "../../linalg/kernels/workspace.ts";
import { StageLayout } from "../riccati/layout.ts";
import { RiccatiRecursion } from "../riccati/recursion.ts";
import type { StageMatrices } from "../riccati/table.ts";

/** Where a chain lies in the whole problem. */
export interface ChainPlace {
  /** Its first stage, and the first output of that stage. */
  stage: number;
  output: number;
  /** Its first variable, equation and pair of absolute-value rows. */
  variable: number;
  equation: number;
  pair: number;
}

/** One of the coupled control problems: the nominal one, or the response to one entry of one disturbance. */
export class Chain {
  readonly layout: StageLayout;
  readonly recursion: RiccatiRecursion;
  /** Room for its variables, and for a value per output. */
  readonly z: Float64Array;
  readonly rows: Float64Array;

  constructor(readonly stages: StageMatrices[], readonly at: ChainPlace, workspace: Workspace) {
    const sizes = stages.map(({ C, D }) => ({ states: C!.cols, inputs: D?.cols ?? 0, rows: C!.rows }));
    this.layout = new StageLayout(sizes);
    this.recursion = new RiccatiRecursion(this.layout, { workspace });
    this.recursion.load(stages);
    this.z = new Float64Array(this.layout.variableCount);
    this.rows = new Float64Array(this.layout.rowCount);
  }

  /** Its part of a vector of all variables. */
  variables(x: Float64Array): Float64Array {
    return x.subarray(this.at.variable, this.at.variable + this.z.length);
  }

  /** Its part of a vector of all rows. */
  equations(y: Float64Array): Float64Array {
    return y.subarray(this.at.equation, this.at.equation + this.layout.stateCount);
  }

  /** Its outputs at `x`, in `rows`. */
  outputs(x: Float64Array): Float64Array {
    this.recursion.multiplyRows(this.variables(x), this.rows);
    return this.rows;
  }

  /**
   * Solves the chain's part of the Newton system, with the multipliers in `rows` acting on its outputs, and leaves the
   * outputs there. `y` holds the negated right-hand side. With `keep`, the solution overwrites its part of x and y.
   */
  respond(x: Float64Array, y: Float64Array, keep: boolean): void {
    const { z, rows, recursion, at: { variable } } = this, offsets = this.equations(y);
    for (let j = 0; j < z.length; j++) z[j] = -x[variable + j];
    recursion.addRowsTransposed(rows, z);
    recursion.solve(z, offsets, z, keep ? offsets : undefined);
    recursion.multiplyRows(z, rows);
    if (keep) x.set(z, variable);
  }
}
