// Approximate minimum degree on the quotient graph (Amestoy, Davis and Duff, 1996).
import { type Graph, NONE } from "./graph.ts";

/** Variables by degree, in doubly linked lists. */
class DegreeLists {
  readonly #first: Int32Array;
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  #least = 0;

  constructor(size: number) {
    this.#first = new Int32Array(size + 1).fill(NONE);
    this.#next = new Int32Array(size);
    this.#previous = new Int32Array(size);
  }

  insert(v: number, degree: number): void {
    const next = this.#first[degree];
    this.#next[v] = next;
    this.#previous[v] = NONE;
    if (next !== NONE) this.#previous[next] = v;
    this.#first[degree] = v;
    if (degree < this.#least) this.#least = degree;
  }

  remove(v: number, degree: number): void {
    const next = this.#next[v], previous = this.#previous[v];
    if (next !== NONE) this.#previous[next] = previous;
    if (previous !== NONE) this.#next[previous] = next;
    else this.#first[degree] = next;
  }

  takeLeast(): number {
    while (this.#first[this.#least] === NONE) this.#least++;
    const v = this.#first[this.#least];
    this.remove(v, this.#least);
    return v;
  }
}

/**
 * A node is a variable until it is eliminated, and then an element: the clique that its elimination left. A variable
 * lists its elements and then its variables; an element lists its variables. Dead entries are dropped when met.
 */
class QuotientGraph {
  readonly order: Int32Array;
  #ordered = 0;
  /** Variables still to be eliminated, not counting the dense ones. */
  remaining = 0;
  #lists: Int32Array;
  #used: number;
  readonly #start: Int32Array;
  readonly #length: Int32Array;
  readonly #elementCount: Int32Array;
  /** How many variables a supervariable stands for: negated while it is in the pivot's element, and 0 once gone. */
  readonly #weight: Int32Array;
  /** The variables of a supervariable form a ring. */
  readonly #nextTwin: Int32Array;
  /** A bound on a variable's external degree; for an element, its weight, or 0 once it is absorbed. */
  readonly #degree: Int32Array;
  /** The weight of an element outside the pivot's element, valid if `#measuredBy` is the pivot. */
  readonly #outside: Int32Array;
  readonly #measuredBy: Int32Array;
  readonly #hash: Int32Array;
  readonly #firstWithHash: Int32Array;
  readonly #nextWithHash: Int32Array;
  readonly #mark: Float64Array;
  #stamp = 0;
  readonly #byDegree: DegreeLists;

  constructor({ size, starts, neighbours }: Graph, denseDegree: number) {
    this.order = new Int32Array(size);
    this.#lists = new Int32Array(2 * neighbours.length + size);
    this.#lists.set(neighbours);
    this.#used = neighbours.length;
    this.#start = starts.slice(0, size);
    this.#length = new Int32Array(size);
    this.#elementCount = new Int32Array(size);
    this.#weight = new Int32Array(size);
    this.#nextTwin = new Int32Array(size);
    this.#degree = new Int32Array(size);
    this.#outside = new Int32Array(size);
    this.#measuredBy = new Int32Array(size).fill(NONE);
    this.#hash = new Int32Array(size);
    this.#firstWithHash = new Int32Array(2 ** (32 - Math.clz32(size))).fill(NONE);
    this.#nextWithHash = new Int32Array(size);
    this.#mark = new Float64Array(size);
    this.#byDegree = new DegreeLists(size);
    for (let v = size - 1, last = size; v >= 0; v--) {
      this.#length[v] = starts[v + 1] - starts[v];
      this.#nextTwin[v] = v;
      if (this.#length[v] > denseDegree) this.order[--last] = v;
      else this.remaining += this.#weight[v] = 1;
    }
    for (let v = 0; v < size; v++) {
      if (this.#weight[v] === 0) continue;
      for (let k = starts[v]; k < starts[v + 1]; k++) this.#degree[v] += this.#weight[neighbours[k]];
      this.#byDegree.insert(v, this.#degree[v]);
    }
  }

  eliminateLeast(): void {
    const pivot = this.#byDegree.takeLeast();
    this.#emit(pivot);
    this.#formElement(pivot);
    const first = this.#start[pivot], end = this.#used;
    for (let k = first; k < end; k++) this.#measureElements(this.#lists[k], pivot);
    for (let k = first; k < end; k++) this.#updateVariable(this.#lists[k], pivot);
    for (let k = first; k < end; k++) this.#mergeTwins(this.#lists[k]);
    this.#finishElement(pivot);
  }

  /** Gives a supervariable the next places in the order. */
  #emit(v: number): void {
    this.remaining -= Math.abs(this.#weight[v]);
    this.#weight[v] = 0;
    let twin = v;
    do this.order[this.#ordered++] = twin = this.#nextTwin[twin]; while (twin !== v);
  }

  /** The pivot's element is the union of its variables and of its elements, which it absorbs. */
  #formElement(pivot: number): void {
    if (this.#used + this.remaining > this.#lists.length) {
      const longer = new Int32Array(2 * this.#lists.length);
      longer.set(this.#lists);
      this.#lists = longer;
    }
    const first = this.#start[pivot], firstVariable = first + this.#elementCount[pivot];
    this.#start[pivot] = this.#used;
    this.#degree[pivot] = 0;
    for (let k = first; k < firstVariable; k++) {
      const element = this.#lists[k];
      if (this.#degree[element] === 0) continue;
      this.#collect(pivot, this.#start[element], this.#start[element] + this.#length[element]);
      this.#degree[element] = 0;
    }
    this.#collect(pivot, firstVariable, first + this.#length[pivot]);
  }

  #collect(pivot: number, first: number, end: number): void {
    const lists = this.#lists, weight = this.#weight, degree = this.#degree;
    for (let k = first; k < end; k++) {
      const v = lists[k];
      if (weight[v] <= 0) continue;
      degree[pivot] += weight[v];
      weight[v] = -weight[v];
      lists[this.#used++] = v;
      this.#byDegree.remove(v, degree[v]);
    }
  }

  /** Takes v, which is in the pivot's element, off the outside weight of its other elements (Algorithm 2). */
  #measureElements(v: number, pivot: number): void {
    const lists = this.#lists, outside = this.#outside, measuredBy = this.#measuredBy, weight = -this.#weight[v];
    for (let k = this.#start[v], end = k + this.#elementCount[v]; k < end; k++) {
      const element = lists[k];
      outside[element] = (measuredBy[element] === pivot ? outside[element] : this.#degree[element]) - weight;
      measuredBy[element] = pivot;
    }
  }

  /** Prunes the list of v, adds the pivot to it, and bounds its degree outside the pivot's element. */
  #updateVariable(v: number, pivot: number): void {
    const lists = this.#lists, weight = this.#weight, degree = this.#degree, outside = this.#outside;
    const first = this.#start[v], firstVariable = first + this.#elementCount[v], end = first + this.#length[v];
    let kept = first, external = 0, hash = 0;
    for (let k = first; k < firstVariable; k++) {
      const element = lists[k];
      if (outside[element] > 0) {
        external += outside[element];
        hash = (hash + element) | 0;
        lists[kept++] = element;
      } else degree[element] = 0; // Aggressive absorption: it lies within the pivot's element.
    }
    const afterElements = kept;
    for (let k = firstVariable; k < end; k++) {
      const other = lists[k];
      if (weight[other] <= 0) continue;
      external += weight[other];
      hash = (hash + other) | 0;
      lists[kept++] = other;
    }
    if (external === 0) {
      // Mass elimination: v has no neighbour outside the element, so it follows the pivot without fill.
      degree[pivot] += weight[v];
      return this.#emit(v);
    }
    // There is room, as v has lost either the pivot as a variable or an element that the pivot absorbed.
    lists[kept] = lists[afterElements];
    lists[afterElements] = lists[first];
    lists[first] = pivot;
    this.#length[v] = kept + 1 - first;
    this.#elementCount[v] = afterElements + 1 - first;
    degree[v] = Math.min(degree[v], external);
    this.#hash[v] = hash &= this.#firstWithHash.length - 1;
    this.#nextWithHash[v] = this.#firstWithHash[hash];
    this.#firstWithHash[hash] = v;
  }

  /** Among the variables that share a hash with `member`, joins those that have the same list. */
  #mergeTwins(member: number): void {
    const weight = this.#weight, next = this.#nextWithHash, nextTwin = this.#nextTwin;
    if (weight[member] === 0) return;
    const head = this.#firstWithHash[this.#hash[member]];
    this.#firstWithHash[this.#hash[member]] = NONE;
    for (let v = head; v !== NONE && next[v] !== NONE; v = next[v]) {
      const stamp = ++this.#stamp;
      for (let k = this.#start[v], end = k + this.#length[v]; k < end; k++) this.#mark[this.#lists[k]] = stamp;
      for (let previous = v, other = next[v]; other !== NONE; other = next[other]) {
        if (this.#length[other] !== this.#length[v] || !this.#isAllMarked(other)) {
          previous = other;
          continue;
        }
        weight[v] += weight[other];
        weight[other] = 0;
        const afterV = nextTwin[v];
        nextTwin[v] = nextTwin[other];
        nextTwin[other] = afterV;
        next[previous] = next[other];
      }
    }
  }

  #isAllMarked(v: number): boolean {
    for (let k = this.#start[v], end = k + this.#length[v]; k < end; k++) {
      if (this.#mark[this.#lists[k]] !== this.#stamp) return false;
    }
    return true;
  }

  /** Files the element's surviving variables under their approximate degrees. */
  #finishElement(pivot: number): void {
    const lists = this.#lists, weight = this.#weight, degree = this.#degree;
    let kept = this.#start[pivot];
    for (let k = kept; k < this.#used; k++) {
      const v = lists[k];
      if (weight[v] === 0) continue;
      weight[v] = -weight[v];
      degree[v] = Math.min(degree[v] + degree[pivot], this.remaining) - weight[v];
      this.#byDegree.insert(v, degree[v]);
      lists[kept++] = v;
    }
    this.#length[pivot] = kept - this.#start[pivot];
    this.#used = kept;
  }
}

/** An order of elimination with little fill. Nodes with very many neighbours, which would make it slow, go last. */
export function minimumDegreeOrder(graph: Graph): Int32Array {
  const quotient = new QuotientGraph(graph, Math.max(16, 10 * Math.sqrt(graph.size)));
  while (quotient.remaining > 0) quotient.eliminateLeast();
  return quotient.order;
}
