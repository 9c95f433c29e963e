// Algorithm 2.1 of Exler, Lehmann and Schittkowski (2012), and Algorithm 5.3 of Exler (2013), with their heuristics.
import type { MiqpOptions } from "../../convex/integer/branch_and_bound.ts";
import type { Random } from "../../core/random.ts";
import type { Outcome } from "../../core/status.ts";
import { maxNorm, scale } from "../../linalg/vector.ts";
import type { Point } from "../shared/nlp.ts";
import { isFinal } from "../trust_region/descend.ts";
import type { Engine } from "../trust_region/engine.ts";
import { CONSISTENT, type MultiplierRule, penaltyIteration } from "../trust_region/iterations.ts";
import type { Step } from "../trust_region/subproblems.ts";
import { solveWithIntegersFixed } from "./fixed.ts";
import { leastSquaresMultipliers } from "./multipliers.ts";
import { roundedStarts, scatteredStarts } from "./restart.ts";

export interface SearchRules {
  corrections: boolean;
  scaleHessian: boolean;
  restarts: number | "automatic";
  random: Random;
  miqp: MiqpOptions;
}

/** A point in scaled units with its objective. */
export type Incumbent = Pick<Point, "x" | "f">;

/** A step need only come within this share of the best decrease that the MIQP allows. */
const STEP_GAP = 1e-2;
/** A pass also ends after so many steps in a row that lower neither the violation nor, by this share, the objective. */
const PATIENCE = 15, PROGRESS = 1e-3;
/** A restart is fruitful if it lowers the best objective by this share. */
const FRUITFUL = 1e-4;
/** After so many fruitless restarts from rounded points, random ones are used. */
const ROUNDED_RESTARTS = 2;
/** By default so many random restarts follow, unless the search has a feasible point and is past the paper's budget. */
const RANDOM_RESTARTS = 2, BUDGET = 1000;
/** Each random restart that finds nothing doubles the spread of the next, so many times before it starts over. */
const DOUBLINGS = 5;
const VANISHED = 1e-12;

/** Names the integer part of x. */
export function integerKey(x: Float64Array, integer: Int32Array): string {
  return Array.from(integer, (j) => x[j]).join();
}

/** The best feasible point that was evaluated, be it an iterate, a rejected trial or a neighbour. */
export function bestSeen({ scaled: { model: { best }, scaling } }: Engine): Incumbent | undefined {
  return best && { x: best.x.map((value, j) => value / scaling.variables[j]), f: best.f * scaling.objective };
}

/** Solves the MIQP (11) into `step`. */
export function mixedStep(engine: Engine, miqp: MiqpOptions, step: Step = engine.step): boolean {
  const { point, region, subproblems, penalty, run } = engine;
  region.centre(point.x);
  if (region.integerRadius + region.binaryRadius === 0) return subproblems.penalised(point, penalty.sigma, step);
  const interrupt = (): boolean => run.seconds >= run.settings.timeLimit;
  return subproblems.mixed(point, penalty.sigma, step, { ...miqp, gap: STEP_GAP, interrupt });
}

export class IntegerSearch {
  /** The best feasible point so far, apart from those that `excluded` names. */
  incumbent: Incumbent | undefined;
  readonly #multipliers: MultiplierRule;
  /** The integer values at which passes have ended or restarts have begun. */
  readonly #tried = new Set<string>();

  constructor(
    readonly engine: Engine,
    readonly rules: SearchRules,
    readonly excluded: ReadonlySet<string> = new Set(),
  ) {
    this.#multipliers = leastSquaresMultipliers(engine);
  }

  /** Searches from `engine.point`. It returns an outcome only if the whole solve must end. */
  run(): Outcome | undefined {
    const { engine, rules } = this, firstEvaluation = engine.scaled.model.counts.evaluations;
    let resumedAt = Infinity, restartedAt = Infinity, flattened = false, fruitless = -1;
    for (;;) {
      const early = this.#pass();
      if (early) return early;
      const { point } = engine, { incumbent } = this, best = incumbent?.f ?? Infinity;
      const margin = incumbent ? Math.max(engine.negligible(best), FRUITFUL * Math.abs(best)) : 0;
      this.#tried.add(integerKey(point.x, engine.nlp.integer));
      // Step 10: go on from a better point that was seen on the way.
      if (incumbent && best < resumedAt - margin) {
        resumedAt = best;
        const there = engine.satisfies(point.c) && point.f <= best + margin;
        if (!there && engine.jumpTo(incumbent.x, "back to best")) {
          this.#flatten();
          continue;
        }
      }
      if (rules.scaleHessian && !flattened) {
        flattened = true;
        this.#flatten();
        engine.reopen("flatten");
        continue;
      }
      fruitless = best < restartedAt - margin ? 0 : fruitless + 1;
      [restartedAt, flattened] = [best, false];
      if (fruitless >= this.#allowedRestarts(firstEvaluation) || !this.#restart(fruitless)) return;
      // The first MIQP often steps straight back, so every other restart first gives its integers their best x.
      const cutShort = fruitless % 2 === 1 ? this.#settle() : undefined;
      if (cutShort) return cutShort;
      engine.reopen("restart");
    }
  }

  #allowedRestarts(firstEvaluation: number): number {
    if (this.rules.restarts !== "automatic") return this.rules.restarts;
    const costly = this.engine.scaled.model.counts.evaluations - firstEvaluation > BUDGET;
    return ROUNDED_RESTARTS + (costly && this.incumbent ? 0 : RANDOM_RESTARTS);
  }

