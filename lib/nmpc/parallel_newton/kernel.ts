// The work that threads share, and the threads.
import { type PoolTask, sharedVector, type WorkerPool, workerPool } from "../../core/worker_pool.ts";
import { type Compiled, instantiate } from "../../model/graph/compile.ts";
import { boundaryStep, interiorMargin } from "../reverse_time/barrier.ts";
import * as condense from "./condense.ts";
import * as dense from "./dense.ts";
import { condenseSegment } from "./condense.ts";
import * as evaluate from "./evaluate.ts";
import { evaluateInterval } from "./evaluate.ts";
import { fieldLengths, type Memory, recordLength, type Shape, viewMemory } from "./memory.ts";
import type { CostProgram, ModelProgram, Programs } from "./programs.ts";
import { advanceInterval, expandInterval, holdCurvature, tryInterval } from "./step.ts";

/** What one thread works with: the shared memory, its own compiled functions and its scratch arrays. */
export interface Kernel extends Record<"w" | "r" | "column" | "rows" | "entries" | "M" | "H" | "P", Float64Array> {
  shape: Shape;
  memory: Memory;
  programs: Programs<Compiled>;
  /** Whether the model is known to depend on its arguments alone. */
  pure: boolean;
  pivots: Int32Array;
  coupled: Uint8Array;
}

/** The rounds of an iteration. In each, every interval or segment is a task of its own. */
export const ROUND = { evaluate: 0, condense: 1, condenseWhole: 2, expand: 3, try: 4, advance: 5 } as const;

interface KernelData {
  shape: Shape;
  block: Float64Array;
  programs: Omit<Programs<string>, "model"> & { model: ModelProgram<string | Compiled> };
  rounds: typeof ROUND;
}

function setUpThread({ shape, block, programs, rounds }: KernelData): PoolTask {
  const { nx, nu, nc, cuts, horizon } = shape, n = nx + nu, m = n + nx, split = cuts.includes(true, 1);
  const build = (code: string | Compiled): Compiled => typeof code === "string" ? instantiate(code) : code;
  const buildCost = ({ value, slopes, hessian, places }: CostProgram<string>): CostProgram<Compiled> => (
    { value: build(value), slopes: build(slopes), hessian: build(hessian), places }
  );
  const { value, jacobian, hessian } = programs.model;
  const model = { value: build(value), jacobian: build(jacobian), hessian: hessian ? build(hessian) : undefined };
  const [w, r, column, rows, entries, M, H, P] = [n, m, nx, nc, m * m, m * m, n * n, nx * nx]
    .map((length) => new Float64Array(length));
  const kernel: Kernel = {
    shape,
    memory: viewMemory(shape, block),
    programs: { model, inner: buildCost(programs.inner), last: buildCost(programs.last) },
    pure: typeof value === "string",
    pivots: new Int32Array(nx),
    coupled: new Uint8Array(n),
    ...{ w, r, column, rows, entries, M, H, P },
  };
  return (k, round) => {
    if (round === rounds.advance) advanceInterval(kernel, k);
    if (round === rounds.advance || round === rounds.evaluate) evaluateInterval(kernel, k);
    else if (round === rounds.condense && cuts[k]) condenseSegment(kernel, k, false);
    else if (round === rounds.condenseWhole && k === 0) condenseSegment(kernel, k, true);
    else if (round === rounds.try) tryInterval(kernel, k);
    else if (round === rounds.expand) {
      expandInterval(kernel, k);
      if (split && k < horizon - 1) holdCurvature(kernel, k);
    }
  };
}

const HELPERS = [
  ...[dense, evaluate, condense].flatMap((module) => Object.values(module) as { name: string }[]),
  ...[advanceInterval, expandInterval, holdCurvature, tryInterval],
  ...[boundaryStep, interiorMargin, fieldLengths, recordLength, viewMemory, instantiate],
];

/** The memory of a problem and the threads that work on it. */
export interface Team extends Memory {
  shape: Shape;
  pool: WorkerPool;
}

export function startTeam(shape: Shape, programs: KernelData["programs"], workers: number): Team {
  const tasks = shape.horizon, length = 16 + tasks * recordLength(shape);
  const block = workers > 1 ? sharedVector(length) : new Float64Array(length), memory = viewMemory(shape, block);
  const data = { shape, block, programs, rounds: ROUND };
  for (const { evaluatedAt } of memory.intervals) evaluatedAt.fill(NaN);
  if (workers > 1) {
    return { shape, ...memory, pool: workerPool({ workers, tasks, data, setup: setUpThread, helpers: HELPERS }) };
  }
  // Without a pool, an error from the caller's own model passes through as it is, and the controller lives on.
  const work = setUpThread(data);
  const run = (round = 0): void => {
    for (let k = 0; k < tasks; k++) work(k, round);
  };
  return { shape, ...memory, pool: { workers, run, [Symbol.dispose]() {} } };
}
