// The numeric phase of the multifrontal LU and LDLᵀ, driven by sparse/multifrontal.ts.
// deno-fmt-ignore
export {
  delayCount, endOfFactors, longestBorder, moveStack, renumberFronts, shortfall, startFactoring, zeroPivotCount,
} from "./front";
export { factorLdl, hasOverflowed, negativeCount, replacedCount, startLdl } from "./ldl";
export { factorLu } from "./lu";
export { expansionLength, setExpansionBuffer } from "./product";
export { invertSizes, measureRows, scaleColumns } from "./scaling";
export { loadRows, solveBackwards, solveForwards, startSolving, storeRows } from "./solve";
export { panelOf, setBorders, setEntries, setLabels, setOrders, setTree } from "./state";
