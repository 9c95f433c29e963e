import type { RealMatrix } from "../../linalg/arguments.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { blasModule } from "../../linalg/kernels/wasm/blas.js";
import { Workspace } from "../../linalg/kernels/workspace.ts";

/** The range of entries in which dense matrices repay a kernel memory of their own, and fit well in one. */
const FEWEST_ENTRIES = 2 ** 15, MOST_ENTRIES = 2 ** 28;

/** The lower triangles of the dense Mᵢ as the columns of one matrix, since reading them is most of the work on them. */
export class PackedMatrices {
  readonly #workspace = new Workspace();
  readonly #length: number;
  readonly #columns: number;
  readonly #triangle: number;
  readonly #weights: number;

  constructor(M: readonly (RealMatrix | undefined)[], readonly indices: readonly number[], readonly order: number) {
    const workspace = this.#workspace, length = this.#length = order * (order + 1) / 2;
    this.#columns = workspace.allocate(length * indices.length);
    this.#triangle = workspace.allocate(length);
    this.#weights = workspace.allocate(indices.length);
    indices.forEach((i, l) => this.#pack(M[i] as Matrix, 1, this.#columns + l * length));
  }

  /** Writes Σ xᵢMᵢ to the lower triangle of `sum`. */
  combine(x: Float64Array, { data }: Matrix): void {
    const { indices, order: n } = this, { f64 } = this.#workspace;
    indices.forEach((i, l) => f64[this.#weights + l] = x[i]);
    this.#multiply(false, this.#weights, this.#triangle);
    for (let j = 0, at = this.#triangle; j < n; j++) for (let i = j; i < n; i++) data[i + j * n] = f64[at++];
  }

  /** yᵢ += alpha·tr(MᵢZ). */
  addTraces(alpha: number, Z: Matrix, y: Float64Array): void {
    const { f64 } = this.#workspace;
    this.#pack(Z, 2, this.#triangle);
    this.#multiply(true, this.#triangle, this.#weights);
    this.indices.forEach((i, l) => y[i] += alpha * f64[this.#weights + l]);
  }

  #multiply(transposed: boolean, from: number, to: number): void {
    const { gemv } = this.#workspace.kernels(blasModule), length = this.#length;
    gemv(transposed, length, this.indices.length, 1, this.#columns, length, from, 0, to);
  }

  #pack({ rows: n, data }: Matrix, offDiagonal: number, at: number): void {
    const { f64 } = this.#workspace;
    for (let j = 0; j < n; j++) {
      f64[at++] = data[j + j * n];
      for (let i = j + 1; i < n; i++) f64[at++] = offDiagonal * data[i + j * n];
    }
  }
}

const known = new WeakMap<object, PackedMatrices | undefined>();

/** The dense matrices of a list, packed at the first call if that pays. The list must not change afterwards. */
export function packed(M: readonly (RealMatrix | undefined)[], order: number): PackedMatrices | undefined {
  if (known.has(M)) return known.get(M);
  const indices = [...M.keys()].filter((i) => M[i] instanceof Matrix), entries = indices.length * order * order / 2;
  known.set(
    M,
    entries >= FEWEST_ENTRIES && entries <= MOST_ENTRIES ? new PackedMatrices(M, indices, order) : undefined,
  );
  return known.get(M);
}
