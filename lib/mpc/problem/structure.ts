// Checks the matrices of a problem and puts them in stage form.
import type { Check } from "../../core/check.ts";
import { type ShapeRule, symmetrized, toMatrix, toSparse } from "../../linalg/arguments.ts";
import type { Matrix } from "../../linalg/dense/matrix.ts";
import type { SparseMatrix } from "../../linalg/sparse/matrix.ts";
import { StageLayout } from "../riccati/layout.ts";
import type { StageMatrices } from "../riccati/table.ts";
import type { CouplingWeight } from "../stage/qp.ts";
import { checkCrossWeight, checkSemidefinite } from "./convexity.ts";
import { withPreviousInputs } from "./slew.ts";
import { at, type Datum, groupAt, readStages } from "./staged.ts";
import type { OcpQpProblem } from "./types.ts";

/** The checked matrices of a problem. */
export interface OcpStructure {
  /** The sizes as the caller sees them. */
  readonly sizes: StageLayout;
  /** The sizes of the stage form. With `slew`, a stage's states and rows are followed by the last input and the move. */
  readonly layout: StageLayout;
  readonly stages: StageMatrices[];
  readonly coupling?: SparseMatrix;
  readonly couplingWeight?: CouplingWeight;
}

// deno-fmt-ignore
export const OCP_FIELDS: readonly string[] = [
  "horizon", "x0", "A", "B", "b", "Q", "R", "S", "q", "r", "uLower", "uUpper", "xLower", "xUpper",
  "xReference", "uReference", "rows", "soft", "coupling", "slew", "terminal",
];
export const ROW_FIELDS: readonly string[] = ["C", "D", "lower", "upper"];
const TERMINAL_FIELDS = ["Q", "q", "xReference", "xLower", "xUpper", "rows"];
const MAX_HORIZON = 1_000_000;
const KERNEL_GIBIBYTES = 4;

/** A stage function may hand out one matrix again and again, refilled, so each is copied. */
function readMatrix(check: Check, { name, value }: Datum, shape: ShapeRule): Matrix {
  const M = toMatrix(check, name, value, shape);
  return M === value ? M.clone() : M;
}

function readWeight(check: Check, datum: Datum, size: number): Matrix {
  let W = readMatrix(check, datum, { rows: size, cols: size });
  if (!isSymmetric(W)) W = symmetrized(check, datum.name, W);
  checkSemidefinite(check, datum.name, W);
  return W;
}

function isSymmetric({ rows: n, data }: Matrix): boolean {
  for (let j = 0; j < n; j++) for (let i = 0; i < j; i++) if (data[i + j * n] !== data[j + i * n]) return false;
  return true;
}

function readRows(check: Check, field: unknown, k: number, nx: number, nu: number): StageMatrices {
  const group = groupAt(check, "rows", field, k, ROW_FIELDS);
  if (!group) return {};
  const C = at(`${group.name}.C`, group.fields.C, k), D = at(`${group.name}.D`, group.fields.D, k);
  if (group.fields.C === undefined && group.fields.D === undefined) {
    throw check.typeError(`${group.name} must have C or D: it has neither`);
  }
  const onStates = C.value === undefined ? undefined : readMatrix(check, C, { cols: nx });
  return {
    C: onStates,
    D: D.value === undefined ? undefined : readMatrix(check, D, { rows: onStates?.rows, cols: nu }),
  };
}

function readTerminal(check: Check, problem: OcpQpProblem, nx: number): StageMatrices {
  const { Q, rows } = problem.terminal ?? {};
  const weight = Q === undefined ? at("Q", problem.Q, problem.horizon) : { name: "terminal.Q", value: Q };
  const C = rows && readMatrix(check, { name: "terminal.rows.C", value: rows.C }, { cols: nx });
  return { Q: readWeight(check, weight, nx), C };
}

/** Refuses a problem whose factors alone cannot fit, before its vectors are allocated. */
function checkMemory(check: Check, nx: readonly number[], nu: readonly number[]): void {
  const doubles = nu.reduce((sum, m, k) => sum + (nx[k] + m) * (2 * (nx[k] + m) + nx[k + 1]), 0);
  const gibibytes = doubles / 2 ** 27;
  if (gibibytes <= KERNEL_GIBIBYTES) return;
  throw check.rangeError(`the stages must fit in 4 GiB of kernel memory: they need ${gibibytes.toFixed(1)} GiB`);
}

