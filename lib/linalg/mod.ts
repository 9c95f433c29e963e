/**
 * Dense, sparse and complex matrices, and their factorisations.
 *
 * @module
 */
export type { ComplexMatrixLike, MathjsMatrix, MatrixLike, RealMatrix } from "./arguments.ts";
export { ComplexMatrix, complexMatrix } from "./complex_matrix.ts";
export { diagonal, identity, matrix, zeros } from "./dense/build.ts";
export { eig, type EigenDecomposition, type EigOptions } from "./dense/eig.ts";
export { expm } from "./dense/expm.ts";
export { Matrix } from "./dense/matrix.ts";
export { schur, type SchurForm } from "./dense/schur.ts";
export { type Svd, svd, type SvdOptions } from "./dense/svd.ts";
export { cholesky, type CholeskyFactors, lu, type LuFactors, qr, type QrFactors } from "./factorizations.ts";
export { type NativeBlas, type NativeBlasOptions, useNativeBlas } from "./native_blas.ts";
export { solve } from "./solve.ts";
export { sparse, type SparseEntries } from "./sparse/build.ts";
export { SparseMatrix } from "./sparse/matrix.ts";
