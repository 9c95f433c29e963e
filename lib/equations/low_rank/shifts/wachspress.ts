import type { Complex } from "../../../core/complex.ts";

/**
 * Jacobi's dn(fraction·K) for the complementary modulus k′ and a fraction up to ½, by the arithmetic-geometric mean
 * (Abramowitz and Stegun, 16.4).
 */
function jacobiDn(fraction: number, complement: number): number {
  const ratios: number[] = [];
  for (let a = 1, b = complement; a - b > Number.EPSILON * a; [a, b] = [(a + b) / 2, Math.sqrt(a * b)]) {
    ratios.push((a - b) / (a + b));
  }
  let amplitude = 2 ** ratios.length * fraction * Math.PI / 2;
  for (const ratio of ratios.reverse()) amplitude = (amplitude + Math.asin(ratio * Math.sin(amplitude))) / 2;
  return Math.hypot(Math.cos(amplitude), complement * Math.sin(amplitude));
}

/** Wachspress's `count` optimal shifts for a real spectrum in [−high, −low], smallest modulus first. */
export function wachspressShifts(low: number, high: number, count: number): Complex[] {
  return Array.from({ length: count }, (_, j) => {
    // dn(u)·dn(K − u) = k′, and the half nearer zero is the one that is computed accurately.
    const fraction = (j + 0.5) / count, dn = jacobiDn(Math.min(fraction, 1 - fraction), low / high);
    return { re: fraction < 0.5 ? -low / dn : -high * dn, im: 0 };
  });
}
