// The stored basis (43) to (46) of Vandenberghe et al. (2005), for an A in real Schur form.
import { solveTriangularSylvester } from "../../equations/dense/triangular.ts";
import { permuted } from "../../linalg/dense/balance.ts";
import { asColumn, column, setBlock, symmetricPart } from "../../linalg/dense/blocks.ts";
import { identity } from "../../linalg/dense/build.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { congruence } from "../semidefinite/congruence.ts";
import { lowerPlaces, type NullSpace } from "./null_space.ts";
import { leading, padded, plusTranspose } from "./operators.ts";

/** The X with AX + XAᵀ = C. */
function solveInSchurForm(A: Matrix, C: Matrix): Matrix {
  return symmetricPart(solveTriangularSylvester(A, A, C));
}

function reversed(X: Matrix): Matrix {
  return permuted(X, new Int32Array(X.rows).map((_, i) => X.rows - 1 - i));
}

/** A lower bound on the condition of the Lyapunov equation that, unlike its eigenvalues, shows non-normality. */
export function lyapunovGrowth(A: Matrix): number {
  return solveInSchurForm(A, identity(A.rows)).norm() * A.norm() / A.rows;
}

export class ExplicitNullSpace implements NullSpace {
  readonly dimension: number;
  readonly #order: number;
  /** Each column holds one matrix Fᵢ. */
  readonly #basis: Matrix;

  constructor(readonly A: Matrix, B: Matrix) {
    const { rows: n, cols: m } = B, order = this.#order = n + m, places = lowerPlaces(n, order);
    this.dimension = n * m + places.length;
    this.#basis = new Matrix(order * order, this.dimension);
    const store = (k: number, i: number, j: number, X: Matrix): void => {
      const F = padded(X, order);
      F.set(i, j, 1);
      F.set(j, i, i === j ? 2 : 1);
      column(this.#basis, k).set(F.data);
    };
    for (let a = 0; a < m; a++) {
      for (let i = 0; i < n; i++) {
        const half = new Matrix(n, n);
        setBlock(half, 0, i, asColumn(column(B, a)));
        store(a * n + i, i, n + a, solveInSchurForm(A, plusTranspose(half).times(-1)));
      }
    }
    places.forEach(([i, j], k) => store(n * m + k, i, j, new Matrix(0, 0)));
  }

  span(u: Float64Array): Matrix {
    return new Matrix(this.#order, this.#order, multiply(this.#basis, asColumn(u)).data);
  }

  adjoint(S: Matrix): Float64Array {
    return multiply(this.#basis, asColumn(S.data), "TN").data;
  }

  gram(W: Matrix): Matrix {
    const images = new Matrix(this.#basis.rows, this.dimension);
    for (let k = 0; k < this.dimension; k++) {
      column(images, k).set(congruence(W, new Matrix(this.#order, this.#order, column(this.#basis, k))).data);
    }
    return symmetricPart(multiply(this.#basis, images, "TN"));
  }

  particular(R: Matrix): Matrix {
    return padded(solveInSchurForm(this.A, R), this.#order);
  }

  /** Aᵀ is in Schur form too when it is read backwards. */
  preimage(S: Matrix): Matrix {
    return reversed(solveInSchurForm(reversed(this.A.transpose()), reversed(leading(S, this.A.rows))));
  }
}
