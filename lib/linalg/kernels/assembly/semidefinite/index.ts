// The inner loops of semidefinite programming.
export { factorCongruence, lowerTimes, mirror, transform } from "./congruence";
export { extremeEigenvalues } from "./extremes";
export { addTraces, foldIntoLower, scaledMatrix } from "./schur_block";
