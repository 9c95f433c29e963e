import type { Check } from "../../core/check.ts";
import type { ModelParameters } from "../../model/dynamics/definition.ts";
import type { ModelEquations } from "../../model/dynamics/equations.ts";
import { type Dynamics, insideOf } from "../../model/dynamics/model.ts";
import { changeParameters, checkParameters, parameterValues } from "../../model/dynamics/parameters.ts";
import { Scope } from "../../model/formula/scope.ts";
import type { Node } from "../../model/graph/graph.ts";
import {
  type Integrator,
  type IntegratorOptions,
  resolveIntegrator,
  type Transition,
  transition,
} from "../../model/integrators/integrator.ts";
import { StageLayout } from "../../mpc/riccati/layout.ts";
import { type StagePoint, zeroVectors } from "../../mpc/stage/qp.ts";
import type { OcpProblem } from "../problem.ts";
import { arrangeStages, readStage, type StageFunctions, type Symbols } from "./stage.ts";

/** The fields that every method takes. A method lists any others in its `fields`. */
export const PROBLEM_FIELDS = ["model", "horizon", "dt", "x0", "stage", "terminal", "parameters", "guess"];
const NOTHING = new Float64Array(0);

/**
 * A checked problem, as every method sees it. Vectors are laid out as in a `StageQp`: z = (x₀, u₀, …, x_N), and the
 * constraints are z itself and then the rows of all stages. A `StagePoint` solves it when it is a KKT point of
 *
 *     Σ objective_k + y₀ᵀ(x0 − x₀) + Σ y_{k+1}ᵀ(F(x_k, u_k) − x_{k+1}) + multipliersᵀ(z, rows).
 *
 * A controller overwrites `x0`, `p`, `lower` and `upper` in place between solves.
 */
export class OcpForm {
  readonly model: Dynamics;
  readonly equations: ModelEquations;
  readonly horizon: number;
  readonly nx: number;
  readonly nu: number;
  readonly dt: number;
  readonly integrator: Required<IntegratorOptions>;
  readonly x0: Float64Array;
  /** Builds further formulas over the same names. */
  readonly scope: Scope;
  readonly symbols: Symbols;
  /** Stages 0, …, N. */
  readonly stages: readonly StageFunctions[];
  readonly layout: StageLayout;
  /** The parameters of stages 0, …, N. The model's come first, so its maps take these as they are. */
  readonly p: readonly Float64Array[];
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  #parameters: ModelParameters;

