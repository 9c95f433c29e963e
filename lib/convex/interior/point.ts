import { PLAIN_VECTORS, type Vectors } from "./vectors.ts";

/** An iterate, which stands for (x, s, y) / τ, or a step. Without the homogeneous embedding τ = 1 and κ = 0. */
export class Point {
  readonly x: Float64Array;
  readonly s: Float64Array;
  readonly y: Float64Array;
  tau = 1;
  kappa = 0;

  constructor(variables: number, rows: number, readonly vectors: Vectors = PLAIN_VECTORS) {
    this.x = vectors.zeros(variables);
    this.s = vectors.zeros(rows);
    this.y = vectors.zeros(rows);
  }

  copy(other: Point): void {
    this.x.set(other.x);
    this.s.set(other.s);
    this.y.set(other.y);
    this.tau = other.tau;
    this.kappa = other.kappa;
  }

  advance(step: Point, primalLength: number, dualLength: number): void {
    const { vectors, x, s, y } = this;
    vectors.add(x, primalLength, step.x, x);
    vectors.add(s, primalLength, step.s, s);
    vectors.add(y, dualLength, step.y, y);
    this.tau += primalLength * step.tau;
    this.kappa += dualLength * step.kappa;
  }
}
