import { type Graph, inversePermutation, lookUp, NONE } from "./graph.ts";

/** The columns of a Cholesky factor, numbered so that each subtree is a range that ends at its root. */
export interface EliminationTree {
  /** The node of the graph that each column stands for. */
  readonly order: Int32Array;
  readonly parent: Int32Array;
  /** Entries below the diagonal in each column. */
  readonly below: Int32Array;
}

/** Liu's (1986) algorithm, with path compression. */
function findParents({ size, starts, neighbours }: Graph, order: Int32Array): Int32Array {
  const position = inversePermutation(order);
  const parent = new Int32Array(size).fill(NONE), ancestor = parent.slice();
  for (let j = 0; j < size; j++) {
    for (let k = starts[order[j]], end = starts[order[j] + 1]; k < end; k++) {
      for (let i = position[neighbours[k]]; i !== NONE && i < j;) {
        const above = ancestor[i];
        ancestor[i] = j;
        if (above === NONE) parent[i] = j;
        i = above;
      }
    }
  }
  return parent;
}

/** The place of each node in a postorder of a forest whose parents come after their children. */
function postorderPlaces(parent: Int32Array): Int32Array {
  const size = parent.length, descendants = new Int32Array(size);
  for (let j = 0; j < size; j++) if (parent[j] !== NONE) descendants[parent[j]] += descendants[j] + 1;
  const place = new Int32Array(size), lastFree = new Int32Array(size);
  for (let j = size - 1, lastForRoots = size - 1; j >= 0; j--) {
    place[j] = parent[j] === NONE ? lastForRoots : lastFree[parent[j]];
    if (parent[j] === NONE) lastForRoots -= descendants[j] + 1;
    else lastFree[parent[j]] -= descendants[j] + 1;
    lastFree[j] = place[j] - 1;
  }
  return place;
}

/**
 * Column counts in nearly linear time (Gilbert, Ng and Peyton, 1994). Row i of the factor is a subtree. Each of its
 * entries in the graph scores +1, and −1 goes where its path meets that of the previous one, and at i itself; the sum
 * over the descendants of j is then 1 just if the row passes through j.
 */
function countBelow({ size, starts, neighbours }: Graph, order: Int32Array, parent: Int32Array): Int32Array {
  const position = inversePermutation(order), below = new Int32Array(size);
  const previous = new Int32Array(size).fill(NONE), ancestor = previous.slice();
  for (let j = 0; j < size; j++) {
    for (let k = starts[order[j]], end = starts[order[j] + 1]; k < end; k++) {
      const i = position[neighbours[k]];
      if (i < j) continue;
      let meeting = previous[i] === NONE ? i : previous[i];
      while (ancestor[meeting] !== NONE) {
        const above = ancestor[meeting];
        if (ancestor[above] !== NONE) ancestor[meeting] = ancestor[above];
        meeting = ancestor[meeting];
      }
      below[j]++;
      below[meeting]--;
      previous[i] = j;
    }
    ancestor[j] = parent[j];
    if (parent[j] !== NONE) below[parent[j]] += below[j];
  }
  return below;
}

/** The tree of the given order of elimination, renumbered in postorder, which leaves the fill as it is. */
export function eliminationTree(graph: Graph, givenOrder: Int32Array): EliminationTree {
  const givenParent = findParents(graph, givenOrder), place = postorderPlaces(givenParent);
  const order = lookUp(givenOrder, inversePermutation(place)), parent = new Int32Array(graph.size);
  for (let j = 0; j < graph.size; j++) parent[place[j]] = givenParent[j] === NONE ? NONE : place[givenParent[j]];
  return { order, parent, below: countBelow(graph, order, parent) };
}
