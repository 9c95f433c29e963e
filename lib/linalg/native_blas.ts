import { Check } from "../core/check.ts";
import { Random } from "../core/random.ts";
import { identity } from "./dense/build.ts";
import { choleskyFactor } from "./dense/cholesky.ts";
import { DenseLu } from "./dense/lu.ts";
import { Matrix } from "./dense/matrix.ts";
import { multiply } from "./dense/product.ts";
import { openLapack } from "./kernels/lapack.ts";
import { type NativeRoutines, setNative } from "./kernels/native.ts";
import { maxNorm } from "./vector.ts";

/** Options of {@linkcode useNativeBlas}. */
export interface NativeBlasOptions {
  /** The name or path of a shared library with BLAS and LAPACK for 32-bit integers. By default, the system's. */
  library?: string;
}

/** A native BLAS in use. Declare it with `using`, or call `close`, to go back to the WebAssembly kernels. */
export interface NativeBlas extends Disposable {
  /** The library that was loaded. */
  readonly library: string;
  /** Goes back to the WebAssembly kernels, unless a later call has put another library in its place. */
  close(): void;
}

const SYSTEM_LIBRARIES: Partial<Record<typeof Deno.build.os, string[]>> = {
  darwin: ["/System/Library/Frameworks/Accelerate.framework/Accelerate"],
  windows: ["libopenblas.dll", "openblas.dll"],
};
/** The reference LAPACK is left out, as it is slower than the kernels. */
const OTHER_SYSTEMS = ["libopenblas.so.0", "libopenblas.so", "libflexiblas.so.3"];

/** A library is never unloaded, as its threads may still be running. */
const opened = new Map<string, NativeRoutines>();
let current: NativeBlas | undefined;

/** Some builds compute wrong results on processors newer than they are, so each routine is tried once. */
function agreesWithKernels(routines: NativeRoutines): boolean {
  const n = 101, A = new Matrix(n, n, new Random(1).normals(n * n));
  const S = A.plus(A.transpose()).plus(identity(n).times(n));
  const results = (): (Matrix | undefined)[] => {
    return [multiply(A, S, "TN"), multiply(A, A, "NT"), choleskyFactor(S), new DenseLu(A).solve(S)];
  };
  try {
    setNative(undefined);
    const expected = results() as Matrix[];
    setNative(routines);
    return results().every((X, k) => X && maxNorm(X.minus(expected[k]).data) <= 1e-9 * maxNorm(expected[k].data));
  } finally {
    setNative(current && opened.get(current.library));
  }
}

function openFirst(candidates: readonly string[]): string {
  const reasons: string[] = [];
  for (const library of candidates) {
    if (opened.has(library)) return library;
    try {
      const routines = openLapack(library);
      if (!agreesWithKernels(routines)) throw new Error("it gave wrong results on a test matrix");
      opened.set(library, routines);
      return library;
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) {
        throw new Deno.errors.NotCapable("Cannot load a native BLAS without permission: run with --allow-ffi");
      }
      reasons.push(`${library}: ${(error as Error).message}`);
    }
  }
  throw new Error(`Cannot load a native BLAS: install OpenBLAS, or name one in options.library\n${reasons.join("\n")}`);
}

/**
 * Sends large dense products, Cholesky and LU factorisations to the system's BLAS and LAPACK, on as many threads as that
 * library is set to use. Results then differ in the last bits. It needs `--allow-ffi`, which a notebook has.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { identity, useNativeBlas } from "@costate/costate/linalg";
 *
 * using _blas = useNativeBlas();
 * assertEquals(identity(500).times(identity(500)).trace(), 500);
 * ```
 */
export function useNativeBlas(options: NativeBlasOptions = {}): NativeBlas {
  const check = new Check("load a native BLAS");
  check.fields("options", options, ["library"]);
  const named = options.library === undefined ? undefined : [check.string("options.library", options.library)];
  const library = openFirst(named ?? SYSTEM_LIBRARIES[Deno.build.os] ?? OTHER_SYSTEMS);
  const close = (): void => {
    if (current !== handle) return;
    current = undefined;
    setNative(undefined);
  };
  const handle: NativeBlas = { library, close, [Symbol.dispose]: close };
  setNative(opened.get(library));
  return current = handle;
}
