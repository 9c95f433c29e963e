import { Check } from "../core/check.ts";
import { dynamics } from "../model/dynamics/dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/**
 * The test problem of Knyazev and Malyshev (2015), section 4: steer from (0, 0) to (1, 1) in least time, at the speed
 * A x + B of one of three modes. The paper solves it with Euler steps and a `slackWeight` of 0.005.
 */
export function switchedMinimumTime(horizon = 20): OcpProblem {
  new Check("state the minimum-time problem").integer("horizon", horizon, { min: 1 });
  const model = dynamics({
    inputs: ["u"],
    parameters: { A: 1, B: 1 },
    rates: { x: "(A x + B) cos(u)", y: "(A x + B) sin(u)" },
  });
  return {
    model,
    horizon,
    dt: 1 / 200,
    x0: [0, 0],
    parameters: { T: 1 },
    finalTime: "T",
    modes: [{ A: 0.97, B: 1 }, { A: 0.9, B: 1.05 }, { A: 1.1, B: 0.9 }],
    stage: { subjectTo: ["0.6 <= u <= 1"] },
    terminal: { cost: "T", subjectTo: ["x == 1", "y == 1"] },
    guess: { u: 0.8 },
  };
}
