import { type Elementary, OP } from "./operations.ts";
import { type Node, NodeStore } from "./store.ts";

export type { Node };

/**
 * An expression graph and its builder. Equal subexpressions become one node, constants are folded, and products with a
 * constant zero vanish, which is what makes derivatives sparse. Differentiate with ./derivatives.ts and ./sparse.ts,
 * and evaluate with ./compile.ts.
 */
export class Graph extends NodeStore {
  readonly zero: Node = this.constant(0);
  readonly one: Node = this.constant(1);
  readonly minusOne: Node = this.constant(-1);

  add(a: Node, b: Node): Node {
    if (a === this.zero) return b;
    if (b === this.zero) return a;
    if (this.ops[b] === OP.negate) return this.intern(OP.subtract, a, this.operands[3 * b]);
    if (this.ops[a] === OP.negate) return this.intern(OP.subtract, b, this.operands[3 * a]);
    return this.intern(OP.add, Math.min(a, b), Math.max(a, b));
  }

  subtract(a: Node, b: Node): Node {
    if (a === this.zero) return this.negate(b);
    return b === this.zero ? a : this.intern(OP.subtract, a, b);
  }

  negate(a: Node): Node {
    return this.ops[a] === OP.negate ? this.operands[3 * a] : this.intern(OP.negate, a);
  }

  multiply(a: Node, b: Node): Node {
    if (a === this.zero || b === this.zero) return this.zero;
    if (a === this.one) return b;
    if (b === this.one) return a;
    if (a === this.minusOne) return this.negate(b);
    if (b === this.minusOne) return this.negate(a);
    return a === b ? this.square(a) : this.intern(OP.multiply, Math.min(a, b), Math.max(a, b));
  }

  /** The product of a number and a node. */
  scale(factor: number, a: Node): Node {
    return this.multiply(this.constant(factor), a);
  }

  divide(a: Node, b: Node): Node {
    return b === this.one || (a === this.zero && b !== this.zero) ? a : this.intern(OP.divide, a, b);
  }

  square(a: Node): Node {
    return this.intern(OP.square, a);
  }

  power(a: Node, b: Node): Node {
    switch (this.constantValue(b)) {
      case -2:
        return this.divide(this.one, this.square(a));
      case -1:
        return this.divide(this.one, a);
      case 0:
        return this.one;
      case 0.5:
        return this.call("sqrt", a);
      case 1:
        return a;
      case 2:
        return this.square(a);
      case 3:
        return this.multiply(this.square(a), a);
      case 4:
        return this.square(this.square(a));
      default:
        return this.intern(OP.power, a, b);
    }
  }

  /** A function of one argument, such as `call("sin", x)`. */
  call(name: Elementary, a: Node): Node {
    return this.intern(OP[name], a);
  }

  atan2(y: Node, x: Node): Node {
    return this.intern(OP.atan2, y, x);
  }

  min(a: Node, b: Node): Node {
    return this.intern(OP.min, a, b);
  }

  max(a: Node, b: Node): Node {
    return this.intern(OP.max, a, b);
  }

  /** The nearest whole number, with halves rounded away from zero. */
  round(a: Node): Node {
    return this.call("trunc", this.add(a, this.scale(0.5, this.call("sign", a))));
  }

  /** The remainder of a / b with the sign of a, as C's fmod. */
  remainder(a: Node, b: Node): Node {
    return this.subtract(a, this.multiply(b, this.call("trunc", this.divide(a, b))));
  }

  /** 1 if a < b, and 0 if not. Swap the operands for a > b. */
  less(a: Node, b: Node): Node {
    return this.intern(OP.less, a, b);
  }

  lessOrEqual(a: Node, b: Node): Node {
    return this.intern(OP.lessOrEqual, a, b);
  }

  equal(a: Node, b: Node): Node {
    return this.intern(OP.equal, a, b);
  }

  not(a: Node): Node {
    return this.equal(a, this.zero);
  }

  and(a: Node, b: Node): Node {
    return this.select(a, this.not(this.not(b)), this.zero);
  }

  or(a: Node, b: Node): Node {
    return this.select(a, this.one, this.not(this.not(b)));
  }

  /** If-then-else. A NaN in the branch that is not taken reaches neither the value nor its derivatives. */
  select(condition: Node, whenTrue: Node, whenFalse: Node): Node {
    if (whenTrue === whenFalse || condition === this.one) return whenTrue;
    return condition === this.zero ? whenFalse : this.intern(OP.select, condition, whenTrue, whenFalse);
  }

  /** weight · a, but zero wherever the weight is, even if `a` is NaN or infinite there. */
  gate(weight: Node, a: Node): Node {
    const plain = this.ops[weight] === OP.constant || a === this.zero || a === this.one || a === this.minusOne;
    return plain ? this.multiply(weight, a) : this.intern(OP.gate, weight, a);
  }

  sum(terms: ArrayLike<Node>): Node {
    let total = this.zero;
    for (let i = 0; i < terms.length; i++) total = this.add(total, terms[i]);
    return total;
  }

  /** Σ aᵢ bᵢ. */
  dot(a: ArrayLike<Node>, b: ArrayLike<Node>): Node {
    let total = this.zero;
    for (let i = 0; i < a.length; i++) total = this.add(total, this.multiply(a[i], b[i]));
    return total;
  }

  /** An operation given by its number, with the same simplifications as its own method. */
  apply(op: number, a: Node, b: Node, c: Node): Node {
    switch (op) {
      case OP.add:
        return this.add(a, b);
      case OP.subtract:
        return this.subtract(a, b);
      case OP.multiply:
        return this.multiply(a, b);
      case OP.divide:
        return this.divide(a, b);
      case OP.power:
        return this.power(a, b);
      case OP.select:
        return this.select(a, b, c);
      case OP.gate:
        return this.gate(a, b);
      default:
        return this.intern(op, a, b, c);
    }
  }
}
