// The two containers of the basis factorisation.

/** Rows or columns, listed by their number of entries. */
export class CountLists {
  /** The first member with each count, or −1. */
  readonly head: Int32Array;
  readonly next: Int32Array;
  readonly #previous: Int32Array;
  readonly #count: Int32Array;

  constructor(capacity: number) {
    this.head = new Int32Array(capacity + 1);
    this.next = new Int32Array(capacity);
    this.#previous = new Int32Array(capacity);
    this.#count = new Int32Array(capacity);
  }

  clear(): void {
    this.head.fill(-1);
    this.#count.fill(-1);
  }

  remove(k: number): void {
    if (this.#count[k] < 0) return;
    const before = this.#previous[k], after = this.next[k];
    if (before < 0) this.head[this.#count[k]] = after;
    else this.next[before] = after;
    if (after >= 0) this.#previous[after] = before;
    this.#count[k] = -1;
  }

  place(k: number, count: number): void {
    this.remove(k);
    const after = this.next[k] = this.head[count];
    if (after >= 0) this.#previous[after] = k;
    this.#previous[k] = -1;
    this.#count[k] = count;
    this.head[count] = k;
  }
}

/** A growing list of sparse vectors, each with a pivot and the pivot's place. */
export class PivotVectors {
  count = 0;
  entries = 0;
  readonly starts: Int32Array;
  readonly places: Int32Array;
  readonly pivots: Float64Array;
  indices: Int32Array = new Int32Array(64);
  values: Float64Array = new Float64Array(64);

  constructor(capacity: number) {
    this.starts = new Int32Array(capacity + 1);
    this.places = new Int32Array(capacity);
    this.pivots = new Float64Array(capacity);
  }

  clear(): void {
    this.count = this.entries = 0;
  }

  /** Adds an entry to the vector that is being written. */
  push(index: number, value: number): void {
    if (this.entries === this.values.length) {
      const { indices, values } = this;
      (this.indices = new Int32Array(2 * this.entries)).set(indices);
      (this.values = new Float64Array(2 * this.entries)).set(values);
    }
    this.indices[this.entries] = index;
    this.values[this.entries++] = value;
  }

  close(place: number, pivot: number): void {
    this.places[this.count] = place;
    this.pivots[this.count] = pivot;
    this.starts[++this.count] = this.entries;
  }
}
