import { fold, OP } from "./operations.ts";

/** A node of a graph, by its number. Operands always have smaller numbers than their users. */
export type Node = number;

/** Stands for an operand that an operation does not take. */
export const NONE: Node = -1;

function grown<T extends Int32Array | Uint8Array | Float64Array>(old: T, fresh: T): T {
  fresh.set(old);
  return fresh;
}

function hash(op: number, a: Node, b: Node, c: Node): number {
  const h = Math.imul(a, 0x9e3779b1) ^ Math.imul(b + (op << 24), 0x85ebca6b) ^ Math.imul(c, 0xc2b2ae35);
  return h ^ (h >>> 15);
}

/** The nodes of a graph, each stored once. The arrays are replaced as they grow: do not keep them while building. */
export class NodeStore {
  size = 0;
  ops: Uint8Array = new Uint8Array(64);
  /** Three for each node. */
  operands: Int32Array = new Int32Array(3 * 64);
  /** The values of the constants. */
  values: Float64Array = new Float64Array(64);
  /** 1 where a branch that is not taken makes the node exactly zero. */
  gated: Uint8Array = new Uint8Array(64);
  #constants = new Map<number, Node>();
  /**
   * A node is filed under its newest operand, which is likely to be in the cache. Each node has room for two such users.
   * Further ones go to the table, which is open-addressed and at most half full.
   */
  #users: Int32Array = new Int32Array(2 * 64);
  #table: Int32Array = new Int32Array(64).fill(NONE);
  #tableCount = 0;

  constant(value: number): Node {
    let node = this.#constants.get(value);
    if (node === undefined) {
      node = this.#append(OP.constant, NONE, NONE, NONE);
      this.values[node] = value + 0;
      this.#constants.set(value, node);
    }
    return node;
  }

  /** A new unknown: a variable, a parameter, a weight or a direction. Names are kept outside the graph. */
  symbol(): Node {
    return this.#append(OP.symbol, NONE, NONE, NONE);
  }

  symbols(count: number): Node[] {
    return Array.from({ length: count }, () => this.symbol());
  }

  /** The value of a node that is a constant. */
  constantValue(node: Node): number | undefined {
    return this.ops[node] === OP.constant ? this.values[node] : undefined;
  }

  /** The node of an operation: a constant if its operands are, and the existing node if there is one. */
  protected intern(op: number, a: Node, b: Node = NONE, c: Node = NONE): Node {
    const { ops, values } = this, constant = OP.constant;
    if (ops[a] === constant && (b === NONE || ops[b] === constant) && (c === NONE || ops[c] === constant)) {
      return this.constant(fold(op, values[a], b === NONE ? 0 : values[b], c === NONE ? 0 : values[c]));
    }
    const first = 2 * Math.max(a, b, c);
    for (let k = first; k < first + 2; k++) {
      // Node 0 uses nothing, so 0 marks a free place.
      if (this.#users[k] === 0) {
        const node = this.#append(op, a, b, c);
        return this.#users[k] = node;
      }
      if (this.#matches(this.#users[k], op, a, b, c)) return this.#users[k];
    }
    const slot = this.#slot(op, a, b, c);
    if (this.#table[slot] !== NONE) return this.#table[slot];
    const node = this.#table[slot] = this.#append(op, a, b, c);
    if (2 * ++this.#tableCount > this.#table.length) this.#growTable();
    return node;
  }

  #matches(node: Node, op: number, a: Node, b: Node, c: Node): boolean {
    const { operands } = this, k = 3 * node;
    return this.ops[node] === op && operands[k] === a && operands[k + 1] === b && operands[k + 2] === c;
  }

  /** Where the table holds this operation, or would. */
  #slot(op: number, a: Node, b: Node, c: Node): number {
    const table = this.#table, mask = table.length - 1;
    let slot = hash(op, a, b, c) & mask;
    while (table[slot] !== NONE && !this.#matches(table[slot], op, a, b, c)) slot = (slot + 1) & mask;
    return slot;
  }

  #growTable(): void {
    const old = this.#table, { ops, operands } = this;
    this.#table = new Int32Array(4 * old.length).fill(NONE);
    for (const node of old) {
      if (node === NONE) continue;
      this.#table[this.#slot(ops[node], operands[3 * node], operands[3 * node + 1], operands[3 * node + 2])] = node;
    }
  }

  #append(op: number, a: Node, b: Node, c: Node): Node {
    if (this.size === this.ops.length) this.#grow(2 * this.size);
    const node = this.size++;
    this.ops[node] = op;
    this.operands[3 * node] = a;
    this.operands[3 * node + 1] = b;
    this.operands[3 * node + 2] = c;
    const { gated } = this;
    if (op === OP.select || op === OP.gate) gated[node] = 1;
    else if (op === OP.add || op === OP.subtract) gated[node] = gated[a] & gated[b];
    else if (op === OP.negate) gated[node] = gated[a];
    return node;
  }

  #grow(capacity: number): void {
    this.ops = grown(this.ops, new Uint8Array(capacity));
    this.operands = grown(this.operands, new Int32Array(3 * capacity));
    this.values = grown(this.values, new Float64Array(capacity));
    this.gated = grown(this.gated, new Uint8Array(capacity));
    this.#users = grown(this.#users, new Int32Array(2 * capacity));
  }
}
