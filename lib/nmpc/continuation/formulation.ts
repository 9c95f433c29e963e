// Turns a problem into the stage functions of F. Knyazev and Malyshev (2015), sections 2 and 4.
import { compile, type Compiled, compileToSource } from "../../model/graph/compile.ts";
import { gradient } from "../../model/graph/derivatives.ts";
import type { Graph, Node } from "../../model/graph/graph.ts";
import { EXPLICIT_TABLEAUX, type Tableau } from "../../model/integrators/tableau.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { OcpForm } from "../shared/form.ts";
import type { Constraint, StageFunctions } from "../shared/stage.ts";
import type { Choices } from "./choices.ts";
import type { Shape } from "./residual.ts";

/** A stage's parameter vector is the form's, followed by these. The reward for a slack is FIXED·length + VANISHING. */
export const INTERVAL = 0, FIXED = 1, VANISHING = 2, EXTRA_PARAMETERS = 3;

type Groups = (readonly Node[])[];

/** The constraints of a stage that restrict anything, with the inequalities first. */
export function constraintsOf(graph: Graph, { bounds, constraints }: StageFunctions): Constraint[] {
  // Beside x == 0, the bound x >= 0 says nothing, and its slack could never be positive.
  const constant = bounds.filter(({ bound }) => graph.constantValue(bound!.offset) !== undefined);
  const pinned = constant.filter(({ lower, upper }) => lower === upper).map(({ bound }) => bound!.index);
  const idle = constant.filter(({ lower, upper, bound }) => lower < upper && pinned.includes(bound!.index));
  const all = [...bounds.filter((each) => !idle.includes(each)), ...constraints]
    .filter(({ lower, upper }) => lower > -Infinity || upper < Infinity);
  return [...all.filter(({ lower, upper }) => lower < upper), ...all.filter(({ lower, upper }) => lower === upper)];
}

export class Formulation {
  readonly shape: Shape;
  /** Whether the integrator is part of the graph. If not, the form's transition is called. */
  readonly symbolic: boolean;
  /** The inputs and outputs of `Residual`'s functions. */
  readonly #programs: [Groups, Groups][];
  readonly #theta: Node[];
  readonly #p: Node[];
  readonly #length: Node;
  readonly #next: Node[];

  constructor(readonly form: OcpForm, readonly choices: Choices) {
    const { check, equations, integrator, stages, nx, nu, symbols: { graph, x, u, p } } = form;
    const tableau = (EXPLICIT_TABLEAUX as Record<string, Tableau | undefined>)[integrator.method];
    if (integrator.method === "adaptive" || integrator.method === "stiff") {
      throw check.rangeError(
        `integrator must take equal steps, as the method differences it: it is "${integrator.method}"`,
      );
    }
    this.symbolic = equations.map instanceof GraphMap && tableau !== undefined;
    for (const field of ["finalTime", "free", "grid"] as const) {
      if (this.symbolic || form.problem[field] === undefined) continue;
      throw check.typeError(`${field} needs a model of formulas with an explicit integrator: this is not one`);
    }
    this.#theta = choices.free.map((i) => p[i]);
    this.#p = p.map((symbol, i) => choices.free.includes(i) ? graph.symbol() : symbol);
    this.#p.push(...graph.symbols(EXTRA_PARAMETERS));
    const interval = this.#p[p.length + INTERVAL];
    this.#length = choices.hasFinalTime ? graph.multiply(this.#theta[0], interval) : interval;
    this.#next = this.symbolic ? this.#integrate(tableau!) : x.map(() => graph.zero);

    const kinds = [...new Set(stages)], primalStart = [0], dualStart = [0], slacks: Shape["slacks"] = [];
    this.#programs = [[[x, u, this.#theta, this.#p], [this.#next]], ...kinds.map((kind) => this.#stage(kind))];
    stages.forEach((stage, k) => {
      const constraints = constraintsOf(graph, stage), first = primalStart[k] + stage.n - nx;
      const count = constraints.filter(({ lower, upper }) => lower < upper).length;
      for (let i = 0; i < count; i++) slacks.push({ stage: k, slack: first + i, multiplier: dualStart[k] + i });
      primalStart.push(first + count);
      dualStart.push(dualStart[k] + constraints.length);
    });
    const thetaStart = primalStart.at(-1)!, primals = thetaStart + this.#theta.length;
    for (const entry of slacks) entry.multiplier += primals;
    this.shape = {
      ...{ nx, nu, primals, primalStart, slacks, size: primals + dualStart.at(-1)! },
      dualStart: dualStart.map((start) => primals + start),
      program: stages.map((stage) => 1 + kinds.indexOf(stage)),
      positive: [
        ...slacks.flatMap((each) => [each.slack, each.multiplier]),
        ...choices.hasFinalTime ? [thetaStart] : [],
      ],
    };
  }