/** Checks the names in the groups that do not depend on the stage. */
export function checkGroups(check: Check, { terminal, slew, coupling }: Omit<OcpQpProblem, "x0">): void {
  if (terminal !== undefined) check.fields("terminal", terminal, TERMINAL_FIELDS);
  if (terminal?.rows !== undefined) check.fields("terminal.rows", terminal.rows, ["C", "lower", "upper"]);
  if (slew !== undefined) check.fields("slew", slew, ["lower", "upper", "weight", "previous"]);
  if (coupling !== undefined) check.fields("coupling", coupling, ["A", "lower", "upper"]);
}

/**
 * Checks the names of all fields, and the matrices. `extraFields` are let through for the caller to read. Without
 * `x0`, the first A gives the number of states.
 */
export function readStructure(check: Check, problem: OcpQpProblem, extraFields: readonly string[] = []): OcpStructure {
  check.fields("problem", problem, extraFields.length ? [...OCP_FIELDS, ...extraFields] : OCP_FIELDS);
  const N = check.integer("horizon", problem.horizon, { min: 1, max: MAX_HORIZON }), { slew } = problem;
  checkGroups(check, problem);

  let width = problem.x0 === undefined ? undefined : check.vector("x0", problem.x0).length;
  const A = readStages(N, [problem.A], () => true, (k) => {
    const square = typeof problem.A !== "function";
    const Ak = readMatrix(check, at("A", problem.A, k), square ? { square } : { cols: width });
    width = Ak.rows;
    return Ak;
  });
  const nx = [A[0].cols, ...A.map(({ rows }) => rows)], sameStates = (k: number): boolean => nx[k] === nx[k - 1];
  const B = readStages(N, [problem.B], (k) => sameStates(k + 1), (k) => {
    return readMatrix(check, at("B", problem.B, k), { rows: nx[k + 1] });
  });
  const nu = B.map(({ cols }) => cols), sameInputs = (k: number): boolean => nu[k] === nu[k - 1];
  const sameSize = (k: number): boolean => sameStates(k) && sameInputs(k);
  checkMemory(check, nx, nu);
  const Q = readStages(N, [problem.Q], sameStates, (k) => readWeight(check, at("Q", problem.Q, k), nx[k]));
  const R = readStages(N, [problem.R], sameInputs, (k) => readWeight(check, at("R", problem.R, k), nu[k]));
  const S = readStages(N, [problem.Q, problem.S, problem.R], sameSize, (k) => {
    const datum = at("S", problem.S, k);
    if (datum.value === undefined) return undefined;
    const Sk = readMatrix(check, datum, { rows: nx[k], cols: nu[k] });
    checkCrossWeight(check, datum.name, Q[k], Sk, R[k]);
    return Sk;
  });
  const rows = readStages(N, [problem.rows], sameSize, (k) => readRows(check, problem.rows, k, nx[k], nu[k]));

  const stages: StageMatrices[] = A.map((_, k) => (
    { A: A[k], B: B[k], Q: Q[k], S: S[k], R: R[k], C: rows[k].C, D: rows[k].D }
  ));
  stages.push(readTerminal(check, problem, nx[N]));
  const sizes = new StageLayout(
    stages.map(({ C, D }, k) => ({ states: nx[k], inputs: k < N ? nu[k] : 0, rows: (C ?? D)?.rows ?? 0 })),
  );
  const coupling = problem.coupling && toSparse(check, "coupling.A", problem.coupling.A, { cols: sizes.variableCount });
  const structure = { sizes, layout: sizes, stages, coupling };
  if (slew === undefined) return structure;

  const changed = nu.findIndex((count) => count !== nu[0]);
  if (changed >= 0) {
    throw check.typeError(`slew needs ${nu[0]} inputs at every stage: stage ${changed} has ${nu[changed]}`);
  }
  return withPreviousInputs(
    structure,
    readStages(N, [slew.weight], sameInputs, (k) => {
      const datum = at("slew.weight", slew.weight, k);
      return datum.value === undefined ? undefined : readWeight(check, datum, nu[k]);
    }),
  );
}
