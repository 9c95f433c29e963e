// Reverse-time discretisation (Deng 2020, eq. 2.13): x_k is one explicit Runge–Kutta step of length −dt from x_{k+1}.
// The order is kept, Euler's rule becomes backward Euler, and x_k enters the equation only through the identity.
import { Graph, type Node } from "../../model/graph/graph.ts";
import { type Transition, transition } from "../../model/integrators/integrator.ts";
import { EXPLICIT_TABLEAUX } from "../../model/integrators/tableau.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import type { OcpForm } from "../shared/form.ts";
import { type Defect, shootingDefect } from "../shared/kkt.ts";

/** "reverse-time" gives x_k = Φ(x_{k+1}, u_k), and "explicit" gives x_{k+1} = Φ(x_k, u_k). */
export type Discretization = "reverse-time" | "explicit";

/** The checked option `discretization`. It is "reverse-time" by default wherever the model and integrator allow. */
export function resolveDiscretization({ check, equations, integrator }: OcpForm, given: unknown): Discretization {
  const obstacle = equations.form === "next"
    ? "a model in discrete time"
    : equations.form === "equations"
    ? "implicit equations"
    : integrator.method in EXPLICIT_TABLEAUX
    ? undefined
    : `the integrator "${integrator.method}"`;
  if (given === undefined) return obstacle ? "explicit" : "reverse-time";
  const choice = check.choice("discretization", given, ["reverse-time", "explicit"]);
  if (choice === "explicit" || !obstacle) return choice;
  throw check.rangeError(`discretization must be "explicit" for ${obstacle}: it is "reverse-time"`);
}

/**
 * The map Φ of one interval, of (state, input). It is a `GraphMap`, which workers can be given, if the model has
 * formulas and the integrator is explicit. `integrator` may be a cheaper one than the form's.
 */
export function intervalMap(form: OcpForm, discretization: Discretization, integrator = form.integrator): Transition {
  const { equations, nx, nu } = form, { map } = equations, dt = discretization === "explicit" ? form.dt : -form.dt;
  if (equations.form !== "rates" || !(map instanceof GraphMap) || !(integrator.method in EXPLICIT_TABLEAUX)) {
    return transition(equations, dt, integrator);
  }
  const { A, b } = EXPLICIT_TABLEAUX[integrator.method as keyof typeof EXPLICIT_TABLEAUX], h = dt / integrator.steps;
  const graph = new Graph(), w = graph.symbols(nx + nu), p = graph.symbols(map.parameters.length), u = w.slice(nx);
  let x = w.slice(0, nx);
  for (let step = 0; step < integrator.steps; step++) {
    const slopes: Node[][] = [];
    const along = (weights: readonly number[]): Node[] =>
      x.map((start, i) =>
        graph.add(start, graph.sum(weights.map((weight, j) => graph.scale(h * weight, slopes[j][i]))))
      );
    for (const row of A) slopes.push(equations.build(graph, [...along(row), ...u], p)!);
    x = along(b);
  }
  return new GraphMap(graph, w, p, x);
}

/** The equation of an interval, for a `KktCheck`. In reverse time it is d_k = x_k − Φ(x_{k+1}, u_k). */
export function intervalDefect(
  form: OcpForm,
  discretization: Discretization,
  Phi: Transition = intervalMap(form, discretization),
): Defect {
  if (discretization === "explicit") return shootingDefect(form, Phi);
  const { nx } = form, n = nx + form.nu, w = new Float64Array(n), slope = new Float64Array(n);
  return (k, v, costate, defect, gradient) => {
    for (let j = 0; j < n; j++) w[j] = v[j < nx ? n + j : j];
    Phi.adjoint(w, form.p[k], costate, defect, slope);
    for (let i = 0; i < nx; i++) defect[i] = v[i] - defect[i], gradient[i] = costate[i];
    for (let j = 0; j < n; j++) gradient[j < nx ? n + j : j] = -slope[j];
    return Phi.failure;
  };
}
