import { Check, type VectorLike } from "../../core/check.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { Triplets } from "../../linalg/sparse/build.ts";
import { dot } from "../../linalg/vector.ts";
import type { FunctionNlp } from "../../nlp/problem.ts";
import { complianceBound, type Response } from "./bound.ts";
import { pairing, Plate, timesMaterial } from "./elasticity.ts";
import { minorsSafeSet } from "./minors.ts";

/** A force on one node of the mesh. */
export interface PointLoad {
  /** The node, in squares to the right of the clamped edge and up from the bottom. */
  at: readonly [number, number];
  /** Its components to the right and upwards. */
  force: readonly [number, number];
}

/** Options for {@linkcode freeMaterial}. */
export interface FreeMaterialOptions {
  /** Unit squares along the plate. @default {12} */
  columns?: number;
  /** Unit squares up its clamped left edge. @default {8} */
  rows?: number;
  /** One load for each load case. Default: a unit force down at the top right corner. */
  loads?: readonly PointLoad[];
  /** The greatest mean trace of the elements' matrices. @default {33.33} */
  meanTrace?: number;
  /** The greatest trace of any one. @default {100} */
  maxTrace?: number;
  /** ν, which every eigenvalue must exceed. @default {0.3333} */
  minStiffness?: number;
  /** ε, the least value of the leading minors of orders 2 and 3 of E − νI. @default {0.1} */
  margin?: number;
  /** The greatest squared norm of the stress, integrated over an element, in any load case. @default {Infinity} */
  stressLimit?: number;
}

/** What {@linkcode freeMaterial} returns. */
export interface FreeMaterial {
  /**
   * For `solveNlp`. x holds E₁₁, E₁₂, E₂₂, E₁₃, E₂₃ and E₃₃ of each element, column by column. With several loads a last
   * entry bounds their compliances.
   */
  problem: FunctionNlp;
  /**
   * A design's compliance in each load case, and by element its trace and its largest stress, for `plotField`. No
   * feasible design has a worst compliance below `lowerBound`, which ignores `margin` and `stressLimit`, and weighs all
   * loads alike.
   */
  analyze(x: VectorLike): { compliances: number[]; lowerBound: number; traces: Matrix; stresses: Matrix };
}

function readLoads(check: Check, loads: readonly PointLoad[], plate: Plate): Float64Array[] {
  if (check.array("loads", loads).length === 0) throw check.rangeError("loads must have an entry: it is empty");
  return loads.map((given, l) => {
    const { at, force } = check.fields(`loads[${l}]`, given, ["at", "force"]);
    const [column, row] = check.vector(`loads[${l}].at`, at, 2), load = new Float64Array(plate.unknowns);
    check.integer(`loads[${l}].at[0]`, column, { min: 1, max: plate.columns });
    check.integer(`loads[${l}].at[1]`, row, { min: 0, max: plate.rows });
    load.set(check.vector(`loads[${l}].force`, force, 2), plate.unknown(column, row));
    return load;
  });
}

/**
 * Free material optimisation of a cantilever plate: the elasticity matrix of every element is chosen to minimise the
 * worst compliance over the load cases. This is problem (7.31) of Lehmann (2011), on our own mesh and loads.
 *
 * @example
 * ```ts
 * import { assert, assertEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 * import { freeMaterial } from "@costate/costate/problems";
 *
 * const { problem, analyze } = freeMaterial({ columns: 3, rows: 2 });
 * const { status, objective } = solveNlp(problem);
 * assertEquals(status, "solved");
 * assert(objective < analyze(problem.start).compliances[0] / 2);
 * ```
 */
