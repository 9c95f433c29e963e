// The matrix P in X = SᵀP⁺S, one block column at a time: F + Fᵀ in Algorithm 3 of Massoudi, Opmeer and Reis (2017),
// and I − FFᵀ in Algorithm 2. D is kept out of F, so that the part of P that D alone gives cancels exactly.
import { column, columns } from "../../../linalg/dense/blocks.ts";
import { tabulate } from "../../../linalg/dense/build.ts";
import { Matrix } from "../../../linalg/dense/matrix.ts";
import { multiply } from "../../../linalg/dense/product.ts";
import { dot } from "../../../linalg/vector.ts";
import type { DiagonalSupply } from "./supply.ts";

/** The new last block column of P. */
export interface Border {
  P12: Matrix;
  P22: Matrix;
}

/** Makes the border that belongs to each new block row of F. */
export class Borders {
  /** The rows of F so far, which only the bounded real equation needs. */
  readonly #rows: Float64Array[] = [];

  constructor(readonly supply: DiagonalSupply) {}

  next(f: Matrix): Border {
    const { kind, outputSlack: slack } = this.supply;
    const varying = kind === "positive-real" ? this.#positiveReal(f) : this.#boundedReal(f);
    const constant = tabulate(f.rows, f.rows, (i, j) => i === j ? slack[i % slack.length] : 0);
    return { P12: varying.P12, P22: varying.P22.plus(constant) };
  }

  #positiveReal(f: Matrix): Border {
    const old = f.cols - f.rows, f2 = columns(f, old, f.cols);
    return { P12: columns(f, 0, old).transpose(), P22: f2.plus(f2.transpose()) };
  }

  #boundedReal(f: Matrix): Border {
    const { D } = this.supply, m = D.cols, ft = f.transpose(), old = this.#rows.length;
    // (I ⊗ D)·fᵀ, by viewing each column of fᵀ as m rows.
    const direct = new Matrix(old + f.rows, f.rows);
    if (m > 0) direct.data.set(D.times(new Matrix(m, ft.data.length / m, ft.data)).data);
    const P12 = tabulate(old, f.rows, (i, j) => -direct.data[i + j * direct.rows] - dot(this.#rows[i], column(ft, j)));
    const corner = direct.slice({ rows: [old, direct.rows] });
    for (let i = 0; i < f.rows; i++) this.#rows.push(column(ft, i));
    return { P12, P22: corner.plus(corner.transpose()).plus(multiply(f, f, "NT")).times(-1) };
  }
}
