import { Check } from "./check.ts";
import { describe } from "./format.ts";
import { awaitChange, finishTasks, reportFailure, serve, type Signals, takeTasks } from "./worker_team.ts";

/** Does one task of a round. `command` is the argument of `run`. Results go to shared memory. */
export type PoolTask = (task: number, command: number) => void;

/** The argument of {@linkcode workerPool}. */
export interface WorkerPoolOptions<Data> {
  /** The threads that share the tasks. The caller is one of them, so 1 starts none. */
  workers: number;
  /** The tasks of each round. Any thread may get any task, so a task keeps its state in shared memory. */
  tasks: number;
  /**
   * Called once on each thread, where the caller's is number 0. Workers get it as text, so it may use only its
   * arguments, JavaScript's globals and `helpers`.
   */
  setup: (data: Data, thread: number) => PoolTask;
  /** Copied to each worker once. Arrays from {@linkcode sharedVector} are shared, not copied. */
  data: Data;
  /** Functions and classes that `setup` uses, directly or not. They go to the workers as text, under their names. */
  helpers?: readonly { readonly name: string }[];
  /** Seconds after which a worker that has not answered counts as dead. @default {60} */
  timeout?: number;
}

/** Threads that are started once and then take turns through shared memory, with no messages. */
export interface WorkerPool extends Disposable {
  /** The number of threads, with the caller's. */
  readonly workers: number;
  /** Runs every task once and returns when all are done. If a thread fails, it throws and the pool is closed. */
  run(command?: number): void;
}

/** A vector of zeros that all threads of a {@linkcode workerPool} can read and write. */
export function sharedVector(length: number): Float64Array {
  new Check("make a shared vector").integer("length", length, { min: 0, below: 2 ** 31 });
  return new Float64Array(new SharedArrayBuffer(8 * length));
}

const check = new Check("run the worker pool");
const MESSAGE_LENGTH = 500, CACHE_LINE = 128, POLL_MILLISECONDS = 50;

function createSignals(tasks: number): Signals {
  const cells = (length: number): Int32Array =>
    new Int32Array(new SharedArrayBuffer(4 * length + 2 * CACHE_LINE), CACHE_LINE, length);
  const message = new Uint16Array(new SharedArrayBuffer(2 * MESSAGE_LENGTH));
  return { round: cells(3), pending: cells(1), claims: cells(tasks), failure: cells(2), message };
}

function checkTask(work: unknown): PoolTask {
  if (typeof work !== "function") throw new TypeError("setup must return a function that does one task");
  return work as PoolTask;
}

/** A worker's whole program. Loading one from a file would need permission to read it. */
function workerSource(setup: unknown, helpers: readonly { name: string }[]): string {
  const all = new Set([reportFailure, finishTasks, awaitChange, takeTasks, serve, checkTask]);
  const declare = (list: Iterable<{ name: string }>): string =>
    Array.from(list, (helper) => `const ${helper.name} = ${helper};`).join("\n");
  // The caller's text is compiled inside `serve`, which reports a fault in it.
  const body = JSON.stringify(`"use strict";${declare(new Set(helpers))}\nreturn ${setup};`);
  return `${declare(all)}
    const { signals, data, thread, threads } = require("node:worker_threads").workerData;
    ${serve.name}(signals, () => ${checkTask.name}(new Function(${body})()(data, thread)), thread, threads);`;
}

/**
 * Starts a pool of threads for work that is repeated many times, such as one iteration of a solver. A round costs
 * microseconds. It needs no permission. Free it with `using`; one that is forgotten does not keep the program alive.
 *
 * @example Square a vector on two threads
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { sharedVector, workerPool } from "@costate/costate/core";
 *
 * const x = sharedVector(4);
 * x.set([1, 2, 3, 4]);
 * using pool = workerPool({ workers: 2, tasks: 4, data: x, setup: (x) => (i) => x[i] *= x[i] });
 * pool.run();
 * assertEquals([...x], [1, 4, 9, 16]);
 * ```
 * @param options The number of threads, and their work.
 * @throws {Error} If a worker cannot be set up.
 */
