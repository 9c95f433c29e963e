// The largest gain of a dense continuous system, by level sets (Boyd and Balakrishnan, 1990; Bruinsma and Steinbuch,
// 1990), with a local search between levels so that one or two Hamiltonians suffice (Benner and Mitchell, 2018).
import { modulus } from "../core/complex.ts";
import { hamiltonian } from "../equations/dense/hamiltonian.ts";
import { balance } from "../linalg/dense/balance.ts";
import { identity } from "../linalg/dense/build.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { multiply } from "../linalg/dense/product.ts";
import { schurValues } from "../linalg/dense/schur.ts";
import { singularValues } from "../linalg/dense/svd.ts";
import { frequencyRange, logSpaced } from "./sweep.ts";
import type { StateSpace } from "./system.ts";
import { gains, responseOf } from "./transfer.ts";

/** A gain and the frequency, possibly infinite, at which it is reached. */
export interface Peak {
  gain: number;
  frequency: number;
}

/** No frequency has a gain this share above the answer. */
export const PEAK_TOLERANCE = 1e-10;
const FIRST_POINTS = 30, RESONANCES = 60, MOST_LEVELS = 50;
const GOLDEN = (3 - Math.sqrt(5)) / 2;

/** The best of some frequencies, improved by golden sections between its neighbours. */
function climb(gainAt: (frequency: number) => number, frequencies: number[]): Peak {
  const points = [...new Set(frequencies)].sort((a, b) => a - b), values = points.map(gainAt);
  const top = values.reduce((best, value, k) => value > values[best] ? k : best, 0);
  let frequency = points[top], gain = values[top];
  let low = points[top - 1] ?? 0, high = points[top + 1] ?? 2 * frequency;
  let gainLow = values[top - 1] ?? 0, gainHigh = values[top + 1] ?? 0;
  for (let step = 0; step < 80 && gain - Math.min(gainLow, gainHigh) > 1e-14 * gain; step++) {
    const rightwards = high - frequency > frequency - low;
    const trial = frequency + GOLDEN * ((rightwards ? high : low) - frequency), value = gainAt(trial);
    const better = value > gain, [end, endGain] = better ? [frequency, gain] : [trial, value];
    if (better === rightwards) [low, gainLow] = [end, endGain];
    else [high, gainHigh] = [end, endGain];
    if (better) [frequency, gain] = [trial, value];
  }
  return { gain, frequency };
}

/**
 * Frequencies that include all at which a singular value of G equals `level`: the Hamiltonian's imaginary eigenvalues.
 * Rounding moves those off the axis, so the test is generous. A false one costs only an evaluation of G.
 */
function crossings({ A, B, C, D }: StateSpace, level: number): number[] {
  const scale = Math.sqrt(C.norm() / B.norm() / level), c = C.times(1 / (scale * level)), d = D.times(1 / level);
  const R = multiply(d, d, "TN").minus(identity(d.cols));
  const data = { A, B: B.times(scale), Q: multiply(c, c, "TN"), R, S: multiply(c, d, "TN"), discrete: false };
  const H = balance(hamiltonian(data)).B, noise = 1e4 * Number.EPSILON * H.norm();
  return schurValues(H).filter(({ re, im }) => im >= 0 && Math.abs(re) <= 0.01 * im + noise).map(({ im }) => im);
}

/** The supremum of the largest singular value of G(iω), whether or not the system is stable. */
export function peakGain(system: StateSpace): Peak {
  const response = responseOf(system), gainAt = (frequency: number): number => gains(response(frequency))[0] ?? 0;
  const poles = eigenvalues(system.A).filter((pole) => pole.im >= 0 && modulus(pole) > 0);
  const resonances = poles.filter(({ im }) => im > 0).sort((a, b) => Math.abs(a.re) - Math.abs(b.re));
  const start = logSpaced(...frequencyRange(poles), FIRST_POINTS);
  let peak = climb(gainAt, [0, ...start, ...resonances.slice(0, RESONANCES).map(({ im }) => im)]);
  const direct = singularValues(system.D)[0] ?? 0;
  if (direct > peak.gain) peak = { gain: direct, frequency: Infinity };
  if (peak.gain === 0 || peak.gain === Infinity || system.B.norm() * system.C.norm() === 0) return peak;
  for (let round = 0; round < MOST_LEVELS; round++) {
    const level = peak.gain * (1 + PEAK_TOLERANCE), ends = crossings(system, level).sort((a, b) => a - b);
    if (ends.length === 0) break;
    // Just above the gain at infinity, the last crossing is so far out that rounding may lose it.
    ends.push(4 * ends[ends.length - 1]);
    const middles = ends.map((end, k) => k > 0 && ends[k - 1] > 0 ? Math.sqrt(end * ends[k - 1]) : end / 2);
    const found = climb(gainAt, [...ends, ...middles]);
    if (found.gain > peak.gain) peak = found;
    if (!(found.gain > level && found.gain < Infinity)) break;
  }
  return peak;
}
