/**
 * Readers and writers of MAT, Matrix Market and CSV files.
 *
 * @module
 */
export { type MatMatrices, readMat } from "./mat/read.ts";
export { MatObject, type MatStruct, MatUnsupported, type MatValue } from "./mat/values.ts";
export { NdArray } from "./nd_array.ts";
export type { Source } from "./source.ts";
