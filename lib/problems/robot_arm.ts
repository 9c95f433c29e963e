// The seven-joint arm of Deng's thesis (2020), §5.6.3: a KUKA iiwa 14 without gravity or joint damping. The links' data
// are those of the model file in the author's ParNMPC.
import { dynamics } from "../model/dynamics/dynamics.ts";
import { expr, type Formula, variables } from "../model/formula/expression.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

type Vector = readonly Formula[];

/** `turns` are the roll, pitch and yaw of the joint's frame in right angles. Inertias are about the centre of mass. */
const LINKS = [
  { offset: [0, 0, 0.1575], turns: [0, 0, 0], mass: 4, centre: [0, -0.03, 0.12], inertia: [0.1, 0.09, 0.02] },
  { offset: [0, 0, 0.2025], turns: [1, 0, 2], mass: 4, centre: [0.0003, 0.059, 0.042], inertia: [0.05, 0.018, 0.044] },
  { offset: [0, 0.2045, 0], turns: [1, 0, 2], mass: 3, centre: [0, 0.03, 0.13], inertia: [0.08, 0.075, 0.01] },
  { offset: [0, 0, 0.2155], turns: [1, 0, 0], mass: 2.7, centre: [0, 0.067, 0.034], inertia: [0.03, 0.01, 0.029] },
  { offset: [0, 0.1845, 0], turns: [3, 2, 0], mass: 1.7, centre: [1e-4, 0.021, 0.076], inertia: [0.02, 0.018, 0.005] },
  { offset: [0, 0, 0.2155], turns: [1, 0, 0], mass: 1.8, centre: [0, 6e-4, 4e-4], inertia: [0.005, 0.0036, 0.0047] },
  { offset: [0, 0.081, 0], turns: [3, 2, 0], mass: 0.3, centre: [0, 0, 0.02], inertia: [0.001, 0.001, 0.001] },
];

const times = (a: Formula, b: Formula): Formula => a === 0 || b === 0 ? 0 : a === 1 ? b : expr`${a} * ${b}`;
const plus = (a: Formula, b: Formula): Formula => a === 0 ? b : b === 0 ? a : expr`${a} + ${b}`;
const minus = (a: Formula, b: Formula): Formula => b === 0 ? a : expr`${a} - ${b}`;
const add = (...terms: Vector[]): Vector => terms.reduce((a, b) => a.map((entry, i) => plus(entry, b[i])));
const cross = (a: Vector, b: Vector): Vector =>
  [[1, 2], [2, 0], [0, 1]].map(([i, j]) => minus(times(a[i], b[j]), times(a[j], b[i])));

/** Turns a vector about an axis by an angle, given as its cosine and sine, forwards (1) or backwards (−1). */
function turn(v: Vector, axis: number, cos: Formula, sin: Formula, sense: number): Vector {
  const i = (axis + (sense > 0 ? 1 : 2)) % 3, j = 3 - axis - i, turned = [...v];
  turned[i] = minus(times(cos, v[i]), times(sin, v[j]));
  turned[j] = plus(times(sin, v[i]), times(cos, v[j]));
  return turned;
}

