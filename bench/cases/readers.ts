// Reading files against SciPy and NumPy.
import { readCsv, readMat, readMatrixMarket, writeCsv, writeMat, writeMatrixMarket } from "../../lib/io/mod.ts";
import { Random } from "../../lib/core/random.ts";
import { type RealMatrix, storedValues } from "../../lib/linalg/arguments.ts";
import { Matrix } from "../../lib/linalg/dense/matrix.ts";
import { grid } from "../../tests/linalg/sparse/patterns.ts";
import type { Comparison, Sample } from "../case.ts";
import { pythonPeer } from "../peers/python.ts";

function compare(work: string, path: string, read: (path: string) => Promise<RealMatrix>, call: string): Comparison {
  const sample = async (): Promise<Sample> => {
    const started = performance.now(), A = await read(path), seconds = (performance.now() - started) / 1000;
    return { seconds, answer: storedValues(A).reduce((sum, value) => sum + Math.abs(value), 0) };
  };
  const job = { setup: "import numpy as np, scipy.io as io", work: `A = ${call}`, answer: "abs(A).sum()" };
  const peer = pythonPeer(call.slice(0, call.indexOf("(")), { ...job, inputs: { path } });
  return { work, ours: { name: "costate", sample }, peer, rounds: 3 };
}

export default async function* (): AsyncGenerator<Comparison> {
  const path = await Deno.makeTempFile({ suffix: ".mtx" });
  const sparse = grid(300), dense = new Matrix(20_000, 20, new Random(1).normals(400_000));
  try {
    await writeMatrixMarket(path, sparse);
    yield compare(`Matrix Market, ${sparse.values.length} entries`, path, readMatrixMarket, "io.mmread(path)");
    await writeMat(path, { A: dense });
    yield compare("compressed MAT, 20000 × 20", path, async () => (await readMat(path)).A, 'io.loadmat(path)["A"]');
    await writeCsv(path, dense);
    yield compare("CSV, 20000 × 20", path, readCsv, 'np.loadtxt(path, delimiter=",")');
  } finally {
    await Deno.remove(path);
  }
}
