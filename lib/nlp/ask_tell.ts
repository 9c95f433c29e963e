// Ask and tell by replay: the method runs again from its start on the values told so far, until it needs a new one.
import { Check, type VectorLike } from "../core/check.ts";
import { count, describe } from "../core/format.ts";
import { type MatrixLike, toOperand } from "../linalg/arguments.ts";
import { Matrix } from "../linalg/dense/matrix.ts";
import { type AnyNlpMethod, METHODS, type NlpMethods } from "./methods.ts";
import type { FunctionNlp } from "./problem.ts";
import type { NlpResult, NlpRow } from "./result.ts";
import { returnedVector } from "./shared/function_block.ts";
import { type NlpOptions, solveWith } from "./solve_nlp.ts";

/** A problem whose objective and constraints the caller evaluates. It has constraints if it has row bounds. */
export interface AskTellProblem
  extends Omit<FunctionNlp, "minimize" | "maximize" | "gradient" | "constraints" | "jacobian" | "hessian"> {
  /** Maximise the objective instead. @default {false} */
  maximize?: boolean;
  /** Whether each evaluation comes with its `gradient`, and with its `jacobian` if there are constraints. @default {false} */
  derivatives?: boolean;
}

/** What the caller found at one point. NaN marks a failed simulation. */
export interface NlpEvaluation {
  /** The objective. */
  objective: number;
  /** The constraints' values, if the problem has row bounds. */
  constraints?: VectorLike;
  /** The objective's gradient, if the problem promises derivatives. */
  gradient?: VectorLike;
  /** The constraints' Jacobian, if the problem promises derivatives. */
  jacobian?: MatrixLike;
}

/** A solve that the caller drives. */
export interface AskTellSolver {
  /** The points to evaluate next, in any order or all at once. There are none when the solve has ended. */
  ask(): Float64Array[];
  /** Takes the evaluations of those points, in their order. A bare number is the objective. */
  tell(evaluations: readonly (number | NlpEvaluation)[]): void;
  /** The result, once the solve has ended. */
  readonly result: NlpResult | undefined;
}

interface Told extends NlpEvaluation {
  constraints: Float64Array;
}

const FIELDS = [
  "start",
  "lower",
  "upper",
  "integer",
  "rowLower",
  "rowUpper",
  "linear",
  "safeSet",
  "names",
  "rowNames",
  "maximize",
  "derivatives",
];

/** Unwinds a replay that has met points without values. */
class ValuesNeeded extends Error {}

export class Replay implements AskTellSolver {
  result: NlpResult | undefined;
  readonly #check = new Check("solve the nonlinear program");
  /** By point, one evaluation for each visit, so that noisy functions are sampled afresh. */
  readonly #told = new Map<string, Told[]>();
  #wanted: Float64Array[] = [];
  #rows: number | undefined;
  readonly #constrained: boolean;
  readonly #started = performance.now();
  /** When each row of the history was first seen, and why the last of them ended the solve, if it did. */
  readonly #times: number[] = [];
  #ending: "stopped" | "time-limit" | undefined;

  constructor(
    readonly methods: Record<string, AnyNlpMethod>,
    readonly problem: AskTellProblem,
    readonly options: NlpOptions,
  ) {
    const check = this.#check,
      { rowLower, rowUpper, maximize = false, derivatives = false } = check.fields("the problem", problem, FIELDS);
    const { timeLimit = Infinity, onIteration = () => {} } = check.fields("options", options);
    check.boolean("maximize", maximize);
    check.boolean("derivatives", derivatives);
    check.number("timeLimit", timeLimit, { min: 0, infinite: true });
    check.function("onIteration", onIteration);
    const listed = [rowLower, rowUpper].find((bound) => bound !== undefined && typeof bound !== "number");
    this.#constrained = rowLower !== undefined || rowUpper !== undefined;
    this.#rows = !this.#constrained
      ? 0
      : listed && check.vector("the row bounds", listed, undefined, { infinite: true }).length;
    this.#advance();
  }

  ask(): Float64Array[] {
    return this.#wanted.map((x) => x.slice());
  }

