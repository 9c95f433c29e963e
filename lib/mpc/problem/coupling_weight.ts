// The weight of a cost that couples stages, as a matrix or as a product.
import type { Check } from "../../core/check.ts";
import { Random } from "../../core/random.ts";
import { symmetrized, toSparse } from "../../linalg/arguments.ts";
import { forEachEntry } from "../../linalg/sparse/build.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { dot, norm } from "../../linalg/vector.ts";
import type { CouplingWeight } from "../stage/qp.ts";
import { checkSemidefinite } from "./convexity.ts";
import { placesOf } from "./slew.ts";
import { type OcpStructure, readStructure } from "./structure.ts";
import type { OcpQpProblem } from "./types.ts";

const NAME = "couplingWeight";
/** Up to this order a matrix is factored to prove it semidefinite. Beyond it, and for a product, it is probed. */
const LARGEST_FACTORED = 300, PROBES = 20;

type Product = (z: Float64Array) => Float64Array;

/**
 * Refuses a product that is seen to be unsymmetric, or to have negative curvature in the Krylov space of a random vector.
 * Returns its size along that vector.
 */
function probe(check: Check, times: Product, n: number): number {
  const random = new Random(1), first = random.normals(n), other = random.normals(n);
  const image = times(first).slice(), size = norm(image) / norm(first), otherImage = times(other);
  if (Math.abs(dot(other, image) - dot(first, otherImage)) > 1e-8 * norm(first) * (norm(image) + norm(otherImage))) {
    throw check.rangeError(`${NAME} must be linear and symmetric: aᵀWb and bᵀWa differ`);
  }
  // Conjugate gradients on W + εI meet a direction of negative curvature if their space holds one.
  const residual = first.slice(), direction = first, shift = 1e-7 * size;
  for (let k = 0, squares = dot(residual, residual); k < PROBES && size > 0 && squares > 1e-20; k++) {
    const product = times(direction), curvature = dot(direction, product) + shift * dot(direction, direction);
    if (curvature < 0) throw check.rangeError(`${NAME} must be positive semidefinite: it has negative curvature`);
    for (let j = 0; j < n; j++) residual[j] -= squares / curvature * (product[j] + shift * direction[j]);
    const ratio = dot(residual, residual) / squares;
    for (let j = 0; j < n; j++) direction[j] = residual[j] + ratio * direction[j];
    squares *= ratio;
  }
  return size;
}

/** As `readStructure`, with the coupling weight if the problem has one. */
export function readWeightedStructure(check: Check, problem: OcpQpProblem): OcpStructure {
  const structure = readStructure(check, problem, [NAME]), given = problem[NAME];
  if (given === undefined) return structure;
  const n = structure.sizes.variableCount, places = placesOf(structure.sizes, structure.layout);
  const argument = new Float64Array(n), product = new Float64Array(n);
  let times: Product, forEach: CouplingWeight["forEachEntry"], size: number;
  if (typeof given === "function") {
    // An iterate that has overflowed is the solver's failure, not the caller's.
    times = (z) => Number.isFinite(dot(z, z)) ? check.vector(`${NAME}(z)`, given(z.slice()), n) : product.fill(NaN);
    size = probe(check, times, n);
  } else {
    const W = symmetrized(check, NAME, toSparse(check, NAME, given, { rows: n, cols: n })).times(1);
    times = (z) => (addProduct(1, W, z, product.fill(0)), product);
    forEach = (visit) => forEachEntry(W, (i, j, entry) => visit(places[i], places[j], entry));
    if (n <= LARGEST_FACTORED) checkSemidefinite(check, NAME, W.toDense());
    size = probe(check, times, n);
  }
  const addTimes = (z: Float64Array, out: Float64Array): void => {
    for (let j = 0; j < n; j++) argument[j] = z[places[j]];
    const image = times(argument);
    for (let j = 0; j < n; j++) out[places[j]] += image[j];
  };
  return { ...structure, couplingWeight: { size, addTimes, forEachEntry: forEach } };
}
