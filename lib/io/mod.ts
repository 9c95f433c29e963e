/**
 * Matrices in MAT, Matrix Market and CSV files, and optimisation problems in MPS, SDPA and AMPL .nl files.
 *
 * @module
 */
export { type MatMatrices, readMat } from "./mat/read.ts";
export { MatObject, type MatStruct, MatUnsupported, type MatValue } from "./mat/values.ts";
export { NdArray } from "./nd_array.ts";
export type { Source } from "./source.ts";
export type { Destination } from "./destination.ts";
export { writeMat, type WriteMatOptions } from "./mat/write.ts";
export { readMatrixMarket } from "./matrix_market/read.ts";
export { writeMatrixMarket, type WriteMatrixMarketOptions } from "./matrix_market/write.ts";
export { readCsv, type ReadCsvOptions } from "./csv/read.ts";
export { writeCsv, type WriteCsvOptions } from "./csv/write.ts";
export { type MpsProblem, readMps } from "./mps/read.ts";
export { readSdpa, type SdpaProblem } from "./sdpa.ts";
export { type NlProblem, readNl, type ReadNlOptions } from "./nl/read.ts";
