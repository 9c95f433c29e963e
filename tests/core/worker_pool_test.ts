// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { sharedVector, workerPool } from "../../lib/core/worker_pool.ts";
import { permissionTest } from "../support/data.ts";

Deno.test("every task runs once in every round, with that round's command", () => {
  for (const [workers, tasks] of [[1, 3], [2, 7], [3, 2]]) {
    const sums = sharedVector(tasks);
    using pool = workerPool({ workers, tasks, data: sums, setup: (sums) => (i, command) => sums[i] += command });
    for (let round = 1; round <= 2000; round++) {
      pool.run(round);
      assert(sums.every((sum) => sum === round * (round + 1) / 2));
    }
  }
});

/** Holds the caller's thread until a worker has taken a task, and then lets that worker do `action`. */
function meet(flag, thread, action) {
  if (thread === 0) Atomics.wait(flag, 0, 0, 20_000);
  else Atomics.store(flag, 0, 1), Atomics.notify(flag, 0), action();
}

const poolOf = (setup, timeout?) =>
  workerPool({ workers: 2, tasks: 2, data: new Int32Array(new SharedArrayBuffer(8)), helpers: [meet], setup, timeout });

Deno.test("a worker really runs beside the caller", () => {
  const flag = new Int32Array(new SharedArrayBuffer(8));
  const setup = (flag, thread) => () => meet(flag, thread, () => flag[1] = thread);
  using pool = workerPool({ workers: 2, tasks: 2, data: flag, helpers: [meet], setup });
  pool.run();
  assertEquals(flag[1], 1);
});

Deno.test("a worker that throws, exits or hangs gives an error, and so does every later round", () => {
  const cases = [
    [(flag, thread) => () => meet(flag, thread, () => BigInt(0.5)), "RangeError"],
    [(flag, thread) => () => meet(flag, thread, () => Deno.exit(1)), "ended itself"],
    [(flag, thread) => () => meet(flag, thread, () => process.exit(1)), "ended itself"],
    [(flag, thread) => () => meet(flag, thread, () => Atomics.wait(flag, 1, 0)), "died or hung", 0.2],
  ];
  for (const [setup, words, timeout] of cases) {
    using pool = poolOf(setup, timeout);
    assertThrows(() => pool.run(), Error, words);
    assertThrows(() => pool.run(), Error, words);
  }
});

Deno.test("a setup that uses a name from outside fails at once", () => {
  const outside = 2;
  assertThrows(() => poolOf(() => (outside + 1, () => {})), Error, "outside is not defined");
});

Deno.test("bad arguments and a disposed pool are refused", () => {
  const good = { workers: 1, tasks: 1, data: 0, setup: () => () => {} };
  assertThrows(() => workerPool({ ...good, workers: 0 }), RangeError, "workers");
  assertThrows(() => workerPool({ ...good, helpers: [() => {}] }), TypeError, "must have a name");
  assertThrows(() => workerPool({ ...good, setup: () => 1 }), TypeError, "must return a function");
  const pool = workerPool(good);
  assertThrows(() => pool.run(0.5), RangeError, "command");
  pool[Symbol.dispose]();
  assertThrows(() => pool.run(), Error, "disposed");
});

permissionTest(
  "a pool needs no permission, and a forgotten one lets the program end",
  ["read", "write", "run"],
  async () => {
    const module = new URL("../../lib/core/worker_pool.ts", import.meta.url),
      file = await Deno.makeTempFile({ suffix: ".js" });
    const program = `import { sharedVector, workerPool } from "${module}";
    const x = sharedVector(2);
    workerPool({ workers: 2, tasks: 2, data: x, setup: (x) => (i) => x[i] = i + 1 }).run();
    console.log(x.join());`;
    await Deno.writeTextFile(file, program);
    const args = ["run", "--no-prompt", "--no-config", file], signal = AbortSignal.timeout(30_000);
    const { code, stdout } = await new Deno.Command(Deno.execPath(), { args, signal }).output();
    await Deno.remove(file);
    assertEquals([code, new TextDecoder().decode(stdout).trim()], [0, "1,2"]);
  },
);
