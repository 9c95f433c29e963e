/** Places in a square matrix: entry k lies in row `rows[k]` and column `cols[k]`. */
export interface Pattern {
  readonly size: number;
  readonly rows: Int32Array;
  readonly cols: Int32Array;
}

/** An undirected graph without loops. The neighbours of v are stored from `starts[v]` up to `starts[v + 1]`. */
export interface Graph {
  readonly size: number;
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
}

export const NONE = -1;

/** The column of each entry of a matrix in compressed columns. */
export function columnIndices(columnStarts: Int32Array): Int32Array {
  const count = columnStarts.length - 1, cols = new Int32Array(columnStarts[count]);
  for (let j = 0; j < count; j++) {
    for (let k = columnStarts[j]; k < columnStarts[j + 1]; k++) cols[k] = j;
  }
  return cols;
}

export function inversePermutation(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** `table[indices[k]]` for each k. */
export function lookUp(table: Int32Array, indices: Int32Array): Int32Array {
  const found = new Int32Array(indices.length);
  for (let k = 0; k < indices.length; k++) found[k] = table[indices[k]];
  return found;
}

/** Replaces each count by the sum of those up to it. */
export function accumulate(counts: Int32Array): void {
  for (let k = 1; k < counts.length; k++) counts[k] += counts[k - 1];
}

/** Indices sorted by their keys, each below `size`; those with key g begin at `starts[g]`. */
export function groupBy(keys: Int32Array, size: number): { starts: Int32Array; members: Int32Array } {
  const starts = new Int32Array(size + 1), members = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) starts[keys[k]]++;
  accumulate(starts);
  for (let k = keys.length - 1; k >= 0; k--) members[--starts[keys[k]]] = k;
  return { starts, members };
}

/** The graph of A + Aᵀ. */
export function symmetricGraph({ size, rows, cols }: Pattern): Graph {
  const starts = new Int32Array(size + 1);
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] === cols[k]) continue;
    starts[rows[k]]++;
    starts[cols[k]]++;
  }
  accumulate(starts);
  const neighbours = new Int32Array(starts[size]);
  for (let k = rows.length - 1; k >= 0; k--) {
    if (rows[k] === cols[k]) continue;
    neighbours[--starts[rows[k]]] = cols[k];
    neighbours[--starts[cols[k]]] = rows[k];
  }
  return withoutRepeats({ size, starts, neighbours });
}

function withoutRepeats({ size, starts, neighbours }: Graph): Graph {
  const seenFrom = new Int32Array(size).fill(NONE);
  let kept = 0;
  for (let v = 0; v < size; v++) {
    const first = starts[v];
    starts[v] = kept;
    for (let k = first; k < starts[v + 1]; k++) {
      if (seenFrom[neighbours[k]] === v) continue;
      seenFrom[neighbours[k]] = v;
      neighbours[kept++] = neighbours[k];
    }
  }
  starts[size] = kept;
  return { size, starts, neighbours: neighbours.subarray(0, kept) };
}
