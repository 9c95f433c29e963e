// Products and triangular solves on column-major blocks. `lda` is the distance between the columns of A.
export { copyBlock, transposeBlock } from "./block";
export { gemm, gemmLower } from "./gemm";
export { gemv, rankOneUpdate } from "./gemv";
export { solveLeft, solveRight, solveVector } from "./triangular";
export { axpy, divide, dot, indexOfLargest, norm, rotate, scale, swap } from "./vector";
