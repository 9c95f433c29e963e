import { assertEquals, assertRejects } from "@std/assert";
import { type PythonJob, pythonPeer } from "../../bench/peers/python.ts";
import { complexMatrix, matrix, sparse } from "../../lib/linalg/mod.ts";
import { pythonTest } from "./support.ts";

async function answers(job: PythonJob, samples = 1): Promise<number[]> {
  const peer = pythonPeer("peer", job), found: number[] = [];
  try {
    while (found.length < samples) found.push((await peer.sample()).answer);
    return found;
  } finally {
    await peer.close?.();
  }
}

pythonTest("a Python peer is given every kind of input", ["numpy", "scipy"], async () => {
  const A = matrix([[1, 2, 3], [4, 5, 6]]), S = sparse([[0, 7, 0], [8, 0, 0]]);
  const x = Float64Array.of(9, 0.5, 0.25).subarray(1), empty = new Float64Array(0);
  const inputs = { A, S, empty, Z: complexMatrix(S, S.times(2)), x, n: 3, far: -Infinity };
  const work = `
    print("noise")
    A[0, 2] + 10 * S[1, 0] + 100 * Z[0, 1].imag + x[1] + len(range(n)) + len(empty) + (far < -1e308)`;
  assertEquals(await answers({ setup: "", work, inputs }), [3 + 80 + 1400 + 0.25 + 3 + 1]);
});

pythonTest("a Python peer keeps its process, on one thread", [], async () => {
  const setup = "import os; calls = 0", answer = "calls * int(os.environ['OPENBLAS_NUM_THREADS'])";
  assertEquals(await answers({ setup, work: "calls += 1", answer, repeats: 2 }, 2), [2, 4]);
});

pythonTest("a Python peer reports its error, and a module that it lacks", [], async () => {
  await assertRejects(() => answers({ setup: "", work: "1 / 0" }), Error, "ZeroDivisionError");
  const { missing } = pythonPeer("peer", { setup: "", work: "1", needs: ["json", "no_such_module"] });
  assertEquals(missing, "Python lacks no_such_module");
});
