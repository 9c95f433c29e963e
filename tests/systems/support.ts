// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { fromBlocks } from "../../lib/linalg/dense/blocks.ts";
import { Triplets } from "../../lib/linalg/sparse/build.ts";
import { diagonal, eig, identity, Matrix, sparse } from "../../lib/linalg/mod.ts";
import { frequencyResponse } from "../../lib/systems/mod.ts";
import { logSpaced } from "../../lib/systems/sweep.ts";
import { gains } from "../../lib/systems/transfer.ts";

export const gaussian = (random, m, n = m) => new Matrix(m, n, random.normals(m * n));

/** A stable system with a mass matrix, discrete if `dt` is given. */
export function randomSystem(random, n, m, p, dt?) {
  const F = gaussian(random, n),
    { values } = eig(F),
    E = identity(n).plus(gaussian(random, n).times(0.2 / Math.sqrt(n)));
  const stable = dt
    ? F.times(0.9 / Math.max(...values.map(({ re, im }) => Math.hypot(re, im))))
    : F.minus(identity(n).times(0.2 + Math.max(...values.map(({ re }) => re))));
  return { A: E.times(stable), B: gaussian(random, n, m), C: gaussian(random, p, n), D: gaussian(random, p, m), E, dt };
}

/** A port-Hamiltonian system, which is passive by construction. */
export function passiveSystem(random, n, m, feedthrough) {
  const J = gaussian(random, n), B = gaussian(random, n, m);
  const loss = diagonal(Array.from({ length: n }, (_, k) => 0.5 * 1.3 ** k));
  return { A: J.minus(J.transpose()).minus(loss), B, C: B.transpose(), D: identity(m).times(feedthrough) };
}

/** A sparse system with the given real poles, or pairs [re, im], in which B and C are all ones. */
export function modalSystem(modes) {
  const entries = [];
  let n = 0;
  for (const mode of modes) {
    const [re, im] = [mode].flat();
    entries.push([n, n, re]);
    if (im) entries.push([n, n + 1, im], [n + 1, n, -im], [n + 1, n + 1, re]);
    n += im ? 2 : 1;
  }
  return { A: sparse({ rows: n, cols: n, entries }), B: new Array(n).fill(1), C: new Array(n).fill(1) };
}

/** The largest gain of G, or of G − H, on a grid. */
export function sampledGain(G, H?, frequencies = logSpaced(1e-3, 1e3, 300)) {
  const other = H && frequencyResponse(H, frequencies);
  return Math.max(...frequencyResponse(G, frequencies).map((value, k) => gains(H ? value.minus(other[k]) : value)[0]));
}

/** G − H as one sparse system. */
export function difference(G, H) {
  const n = G.A.rows, order = n + H.A.rows;
  const joined = (P, Q) => {
    const triplets = new Triplets(order, order);
    triplets.addBlock(0, 0, P);
    triplets.addBlock(n, n, Q);
    return triplets.toSparse();
  };
  return {
    A: joined(G.A, H.A),
    E: G.E && joined(G.E, identity(H.A.rows)),
    B: fromBlocks([[G.B.toDense()], [H.B]]),
    C: fromBlocks([[G.C.toDense(), H.C.times(-1)]]),
    D: G.D?.minus(H.D),
    dt: G.dt,
  };
}
