// What the kernels know about their one factorisation. Each workspace has its own instance of these globals.
// The lists are indices in `i32`, and are described in sparse/fronts.ts.
import { address, getInt, setInt } from "../memory";

export let symmetric = false, order = 0;
export let pivotStarts = 0, parents = 0, borderStarts = 0, borders = 0, placesInParent = 0;
export let entryStarts = 0, entries = 0, rowOfLabel = 0, columnOfLabel = 0;
/** The original row and column of each pivot, and the place among the pivots of each row label, then column label. */
export let rowOrder = 0, columnOrder = 0, placeOfLabel = 0;
let records = 0;

export function setTree(isSymmetric: bool, pivotStartList: i32, parentList: i32, recordList: i32): void {
  symmetric = isSymmetric;
  pivotStarts = pivotStartList;
  parents = parentList;
  records = recordList;
}

export function setBorders(startList: i32, borderList: i32, placeList: i32): void {
  borderStarts = startList;
  borders = borderList;
  placesInParent = placeList;
}

export function setEntries(startList: i32, entryList: i32): void {
  entryStarts = startList;
  entries = entryList;
}

export function setLabels(count: i32, rowList: i32, columnList: i32): void {
  order = count;
  rowOfLabel = rowList;
  columnOfLabel = columnList;
}

export function setOrders(rowList: i32, columnList: i32, placeList: i32): void {
  rowOrder = rowList;
  columnOrder = columnList;
  placeOfLabel = placeList;
}

/** The length of range f in a list of starts. */
export function lengthAt(starts: i32, f: i32): i32 {
  return getInt(starts + f + 1) - getInt(starts + f);
}

export function setRecord(f: i32, firstPivot: i32, pivots: i32, size: i32, labels: i32): void {
  setInt(records + 4 * f, firstPivot);
  setInt(records + 4 * f + 1, pivots);
  setInt(records + 4 * f + 2, size);
  setInt(records + 4 * f + 3, labels);
}

export function firstPivotOf(f: i32): i32 {
  return getInt(records + 4 * f);
}

/** The pivots that front f did eliminate. */
export function pivotsOf(f: i32): i32 {
  return getInt(records + 4 * f + 1);
}

/** The order of front f, with the pivots that were delayed into it. */
export function sizeOf(f: i32): i32 {
  return getInt(records + 4 * f + 2);
}

/** The index in `i32` of the row labels of front f, which its column labels follow unless it is symmetric. */
export function labelsOf(f: i32): i32 {
  return getInt(records + 4 * f + 3);
}

/** The doubles that the labels of a front take. */
export function labelSpace(size: i32): i32 {
  return symmetric ? (size + 1) >> 1 : size;
}

/** The index in `f64` of the factors of front f. */
export function panelOf(f: i32): i32 {
  return (labelsOf(f) >> 1) + labelSpace(sizeOf(f));
}

export function panelAddress(f: i32): usize {
  return address(panelOf(f));
}
