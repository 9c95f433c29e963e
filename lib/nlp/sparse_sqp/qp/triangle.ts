// An upper triangular factor R that grows, shrinks and takes rank-one changes, each in O(size²).

export class Triangle {
  size = 0;
  readonly rows: Float64Array[] = [];

  /** Adds a column, of which `above` has the entries over the diagonal. */
  append(above: Float64Array | undefined, diagonal: number): void {
    const { rows } = this, k = this.size++;
    if (k === rows.length) {
      const capacity = Math.max(8, Math.ceil(1.5 * k));
      for (let i = 0; i < capacity; i++) {
        const row = new Float64Array(capacity);
        if (i < k) row.set(rows[i]);
        rows[i] = row;
      }
    }
    for (let i = 0; i < k; i++) rows[i][k] = above ? above[i] : 0;
    rows[k].fill(0, 0, k)[k] = diagonal;
  }

  /** Deletes column k. */
  remove(k: number): void {
    const size = this.size--;
    for (let i = 0; i < size; i++) {
      const from = Math.max(k + 1, i);
      this.rows[i].copyWithin(from - 1, from, size);
    }
    for (let i = k; i < this.size; i++) this.#clearBelow(i);
  }

  /** Replaces R by the triangular factor of R + u vᵀ. It overwrites u. */
  addRankOne(u: Float64Array, v: Float64Array): void {
    let last = this.size - 1;
    while (last > 0 && u[last] === 0) last--;
    for (let i = last - 1; i >= 0; i--) u[i] = this.#rotate(i, u[i], u[i + 1]);
    for (let j = 0; j < this.size; j++) this.rows[0][j] += u[0] * v[j];
    for (let i = 0; i < last; i++) this.#clearBelow(i);
  }

  /** Adds sign·v vᵀ to RᵀR. False if that is not positive definite. */
  modify(sign: 1 | -1, v: Float64Array, work: Float64Array): boolean {
    let squares = 0;
    for (let i = 0; i < this.size; i++) work[i] = v[i];
    this.solveTransposed(work);
    for (let i = 0; i < this.size; i++) squares += work[i] ** 2;
    const remainder = 1 + sign * squares;
    if (!(remainder > 1e-8 && remainder < Infinity)) return false;
    for (let i = 0; i < this.size; i++) work[i] *= sign / (1 + Math.sqrt(remainder));
    this.addRankOne(work, v);
    return true;
  }

  /** x ← R⁻¹x, for the leading block of the given size. */
  solve(x: Float64Array, size: number = this.size): void {
    for (let i = size - 1; i >= 0; i--) {
      const row = this.rows[i];
      let sum = x[i];
      for (let j = i + 1; j < size; j++) sum -= row[j] * x[j];
      x[i] = sum / row[i];
    }
  }

  /** x ← R⁻ᵀx. */
  solveTransposed(x: Float64Array): void {
    for (let i = 0, { size } = this; i < size; i++) {
      const row = this.rows[i], t = x[i] /= row[i];
      if (t !== 0) { for (let j = i + 1; j < size; j++) x[j] -= row[j] * t; }
    }
  }

  #clearBelow(i: number): void {
    this.#rotate(i, this.rows[i][i], this.rows[i + 1][i]);
    this.rows[i + 1][i] = 0;
  }

  /** Applies to rows i and i + 1 the rotation that takes (a, b) to (r, 0), and returns r. */
  #rotate(i: number, a: number, b: number): number {
    if (b === 0) return a;
    const r = Math.hypot(a, b), c = a / r, s = b / r, top = this.rows[i], bottom = this.rows[i + 1];
    for (let j = i, { size } = this; j < size; j++) {
      const t = top[j];
      top[j] = c * t + s * bottom[j];
      bottom[j] = c * bottom[j] - s * t;
    }
    return r;
  }
}
