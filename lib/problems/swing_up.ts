// Two pendulums that start hanging. Both problems are our own.
import { dynamics } from "../model/dynamics/dynamics.ts";
import type { OcpProblem } from "../nmpc/problem.ts";

/** A pendulum in discrete time that is drawn towards the angle 3. It is small enough for convergence rates to be sharp. */
export function discretePendulum(): OcpProblem {
  const model = dynamics({
    inputs: ["u"],
    next: { theta: "theta + 0.3 omega", omega: "omega + 0.3 (u - sin(theta))" },
  });
  const residuals = ["theta - 3", "sqrt(0.1) omega"];
  return { model, horizon: 10, x0: [0, 0], stage: { residuals: [...residuals, "sqrt(3) u"] }, terminal: { residuals } };
}

/** A pole on a cart with a limited force and track. The angle is 0 when hanging, and must be π, at rest, after 2.5 s. */
export function cartPole(): OcpProblem {
  const model = dynamics({
    inputs: ["F"],
    parameters: { M: 1, m: 0.3, l: 0.5, g: 9.81 },
    definitions: { a: "(F + m sin(theta) (l omega^2 + g cos(theta))) / (M + m sin(theta)^2)" },
    rates: { p: "v", theta: "omega", v: "a", omega: "-(a cos(theta) + g sin(theta)) / l" },
  });
  return {
    model,
    horizon: 50,
    dt: 0.05,
    x0: [0, 0, 0, 0],
    stage: {
      residuals: ["p", "theta - pi", "0.1 v", "0.1 omega", "0.1 F"],
      subjectTo: ["-15 <= F <= 15", "-1 <= p <= 1"],
    },
    terminal: { subjectTo: ["p == 0", "theta == pi", "v == 0", "omega == 0"] },
  };
}