export function workerPool<Data>(options: WorkerPoolOptions<Data>): WorkerPool {
  const known = ["workers", "tasks", "setup", "data", "helpers", "timeout"];
  const { data, helpers = [], timeout = 60 } = check.fields("options", options, known);
  const threads = check.integer("workers", options.workers, { min: 1, max: 256 });
  const tasks = check.integer("tasks", options.tasks, { min: 1, max: 2 ** 24 });
  const setup = check.function("setup", options.setup);
  check.number("timeout", timeout, { above: 0, infinite: true });
  check.array("helpers", helpers).forEach((helper, i) => {
    if (/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(check.function(`helpers[${i}]`, helper).name)) return;
    throw check.typeError(`helpers[${i}] must have a name: it has ${describe(helper.name)}`);
  });
  const signals = createSignals(tasks), { round, pending, failure } = signals, started: { terminate(): unknown }[] = [];
  let closed: string | undefined, interrupted = false;

  function close(reason: string): void {
    if (closed) return;
    closed = reason;
    Atomics.store(round, 2, 1);
    // A round that is two ahead wakes the workers and gives them nothing to claim.
    Atomics.add(round, 0, 2);
    Atomics.notify(round, 0);
    for (const worker of started) worker.terminate();
  }

  function fail(reason: string, cause?: unknown): never {
    close(reason);
    throw new Error(`Cannot run the worker pool as ${reason}`, { cause });
  }

  function awaitWorkers(seconds: number): void {
    for (let since: number | undefined;;) {
      const left = Atomics.load(pending, 0), length = Atomics.load(failure, 1);
      if (length > 0) fail(`a worker failed: ${String.fromCharCode(...signals.message.subarray(0, length))}`);
      if (left === 0) return;
      const now = performance.now();
      if (now - (since ??= now) > 1000 * seconds) fail(`a worker died or hung: it was silent for ${seconds} s`);
      awaitChange(pending, left, POLL_MILLISECONDS);
    }
  }

  let work: PoolTask;
  try {
    Atomics.store(pending, 0, threads - 1);
    const source = threads > 1 ? workerSource(setup, helpers) : "";
    for (let thread = 1; thread < threads; thread++) {
      // Unlike a web worker, this kind can be kept from holding the program open.
      const { Worker } = process.getBuiltinModule("node:worker_threads");
      const worker = new Worker(source, { eval: true, workerData: { signals, data, thread, threads } });
      started.push(worker.on("error", (error: unknown) => reportFailure(signals, error)));
      worker.unref();
    }
    work = checkTask(setup(data, 0));
    awaitWorkers(Math.max(timeout, 10));
  } catch (error) {
    close("it could not start");
    throw error;
  }

  function run(command = 0): void {
    if (closed) throw new Error(`Cannot run the worker pool as ${closed}`);
    if ((command | 0) !== command) {
      throw check.rangeError(`command must be a 32-bit integer: it is ${describe(command)}`);
    }
    if (interrupted) fail("its last round was interrupted; make a new one");
    interrupted = threads > 1;
    try {
      if (threads === 1) { for (let task = 0; task < tasks; task++) work(task, command); }
      else {
        Atomics.store(pending, 0, tasks);
        Atomics.store(round, 1, command);
        const number = Atomics.add(round, 0, 1) + 1 | 0;
        Atomics.notify(round, 0);
        takeTasks(signals, work, number, 0, threads);
      }
    } catch (error) {
      fail(`a task failed: ${error instanceof Error ? error : describe(error)}`, error);
    }
    awaitWorkers(timeout);
    interrupted = false;
  }

  return { workers: threads, run, [Symbol.dispose]: () => close("it has been disposed of") };
}
