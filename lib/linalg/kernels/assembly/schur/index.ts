// The real Schur form. Every n × n matrix here is stored without padding. Where the index of Q is 0, only
// eigenvalues are wanted, and nothing outside the active block of H is kept up to date.
export { axpy, scale } from "../blas/vector";
export { hessenbergSchur, schurWork } from "./multishift";
export { clearReflectors, formHessenbergQ, reduceToHessenberg } from "./hessenberg";
export { reorder } from "./reorder";
export { readEigenvalues } from "./standard_block";
