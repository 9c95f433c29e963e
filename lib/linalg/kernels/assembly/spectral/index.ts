// The symmetric eigenproblem and the singular value decomposition.
export { singularValueDecomposition, symmetricEigen, workSize } from "./drivers";
