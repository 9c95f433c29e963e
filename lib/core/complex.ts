/** A complex number, in the shape that mathjs uses. */
export interface Complex {
  /** Real part. */
  re: number;
  /** Imaginary part. */
  im: number;
}

export function modulus(z: Complex): number {
  return Math.hypot(z.re, z.im);
}

export function conjugate(z: Complex): Complex {
  return { re: z.re, im: 0 - z.im };
}

export function multiplyComplex(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

/** Smith's (1962) division, which never squares an operand and so cannot overflow early. */
export function divideComplex(a: Complex, b: Complex): Complex {
  if (Math.abs(b.re) >= Math.abs(b.im)) {
    const ratio = b.im / b.re, scale = b.re + b.im * ratio;
    return { re: (a.re + a.im * ratio) / scale, im: (a.im - a.re * ratio) / scale };
  }
  const ratio = b.re / b.im, scale = b.re * ratio + b.im;
  return { re: (a.re * ratio + a.im) / scale, im: (a.im * ratio - a.re) / scale };
}

export function isComplex(value: unknown): value is Complex {
  const z = value as Partial<Complex> | null | undefined;
  return typeof z?.re === "number" && typeof z.im === "number";
}
