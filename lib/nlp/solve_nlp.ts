import { type BoundLike, Check, type VectorLike } from "../core/check.ts";
import { resolveOptions, type SolverOptions } from "../core/options.ts";
import { Run } from "../core/run.ts";
import { DIFFERENCE_SCHEMES } from "../smooth/differences.ts";
import { chooseMethod, fallbacks } from "./choice.ts";
import { type Attempt, solveInTurn } from "./fallback.ts";
import { type AnyNlpMethod, METHODS, type NlpMethods } from "./methods.ts";
import type { NonlinearProgram } from "./problem.ts";
import type { NlpResult, NlpRow } from "./result.ts";
import type { DerivativeSettings } from "./shared/derivatives.ts";
import { finish, verdictOn } from "./shared/finish.ts";
import type { NlpContext } from "./shared/method.ts";
import { Model } from "./shared/model.ts";
import { readProblem } from "./shared/read_problem.ts";
import { moveStart } from "./shared/start.ts";

/** What a warm start needs. An earlier result has all of it. */
export interface NlpWarmStart {
  /** Replaces the problem's start. */
  x: VectorLike;
  /** Multipliers of the rows. */
  y?: VectorLike;
  /** Multipliers of the bounds. */
  z?: VectorLike;
  /** The method that `details` came from. */
  method?: string;
  /** Further state, used only by the same method. */
  details?: unknown;
}

/** The options that every method of {@linkcode solveNlp} takes. Each has more, and its own default `maxIterations`. */
export interface NlpOptions<Method extends keyof NlpMethods = keyof NlpMethods> extends SolverOptions<NlpRow> {
  /** Left out, it is chosen from the problem, others are tried if it fails, and the result says which it is from. */
  method?: Method;
  /** The largest error in a value v of the functions, as a share of max(1, |v|). @default {0} */
  noise?: number;
  /** The formula for derivatives that are not given. Forward differences turn central near a solution. */
  differences?: "forward" | "central" | "fourth-order";
  /** Difference steps are proportional to the larger of this and |x|. @default {1} */
  typicalSize?: BoundLike;
  /** An earlier result, for a problem of the same sizes. */
  warmStart?: NlpWarmStart;
}

const COMMON = ["method", "noise", "differences", "typicalSize", "warmStart"];

function readDifferences(
  check: Check,
  { differences, typicalSize }: NlpOptions,
  n: number,
): Partial<DerivativeSettings> {
  const settings: Partial<DerivativeSettings> = {};
  if (differences !== undefined) settings.scheme = check.choice("differences", differences, DIFFERENCE_SCHEMES);
  if (typeof typicalSize === "number") settings.typicalSize = check.number("typicalSize", typicalSize, { above: 0 });
  else if (typicalSize !== undefined) {
    settings.typicalSize = check.vector("typicalSize", typicalSize, n).map((size, j) =>
      check.number(`typicalSize[${j}]`, size, { above: 0 })
    );
  }
  return settings;
}

function readWarmStart(
  check: Check,
  given: NlpWarmStart,
  { n, m }: Model,
  method: string,
): NlpContext<unknown>["warmStart"] {
  const read = (name: "y" | "z", length: number): Float64Array =>
    given[name] === undefined ? new Float64Array(length) : check.vector(`warmStart.${name}`, given[name], length);
  return { y: read("y", m), z: read("z", n), details: given.method === method ? given.details : undefined };
}

/** `solveNlp` with a table of methods, and a function to call after each batch of evaluations. */
export function solveWith(
  methods: Record<string, AnyNlpMethod>,
  problem: NonlinearProgram,
  options: NlpOptions,
  afterBatch?: () => void,
): NlpResult {
  const check = new Check("solve the nonlinear program"), statement = readProblem(check, problem);
  const { noise = 0, warmStart } = check.fields("options", options), n = statement.start.length;
  const name = chooseMethod(
    check,
    methods,
    statement,
    check.number("noise", noise, { min: 0, below: 1 }),
    options.method,
  );
  const method = methods[name], defaults = { tolerance: 1e-6, maxIterations: method.maxIterations };
  const settings = resolveOptions(check, options, defaults, [...COMMON, ...method.optionNames]);
  const own = method.configure(check, options as never), differences = readDifferences(check, options, n);
  if (warmStart !== undefined) statement.start = check.vector("warmStart.x", check.fields("warmStart", warmStart).x, n);
  const later = (options.method ?? "automatic") === "automatic" ? fallbacks(methods, statement, noise) : [];
  const eachItsOwnLimit = later.length > 0 && options.maxIterations === undefined;
  const run = new Run<NlpRow>(name, eachItsOwnLimit ? { ...settings, maxIterations: Infinity } : settings);
  const model = new Model(check, statement, { tolerance: settings.tolerance, noise, differences, afterBatch });
  const common = { ...model.differences };
  const attempt = (name: string, options: unknown): Attempt => ({
    method: name,
    maxIterations: methods[name].maxIterations,
    solve(run) {
      model.beginAttempt({ ...common, ...methods[name].differences, ...differences });
      const warm = warmStart && readWarmStart(check, warmStart, model, name);
      const solve = () => verdictOn(model, methods[name].solve({ model, run, options, warmStart: warm }));
      const verdict = solve(), { status, residuals, point: { f, c } } = verdict;
      if (run.history.length > 0 || status !== "breakdown" || !Number.isNaN(residuals.stationarity)) return verdict;
      return moveStart(model, Number.isFinite(f) && c.every(Number.isFinite)) ? solve() : verdict;
    },
  });
  const first = attempt(name, own);
  if (later.length === 0) return finish(model, run, name, first.solve(run));
  const rest = later.map(([name, options = {}]) => attempt(name, methods[name].configure(check, options as never)));
  const chosen = solveInTurn(run, [first, ...rest], model.noise);
  return finish(model, run, chosen.method, chosen.verdict);
}

/**
 * Finds a local optimum of a smooth nonlinear program, given by formulas or by functions. An exception from one of the
 * caller's functions passes through unchanged.
 *
 * @example The largest rectangle in the unit disc
 * ```ts
 * import { assertAlmostEquals, assertEquals } from "@std/assert";
 * import { solveNlp } from "@costate/costate/nlp";
 *
 * const { status, objective, values } = solveNlp({
 *   variables: { x: { start: 0.5, lower: 0 }, y: 0.2 },
 *   maximize: "4 x y",
 *   subjectTo: ["x^2 + y^2 <= 1"],
 * });
 * assertEquals(status, "solved");
 * assertAlmostEquals(objective, 2, 1e-5);
 * assertAlmostEquals(values.x, Math.SQRT1_2, 1e-5);
 * ```
 * @throws {TypeError} If a field or an option is unknown, or a shape is wrong, also of what a function returns.
 * @throws {RangeError} If a number is NaN, bounds cross, a name is unknown, or the start is outside the safe set.
 * @throws {SyntaxError} If a formula cannot be read.
 */
export function solveNlp<Method extends keyof NlpMethods = "automatic">(
  problem: NonlinearProgram,
  options?: NlpOptions<Method> & NlpMethods[Method]["options"],
): NlpResult<NlpMethods[Method]["details"]> {
  return solveWith(METHODS, problem, options === undefined ? {} : options) as NlpResult<NlpMethods[Method]["details"]>;
}