  /** The functions as text, for a worker. */
  sources(): string[] {
    return this.#programs.map(([inputs, outputs]) => compileToSource(this.form.symbols.graph, inputs, outputs));
  }

  compile(): Compiled[] {
    const { form } = this, { nx, nu, symbols: { graph } } = form;
    const [advance, ...stages] = this.#programs.map(([inputs, outputs]) => compile(graph, inputs, outputs));
    if (this.symbolic) return [advance, ...stages];
    const F = form.transition(), w = new Float64Array(nx + nu), slope = w.slice(), value = new Float64Array(nx);
    const join = (x: Float64Array, v: Float64Array): Float64Array => {
      for (let j = 0; j < nx + nu; j++) w[j] = j < nx ? x[j] : v[j - nx];
      return w;
    };
    const withDynamics = (stage: Compiled): Compiled => (x, v, theta, mu, p, next, costate, dv, dTheta, c, cost) => {
      stage(x, v, theta, mu, p, next, costate, dv, dTheta, c, cost);
      F.adjoint(join(x, v), p, next, value, slope);
      for (let i = 0; i < nx; i++) costate[i] += slope[i];
      for (let j = 0; j < nu; j++) dv[j] += slope[nx + j];
    };
    return [
      (x, v, _theta, p, next) => F.evaluate(join(x, v), p, next),
      ...stages.slice(0, -1).map(withDynamics),
      stages.at(-1)!,
    ];
  }

  /** The state at the end of an interval. */
  #integrate({ A, b }: Tableau): Node[] {
    const { equations, model, integrator: { steps }, symbols: { graph, x, u, p } } = this.form;
    const own = p.slice(0, Object.keys(model.parameters).length);
    const f = (state: readonly Node[]): Node[] => equations.build(graph, [...state, ...u], own)!;
    if (equations.form === "next") return f(x);
    const h = graph.scale(1 / steps, this.#length);
    let state = [...x];
    for (let step = 0; step < steps; step++) {
      const slopes: Node[][] = [];
      const along = (weights: readonly number[]): Node[] =>
        state.map((xi, i) =>
          graph.add(xi, graph.multiply(h, graph.sum(weights.map((a, j) => graph.scale(a, slopes[j][i])))))
        );
      for (const row of A) slopes.push(f(along(row)));
      state = along(b);
    }
    return state;
  }

  /** The gradient of H = L + λᵀf + μᵀC, with each inequality made an equation by a squared slack. */
  #stage(stage: StageFunctions): [Groups, Groups] {
    const { nx, symbols: { graph, x, p } } = this.form, constraints = constraintsOf(graph, stage), slacks: Node[] = [];
    const C = constraints.map(({ body, lower, upper }) => {
      const less = (value: number): Node => graph.subtract(body, graph.constant(value));
      if (lower === upper) return less(lower);
      slacks.push(graph.symbol());
      const square = graph.square(slacks.at(-1)!);
      if (lower === -Infinity) return graph.add(square, less(upper));
      if (upper === Infinity) return graph.subtract(square, less(lower));
      // The paper's (g − centre)² − radius², without its cancellation near a bound.
      return graph.add(square, graph.multiply(less(lower), less(upper)));
    });
    const weight = graph.add(graph.multiply(this.#p[p.length + FIXED], this.#length), this.#p[p.length + VANISHING]);
    const L = graph.subtract(stage.objective.outputs[0], graph.multiply(weight, graph.sum(slacks)));
    const mu = graph.symbols(C.length), lambda = graph.symbols(nx), v = [...stage.variables.slice(nx), ...slacks];
    const H = graph.sum([L, graph.dot(mu, C), stage.n > nx ? graph.dot(lambda, this.#next) : graph.zero]);
    const slope = gradient(graph, H, [...x, ...v, ...this.#theta]);
    return [
      [x, v, this.#theta, mu, this.#p, lambda],
      [slope.slice(0, nx), slope.slice(nx, nx + v.length), slope.slice(nx + v.length), C, [L]],
    ];
  }
}
