// Starting points. None needs a factorisation, and each follows the units of the data.
import type { InteriorPoint } from "../../convex/interior/loop.ts";
import type { StagePoint } from "../stage/qp.ts";
import type { StageJudge } from "./judge.ts";
import type { StageSystem } from "./system.ts";

// Shares of the problem's size: a cold start's least slack and its products s·y, and a warm start's least slack.
const COLD_MARGIN = 0.5, COLD_MU = 0.1, WARM_MARGIN = 1e-3;

/** Sets s = b − A x, and returns the size of what the equations and the broken sides ask for. */
function measureSlacks(system: StageSystem, { point: { x, s } }: InteriorPoint): number {
  const { b, firstSide, sides: { constraints, count, equations }, operators: { rowSizes } } = system;
  system.applyA(x, s);
  let distance = 0;
  for (let row = 0; row < s.length; row++) s[row] = b[row] - s[row];
  for (let row = 0; row < firstSide; row++) distance = Math.max(distance, Math.abs(s[row]));
  for (let i = 0; i < count; i++) {
    const shortfall = i < equations ? Math.abs(s[firstSide + i]) : -s[firstSide + i];
    if (shortfall > 0) distance = Math.max(distance, shortfall / rowSizes[constraints[i]]);
  }
  return distance;
}

/** Raises each slack to `margin`, or to half the width of a narrow band, and each product s·y to `mu`. */
function center(system: StageSystem, { point: { x, s, y } }: InteriorPoint, margin: number, mu: number): void {
  const { firstSide, firstViolation, sides, operators: { rowSizes, qp: { lower, upper } } } = system;
  for (let i = sides.equations, row = firstSide + i; row < s.length; i++, row++) {
    const j = sides.constraints[i < sides.count ? i : sides.firstSoft + i - sides.count];
    const least = margin * rowSizes[j];
    if (i >= sides.count) s[row] = Math.max(x[firstViolation + i - sides.count], 0);
    // An active side keeps its multiplier, and needs only the slack that makes the product μ.
    const wanted = Math.min(least, Math.max(1e-3 * least, (upper[j] - lower[j]) / 2), mu / y[row]);
    s[row] = Math.max(s[row], wanted, -s[row]);
    y[row] = Math.max(y[row], mu / s[row]);
  }
}

/** With the initial state right from the start, every iterate has it. */
function begin({ b, operators }: StageSystem, loop: InteriorPoint): void {
  for (let j = 0; j < operators.qp.layout.states[0]; j++) loop.point.x[j] = -b[j];
  loop.warmStart();
}

/** Starts at the references, with every product s·y about the cost of one stage. */
export function startCold(system: StageSystem, loop: InteriorPoint, judge: StageJudge): void {
  const { point: { x, y } } = loop, { operators } = system;
  x.fill(0);
  y.fill(0);
  let distance = measureSlacks(system, loop);
  if (operators.gradientSize(0) > 0 || distance === 0) distance = Math.max(distance, judge.length);
  distance = Math.max(distance, 1e-6 * judge.length);
  let slope = operators.gradientSize(distance);
  for (let j = system.firstViolation; j < x.length; j++) slope = Math.max(slope, 1e-2 * system.c[j]);
  center(system, loop, COLD_MARGIN * distance, COLD_MU * (slope || 1) * distance);
  begin(system, loop);
}

/** Writes a point of the stage form to the loop, on the boundary as it is. Returns how far it is from feasible. */
export function place(system: StageSystem, loop: InteriorPoint, guess: StagePoint): number {
  const { firstSide, firstViolation, sides: { constraints, signs, count, equations, firstSoft, priced } } = system;
  const { point: { x, s, y } } = loop, { reference, softLinear, softQuadratic } = system.operators.qp;
  x.fill(0);
  for (let j = 0; j < firstViolation; j++) x[j] = guess.z[j] - reference[j];
  if (firstSoft < count) {
    measureSlacks(system, loop);
    for (let i = firstSoft; i < count; i++) x[firstViolation + i - firstSoft] = Math.max(0, -s[firstSide + i]);
  }
  y.set(guess.y);
  for (let i = 0; i < count; i++) {
    const multiplier = signs[i] * guess.multipliers[constraints[i]];
    y[firstSide + i] = i < equations ? multiplier : Math.max(0, multiplier);
  }
  for (let v = 0; v < priced; v++) {
    const j = constraints[firstSoft + v], price = softLinear[j] + softQuadratic[j] * x[firstViolation + v];
    y[firstSide + count + v] = Math.max(0, price - y[firstSide + firstSoft + v]);
  }
  return measureSlacks(system, loop);
}

/** Starts at a guess, moved off the boundary in proportion to how far the data have moved from it. */
export function startWarm(system: StageSystem, loop: InteriorPoint, judge: StageJudge, guess: StagePoint): void {
  const { operators, firstViolation } = system, { x } = loop.point;
  const distance = place(system, loop, guess);
  let size = Math.max(distance, 1e-6 * judge.length);
  for (let j = 0; j < firstViolation; j++) size = Math.max(size, Math.abs(x[j]));
  if (operators.gradientSize(0) > 0) size = Math.max(size, judge.length);
  const margin = Math.max(WARM_MARGIN * size, 0.1 * distance);
  center(system, loop, margin, (operators.gradientSize(size) || 1) * margin * margin / size);
  begin(system, loop);
}
