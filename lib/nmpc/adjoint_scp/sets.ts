// Convex sets given by formulas, read as "an affine function of the variables lies in a cone".
import { type MatrixLike, symmetrized, toMatrix } from "../../linalg/arguments.ts";
import { scaled } from "../../linalg/dense/blocks.ts";
import { choleskyFactor } from "../../linalg/dense/cholesky.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigen } from "../../linalg/dense/symmetric_eig.ts";
import { maxNorm } from "../../linalg/vector.ts";
import type { Formula } from "../../model/formula/expression.ts";
import type { Scope } from "../../model/formula/scope.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import { OP } from "../../model/graph/operations.ts";
import { dependence, reachable } from "../../model/graph/walk.ts";

/**
 * A convex set that is never linearised. Its formulas must be affine in the variables, and may use parameters freely.
 *
 * - `{ norm: v, atMost: t }` is ‖v‖₂ ≤ t.
 * - `{ ellipsoid: v, weight: S, atMost: r }` is vᵀSv ≤ r. S is semidefinite, I by default; r has no variable, and is 1 by default.
 * - `{ semidefinite: rows }` is a positive semidefinite matrix, given whole or by its lower triangle.
 */
export type ConvexSet =
  | { norm: readonly Formula[]; atMost: Formula }
  | { ellipsoid: readonly Formula[]; weight?: MatrixLike; atMost?: Formula }
  | { semidefinite: readonly (readonly Formula[])[] };

/** The outputs lie in the cone, once all but the first have been multiplied by `root`. */
export interface SetNodes {
  name: string;
  kind: "secondOrder" | "semidefinite";
  order: number;
  outputs: Node[];
  root?: Matrix;
}

/** A test of whether a node built so far is affine in the variables, judged by its operations. */
export function affineTest(graph: Graph, variables: readonly Node[]): (node: Node) => boolean {
  const varies = dependence(graph, variables), linear: number[] = [OP.symbol, OP.add, OP.subtract, OP.negate];
  return (root) =>
    reachable(graph, [root]).every((node) => {
      const op = graph.ops[node], a = graph.operands[3 * node], b = graph.operands[3 * node + 1];
      if (!varies[node] || linear.includes(op)) return true;
      return op === OP.multiply ? !(varies[a] && varies[b]) : op === OP.divide && !varies[b];
    });
}

/** R with RᵀR = weight. */
function rootOf({ check }: Scope, name: string, weight: unknown, n: number): Matrix {
  const S = symmetrized(check, name, toMatrix(check, name, weight, { rows: n, cols: n })), L = choleskyFactor(S);
  if (L) return L.transpose();
  const { values, vectors } = symmetricEigen(S);
  if (values[0] < -1e-12 * maxNorm(values)) {
    throw check.rangeError(`${name} must be positive semidefinite: it has the eigenvalue ${values[0]}`);
  }
  return scaled(vectors.transpose(), values.map((value) => Math.sqrt(Math.max(value, 0))));
}

function readList(scope: Scope, name: string, list: unknown): Node[] {
  const formulas = scope.check.array(name, list as unknown[]);
  if (formulas.length === 0) throw scope.check.typeError(`${name} must have an entry: it is empty`);
  return Array.from(formulas, (formula, i) => scope.value(`${name}[${i}]`, formula));
}

function readMatrix(scope: Scope, name: string, given: unknown): Node[] {
  const { check } = scope;
  const rows = Array.from(check.array(name, given as unknown[]), (row, i) => readList(scope, `${name}[${i}]`, row));
  const whole = rows.every((row) => row.length === rows.length);
  if (rows.length === 0 || !(whole || rows.every((row, i) => row.length === i + 1))) {
    throw check.typeError(`${name} must be square or a lower triangle: its rows have [${rows.map((r) => r.length)}]`);
  }
  return rows.flatMap((_, j) =>
    rows.map((_, i) => {
      if (!whole || rows[i][j] === rows[j][i]) return rows[Math.max(i, j)][Math.min(i, j)];
      throw check.rangeError(`${name} must be symmetric: the formulas [${i}][${j}] and [${j}][${i}] differ`);
    })
  );
}

function readSet(scope: Scope, variables: readonly Node[], name: string, set: ConvexSet): SetNodes {
  const { check, graph } = scope, kinds = ["norm", "ellipsoid", "semidefinite"];
  const given = check.fields(name, set, [...kinds, "weight", "atMost"]) as Record<string, unknown>;
  const named = kinds.filter((kind) => given[kind] !== undefined), [kind] = named;
  if (named.length !== 1) {
    throw check.typeError(`${name} must have one of norm, ellipsoid and semidefinite: it has ${named.length}`);
  }
  if (kind === "semidefinite") {
    const outputs = readMatrix(scope, `${name}.${kind}`, check.fields(name, given, [kind])[kind]);
    return { name, kind, order: Math.sqrt(outputs.length), outputs };
  }
  const v = readList(scope, `${name}.${kind}`, given[kind]), order = v.length + 1;
  if (kind === "norm") {
    const t = scope.value(`${name}.atMost`, check.fields(name, given, [kind, "atMost"]).atMost);
    return { name, kind: "secondOrder", order, outputs: [t, ...v] };
  }
  const r = scope.value(`${name}.atMost`, given.atMost ?? 1), level = graph.constantValue(r);
  if (level !== undefined) check.number(`${name}.atMost`, level, { min: 0 });
  if (dependence(graph, variables)[r]) throw check.rangeError(`${name}.atMost must have no variable: it has one`);
  const root = given.weight === undefined ? undefined : rootOf(scope, `${name}.weight`, given.weight, v.length);
  return { name, kind: "secondOrder", order, outputs: [graph.call("sqrt", r), ...v], root };
}

export function readSets(
  scope: Scope,
  variables: readonly Node[],
  where: string,
  given: readonly ConvexSet[] = [],
): SetNodes[] {
  const sets = Array.from(
    scope.check.array(where, given),
    (set, i) => readSet(scope, variables, `${where}[${i}]`, set),
  );
  const isAffine = affineTest(scope.graph, variables), curved = sets.find(({ outputs }) => !outputs.every(isAffine));
  if (!curved) return sets;
  throw scope.check.rangeError(`${curved.name} must have formulas that are affine in the variables: one is not`);
}