  /** `problem` has had its field names checked. */
  constructor(readonly check: Check, readonly problem: OcpProblem, integrator?: Integrator) {
    const { equations, definitions } = insideOf(check, problem.model), model = this.model = problem.model;
    const N = this.horizon = check.integer("horizon", problem.horizon, { min: 1, max: 1e6 });
    this.equations = equations;
    this.nx = equations.nx;
    this.nu = equations.nu;
    if (this.nu === 0) throw check.rangeError("model must have an input to choose: it has none");
    // With a free final time, only a simulated plant needs dt.
    const dt = problem.dt ?? model.dt;
    this.dt = dt === undefined && problem.finalTime !== undefined ? NaN : check.number("dt", dt, { above: 0 });
    if (model.dt !== undefined && this.dt !== model.dt) {
      throw check.rangeError(`dt must be left out or be ${model.dt}, the discrete model's own: it is ${this.dt}`);
    }
    this.integrator = resolveIntegrator(check, equations, integrator);
    this.x0 = check.vector("x0", problem.x0, this.nx);
    this.#parameters = { ...model.parameters, ...checkParameters(check, problem.parameters) };

    const scope = this.scope = new Scope(check), { graph } = scope, refused = new Map<Node, string>();
    const x = scope.declare("states", model.states), u = scope.declare("inputs", model.inputs);
    const symbols = this.symbols = { graph, x, u, p: scope.declare("parameters", Object.keys(this.#parameters)) };
    if (equations.form === "equations") {
      for (const name of [...model.algebraic, ...model.states.map((state) => `${state}'`)]) {
        refused.set(scope.define(name, graph.symbol()), `"${name}", which only the implicit equations determine`);
      }
    }
    scope.defineFormulas("definitions", definitions);
    const stage = readStage(check, scope, symbols, "stage", problem.stage, refused);
    u.forEach((symbol, i) => refused.set(symbol, `the input "${model.inputs[i]}"`));
    const terminal = readStage(check, scope, symbols, "terminal", problem.terminal ?? {}, refused);
    this.stages = arrangeStages(symbols, N, stage, terminal);

    this.layout = new StageLayout(
      this.stages.map(({ n, rows }) => ({ states: this.nx, inputs: n - this.nx, rows: rows.m })),
    );
    const m = this.layout.variableCount + this.layout.rowCount;
    [this.lower, this.upper] = zeroVectors(m, m);
    this.p = this.stages.map(() => new Float64Array(symbols.p.length));
    this.setParameters();
  }

  /** Changes some parameters, calls those that are functions again, and updates the bounds. On an error nothing changes. */
  setParameters(changes?: ModelParameters): void {
    const { check, layout, stages } = this, parameters = changeParameters(check, this.#parameters, changes);
    const values = stages.map((_, k) => parameterValues(check, parameters, k));
    const lower = this.lower.slice().fill(-Infinity), upper = this.upper.slice().fill(Infinity);
    stages.forEach(({ bounds, boundOffsets, constraints }, k) => {
      const offsets = new Float64Array(bounds.length), first = layout.variableCount + layout.rowStart[k];
      if (bounds.length > 0) boundOffsets.evaluate(NOTHING, values[k], offsets);
      bounds.forEach((constraint, i) => {
        const { index, slope } = constraint.bound!, j = layout.variableStart[k] + index;
        const a = (constraint.lower - offsets[i]) / slope, b = (constraint.upper - offsets[i]) / slope;
        lower[j] = Math.max(lower[j], Math.min(a, b));
        upper[j] = Math.min(upper[j], Math.max(a, b));
        if (lower[j] <= upper[j]) return;
        throw check.rangeError(
          `${constraint.name} must leave room for "${this.nameOf(index)}" at stage ${k}: ` +
            `its bounds are ${lower[j]} and ${upper[j]}`,
        );
      });
      constraints.forEach((row, i) => (lower[first + i] = row.lower, upper[first + i] = row.upper));
    });
    this.#parameters = parameters;
    values.forEach((value, k) => this.p[k].set(value));
    this.lower.set(lower);
    this.upper.set(upper);
  }

  /** Whether any parameter is a function of the stage. */
  get varies(): boolean {
    return Object.values(this.#parameters).some((value) => typeof value === "function");
  }

  /** A new map from (x_k, u_k) to x_{k+1}. */
  transition(): Transition {
    return transition(this.equations, this.dt, this.integrator);
  }

  createPoint(): StagePoint {
    const [z, y, multipliers] = zeroVectors(this.layout.variableCount, this.layout.stateCount, this.lower.length);
    return { z, y, multipliers };
  }

  /** Views of w_k = (x_k, u_k), and at the end of x_N, in a vector of variables. */
  stageViews(z: Float64Array): Float64Array[] {
    return this.stages.map((_, k) => z.subarray(this.layout.variableStart[k], this.layout.variableStart[k + 1]));
  }

  /** Views of each stage's rows in a vector over all constraints. */
  rowViews(v: Float64Array): Float64Array[] {
    const { variableCount, rowStart } = this.layout;
    return this.stages.map((_, k) => v.subarray(variableCount + rowStart[k], variableCount + rowStart[k + 1]));
  }

  /** Views of each stage's block in a vector of states, such as the costates. */
  blockViews(y: Float64Array): Float64Array[] {
    return this.stages.map((_, k) => this.layout.block(y, k));
  }

  /** The name of an entry of w. */
  nameOf(index: number): string {
    return index < this.nx ? this.model.states[index] : this.model.inputs[index - this.nx];
  }

  /** Words for entry i of a vector over all constraints. */
  describeConstraint(i: number): string {
    const { variableCount, variableStart, rowStart } = this.layout;
    if (i < variableCount) {
      const k = variableStart.findLastIndex((start) => start <= i);
      return `the bound on "${this.nameOf(i - variableStart[k])}" at stage ${k}`;
    }
    const k = rowStart.findLastIndex((start) => start <= i - variableCount);
    return `${this.stages[k].constraints[i - variableCount - rowStart[k]].name} at stage ${k}`;
  }
}
