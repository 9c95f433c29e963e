import { axpy } from "../../linalg/vector.ts";

/** An iterate, which stands for (x, s, y) / τ, or a step. Without the homogeneous embedding τ = 1 and κ = 0. */
export class Point {
  readonly x: Float64Array;
  readonly s: Float64Array;
  readonly y: Float64Array;
  tau = 1;
  kappa = 0;

  constructor(variables: number, rows: number) {
    this.x = new Float64Array(variables);
    this.s = new Float64Array(rows);
    this.y = new Float64Array(rows);
  }

  copy(other: Point): void {
    this.x.set(other.x);
    this.s.set(other.s);
    this.y.set(other.y);
    this.tau = other.tau;
    this.kappa = other.kappa;
  }

  advance(step: Point, primalLength: number, dualLength: number): void {
    axpy(primalLength, step.x, this.x);
    axpy(primalLength, step.s, this.s);
    axpy(dualLength, step.y, this.y);
    this.tau += primalLength * step.tau;
    this.kappa += dualLength * step.kappa;
  }
}
