// The symmetric eigenproblem and the singular value decomposition.
export { jacobiSvd, singularValueDecomposition, symmetricEigen, workSize } from "./drivers";
