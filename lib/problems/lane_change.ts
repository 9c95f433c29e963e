// A single-track car with Pacejka's tyre formula on snow. It is our substitute for the vehicle of Hespanhol and Quirynen,
// whose model is not given.
import type { ModelParameters } from "../model/dynamics/definition.ts";
import { dynamics } from "../model/dynamics/dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/** Two double lane changes at 10 m/s, in 180 samples of 0.1 s. */
export interface LaneChange {
  /** The problem at the first sample. The wheels are stiff, so it needs collocation or about 30 steps of RK4. */
  problem: OcpProblem & { dt: number; x0: number[] };
  /** The wanted lateral position, in metres, at a time in seconds. */
  reference(time: number): number;
  /** The changes for a controller at sample k. */
  changes(k: number): { parameters: ModelParameters };
}

/** Friction and the shape factors B, C and E, along and across each axle's tyres. */
const TYRES = {
  f: { along: [0.407, 10.2, 1.96, 0.651], across: [0.383, 19.1, 0.55, -2.1], arm: "l_r" },
  r: { along: [0.409, 9.71, 1.96, 0.624], across: [0.394, 20, 0.55, -1.93], arm: "l_f" },
};

/** The share of the greatest force that a tyre gives at this slip. */
function grip([, B, C, E]: number[], slip: string): string {
  return `sin(${C} atan(${B} ${slip} - (${E}) (${B} ${slip} - atan(${B} ${slip}))))`;
}

/** The states are X, Y, ψ, v_x, v_y, r, δ, the wheel speeds and the slip angles. Torques are in kN m. */
export function laneChange(): LaneChange {
  const definitions: Record<string, string> = {
    a_f: "v_x cos(delta) + (v_y + l_f r) sin(delta)",
    b_f: "(v_y + l_f r) cos(delta) - v_x sin(delta)",
    a_r: "v_x",
    b_r: "v_y - l_r r",
  };
  for (const [i, { along, across, arm }] of Object.entries(TYRES)) {
    definitions[`Fz_${i}`] = `9.81 m ${arm} / (l_f + l_r)`;
    definitions[`s_${i}`] = `(R omega_${i} - a_${i}) / a_${i}`;
    definitions[`g_${i}`] = grip(along, `s_${i}`);
    definitions[`Fx_${i}`] = `${along[0]} Fz_${i} g_${i}`;
    definitions[`Fy_${i}`] = `${across[0]} Fz_${i} ${grip(across, `alpha_${i}`)} sqrt(1 - g_${i}^2)`;
  }
  definitions.Phi = "Fy_f cos(delta) + Fx_f sin(delta)";
  const model = dynamics({
    inputs: ["steer", "T_f", "T_r"],
    parameters: { m: 2100, I_z: 3900, l_f: 1.3, l_r: 1.5, R: 0.3, I_w: 4, ell: 0.5 },
    definitions,
    rates: {
      X: "v_x cos(psi) - v_y sin(psi)",
      Y: "v_x sin(psi) + v_y cos(psi)",
      psi: "r",
      v_x: "v_y r + (Fx_f cos(delta) + Fx_r - Fy_f sin(delta)) / m",
      v_y: "(Phi + Fy_r) / m - v_x r",
      r: "(l_f Phi - l_r Fy_r) / I_z",
      delta: "steer",
      omega_f: "(1000 T_f - R Fx_f) / I_w",
      omega_r: "(1000 T_r - R Fx_r) / I_w",
      alpha_f: "-(a_f / ell) (atan(b_f / a_f) + alpha_f)",
      alpha_r: "-(a_r / ell) (atan(b_r / a_r) + alpha_r)",
    },
  });
  const dt = 0.1, residuals = ["sqrt(10) (Y - Y_ref)", "v_x - 10", "r"];
  const reference = (t: number): number =>
    1.75 * [3, 7, 11, 15].reduce((sum, centre, i) => sum + (-1) ** i * Math.tanh(1.5 * (t - centre)), 0);
  const changes: LaneChange["changes"] = (sample) => ({ parameters: { Y_ref: (k) => reference((sample + k) * dt) } });
  const x0 = [0, 0, 0, 10, 0, 0, 0, 10 / 0.3, 10 / 0.3, 0, 0];
  const stage = { residuals: [...residuals, "sqrt(10) steer", "T_f", "T_r"] };
  return { problem: { model, horizon: 20, dt, x0, stage, terminal: { residuals }, ...changes(0) }, reference, changes };
}