  /** Steps 2 to 9, until the MIQP promises nothing. */
  #pass(): Outcome | undefined {
    const { engine, rules } = this, { penalty, region, tolerance } = engine;
    let least = { f: Infinity, violation: Infinity };
    for (let idle = 0; idle < PATIENCE; idle++) {
      const early = engine.record(), { point, step } = engine;
      this.#updateIncumbent();
      if (early) return early;
      const violation = penalty.violation(point), margin = Math.max(engine.negligible(), PROGRESS * Math.abs(point.f));
      if (point.f < least.f - margin || violation < 0.9 * least.violation) {
        least = { f: Math.min(point.f, least.f), violation: Math.min(violation, least.violation) };
        idle = 0;
      }
      if (!mixedStep(engine, rules.miqp)) {
        engine.resetHessian();
        break;
      }
      const vanished = maxNorm(step.d) < VANISHED;
      const ended = engine.satisfies(point.c)
        ? vanished || (-step.change <= engine.negligible() && engine.satisfies(step.c))
        : penalty.exhausted && violation - step.violation <= tolerance * violation;
      if (engine.staleSlopes && (ended || vanished || region.movesIntegers(step.d)) && this.#renewSlopes()) continue;
      if (ended || (vanished && region.radius < CONSISTENT * tolerance)) return;
      if (vanished) penalty.escalate();
      else penaltyIteration(engine, rules.corrections, this.#multipliers);
    }
    return this.#settle();
  }

  /** Solves for the continuous variables alone. */
  #settle(): Outcome | undefined {
    const outcome = solveWithIntegersFixed(this.engine, "predicted");
    if (isFinal(outcome)) return outcome;
    this.#renewSlopes();
    this.#updateIncumbent();
  }

  #renewSlopes(): boolean {
    const { engine } = this;
    engine.staleSlopes = false;
    engine.move = "new slopes";
    return engine.nlp.differentiate(engine.point);
  }

  #updateIncumbent(): void {
    const { engine } = this, { x, f, c } = engine.point;
    for (const candidate of [engine.satisfies(c) ? { x: x.slice(), f } : undefined, bestSeen(engine)]) {
      if (!candidate || candidate.f >= (this.incumbent?.f ?? Infinity)) continue;
      if (!this.excluded.has(integerKey(candidate.x, engine.nlp.integer))) this.incumbent = candidate;
    }
  }

  /** (20): a large B makes every integer step look costly. */
  #flatten(): void {
    const { B, point: { g } } = this.engine, n = B.rows;
    let norm = 0;
    for (let j = 0; j < n; j++) {
      norm = Math.max(norm, B.data.subarray(j * n, (j + 1) * n).reduce((sum, entry) => sum + Math.abs(entry), 0));
    }
    const factor = maxNorm(g) / (n * norm);
    if (this.rules.scaleHessian && factor > 0 && factor < 1) scale(factor, B.data);
  }

  /** False if no start could be evaluated. */
  #restart(fruitless: number): boolean {
    const { engine } = this, { n, integer } = engine.nlp;
    const isNew = (x: Float64Array): boolean => !this.#tried.has(integerKey(x, integer));
    const begin = (x: Float64Array): boolean => {
      const key = integerKey(x, integer);
      this.#tried.add(key);
      return !this.excluded.has(key) && engine.jumpTo(x, "restart");
    };
    if (this.incumbent && fruitless < ROUNDED_RESTARTS && roundedStarts(engine).filter(isNew).some(begin)) return true;
    const failures = Math.max(0, fruitless - (this.incumbent ? ROUNDED_RESTARTS : 0));
    const starts = [...scatteredStarts(engine, this.rules.random, 2 ** (failures % (DOUBLINGS + 1)))];
    // Known integers are worth another visit only with other values of the continuous variables.
    if (!starts.filter(isNew).some(begin) && !(integer.length < n && starts.some(begin))) return false;
    engine.resetHessian();
    engine.point.x.forEach((value, j) =>
      engine.B.data[j * (n + 1)] = integer.includes(j) ? 1 : 1 / Math.max(1, value ** 2)
    );
    this.#flatten();
    return true;
  }
}
