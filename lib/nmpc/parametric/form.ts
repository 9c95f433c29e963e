import type { Check } from "../../core/check.ts";
import { Scope } from "../../model/formula/scope.ts";
import { GraphMap, type SmoothMap } from "../../model/smooth_map.ts";
import { readRows, readVariable, variableEntries } from "../../nlp/shared/formula_form.ts";
import { ConeConstraint, placeConeMultipliers } from "../adjoint_scp/cone.ts";
import type { Program, Rows } from "../adjoint_scp/program.ts";
import { affineTest, readSets } from "../adjoint_scp/sets.ts";
import { equationMap } from "./equations.ts";
import type { ScpProblem } from "./problem.ts";

const FIELDS = ["variables", "parameters", "minimize", "subjectTo", "equations", "cones"];

/** The point of an earlier result. Its multipliers may be left out. */
export interface ScpPoint {
  /** The variables, in order. */
  x: Float64Array;
  /** The multipliers of `subjectTo` and then of `equations`, positive at an upper bound. */
  y: Float64Array;
  /** The multipliers of the bounds. */
  z: Float64Array;
  /** For each of `cones`, the λ of the term −λᵀs, where s is (t, v), (√r, Rv) with RᵀR = S, or the matrix by columns. */
  coneMultipliers: Float64Array[];
}

/** A checked parametric problem as a program of one block, with its iterate. */
export class ParametricForm {
  readonly program: Program;
  readonly names: string[];
  readonly cones: ConeConstraint[];
  readonly #parameterNames: string[];
  readonly #p: Float64Array;
  /** Each group of rows, with the places of its multipliers in the result's y. */
  readonly #groups: { rows: Rows; places: number[] }[] = [];

  constructor(readonly check: Check, problem: ScpProblem) {
    const { parameters = {}, minimize = 0, subjectTo, equations } = check.fields("the problem", problem, FIELDS);
    const entries = variableEntries(check, problem.variables), scope = new Scope(check), { graph } = scope;
    if (entries.length === 0) throw check.rangeError("variables must have an entry: it is empty");
    const variables = scope.declare("variables", this.names = entries.map(([name]) => name));
    const specs = entries.map(([name, given]) => readVariable(check, name, given));
    const whole = specs.findIndex(({ integer }) => integer);
    if (whole >= 0) throw check.rangeError(`variables.${this.names[whole]} must be continuous: it is integer`);
    const z = Float64Array.from(specs, ({ start, lower, upper }) => Math.min(Math.max(start, lower), upper));
    const given = Object.entries(check.fields("parameters", parameters)).filter(([, value]) => value !== undefined);
    const symbols = scope.declare("parameters", this.#parameterNames = given.map(([name]) => name));
    const p = this.#p = new Float64Array(symbols.length);
    this.setParameters(parameters);

    const map = (outputs: number[]): GraphMap => new GraphMap(graph, variables, symbols, outputs);
    const objective = map([scope.value("minimize", minimize)]), rows = readRows(scope, "subjectTo", subjectTo);
    this.cones = readSets(scope, variables, "cones", problem.cones)
      .map((set) => new ConeConstraint(set, map(set.outputs), set.name));
    const isAffine = affineTest(graph, variables), all = rows.map((row, place) => ({ ...row, place }));
    for (const costly of [false, true]) {
      const group = all.filter(({ body }) => isAffine(body) !== costly);
      this.#addRows(map(group.map(({ body }) => body)), group, costly);
    }
    if (equations !== undefined) {
      const g = equationMap(check, equations, this.#parameterNames, z, p);
      const row = (i: number) => ({ lower: 0, upper: 0, name: `equations.value[${i}]`, place: rows.length + i });
      this.#addRows(g, Array.from({ length: g.m }, (_, i) => row(i)), true);
    }
    const functions = { objective, cost: objective }, groups = this.#groups.map(({ rows }) => rows);
    this.program = {
      z,
      lower: Float64Array.from(specs, ({ lower }) => lower),
      upper: Float64Array.from(specs, ({ upper }) => upper),
      boundMultipliers: new Float64Array(z.length),
      blocks: [{ start: 0, w: z, p, functions, rows: groups, cones: this.cones, place: "" }],
      period: z.length,
      condense: false,
      boundName: (j) => `the bound on "${this.names[j]}"`,
    };
  }

  /** On an error nothing changes. */
  setParameters(changes: Readonly<Record<string, number>>): void {
    const { check } = this, names = this.#parameterNames;
    const given = new Map(Object.entries(check.fields("parameters", changes, names)));
    this.#p.set(names.map((name, i) => {
      return given.get(name) === undefined ? this.#p[i] : check.number(`parameters.${name}`, given.get(name));
    }));
  }

  /** A copy of the iterate. */
  read(): ScpPoint {
    const y = new Float64Array(this.#groups.reduce((sum, { places }) => sum + places.length, 0));
    for (const { rows, places } of this.#groups) places.forEach((place, i) => y[place] = rows.y[i]);
    const { z, boundMultipliers } = this.program;
    return { x: z.slice(), y, z: boundMultipliers.slice(), coneMultipliers: this.cones.map(({ y }) => y.slice()) };
  }

  /** Overwrites the iterate by those parts of a point that are given. */
  write(point: Partial<ScpPoint>): void {
    const { check, cones, program: { z, boundMultipliers } } = this, { coneMultipliers } = point;
    z.set(check.vector("warmStart.x", point.x, z.length));
    if (point.z !== undefined) boundMultipliers.set(check.vector("warmStart.z", point.z, z.length));
    if (point.y !== undefined) {
      const y = check.vector("warmStart.y", point.y, this.read().y.length);
      for (const { rows, places } of this.#groups) places.forEach((place, i) => rows.y[i] = y[place]);
    }
    if (coneMultipliers !== undefined) placeConeMultipliers(check, "warmStart.coneMultipliers", coneMultipliers, cones);
  }

  #addRows(
    map: SmoothMap,
    list: { lower: number; upper: number; name: string; place: number }[],
    costly: boolean,
  ): void {
    if (list.length === 0) return;
    const rows: Rows = {
      map,
      p: this.#p,
      lower: Float64Array.from(list, ({ lower }) => lower),
      upper: Float64Array.from(list, ({ upper }) => upper),
      y: new Float64Array(list.length),
      costly,
      name: (i) => list[i].name,
      failure: (_, row) => `${row >= 0 ? list[row].name : "A derivative of the constraints"} is not finite`,
    };
    this.#groups.push({ rows, places: list.map(({ place }) => place) });
  }
}
