// Frequencies at which a system is worth drawing.
import { type Complex, modulus } from "../core/complex.ts";
import { innerValues } from "../equations/low_rank/spectrum.ts";
import { eigenvalues } from "../linalg/dense/eig.ts";
import { EquilibratedLu } from "../linalg/dense/equilibrated_lu.ts";
import { continuousPole } from "./poles.ts";
import { isLarge, type System } from "./system.ts";
import { type Response, shiftedPencil } from "./transfer.ts";

export interface Sample {
  frequency: number;
  G: Response;
}

const FIRST_POINTS = 80, MOST_POINTS = 800, HALVINGS = 6;
/** Neighbouring samples that differ by more than this share, beyond their trend, get one more between them. */
const LARGEST_BEND = 0.02;

/** `count` numbers from `low` to `high`, in equal ratios. */
export function logSpaced(low: number, high: number, count: number): number[] {
  return Array.from({ length: count }, (_, k) => k === count - 1 ? high : low * (high / low) ** (k / (count - 1)));
}

/** The poles in continuous terms, or for a large system or a singular E some estimates from both ends. */
export function landmarks(system: System): Complex[] {
  const { A, E, dt } = system, scale = A.norm() / (E ? E.norm() : Math.sqrt(A.rows));
  const factors = E && !isLarge(system) ? new EquilibratedLu(E.toDense()) : undefined;
  let values: Complex[];
  if (isLarge(system) || (factors && factors.reciprocalCondition() < Number.EPSILON)) {
    const pencil = shiftedPencil(system), centers = dt ? [1 + 1e-9] : [1e-9 * scale, scale];
    values = centers.flatMap((center) => innerValues(pencil, center)).filter((value) => modulus(value) < 1e3 * scale);
  } else values = eigenvalues(factors ? factors.solve(A.toDense()) : A.toDense());
  const poles = values.map((value) => continuousPole(value, dt)).filter((pole) => modulus(pole) < Infinity);
  const fastest = poles.reduce((most, pole) => Math.max(most, modulus(pole)), dt ? 1 / dt : 0);
  return poles.filter((pole) => modulus(pole) > 1e-12 * fastest);
}

/** Whole decades that hold the poles with room to spare. */
export function frequencyRange(poles: readonly Complex[]): [number, number] {
  const exponents = poles.length ? poles.map((pole) => Math.log10(modulus(pole))) : [0];
  return [10 ** Math.floor(Math.min(...exponents) - 0.7), 10 ** Math.ceil(Math.max(...exponents) + 0.7)];
}

/** How far the middle sample lies from the geometric interpolant of its neighbours, at worst over the entries. */
function bend(before: Sample, here: Sample, after: Sample): number {
  const share = Math.log(here.frequency / before.frequency) / Math.log(after.frequency / before.frequency);
  return here.G.re.data.reduce((worst, _, k) => {
    const [a, b, c] = [before, here, after].map(({ G }) => Math.log(Math.hypot(G.re.data[k], G.im.data[k])));
    return Math.max(worst, Math.abs(b - a - share * (c - a)) || 0);
  }, 0);
}

/** Samples from `low` to `high`, with more at each resonance among `poles` and wherever the gain bends. */
export function sweep(
  sample: (frequency: number) => Sample,
  poles: readonly Complex[],
  low: number,
  high: number,
): Sample[] {
  const resonances = poles.filter(({ re, im }) => im > Math.max(low, 5 * Math.abs(re)) && im < high)
    .slice(0, MOST_POINTS / 2).map(({ re, im }) => im * (Math.abs(re) < 1e-6 * im ? 1 + 1e-4 : 1));
  let samples = [...new Set([...logSpaced(low, high, FIRST_POINTS), ...resonances])].sort((a, b) => a - b).map(sample);
  for (let pass = 0; pass < HALVINGS; pass++) {
    const bends = samples.map((here, k) =>
      k > 0 && k + 1 < samples.length ? bend(samples[k - 1], here, samples[k + 1]) : 0
    );
    const added = samples.slice(1)
      .map(({ frequency }, k) => ({
        at: Math.sqrt(frequency * samples[k].frequency),
        need: Math.max(bends[k], bends[k + 1]),
      }))
      .filter(({ need }) => need > LARGEST_BEND).sort((a, b) => b.need - a.need)
      .slice(0, Math.max(0, MOST_POINTS - samples.length));
    samples = [...samples, ...added.map(({ at }) => sample(at))].sort((a, b) => a.frequency - b.frequency);
  }
  return samples;
}
