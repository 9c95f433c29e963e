// The one place where large dense jobs can leave the WebAssembly kernels for the system's BLAS and LAPACK.

/** The routines that a native library takes over. Matrices are whole, column by column, and overwritten in place. */
export interface NativeRoutines {
  /** C = op(A)·op(B), which is m × n with inner size k. */
  product(
    tA: boolean,
    tB: boolean,
    m: number,
    n: number,
    k: number,
    A: Float64Array,
    B: Float64Array,
    C: Float64Array,
  ): void;
  /** The lower triangle of C = op(A)·op(A)ᵀ, which is n × n with inner size k. */
  gram(tA: boolean, n: number, k: number, A: Float64Array, C: Float64Array): void;
  /** The lower Cholesky factor. Returns whether A is positive definite. */
  cholesky(n: number, A: Float64Array): boolean;
  /** L and U of an m × n matrix. Returns the row that each step swapped in, counted from zero. */
  lu(m: number, n: number, A: Float64Array): Int32Array;
}

/** Below this many multiplications, a native library's call and its threads cost more than they save. */
const NATIVE_THRESHOLD = 64 ** 3;

let active: NativeRoutines | undefined;

/** The native routines, if the user has loaded them and a job of this many multiplications is worth sending. */
export function nativeFor(multiplications: number): NativeRoutines | undefined {
  return multiplications >= NATIVE_THRESHOLD ? active : undefined;
}

export function setNative(routines: NativeRoutines | undefined): void {
  active = routines;
}
