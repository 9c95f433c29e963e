// Binds the Fortran interface of BLAS and LAPACK, the one that every build of them exports.
import type { NativeRoutines } from "./native.ts";

/** Fortran takes every argument by address, then the length of each character argument by value. */
function subroutine(addresses: number, characters: number): Deno.ForeignFunction {
  return { parameters: [...Array(addresses).fill("buffer"), ...Array(characters).fill("usize")], result: "void" };
}

type Argument = string | number | Float64Array | Int32Array;

const ONE = Float64Array.of(1), ZERO = Float64Array.of(0);

/** Integers are padded to 64 bits, so that a library built for those reads no foreign memory before it is refused. */
function byAddress(argument: Argument): ArrayBufferView {
  if (typeof argument === "string") return Uint8Array.of(argument.charCodeAt(0));
  return typeof argument === "number" ? Int32Array.of(argument, 0) : argument;
}

/** Opens a shared library. Throws if it is absent or lacks one of the routines. */
export function openLapack(path: string): NativeRoutines {
  const { symbols } = Deno.dlopen(path, {
    dgemm_: subroutine(13, 2),
    dsyrk_: subroutine(10, 2),
    dpotrf_: subroutine(5, 1),
    dgetrf_: subroutine(6, 0),
    dgetrf2_: { ...subroutine(6, 0), optional: true },
    openblas_get_num_threads: { parameters: [], result: "i32", optional: true },
  });
  const call = (name: keyof typeof symbols, ...args: Argument[]): void => {
    const lengths = args.filter((argument) => typeof argument === "string").map(() => 1n);
    (symbols[name] as (...values: unknown[]) => unknown)(...args.map(byAddress), ...lengths);
  };
  const op = (transposed: boolean): string => transposed ? "T" : "N";
  return {
    product(tA, tB, m, n, k, A, B, C): void {
      call("dgemm_", op(tA), op(tB), m, n, k, ONE, A, tA ? k : m, B, tB ? n : k, ZERO, C, m);
    },
    gram(tA, n, k, A, C): void {
      call("dsyrk_", "L", op(tA), n, k, ONE, A, tA ? k : n, ZERO, C, n);
    },
    cholesky(n, A): boolean {
      const info = new Int32Array(2);
      call("dpotrf_", "L", n, A, n, info);
      // Some builds let NaN through as a pivot.
      for (let i = 0; i < n; i++) if (!(A[i + i * n] > 0)) return false;
      return info[0] === 0;
    },
    lu(m, n, A): Int32Array {
      const steps = Math.min(m, n), rows = new Int32Array(2 * steps);
      // OpenBLAS's threaded dgetrf takes half a megabyte of stack per level of recursion, and overflows a 2 MB one.
      const routine = !symbols.dgetrf2_ || symbols.openblas_get_num_threads?.() === 1 ? "dgetrf_" : "dgetrf2_";
      call(routine, m, n, A, m, rows, new Int32Array(2));
      return rows.slice(0, steps).map((row) => row - 1);
    },
  };
}
