// One run of the interior-point loop on one formulation.
import type { Run } from "../../core/run.ts";
import type { Outcome } from "../../core/status.ts";
import { selectColumns } from "../../linalg/dense/blocks.ts";
import { diagonal } from "../../linalg/dense/build.ts";
import { maxNorm } from "../../linalg/vector.ts";
import { InteriorPoint } from "../interior/loop.ts";
import { Point } from "../interior/point.ts";
import { type Assessment, type InteriorPointRow, iterate } from "../interior/termination.ts";
import { SchurNewtonSystem } from "../semidefinite/newton_system.ts";
import { tuneSemidefiniteStep } from "../semidefinite/tuning.ts";
import { companionNullSpace } from "./companion.ts";
import { findDependence, restricted } from "./dependent.ts";
import { dualFormulation } from "./dual_form.ts";
import { chooseElimination, decouplingGain, SMALL_LOSS, TOTAL_LOSS } from "./feedback.ts";
import type { Formulation } from "./formulation.ts";
import { byEigenvectors, bySchurForm } from "./frames.ts";
import { ModalNullSpace } from "./modal.ts";
import { KypNewtonSystem, type Renewal } from "./newton_system.ts";
import { coupling, type NullSpace } from "./null_space.ts";
import { dualObjective, primalObjective } from "./operators.ts";
import { PrimalForm } from "./primal_form.ts";
import type { Block, KypData, KypPoint } from "./problem.ts";
import { assessIterate } from "./residuals.ts";
import { type Units, unitsOf } from "./units.ts";

/**
 * How the Newton equations are solved, with the work for each iteration when there is one input and p = O(n).
 *
 * - `"fast"`: the reduced equations, assembled from the eigenvectors of A. O(n³).
 * - `"reduced"`: the same equations from a stored basis, which needs no eigenvectors. O(n⁴).
 * - `"companion"`: the same equations by Fourier transforms, for A in companion form and B = eₙ. O(n³).
 * - `"dual"`: the dual problem, with Z written in a stored basis. O(n⁴).
 * - `"fast-dual"`: that dual, assembled from the eigenvectors. O(n³).
 * - `"primal"`: the problem as a general semidefinite program in x and P. O(n⁶).
 */
export type KypMethod = "fast" | "reduced" | "companion" | "dual" | "fast-dual" | "primal";

export interface Plan {
  method: KypMethod;
  renewFeedback: boolean;
}

/** For an infeasible problem the point's Z is the proof, and for an unbounded one its x and P are the ray. */
export interface Attempt {
  outcome: Outcome;
  point: KypPoint;
}

/**
 * A lightly damped system has a solution many orders above the size of its data, and looks infeasible on the way
 * there. So a proof ends the solve only if it is sure; a fair one counts if no solution turns up.
 */
const SURE_PROOF = 1e-15;
export const FAIR_PROOF = 1e-8;

/**
 * With no objective the answer is yes or no, and a narrowly infeasible problem passes close to the tolerance before it
 * turns away. So the gap is driven this much further, which takes two or three iterations.
 */
const FEASIBILITY_MARGIN = 1e5;

/** Idle iterations before a method gives way to the next. */
const PATIENCE = 6;

const INFEASIBLE: Outcome = { status: "infeasible", message: "No x and P meet the constraints; see the certificate Z" };
const UNBOUNDED: Outcome = { status: "unbounded", message: "The objective falls without end along the certificate" };

function nullSpaceOf(block: Block, method: KypMethod): NullSpace | undefined {
  if (block.A.rows === 0) return new ModalNullSpace([], block.B);
  if (method === "companion") return companionNullSpace(block);
  const best = chooseElimination(block, method === "fast" || method === "fast-dual" ? byEigenvectors : bySchurForm);
  return best.loss < TOTAL_LOSS ? best.build() : undefined;
}

function renewal(method: KypMethod): Renewal {
  return (block, W) => {
    const next = (method === "fast" ? byEigenvectors : bySchurForm)(block, decouplingGain(W, block.A.rows));
    return next.loss <= SMALL_LOSS * block.A.rows ? next.build() : undefined;
  };
}

