/** The sizes of one stage. The last stage has no inputs. */
export interface StageSize {
  readonly states: number;
  readonly inputs: number;
  /** General rows C x + D u. @default {0} */
  readonly rows?: number;
}

function startsOf(sizes: readonly number[]): number[] {
  const starts = [0];
  for (let k = 0; k < sizes.length; k++) starts.push(starts[k] + sizes[k]);
  return starts;
}

/**
 * Where each stage lies in the three kinds of flat vector: variables z = (x₀, u₀, …, x_N), states (x₀, …, x_N), and
 * rows. Each list of starts ends with the vector's length.
 */
export class StageLayout {
  readonly horizon: number;
  readonly states: readonly number[];
  readonly inputs: readonly number[];
  readonly rows: readonly number[];
  readonly variableStart: readonly number[];
  readonly stateStart: readonly number[];
  readonly rowStart: readonly number[];
  readonly variableCount: number;
  readonly stateCount: number;
  readonly rowCount: number;

  /** `sizes` has an entry for each of the stages 0, …, N. */
  constructor(sizes: readonly StageSize[]) {
    const N = this.horizon = sizes.length - 1;
    if (sizes[N].inputs !== 0) throw new RangeError("Cannot lay out the stages as the last one must have no inputs");
    this.states = sizes.map(({ states }) => states);
    this.inputs = sizes.map(({ inputs }) => inputs);
    this.rows = sizes.map(({ rows }) => rows ?? 0);
    this.variableStart = startsOf(sizes.map(({ states, inputs }) => states + inputs));
    this.stateStart = startsOf(this.states);
    this.rowStart = startsOf(this.rows);
    this.variableCount = this.variableStart[N + 1];
    this.stateCount = this.stateStart[N + 1];
    this.rowCount = this.rowStart[N + 1];
  }

  /** The same sizes at every stage. */
  static uniform(horizon: number, states: number, inputs: number, rows = 0, terminalRows = 0): StageLayout {
    const stage = { states, inputs, rows };
    return new StageLayout([...new Array<StageSize>(horizon).fill(stage), { states, inputs: 0, rows: terminalRows }]);
  }

  /** The index of u_k in a vector of variables. */
  inputStart(k: number): number {
    return this.variableStart[k] + this.states[k];
  }

  /** A view of x_k in a vector of variables. */
  x(z: Float64Array, k: number): Float64Array {
    return z.subarray(this.variableStart[k], this.inputStart(k));
  }

  /** A view of u_k in a vector of variables. */
  u(z: Float64Array, k: number): Float64Array {
    return z.subarray(this.inputStart(k), this.variableStart[k + 1]);
  }

  /** A view of block k in a vector of states, such as the offsets or the costates. */
  block(y: Float64Array, k: number): Float64Array {
    return y.subarray(this.stateStart[k], this.stateStart[k + 1]);
  }

  equals(other: StageLayout): boolean {
    return this.horizon === other.horizon &&
      this.states.every((n, k) =>
        n === other.states[k] && this.inputs[k] === other.inputs[k] && this.rows[k] === other.rows[k]
      );
  }
}
