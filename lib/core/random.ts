/** Seeded random numbers: xoshiro128** (Blackman and Vigna, 2021), the same on every machine. */
export class Random {
  readonly #state = new Uint32Array(4);

  constructor(seed = 1) {
    // A mixing function spreads the seed, so that neighbouring seeds give unrelated streams.
    let counter = seed + Math.imul(Math.floor(seed / 2 ** 32), 0x632be5ab);
    for (let i = 0; i < 4; i++) {
      let z = counter = (counter + 0x9e3779b9) | 0;
      z = Math.imul(z ^ (z >>> 16), 0x85ebca6b);
      z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
      this.#state[i] = z ^ (z >>> 16);
    }
  }

  #next(): number {
    const s = this.#state;
    const scaled = Math.imul(s[1], 5), shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = (s[3] << 11) | (s[3] >>> 21);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9) >>> 0;
  }

  /** Uniform on [low, high). */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * (((this.#next() >>> 5) * 2 ** 26 + (this.#next() >>> 6)) / 2 ** 53);
  }

  /** Uniform on 0, …, size − 1. */
  integer(size: number): number {
    return Math.floor(this.uniform() * size);
  }

  /** Standard normal. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** A vector of standard normal entries. */
  normals(length: number): Float64Array {
    return new Float64Array(length).map(() => this.normal());
  }
}
