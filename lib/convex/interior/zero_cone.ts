import type { Cone } from "./cone.ts";

/** Equations: s = 0, y is free and W = 0. */
export class ZeroCone implements Cone {
  readonly degree = 0;

  constructor(readonly start: number, readonly size: number) {}

  margin(): number {
    return Infinity;
  }

  shift(): void {}

  resetScaling(): void {}

  updateScaling(): boolean {
    return true;
  }

  correctorOffset(
    _s: unknown,
    _ds: unknown,
    _dy: unknown,
    _weight: number,
    _target: number,
    offset: Float64Array,
  ): void {
    offset.fill(0, this.start, this.start + this.size);
  }

  slackStep(_dy: unknown, _offset: unknown, ds: Float64Array): void {
    ds.fill(0, this.start, this.start + this.size);
  }

  primalStepLength(_s: unknown, _ds: unknown, limit: number): number {
    return limit;
  }

  dualStepLength(_y: unknown, _dy: unknown, limit: number): number {
    return limit;
  }
}
