// The chain of masses in the supplement to Quirynen et al., "Lifted collocation integrators for direct optimal control in
// ACADO toolkit", on which Hespanhol and Quirynen test their Jacobian updates.
import { Check } from "../core/check.ts";
import { dynamics } from "../model/dynamics/dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

const MASS = 0.03, STIFFNESS = 1, REST_LENGTH = 0.033, GRAVITY = 9.81, AXES = ["x", "y", "z"];

/** A chain that is to be moved between two rest shapes. */
export interface HangingChain {
  /** Least effort, with the target as a terminal constraint. */
  minimumEffort: OcpProblem;
  /** Effort plus distance from the target, which presses the chain against the wall. */
  tracking: OcpProblem;
  /** The state at rest with the last mass at (1, 0, 0). */
  target: number[];
}

/** The state at rest with the last mass at `end`. Each spring's force is the first one's plus the weights before it. */
function restShape(springs: number, end: readonly number[]): number[] {
  const first = [0, 0, 0];
  for (;;) {
    const position = [0, 0, 0], state: number[] = [];
    for (let j = 0; j < springs; j++) {
      const force = first.map((f, a) => f + end[a] * STIFFNESS / springs);
      force[2] += (j - (springs - 1) / 2) * MASS * GRAVITY;
      const stretch = 1 / STIFFNESS + REST_LENGTH / Math.hypot(...force);
      force.forEach((f, a) => position[a] += stretch * f);
      state.push(...position, 0, 0, 0);
    }
    if (Math.hypot(...end.map((e, a) => e - position[a])) < 1e-14) return state;
    end.forEach((e, a) => first[a] += 0.5 * STIFFNESS * (e - position[a]) / springs);
  }
}

/**
 * Masses joined by springs. The first is fixed at the origin, the inputs are the last one's acceleration, and a wall stands
 * at y = −0.01. The state is the position and velocity of each free mass in turn. There are 20 intervals of 0.25 s.
 *
 * @param masses From 2 to 12, counting the fixed one.
 */
export function hangingChain(masses = 6): HangingChain {
  const springs = new Check("build the chain").integer("masses", masses, { min: 2, max: 12 }) - 1;
  const definitions: Record<string, string> = {}, rates: Record<string, string> = {}, wall: string[] = [];
  for (let j = 1; j <= springs; j++) {
    for (const a of AXES) definitions[`d${a}_${j}`] = j === 1 ? `${a}_1` : `${a}_${j} - ${a}_${j - 1}`;
    definitions[`k_${j}`] = `D (1 - L / sqrt(dx_${j}^2 + dy_${j}^2 + dz_${j}^2))`;
    for (const a of AXES) rates[`${a}_${j}`] = `v${a}_${j}`;
    for (const a of AXES) {
      const pull = `(k_${j + 1} d${a}_${j + 1} - k_${j} d${a}_${j}) / m${a === "z" ? " - g" : ""}`;
      rates[`v${a}_${j}`] = j === springs ? `u_${a}` : pull;
    }
    wall.push(`y_${j} >= -0.01`);
  }
  const inputs = AXES.map((a) => `u_${a}`), parameters = { m: MASS, D: STIFFNESS, L: REST_LENGTH, g: GRAVITY };
  const model = dynamics({ inputs, parameters, definitions, rates }), target = restShape(springs, [1, 0, 0]);
  const common = { model, horizon: 20, dt: 0.25, x0: restShape(springs, [0, 1.5, 0.5]), guess: { x: target } };
  const subjectTo = [...inputs.map((u) => `-10 <= ${u} <= 10`), ...wall];
  const distance = model.states.map((name, i) => `sqrt(0.1) (${name} - (${target[i]}))`);
  return {
    minimumEffort: {
      ...common,
      stage: { residuals: inputs, subjectTo },
      terminal: { subjectTo: model.states.map((name, i) => `${name} == ${target[i]}`) },
    },
    tracking: {
      ...common,
      stage: { residuals: [...inputs, ...distance], subjectTo },
      terminal: { residuals: distance },
    },
    target,
  };
}
