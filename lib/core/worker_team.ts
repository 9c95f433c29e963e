// What every thread of a pool runs. Workers get these functions as text, so they may use nothing else from this module.

/** The shared memory through which a pool's threads take turns. */
export interface Signals {
  /** The number of the present round, then its command, then 1 once the pool is closed. */
  round: Int32Array;
  /** The tasks of this round that are not finished; at first, the workers that are not ready. */
  pending: Int32Array;
  /** For each task, the last round in which a thread took it. */
  claims: Int32Array;
  /** 1 once a thread has failed, then the length of its message. */
  failure: Int32Array;
  message: Uint16Array;
}

/** Keeps the first failure of any thread. */
export function reportFailure({ failure, message, pending }: Signals, error: unknown): void {
  if (Atomics.compareExchange(failure, 0, 0, 1) !== 0) return;
  let text = "a value that cannot be shown was thrown";
  try {
    text = String(error).slice(0, message.length) || "an empty message was thrown";
  } finally {
    for (let i = 0; i < text.length; i++) message[i] = text.charCodeAt(i);
    Atomics.store(failure, 1, text.length);
    Atomics.notify(pending, 0);
  }
}

export function finishTasks({ pending }: Signals, count: number): void {
  if (count > 0 && Atomics.sub(pending, 0, count) === count) Atomics.notify(pending, 0);
}

/** Waits while `cell[0]` is `value`, for at most `milliseconds`. Waking a sleeping thread is slow, so it spins first. */
export function awaitChange(cell: Int32Array, value: number, milliseconds: number): void {
  const SPINS = 100_000;
  for (let i = 0; i < SPINS; i++) if (Atomics.load(cell, 0) !== value) return;
  Atomics.wait(cell, 0, value, milliseconds);
}

/**
 * Runs a thread's own block of tasks, whose data are in its cache, and then those that others have not reached, from
 * the far end. A thread that is late for its round finds every task taken.
 */
export function takeTasks(
  signals: Signals,
  work: (task: number, command: number) => void,
  round: number,
  thread: number,
  threads: number,
): void {
  const { claims } = signals, tasks = claims.length, before = round - 1 | 0;
  const first = Math.floor(thread * tasks / threads), own = Math.floor((thread + 1) * tasks / threads) - first;
  let done = 0;
  for (let i = 0; i < tasks; i++) {
    const task = i < own ? first + i : (first + tasks - 1 - (i - own)) % tasks;
    if (Atomics.load(claims, task) !== before || Atomics.compareExchange(claims, task, before, round) !== before) {
      continue;
    }
    work(task, Atomics.load(signals.round, 1));
    done++;
  }
  finishTasks(signals, done);
}

/** The life of a worker. */
export function serve(
  signals: Signals,
  setup: () => (task: number, command: number) => void,
  thread: number,
  threads: number,
): void {
  // The caller is blocked and hears no events, so every way of ending a worker leaves word first.
  type Ends = Record<string, (...values: unknown[]) => unknown>;
  const host = globalThis as unknown as Record<string, Ends>;
  for (const [owner, name] of [[host.self, "close"], [host.Deno, "exit"], [host.process, "exit"]] as const) {
    if (typeof owner?.[name] !== "function") continue;
    owner[name] = () => {
      reportFailure(signals, `the worker ended itself by calling ${name}()`);
      throw new Error("The worker has ended");
    };
  }
  try {
    const work = setup();
    finishTasks(signals, 1);
    for (let seen = 0; Atomics.load(signals.round, 2) === 0;) {
      const round = Atomics.load(signals.round, 0);
      if (round === seen) awaitChange(signals.round, seen, Infinity);
      else takeTasks(signals, work, seen = round, thread, threads);
    }
  } catch (error) {
    reportFailure(signals, error);
  }
}