/** The torques that give these rates and accelerations, by the recursive Newton–Euler method. */
function torques(q: Vector, rates: Vector, accelerations: Vector): Formula[] {
  const frames = LINKS.map(({ turns }, i): [number, Formula, Formula][] => [
    [2, expr`cos(${q[i]})`, expr`sin(${q[i]})`],
    ...turns.map((count, axis): [number, number, number] => [axis, [1, 0, -1, 0][count], [0, 1, 0, -1][count]]),
  ]);
  const toParent = (i: number, v: Vector): Vector => frames[i].reduce((w, each) => turn(w, ...each, 1), v);
  const toLink = (i: number, v: Vector): Vector => frames[i].reduceRight((w, each) => turn(w, ...each, -1), v);
  let omega: Vector = [0, 0, 0], alpha = omega, origin = omega, force = omega, moment = omega;
  const accelerationAt = (r: Vector): Vector => add(origin, cross(alpha, r), cross(omega, cross(omega, r)));
  const loads = LINKS.map(({ offset, mass, centre, inertia }, i) => {
    const carried = toLink(i, omega), spin = [0, 0, rates[i]];
    origin = toLink(i, accelerationAt(offset));
    alpha = add(toLink(i, alpha), cross(carried, spin), [0, 0, accelerations[i]]);
    omega = add(carried, spin);
    const F = accelerationAt(centre).map((a) => times(mass, a)),
      I = (v: Vector) => v.map((w, j) => times(inertia[j], w));
    return { F, N: add(I(alpha), cross(omega, I(omega)), cross(centre, F)) };
  });
  const result: Formula[] = [];
  for (let i = LINKS.length - 1; i >= 0; i--) {
    const total = add(loads[i].N, moment);
    result[i] = total[2];
    force = toParent(i, add(loads[i].F, force));
    moment = add(toParent(i, total), cross(LINKS[i].offset, force));
  }
  return result;
}

/** Solves M·a = b by LDLᵀ elimination, from the rows of M on and after the diagonal. */
function solveSymmetric(M: Formula[][], b: Formula[]): Formula[] {
  const n = b.length, ratios = M.map((): Formula[] => []);
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      const ratio = ratios[k][i] = expr`${M[k][i]} / ${M[k][k]}`;
      for (let j = i; j < n; j++) M[i][j] = minus(M[i][j], times(ratio, M[k][j]));
      b[i] = minus(b[i], times(ratio, b[k]));
    }
  }
  for (let k = n - 1; k >= 0; k--) {
    b[k] = expr`${b[k]} / ${M[k][k]}`;
    for (let i = k + 1; i < n; i++) b[k] = minus(b[k], times(ratios[k][i], b[i]));
  }
  return b;
}

/**
 * A robot arm with seven joints, whose angles `q_0` to `q_6` are to reach the parameters `target_0` to `target_6`. Torques
 * lie within ±10 N·m. Speeds may pass ±π/2 rad/s only by a costly eighth input, `excess`. It looks 1 s ahead in 18
 * intervals. The thesis pairs each excess with the speeds at the end of its interval; here they are those at the start.
 */
export function robotArm(): OcpProblem {
  const [q, rates, tau, targets] = ["q", "rate", "tau", "target"].map((name) => variables(name, LINKS.length));
  const none = q.map(() => 0), bias = torques(q, rates, none);
  const M = q.map((_, j) => torques(q, none, q.map((_, i) => +(i === j))));
  const accelerations = solveSymmetric(M, tau.map((torque, i) => minus(torque, bias[i]))), dt = 1 / 18;
  const model = dynamics({
    inputs: [...tau.map(({ name }) => name), "excess"],
    rates: Object.fromEntries([
      ...q.map(({ name }, i) => [name, rates[i]]),
      ...rates.map(({ name }, i) => [name, accelerations[i]]),
    ]),
  });
  const onState = [...q.map((angle, i) => expr`${angle} - ${targets[i]}`), ...rates.map((v) => expr`sqrt(0.1) * ${v}`)];
  const limits = rates.flatMap((v) => [expr`${v} - excess <= pi / 2`, expr`${v} + excess >= -pi / 2`]);
  return {
    model,
    horizon: 18,
    dt,
    x0: [...none, ...none],
    parameters: Object.fromEntries(targets.map(({ name }, i) => [name, i % 2 * Math.PI / 2])),
    stage: {
      residuals: [...onState, ...tau.map((torque) => expr`sqrt(0.001) * ${torque}`), "sqrt(1000) * excess"],
      subjectTo: [...tau.map((torque) => expr`-10 <= ${torque} <= 10`), "excess >= 0", ...limits],
    },
    terminal: { residuals: onState },
  };
}