export function freeMaterial(options: FreeMaterialOptions = {}): FreeMaterial {
  const check = new Check("state the free material problem");
  const known = ["columns", "rows", "loads", "meanTrace", "maxTrace", "minStiffness", "margin", "stressLimit"];
  const { columns = 12, rows = 8, minStiffness = 0.3333, margin = 0.1 } = check.fields("options", options, known);
  const { meanTrace = 33.33, maxTrace = 100, stressLimit = Infinity } = options;
  const m = check.integer("columns", columns, { min: 1 }) * check.integer("rows", rows, { min: 1 });
  check.number("minStiffness", minStiffness, { above: 0 });
  check.number("margin", margin, { above: 0 });
  const thinnest = minStiffness + Math.max(Math.sqrt(margin), Math.cbrt(margin));
  check.number("meanTrace", meanTrace, { above: 3 * thinnest });
  check.number("maxTrace", maxTrace, { above: 3 * thinnest });
  check.number("stressLimit", stressLimit, { above: 0, infinite: true });
  const plate = new Plate(columns, rows), { loads: given = [{ at: [columns, rows], force: [0, -1] }] } = options;
  const loads = readLoads(check, given, plate), cases = loads.length, limited = stressLimit < Infinity;
  // With one load the compliance itself is the objective. With more, a last variable bounds them all.
  const bounded = cases > 1 ? cases : 0, n = 6 * m + Math.sign(bounded);
  const count = bounded + (limited ? cases * m : 0), factored = new Float64Array(n).fill(NaN);
  let states: Response[] = [];

  /** The response to each load. The last one is kept, since the derivatives are wanted at the same design. */
  function respond(x: Float64Array): Response[] {
    if (x.every((value, j) => value === factored[j])) return states;
    factored.set(x);
    const stable = plate.factor(x);
    return states = loads.map((load) => {
      const u = stable ? plate.solve(load) : load.map(() => NaN);
      return { compliance: dot(load, u), strains: plate.strains(u) };
    });
  }
  const stress = (x: Float64Array, strains: Float64Array, i: number): Float64Array =>
    timesMaterial(x, i, strains.subarray(12 * i, 12 * i + 12));
  const squaredStresses = (x: Float64Array, strains: Float64Array): number[] =>
    Array.from({ length: m }, (_, i) => stress(x, strains, i)).map((sigma) => dot(sigma, sigma));

  function jacobian(x: Float64Array): Matrix {
    const J = new Matrix(count, n), { data } = J;
    const addRow = (row: number, factor: number, v: Float64Array, w: Float64Array, first = 0): void => {
      for (let j = 0; j < v.length / 2; j++) {
        data[row + count * (first + j)] += factor * pairing(v, w, 2 * (j - j % 6), j % 6);
      }
    };
    respond(x).forEach(({ strains }, l) => {
      if (bounded) addRow(l, -1, strains, strains);
      if (bounded) data[l + count * (n - 1)] = -1;
      // A stress depends on its own element directly, and on all through the displacements: one adjoint solve each.
      for (let i = 0; limited && i < m; i++) {
        const sigma = stress(x, strains, i), row = bounded + l * m + i;
        addRow(row, -2, plate.strains(plate.solve(plate.loadOf(i, timesMaterial(x, i, sigma)))), strains);
        addRow(row, 2, sigma, strains.subarray(12 * i, 12 * i + 12), 6 * i);
      }
    });
    return J;
  }

  const onDiagonal = (j: number): boolean => j < 6 * m && [0, 2, 5].includes(j % 6), traces = new Triplets(m + 1, n);
  for (let j = 0; j < n; j++) if (onDiagonal(j)) [Math.floor(j / 6), m].forEach((row) => traces.add(row, j, 1));
  const stiffness = thinnest + 0.9 * (Math.min(meanTrace, maxTrace) / 3 - thinnest);
  const start = new Float64Array(n).map((_, j) => onDiagonal(j) ? stiffness : 0);
  if (bounded) start[n - 1] = Math.max(...respond(start).map(({ compliance }) => compliance));
  const constraints = (x: Float64Array): number[] => [
    ...bounded ? respond(x).map(({ compliance }) => compliance - x[n - 1]) : [],
    ...limited ? respond(x).flatMap(({ strains }) => squaredStresses(x, strains)) : [],
  ];
  return {
    problem: {
      start,
      lower: start.map((_, j) => onDiagonal(j) ? minStiffness : j === 6 * m ? 0 : -Infinity),
      minimize: (x) => bounded ? x[n - 1] : respond(x)[0].compliance,
      gradient(x): Float64Array {
        if (bounded) return new Float64Array(n).fill(1, n - 1);
        const [{ strains }] = respond(x);
        return x.map((_, j) => -pairing(strains, strains, 2 * (j - j % 6), j % 6));
      },
      ...count > 0 &&
        { constraints, jacobian, rowUpper: new Float64Array(count).fill(stressLimit).fill(0, 0, bounded) },
      linear: { A: traces.toSparse(), upper: new Float64Array(m + 1).fill(maxTrace).fill(meanTrace * m, m) },
      safeSet: minorsSafeSet(m, n, minStiffness, margin),
    },
    analyze(design): ReturnType<FreeMaterial["analyze"]> {
      const x = new Check("analyse the design").vector("x", design, n);
      const all = respond(x).map(({ strains }) => squaredStresses(x, strains));
      const field = (value: (i: number) => number): Matrix =>
        new Matrix(rows, columns, new Float64Array(m).map((_, i) => value(i)));
      return {
        compliances: respond(x).map(({ compliance }) => compliance),
        lowerBound: complianceBound(respond(x), { minStiffness, meanTrace, maxTrace }),
        traces: field((i) => x[6 * i] + x[6 * i + 2] + x[6 * i + 5]),
        stresses: field((i) => Math.max(...all.map((stresses) => stresses[i]))),
      };
    },
  };
}