/** The paper's start, x = 0, P = 0 and S = Z = I, in the problem's own units. */
function start(loop: InteriorPoint, { matrixCones, dualised }: Formulation, units: Units): void {
  const { s, y } = loop.point, [S, Z] = dualised ? [y, s] : [s, y];
  matrixCones.forEach((cone, k) => {
    const { weights, slack } = units.blocks[k];
    S.set(diagonal(weights.map((weight) => slack / weight ** 2)).data, cone.start);
    Z.set(diagonal(weights.map((weight) => units.objective / slack * weight ** 2)).data, cone.start);
  });
  loop.warmStart();
}

function runLoop(data: KypData, formulation: Formulation, run: Run<InteriorPointRow>): Attempt {
  const units = unitsOf(data);
  const loop = new InteriorPoint(formulation.system, formulation.cones, { homogeneous: true });
  const proof = { error: FAIR_PROOF, outcome: undefined as Outcome | undefined, point: new Point(0, 0) };
  const costless = maxNorm(data.q) === 0 && data.blocks.every(({ Q }) => Q.norm() === 0);
  const judge = ({ point }: InteriorPoint): Assessment => {
    const errors = assessIterate(data, units, formulation.read(point)), { infeasibility, unboundedness } = errors;
    if (Math.min(infeasibility, unboundedness) <= proof.error) {
      proof.error = Math.min(infeasibility, unboundedness);
      proof.outcome = infeasibility <= unboundedness ? INFEASIBLE : UNBOUNDED;
      (proof.point = new Point(point.x.length, point.s.length)).copy(point);
    }
    tuneSemidefiniteStep(loop);
    return costless ? { ...errors, gap: FEASIBILITY_MARGIN * errors.gap } : errors;
  };
  start(loop, formulation, units);
  const ending = iterate(loop, run, { judge, certainty: SURE_PROOF, patience: PATIENCE });
  const proved = ["infeasible", "unbounded", "inaccurate", "breakdown"].includes(ending.status)
    ? proof.outcome
    : undefined;

  const { x, P, Z, tau } = formulation.read(proved ? proof.point : loop.point);
  const primal = proved === UNBOUNDED ? -1 / primalObjective(data, { x, P }) : 1 / tau;
  const dual = proved === INFEASIBLE ? 1 / dualObjective(data, Z) : 1 / tau;
  return {
    outcome: proved ?? ending,
    point: { x: x.map((xi) => primal * xi), P: P.map((Pk) => Pk.times(primal)), Z: Z.map((Zk) => Zk.times(dual)) },
  };
}

/** Nothing if no feedback makes the Lyapunov equations of some constraint solvable. */
export function attempt(
  data: KypData,
  { method, renewFeedback }: Plan,
  run: Run<InteriorPointRow>,
): Attempt | undefined {
  if (method === "primal") {
    const form = new PrimalForm(data), { b, c, cones } = form;
    return runLoop(data, form.solvedBy(new SchurNewtonSystem({ A: form.explicitMatrix(), b, c }, cones)), run);
  }
  const spaces = data.blocks.map((block) => nullSpaceOf(block, method));
  if (!spaces.every((space) => space !== undefined)) return undefined;
  const wide = spaces.map((space, k) => coupling(space, data.blocks[k]));
  const { kept, ray } = findDependence(data, unitsOf(data), spaces, wide);
  const independent = restricted(data, kept), couplings = wide.map((G) => selectColumns(G, kept));

  let formulation: Formulation;
  if (method === "dual" || method === "fast-dual") formulation = dualFormulation(independent, spaces, couplings);
  else {
    const form = new PrimalForm(independent), renew = renewFeedback ? renewal(method) : undefined;
    formulation = form.solvedBy(new KypNewtonSystem(form, spaces, couplings, renew));
  }
  const { outcome, point } = runLoop(independent, formulation, run), x = new Float64Array(data.q.length);
  kept.forEach((i, l) => x[i] = point.x[l]);
  const feasible = outcome.status === "solved" || outcome.status === "inaccurate";
  return ray && feasible ? { outcome: UNBOUNDED, point: { ...point, ...ray } } : { outcome, point: { ...point, x } };
}
