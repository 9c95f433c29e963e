// Algorithm 1 of Massoudi, Opmeer and Reis (2017): the system's input-output map F in the orthonormal basis of L²
// that the shifts generate. It is block lower triangular, and each step adds a block row.
import { type Complex, modulus } from "../../../core/complex.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { stepGain, stepsOf } from "../step.ts";

/** The basis functions of one step obey φ′ = −Tφ, φ(0) = (gain, 0), with T = a or T = [2a, −radius; radius, 0]. */
interface Basis {
  size: 1 | 2;
  a: number;
  radius: number;
  gain: number;
}

/** Overwrites c, a 2 × 2 array by columns of which the leading part is used, with the x of Tᵢ·x + x·Tⱼᵀ = c. */
function solveSmallSylvester(i: Basis, j: Basis, c: Float64Array): void {
  if (i.size === 1 && j.size === 1) {
    c[0] /= i.a + j.a;
  } else if (i.size === 1 || j.size === 1) {
    const pair = i.size === 2 ? i : j, a = i.size === 2 ? j.a : i.a, second = i.size === 2 ? 1 : 2;
    const determinant = (2 * pair.a + a) * a + pair.radius ** 2, c0 = c[0], c1 = c[second];
    c[0] = (a * c0 + pair.radius * c1) / determinant;
    c[second] = ((2 * pair.a + a) * c1 - pair.radius * c0) / determinant;
  } else {
    // By Cayley and Hamilton, (sum·Tᵢ + gap·I)·x = Tᵢ·c − c·Tⱼᵀ + 2aⱼ·c.
    const sum = 2 * (i.a + j.a), gap = (j.radius - i.radius) * (j.radius + i.radius);
    const diagonal = 2 * i.a * sum + gap, off = sum * i.radius, determinant = diagonal * gap + off * off;
    const r0 = 2 * i.a * c[0] - i.radius * c[1] + j.radius * c[2];
    const r1 = i.radius * c[0] + j.radius * c[3];
    const r2 = sum * c[2] - i.radius * c[3] - j.radius * c[0];
    const r3 = i.radius * c[2] - j.radius * c[1] + 2 * j.a * c[3];
    c[0] = (gap * r0 + off * r1) / determinant;
    c[1] = (diagonal * r1 - off * r0) / determinant;
    c[2] = (gap * r2 + off * r3) / determinant;
    c[3] = (diagonal * r3 - off * r2) / determinant;
  }
}

/** The map F of a system with p outputs and m inputs, without its feedthrough D. */
export class InputOutputMap {
  readonly #bases: Basis[] = [];
  /** For each step j, the p × 2m sum over the rows l so far of gainₗ·Fₗⱼ. */
  readonly #sums: Float64Array[] = [];
  #steps = 0;

  constructor(readonly p: number, readonly m: number) {}

  /** The next block row, up to and with its diagonal block, from the step's shift and SB = Zᵀ·B. */
  extend(shift: Complex, SB: Matrix): Matrix {
    const { p, m } = this, c = new Float64Array(4);
    const own: Basis = { size: stepsOf(shift), a: -shift.re, radius: modulus(shift), gain: stepGain(shift) };
    this.#bases.push(own);
    this.#sums.push(new Float64Array(2 * p * m));
    this.#steps += own.size;
    const row = new Matrix(own.size * p, this.#steps * m), r = SB.data.slice(), height = row.rows;
    let left = 0;
    this.#bases.forEach((other, j) => {
      const sums = this.#sums[j];
      for (let input = 0; input < m; input++) {
        for (let output = 0; output < p; output++) {
          const channel = output + input * p, place = output + input * height;
          c.fill(0);
          for (let s = 0; s < own.size; s++) c[s] = r[place + s * p] * other.gain;
          for (let t = 0; t < other.size; t++) c[2 * t] -= own.gain * sums[channel + t * p * m];
          solveSmallSylvester(own, other, c);
          for (let s = 0; s < own.size; s++) r[place + s * p] -= c[s] * other.gain;
          for (let t = 0; t < other.size; t++) {
            sums[channel + t * p * m] += own.gain * c[2 * t];
            for (let s = 0; s < own.size; s++) row.data[place + s * p + (left + t * m) * height] = c[s + 2 * t];
          }
        }
      }
      left += other.size * m;
    });
    return row;
  }
}
