import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import { type MatrixLike, toMatrix } from "../../linalg/arguments.ts";
import { scaled, selectColumns } from "../../linalg/dense/blocks.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { columnNorms } from "../../linalg/dense/qr.ts";
import { thinSvd } from "../../linalg/dense/svd.ts";
import { at, type Datum, readStages } from "../problem/staged.ts";
import { type OcpStructure, readStructure } from "../problem/structure.ts";
import type { OcpQpProblem, Staged } from "../problem/types.ts";
import { readVectors } from "../problem/vectors.ts";
import type { StageQp } from "../stage/qp.ts";
import { withRunningSums } from "./running_sums.ts";

/**
 * The problem of {@linkcode solveOcpQp} with x⁺ = A x + B u + b + E d. The constraints must hold for all ‖d_k‖∞ ≤ 1,
 * and the cost is that of the plan without disturbances.
 */
export interface RobustMpcProblem extends OcpQpProblem {
  /** E: next states × disturbances. Its nonzero columns must be independent, so that d can be told from the states. */
  disturbance: Staged<MatrixLike>;
  /** Whether inputs may react to earlier disturbances. With `false`, one input sequence serves all. @default {true} */
  feedback?: boolean;
}

/** The disturbance of one stage. */
export interface Disturbance {
  E: Matrix;
  /** The columns of E that are not zero. */
  active: number[];
  /** Gives the entries `active` of d from w = E d. */
  inverse: Matrix;
}

/** A checked problem. */
export interface RobustForm {
  structure: OcpStructure;
  /** Has no coupling: those rows follow the terminal ones. */
  qp: StageQp;
  disturbances: Disturbance[];
  feedback: boolean;
}

export const ROBUST_FIELDS: readonly string[] = ["disturbance", "feedback"];
/** Columns of length 1 count as dependent below this singular value. */
const DEPENDENT = 1e-10;

function readDisturbance(check: Check, { name, value }: Datum, rows: number): Disturbance {
  const E = toMatrix(check, name, value, { rows }).clone(), norms = columnNorms(E);
  const active = Array.from(norms.keys()).filter((j) => norms[j] > 0), factors = active.map((j) => 1 / norms[j]);
  const columns = scaled(selectColumns(E, active), undefined, factors);
  if (active.length === 0) return { E, active, inverse: columns.transpose() };
  const { U, values, V } = thinSvd(columns), rank = values.filter((sigma) => sigma > DEPENDENT).length;
  if (rank < active.length) {
    const seen = `it has ${count(active.length, "nonzero column")} and rank ${rank}`;
    throw check.rangeError(`${name} must have independent columns: ${seen}`);
  }
  return { E, active, inverse: multiply(scaled(V, factors, values.map((sigma) => 1 / sigma)), U, "NT") };
}

export function readRobustMpc(check: Check, problem: RobustMpcProblem): RobustForm {
  const structure = readStructure(check, problem, ROBUST_FIELDS), { horizon, states } = structure.sizes;
  const qp = withRunningSums(readVectors(check, problem, structure));
  const disturbances = readStages(horizon, [problem.disturbance], (k) => states[k + 1] === states[k], (k) => {
    const datum = at("disturbance", problem.disturbance, k);
    if (datum.value === undefined && typeof problem.disturbance === "function") datum.value = [];
    return readDisturbance(check, datum, states[k + 1]);
  });
  return { structure, qp, disturbances, feedback: check.boolean("feedback", problem.feedback ?? true) };
}
