import type { Complex } from "../../core/complex.ts";
import type { ComplexMatrix } from "../../linalg/complex_matrix.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { asSparse, sparseIdentity, Triplets } from "../../linalg/sparse/build.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { COMPLEX, type Field, stack, unstack } from "./field.ts";
import { ShiftedPencil } from "./pencil.ts";
import { ShiftedLu } from "./shifted_lu.ts";

function embedSparse({ re, im, rows: n }: ComplexMatrix): SparseMatrix {
  const embedding = new Triplets(2 * n, 2 * n);
  embedding.addBlock(0, 0, re);
  embedding.addBlock(n, n, re);
  embedding.addBlock(n, 0, im);
  embedding.addBlock(0, n, im, -1);
  return embedding.toSparse();
}

/**
 * A complex pencil, seen as its real embedding, which acts on stacked columns and has the eigenvalues and their
 * conjugates. The ADI steps themselves use complex factors of the original order.
 */
export class ComplexPencil extends ShiftedPencil {
  override readonly field: Field = COMPLEX;
  readonly #lu: ShiftedLu;

  constructor(A: ComplexMatrix, E?: ComplexMatrix) {
    super(embedSparse(A), E && embedSparse(E));
    const mass = E?.re ?? sparseIdentity(A.rows);
    this.#lu = new ShiftedLu([A.re, mass, A.im, E?.im ?? mass.times(0)].map(asSparse));
  }

  override solveStacked(shift: Complex, W: Matrix): Matrix | undefined {
    const lu = this.#lu.factors(shift, this.keepsFactors), { re, im } = unstack(W);
    return lu.singular ? undefined : stack(lu.solveComplex(re, im));
  }
}
