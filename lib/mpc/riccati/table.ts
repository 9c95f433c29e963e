// The stage records and matrices in the kernel's memory, as kernels/assembly/riccati/stage.ts reads them.
import { Matrix } from "../../linalg/dense/matrix.ts";
import type { Workspace } from "../../linalg/kernels/workspace.ts";
import type { StageLayout } from "./layout.ts";

/** The matrices of one stage, each zero if left out. The last stage has only Q and C. */
export interface StageMatrices {
  /** Next states × states. */
  A?: Matrix;
  /** Next states × inputs. */
  B?: Matrix;
  /** States × states, symmetric. */
  Q?: Matrix;
  /** States × inputs. */
  S?: Matrix;
  /** Inputs × inputs, symmetric. */
  R?: Matrix;
  /** Rows × states. */
  C?: Matrix;
  /** Rows × inputs. */
  D?: Matrix;
}

const FIELDS = 12;
const DYNAMICS = 4, HESSIAN = 5, ROWS = 6;

export class StageTable {
  /** The index of the first record in `workspace.i32`. */
  readonly start: number;
  /** The longest padded column, or list of rows. */
  readonly longest: number = 2;
  /** Doubles that the kernel needs for its products. */
  readonly workSize: number = 2;
  readonly #strides: number[] = [];
  /** Each stage's own room: its factors, then its Hessian, dynamics and rows. */
  readonly #homes: number[] = [];

  constructor(readonly layout: StageLayout, readonly workspace: Workspace, readonly preconditioned: boolean) {
    const { horizon, states, inputs, rows } = layout;
    const luSize = (k: number): number => preconditioned ? (inputs[k] + inputs[k] % 2) * (inputs[k] + 2) : 0;
    let size = 0;
    for (let k = 0; k <= horizon; k++) {
      const n = states[k] + inputs[k], ld = n + n % 2, ahead = k < horizon ? states[k + 1] : 0;
      this.#strides.push(ld);
      this.#homes.push(size + luSize(k));
      size += luSize(k) + ld * (2 * n + ahead + rows[k]);
      this.longest = Math.max(this.longest, ld, rows[k]);
      this.workSize = Math.max(this.workSize, ld * Math.max(n, ahead, rows[k]));
    }
    const base = workspace.allocate(size);
    this.start = workspace.allocateInts(FIELDS * (horizon + 1));
    const { i32 } = workspace;
    for (let k = 0, at = this.start; k <= horizon; k++, at += FIELDS) {
      const home = this.#homes[k] += base;
      i32[at] = states[k];
      i32[at + 1] = inputs[k];
      i32[at + 2] = rows[k];
      i32[at + 3] = 8 * this.#strides[k];
      i32[at + DYNAMICS] =
        i32[at + HESSIAN] =
        i32[at + ROWS] =
        i32[at + 7] =
          8 * home;
      i32[at + 8] = preconditioned ? 8 * (home - luSize(k)) : 0;
      i32[at + 9] = 8 * layout.variableStart[k];
      i32[at + 10] = 8 * layout.stateStart[k];
      i32[at + 11] = 8 * layout.rowStart[k];
    }
  }

  loadCost(stages: readonly StageMatrices[]): void {
    const { horizon, states, inputs } = this.layout;
    for (let k = 0; k <= horizon; k++) {
      const { Q, S, R } = stages[k], before = stages[k - 1], nx = states[k], nu = inputs[k], n = nx + nu;
      if (this.#follows(k) && Q === before.Q && S === before.S && R === before.R) {
        this.#share(k, HESSIAN);
        continue;
      }
      const at = this.#claim(k, HESSIAN, n, n), ld = this.#strides[k];
      this.#copy(Q, nx, nx, at, 1, ld);
      if (k === horizon) continue;
      this.#copy(S, nx, nu, at + nx * ld, 1, ld);
      this.#copy(S, nx, nu, at + nx, ld, 1);
      this.#copy(R, nu, nu, at + nx + nx * ld, 1, ld);
    }
  }

  loadDynamics(stages: readonly StageMatrices[]): void {
    const { horizon, states, inputs } = this.layout;
    for (let k = 0; k < horizon; k++) {
      const { A, B } = stages[k], before = stages[k - 1], nx = states[k], nu = inputs[k], ahead = states[k + 1];
      if (this.#follows(k) && ahead === nx && A === before.A && B === before.B) {
        this.#share(k, DYNAMICS);
        continue;
      }
      const at = this.#claim(k, DYNAMICS, 2 * (nx + nu), ahead);
      this.#copy(A, ahead, nx, at, this.#strides[k], 1);
      this.#copy(B, ahead, nu, at + nx, this.#strides[k], 1);
    }
  }

  loadRows(stages: readonly StageMatrices[]): void {
    const { horizon, states, inputs, rows } = this.layout;
    for (let k = 0; k <= horizon; k++) {
      if (rows[k] === 0) continue;
      const { C, D } = stages[k], before = stages[k - 1], nx = states[k], nu = inputs[k];
      if (this.#follows(k) && rows[k] === rows[k - 1] && C === before.C && D === before.D) {
        this.#share(k, ROWS);
        continue;
      }
      const at = this.#claim(k, ROWS, 2 * (nx + nu) + (k < horizon ? states[k + 1] : 0), rows[k]);
      this.#copy(C, rows[k], nx, at, this.#strides[k], 1);
      if (k < horizon) this.#copy(D, rows[k], nu, at + nx, this.#strides[k], 1);
    }
  }

  loadRow(k: number, row: number, z: Float64Array): void {
    const { f64, i32 } = this.workspace, { variableStart } = this.layout, first = variableStart[k];
    const at = (i32[this.start + FIELDS * k + ROWS] >>> 3) + row * this.#strides[k];
    for (let j = first; j < variableStart[k + 1]; j++) f64[at + j - first] = z[j];
  }

  /** A diagonal block of the factors of stage k, with its upper triangle mirrored. */
  factorBlock(k: number, first: number, size: number): Matrix {
    const block = new Matrix(size, size), ld = this.#strides[k], at = this.#homes[k] + first * (ld + 1);
    const { f64 } = this.workspace;
    for (let j = 0; j < size; j++) {
      for (let i = 0; i <= j; i++) block.data[i + j * size] = block.data[j + i * size] = f64[at + i + j * ld];
    }
    return block;
  }

  /** Whether stage k has as many states and inputs as the one before. */
  #follows(k: number): boolean {
    const { states, inputs } = this.layout;
    return k > 0 && states[k] === states[k - 1] && inputs[k] === inputs[k - 1];
  }

  #share(k: number, field: number): void {
    const { i32 } = this.workspace, at = this.start + FIELDS * k + field;
    i32[at] = i32[at - FIELDS];
  }

  /** Points a field at `count` cleared columns of the stage's own room. */
  #claim(k: number, field: number, firstColumn: number, count: number): number {
    const ld = this.#strides[k], at = this.#homes[k] + firstColumn * ld;
    this.workspace.f64.fill(0, at, at + count * ld);
    this.workspace.i32[this.start + FIELDS * k + field] = 8 * at;
    return at;
  }

  #copy(M: Matrix | undefined, rows: number, cols: number, at: number, down: number, across: number): void {
    if (!M) return;
    if (M.rows !== rows || M.cols !== cols) {
      throw new TypeError(`Cannot load a stage as a matrix must be ${rows} × ${cols}: it is ${M.rows} × ${M.cols}`);
    }
    const { f64 } = this.workspace, { data } = M;
    for (let j = 0; j < cols; j++) for (let i = 0; i < rows; i++) f64[at + i * down + j * across] = data[i + j * rows];
  }
}
