// The units, the start and the final check of the tracking problem.
import type { Point } from "../../convex/interior/point.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { maxNorm, norm } from "../../linalg/vector.ts";
import type { Plan } from "../robust/driver.ts";
import type { Tracking } from "./problem.ts";
import type { TrackingProgram } from "./program.ts";
import { objectiveOf, simulateStates, worstCaseOf } from "./worst_case.ts";

/** The states and inputs in a vector of variables, as views. */
export function trajectoryOf(program: TrackingProgram, z: Float64Array): { x: Float64Array[]; u: Float64Array[] } {
  const { layout, problem: { x0, inputHorizon } } = program;
  return {
    x: layout.states.map((_, t) => z.subarray(layout.variableStart[t], layout.variableStart[t] + x0.length)),
    u: Array.from({ length: inputHorizon }, (_, t) => layout.u(z, t)),
  };
}

/** Typical sizes of the output error, of a state and of each input. */
export function unitsOf({ B, C, x0, target, inputs: { lower, upper } }: Tracking): [number, number, Float64Array] {
  const gain = norm(C.data) || 1, effects = columnNorms(B);
  const forced = maxNorm(effects.map((effect, j) => effect * Math.max(0, lower[j], -upper[j])));
  const output = Math.max(maxNorm(target), gain * maxNorm(x0), gain * forced) || 1, state = output / gain;
  const inputs = effects.map((effect, j) => Math.min(state / effect, upper[j] - lower[j] || Infinity));
  return [output, state, inputs.map((unit) => unit < Infinity ? unit : 1)];
}

/** The start of sections 3.1 and 4.1. It is strictly feasible if only the inputs are bounded, each on both sides. */
function feasibleStart(program: TrackingProgram, { x, s, y }: Point, unit: number, rowUnits: Float64Array): void {
  const { problem, layout, b, p, firstW, strideW, firstPair, inequalities: { start } } = program, N = layout.horizon;
  const { lower, upper } = problem.inputs, { x: states, u } = trajectoryOf(program, x.fill(0));
  const middle = lower.map((low, j) => upper[j] - low < Infinity ? (low + upper[j]) / 2 : 0);
  u.forEach((input) => input.set(middle));
  simulateStates(problem, u).forEach((state, t) => states[t].set(state));
  program.applyA(x, s);
  for (let t = 0, row = firstPair, v = layout.variableCount; t < N; t++, row += 2 * (p + 1)) {
    let w = Math.abs(s[row] - b[row]) + unit;
    for (let i = 1; i <= p; i++) w += x[v++] = Math.abs(s[row + 2 * i]) + unit / p;
    x[firstW + t * strideW] = Math.max(x[firstW + t * strideW], w);
  }
  program.applyA(x, s);
  for (let i = start; i < b.length; i++) s[i] = b[i] > s[i] ? b[i] - s[i] : rowUnits[i];
  y.fill(0);
  let products = 0;
  for (let i = firstPair; i < b.length; i++) {
    const w = x[firstW + strideW * Math.floor((i - firstPair) / (2 * (p + 1)))];
    y[i] = problem.objective === "peak" ? 0.5 / N : problem.objective === "l1" ? 0.5 : w / 2;
    products += s[i] * y[i];
  }
  for (let i = start; i < firstPair; i++) y[i] = products / (b.length - firstPair) / s[i];
}

export function planOf(program: TrackingProgram, start: "feasible" | "origin"): Plan {
  const { problem, layout, sides, b, c, firstPair } = program, n = problem.x0.length;
  const [output, state, inputs] = unitsOf(problem);
  const variableUnits = new Float64Array(c.length).fill(output).fill(state, 0, layout.variableCount);
  const rowUnits = new Float64Array(b.length).fill(state).fill(output, firstPair);
  for (let t = 0; t < problem.inputHorizon; t++) {
    variableUnits.set(inputs, layout.inputStart(t));
    if (!problem.slew) continue;
    variableUnits.set(inputs, layout.variableStart[t] + n);
    rowUnits.set(inputs, layout.stateStart[t] + n);
  }
  sides.forEach(({ name }, i) => rowUnits[layout.stateCount + i] = name.kind === "x" ? state : inputs[name.index]);
  const leastCost = 1e-2 * objectiveOf(problem, Float64Array.of(output));
  return {
    rowUnits,
    variableUnits,
    costUnit: objectiveOf(problem, new Float64Array(layout.horizon).fill(output)),
    leastCost,
    mayBeInfeasible: sides.some(({ name }) => name.kind !== "u"),
    separateSteps: problem.objective !== "quadratic",
    start: start === "feasible" ? (point) => feasibleStart(program, point, output, rowUnits) : undefined,
    verify(z: Float64Array, objective: number): number {
      const attained = worstCaseOf(problem, trajectoryOf(program, z).x).objective;
      return Math.max(0, attained - objective) / Math.max(leastCost, attained);
    },
  };
}
