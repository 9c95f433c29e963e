// Dense LU, Cholesky and QR factorisations.
export { factorCholesky, pivotedCholeskyPanel, solveCholesky } from "./cholesky";
export { applyReflectors, formQ } from "./householder";
export { factorLu, solveLu } from "./lu";
export { factorQr, pivotedQrStep } from "./qr";
