/** A compiled WebAssembly module whose exports have the type `Kernels`. */
export type KernelModule<Kernels> = WebAssembly.Module & { readonly kernels?: Kernels };

/** Doubles at the bottom of every workspace that the kernels keep for their own buffers. */
const RESERVED = 163_840;
const DOUBLES_PER_PAGE = 8192;
/** Just under the 4 GiB that WebAssembly can address, so that no loop's end address wraps around. */
const MAX_PAGES = 65_520;

/**
 * A WebAssembly memory that kernels work in, handed out like a stack. A block is known by its index in `f64`, or in
 * `i32` for integers. Allocating may move the memory, so read `f64` and `i32` afresh afterwards.
 *
 * Short jobs borrow one through {@linkcode withScratch}. An object that keeps data between calls, such as
 * a sparse factorisation, makes its own, which is collected with it.
 */
export class Workspace {
  /** The first free double. Set it back to an earlier value to release what was allocated since. */
  top: number = RESERVED;
  readonly #memory = new WebAssembly.Memory({ initial: RESERVED / DOUBLES_PER_PAGE + 1 });
  readonly #instances = new Map<WebAssembly.Module, unknown>();
  #f64: Float64Array = new Float64Array(0);
  #i32: Int32Array = new Int32Array(0);

  get f64(): Float64Array {
    return this.#f64.length ? this.#f64 : this.#f64 = new Float64Array(this.#memory.buffer);
  }

  get i32(): Int32Array {
    return this.#i32.length ? this.#i32 : this.#i32 = new Int32Array(this.#memory.buffer);
  }

  /** The functions of a module, bound to this memory. */
  kernels<Kernels>(module: KernelModule<Kernels>): Kernels {
    let kernels = this.#instances.get(module);
    if (!kernels) {
      kernels = new WebAssembly.Instance(module, { env: { memory: this.#memory } }).exports;
      this.#instances.set(module, kernels);
    }
    return kernels as Kernels;
  }

  /** Room for `length` doubles, holding whatever was there before. */
  allocate(length: number): number {
    const start = this.top, end = start + length + length % 2;
    if (end > this.f64.length) this.#grow(Math.ceil(end / DOUBLES_PER_PAGE));
    this.top = end;
    return start;
  }

  allocateZeros(length: number): number {
    const start = this.allocate(length);
    this.f64.fill(0, start, start + length);
    return start;
  }

  /** Room for `length` integers, as an index in `i32`. */
  allocateInts(length: number): number {
    return 2 * this.allocate(Math.ceil(length / 2));
  }

  /** Copies doubles in. */
  put(values: ArrayLike<number>): number {
    const start = this.allocate(values.length);
    this.f64.set(values, start);
    return start;
  }

  putInts(values: ArrayLike<number>): number {
    const start = this.allocateInts(values.length);
    this.i32.set(values, start);
    return start;
  }

  /** Copies doubles out. */
  take(start: number, length: number): Float64Array {
    return this.f64.slice(start, start + length);
  }

  takeInts(start: number, length: number): Int32Array {
    return this.i32.slice(start, start + length);
  }

  #grow(neededPages: number): void {
    if (neededPages > MAX_PAGES) {
      const gibibytes = (neededPages / 16_384).toFixed(1);
      throw new RangeError(`Cannot go on as the problem needs ${gibibytes} GiB of kernel memory: the limit is 4 GiB`);
    }
    const pages = this.f64.length / DOUBLES_PER_PAGE;
    this.#memory.grow(Math.min(MAX_PAGES, Math.max(neededPages, Math.ceil(1.5 * pages))) - pages);
  }
}

/** A memory cannot shrink, so after a job that needed more doubles than this it is replaced. */
const LARGEST_KEPT = 2 ** 25;

const idle: Workspace[] = [];

/**
 * Lends an empty workspace for the duration of `job`. A notebook's Stop button skips `finally` blocks: the workspace
 * is then simply never returned, and the next job gets a new one.
 */
export function withScratch<T>(job: (workspace: Workspace) => T): T {
  const workspace = idle.pop() ?? new Workspace();
  workspace.top = RESERVED;
  try {
    return job(workspace);
  } finally {
    if (workspace.f64.length <= LARGEST_KEPT) idle.push(workspace);
  }
}