  tell(evaluations: readonly (number | NlpEvaluation)[]): void {
    const check = this.#check, wanted = this.#wanted;
    if (check.array("evaluations", evaluations).length !== wanted.length) {
      throw check.typeError(
        `tell needs ${count(wanted.length, "evaluation")}, one for each point asked: it has ${evaluations.length}`,
      );
    }
    const checked = wanted.map((x, k) => this.#read(`evaluations[${k}]`, evaluations[k], x.length));
    wanted.forEach((x, k) => this.#told.set(x.join(), [...this.#told.get(x.join()) ?? [], checked[k]]));
    this.#rows ??= checked[0].constraints.length;
    if (!this.result) this.#advance();
  }

  #read(name: string, given: number | NlpEvaluation, n: number): Told {
    const check = this.#check, { derivatives } = this.problem, constrained = this.#constrained;
    const known = [
      "objective",
      constrained && "constraints",
      derivatives && "gradient",
      derivatives && constrained && "jacobian",
    ].filter((field) => typeof field === "string");
    const told = check.fields(name, typeof given === "number" ? { objective: given } : given, known);
    if (typeof told.objective !== "number") {
      throw check.typeError(`${name}.objective must be a number: it is ${describe(told.objective)}`);
    }
    const constraints = returnedVector(check, `${name}.constraints`, constrained ? told.constraints : [], this.#rows);
    if (!derivatives) return { objective: told.objective, constraints };
    const shape = { rows: constraints.length, cols: n },
      J = toOperand(check, constrained ? told.jacobian : [], shape, `${name}.jacobian`);
    if (J.rows !== shape.rows || J.cols !== n) {
      throw check.typeError(`${name}.jacobian must be ${shape.rows} × ${n}: it is ${J.rows} × ${J.cols}`);
    }
    return {
      objective: told.objective,
      constraints,
      gradient: returnedVector(check, `${name}.gradient`, told.gradient, n),
      jacobian: J.times(1),
    };
  }

  #advance(): void {
    const { maximize, derivatives, ...data } = this.problem,
      wanted: Float64Array[] = [],
      visits = new Map<string, number>();
    const pause = (): void => {
      if (wanted.length > 0) throw new ValuesNeeded();
    };
    // Zeros stand in for missing values until the batch is complete, so that all its points are asked for together.
    const lookUp = (x: Float64Array, visit: boolean): Told => {
      const key = x.join(),
        earlier = visits.get(key) ?? 0,
        told = this.#told.get(key)?.[visit ? earlier : Math.max(earlier - 1, 0)];
      if (visit) visits.set(key, earlier + 1);
      if (told) return told;
      if (visit || earlier === 0) wanted.push(x);
      if (!visit && earlier === 0) pause();
      const m = this.#rows ?? 0;
      return { objective: 0, constraints: new Float64Array(m), gradient: x, jacobian: new Matrix(m, x.length) };
    };
    const problem: FunctionNlp = {
      ...data,
      [maximize ? "maximize" : "minimize"]: (x: Float64Array) => lookUp(x, true).objective,
    };
    if (derivatives) problem.gradient = (x) => lookUp(x, false).gradient!;
    if (this.#constrained) problem.constraints = (x) => lookUp(x, false).constraints;
    if (this.#constrained && derivatives) problem.jacobian = (x) => lookUp(x, false).jacobian!;
    let rows = 0;
    const options = {
      ...this.options,
      timeLimit: undefined,
      progress: false,
      onIteration: (row: NlpRow) => this.#observe(row, rows++),
    };
    try {
      this.result = solveWith(this.methods, problem, options, pause);
      this.result.seconds = this.#seconds;
      if (this.#ending === "time-limit" && this.result.status === "stopped") {
        Object.assign(this.result, {
          status: "time-limit",
          message: `The tolerance was not reached in ${this.options.timeLimit} s; raise timeLimit`,
        });
      }
    } catch (error) {
      if (!(error instanceof ValuesNeeded)) throw error;
    }
    this.#wanted = wanted;
  }

  get #seconds(): number {
    return (performance.now() - this.#started) / 1000;
  }

  /** Shows the caller each row once, and repeats in later replays what was decided then. */
  #observe(row: NlpRow, index: number): boolean {
    const fresh = index === this.#times.length;
    row.seconds = this.#times[index] ??= this.#seconds;
    if (fresh && this.options.onIteration?.(row) === false) this.#ending = "stopped";
    else if (fresh && row.seconds >= (this.options.timeLimit ?? Infinity)) this.#ending = "time-limit";
    return !(this.#ending && index === this.#times.length - 1);
  }
}

/**
 * `solveNlp` for slow or asynchronous simulators: it hands out points, and the caller brings back their values. The
 * points of one difference gradient come as one batch. Each batch reruns the method's own arithmetic from the start,
 * which suits problems whose evaluations cost more than that.
 *
 * @example
 * ```ts
 * import { assertAlmostEquals } from "@std/assert";
 * import { askTellNlp } from "@costate/costate/nlp";
 *
 * const simulate = (x: Float64Array) => Promise.resolve((x[0] - 1) ** 2 + (x[1] - 2) ** 2);
 * const solver = askTellNlp({ start: [0, 0], upper: 1.5 });
 * while (!solver.result) solver.tell(await Promise.all(solver.ask().map(simulate)));
 * assertAlmostEquals(solver.result.objective, 0.25, 1e-6);
 * ```
 */
export function askTellNlp<Method extends keyof NlpMethods = "automatic">(
  problem: AskTellProblem,
  options?: NlpOptions<Method> & NlpMethods[Method]["options"],
): AskTellSolver {
  return new Replay(METHODS, problem, options === undefined ? {} : options);
}
