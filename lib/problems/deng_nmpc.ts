// The quadrotor and helicopter of Deng's thesis (2020), §4.5 and §5.6.
import { Check } from "../core/check.ts";
import { dynamics } from "../model/dynamics/dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/** A case of {@linkcode quadrotor}. */
export interface QuadrotorOptions {
  /** Chapter 4 looks 1 s ahead from (1, 1, 1) to the origin, and chapter 5 looks 0.5 s ahead the other way. @default {5} */
  chapter?: 4 | 5;
  /** The number of intervals. @default {24} */
  horizon?: number;
  /** Replaces the bounds by equations in four further inputs, and multiplies cost and equations by dt. @default {false} */
  dummyInputs?: boolean;
}

const check = new Check("build the quadrotor problem");
const INPUTS = ["a", "omega_X", "omega_Y", "omega_Z"], DUMMIES = ["v_a", "v_X", "v_Y", "v_Z"], GRAVITY = 9.81;
const CENTRES = [5.5, 0, 0, 0], RADII = [5.5, 1, 1, 1], DUMMY_TARGETS = [3.4167, 1, 1, 1];

const weighted = (errors: string[], weight: (i: number) => number): string[] =>
  errors.map((error, i) => `sqrt(${weight(i)}) * (${error})`);

/**
 * A quadrotor with nine states, a thrust between 0 and 11 m/s² and three rotation rates within ±1 rad/s. It is to reach
 * the position given by the parameters `X_ref`, `Y_ref` and `Z_ref`. The thesis's cost leaves out that of x₀.
 *
 * @param options The chapter, the horizon and the form of the bounds.
 */
export function quadrotor(options: QuadrotorOptions = {}): OcpProblem {
  const { chapter = 5, horizon = 24, dummyInputs = false } = check.fields("options", options, [
    "chapter",
    "horizon",
    "dummyInputs",
  ]);
  const early = check.integer("chapter", chapter, { min: 4, max: 5 }) === 4;
  const dt = (early ? 1 : 0.5) / check.integer("horizon", horizon, { min: 1 }), start = +early, target = 1 - start;
  const scale = check.boolean("dummyInputs", dummyInputs) ? dt : 1;
  const model = dynamics({
    inputs: dummyInputs ? [...INPUTS, ...DUMMIES] : INPUTS,
    parameters: { g: GRAVITY },
    rates: {
      X: "V_X",
      V_X: "a * (cos(theta) sin(phi) cos(psi) + sin(theta) sin(psi))",
      Y: "V_Y",
      V_Y: "a * (cos(theta) sin(phi) sin(psi) - sin(theta) cos(psi))",
      Z: "V_Z",
      V_Z: "a cos(theta) cos(phi) - g",
      theta: "(omega_X cos(theta) + omega_Y sin(theta)) / cos(phi)",
      phi: "omega_Y cos(theta) - omega_X sin(theta)",
      psi: "(omega_X cos(theta) + omega_Y sin(theta)) * tan(phi) + omega_Z",
    },
  });
  const Q = [10, 1, early ? 2 : 10, 1, 10, 1, 1, 1, 1], R = early ? 1 : 0.01;
  const errors = model.states.map((name) => name.length === 1 ? `${name} - ${name}_ref` : name);
  const onState = weighted(errors, (i) => scale * Q[i]);
  const residuals = [...onState, ...weighted(["a - g", ...INPUTS.slice(1)], () => scale * R)];
  const common = {
    model,
    horizon,
    dt,
    x0: [start, 0, start, 0, start, 0, 0, 0, 0],
    parameters: { X_ref: target, Y_ref: target, Z_ref: target },
    terminal: { residuals: onState },
  };
  if (!dummyInputs) {
    const subjectTo = INPUTS.map((u, j) => `${CENTRES[j] - RADII[j]} <= ${u} <= ${CENTRES[j] + RADII[j]}`);
    return { ...common, stage: { residuals, subjectTo }, guess: { u: [GRAVITY, 0, 0, 0] } };
  }
  const stage = {
    residuals: [...residuals, ...weighted(DUMMIES.map((v, j) => `${v} - ${DUMMY_TARGETS[j]}`), () => 0.01 * dt)],
    cost: `${-0.05 * dt} * (${DUMMIES.join(" + ")})`,
    subjectTo: INPUTS.map((u, j) => `${dt} * ((${u} - ${CENTRES[j]})^2 + ${DUMMIES[j]}^2 - ${RADII[j] ** 2}) == 0`),
  };
  return { ...common, stage, guess: { u: [GRAVITY, 0, 0, 0, ...DUMMY_TARGETS] } };
}

/**
 * A laboratory helicopter on a pivoted arm (Brentari and others, as given by Deng). Two voltages between 5 and 10 V steer
 * its elevation, pitch and yaw to the parameters `elevation_ref`, `pitch_ref` and `yaw_ref`, 4 s ahead in 24 intervals.
 */
export function helicopter(): OcpProblem {
  const angles = ["elevation", "pitch", "yaw"];
  const model = dynamics({
    inputs: ["V_f", "V_b"],
    definitions: { lift: "0.1188 * (V_f + V_b)" },
    rates: {
      elevation: "elevation_rate",
      pitch: "pitch_rate",
      yaw: "yaw_rate",
      elevation_rate: "0.719 lift cos(pitch) - sin(elevation) * (2.356 + 0.799 cos(pitch)) - 0.053 elevation_rate",
      pitch_rate: "9.336 * 0.1188 * (V_f - V_b) + 0.858 cos(elevation) sin(pitch) - 0.048 pitch_rate",
      yaw_rate: "0.327 lift cos(elevation) sin(pitch) - 0.274 yaw_rate",
    },
  });
  const errors = [...angles.map((q) => `${q} - ${q}_ref`), ...model.states.slice(3)];
  const onState = weighted(errors, (i) => i < 3 ? 10 : 0.1);
  return {
    model,
    horizon: 24,
    dt: 4 / 24,
    x0: [0, 0, 0, 0, 0, 0],
    parameters: { elevation_ref: 0, pitch_ref: 0, yaw_ref: 0.5 },
    stage: {
      residuals: [...onState, ...weighted(["V_f - 7.5", "V_b - 7.5"], () => 0.1)],
      subjectTo: ["5 <= V_f <= 10", "5 <= V_b <= 10"],
    },
    terminal: { residuals: onState },
    guess: { u: 7.5 },
  };
}
