// The iterate of the SQP method, with its BFGS matrix and the record that an external restart returns to.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { dot, maxNorm } from "../../linalg/vector.ts";
import { dampedBfgsUpdate, resetToIdentity } from "../../smooth/quasi_newton.ts";
import { kktError, Point } from "../shared/nlp.ts";
import type { ScaledNlp } from "../shared/scaling.ts";
import { Direction } from "./direction.ts";
import { weightedViolation } from "./merit.ts";
import { NoiseLevels } from "./noise.ts";
import type { NoisySettings, NoisySqpDetails } from "./options.ts";
import { Search } from "./search.ts";
import { SecantPair } from "./secant.ts";

/** With more variables than this, BFGS takes too long to correct a wrong scale, and is rescaled at this period. */
const MANY_VARIABLES = 200, PERIOD = 7;

export class SqpState {
  readonly B: Matrix;
  readonly direction: Direction;
  readonly search: Search;
  readonly noise: NoiseLevels;
  readonly details: NoisySqpDetails = {
    nonMonotoneSteps: 0,
    internalRestarts: 0,
    externalRestarts: 0,
    scaledRestarts: 0,
    relaxedSubproblems: 0,
  };
  /** The last iterate that was better than the record by more than the noise, and the iterations since. */
  readonly record: Point;
  idle = 0;
  /** The steepest slope of the objective so far, relative to its floor. */
  steepest = 0;
  readonly #trial: Point;
  readonly #pair: SecantPair;
  #updates = 0;

  constructor(
    readonly nlp: ScaledNlp,
    readonly point: Point,
    readonly settings: NoisySettings,
    interrupt: () => boolean,
  ) {
    this.B = new Matrix(nlp.n, nlp.n);
    resetToIdentity(this.B);
    this.direction = new Direction(nlp, interrupt);
    this.search = new Search(nlp, settings);
    this.noise = new NoiseLevels(nlp, settings.measureNoise);
    this.noise.update(point, this.direction.y);
    this.noise.calibrate(point, this.direction.y);
    this.record = new Point(nlp).copyFrom(point);
    this.#trial = new Point(nlp);
    this.#pair = new SecantPair(nlp.n);
  }

  /** The largest residual of the optimality conditions, beyond what the stated noise explains. */
  get error(): number {
    return kktError(this.nlp.residuals(this.point, this.direction.y, this.direction.z));
  }

  /** Whether the rows hold to the tolerance, or to this share of the noise that they show. */
  isFeasible({ c }: Point, noiseShare = 0.5): boolean {
    const { rowLower, rowUpper, model } = this.nlp;
    return c.every((value, i) => {
      const nearest = Math.min(Math.max(value, rowLower[i]), rowUpper[i]);
      const allowed = model.settings.tolerance *
        Math.max(this.nlp.rowFloor(i), model.noise > 0 ? 0 : Math.abs(nearest));
      return Math.abs(value - nearest) <= allowed + noiseShare * this.noise.rows[i];
    });
  }

  differentiate(point: Point): boolean {
    this.noise.update(point, this.direction.y);
    return this.nlp.differentiate(point);
  }

  /** By how much the iterate is better than the record, as a multiple of the error in that difference. */
  get lead(): number {
    const { nlp, direction: { y }, point, record } = this, floor = 1e-3 * maxNorm(y) + 1e-6;
    const weights = y.map((value) => 1.5 * Math.abs(value) + floor);
    const worth = ({ f, c }: Point): number => f + weightedViolation(nlp, c, weights);
    return (worth(record) - worth(point)) / (this.noise.inLagrangian(y) + Number.MIN_VALUE);
  }

  updateRecord(): void {
    this.steepest = Math.max(this.steepest, maxNorm(this.point.g) / this.nlp.objectiveFloor);
    if (this.lead <= 1) return void this.idle++;
    this.record.copyFrom(this.point);
    this.idle = 0;
  }

  restart(gamma: number): void {
    resetToIdentity(this.B, gamma);
    this.search.reset();
    this.idle = 0;
    this.#updates = gamma === 1 ? 0 : 1;
  }

  /** Searches along the direction, moves, and updates B by (12). False if no step was accepted. */
  advance(): boolean {
    const { point, direction, search, details } = this, trial = this.#trial, { p, q } = this.#pair;
    if (direction.relaxation > 0) details.relaxedSubproblems++;
    const error = this.noise.inLagrangian(direction.relaxation > 0 ? search.merit.y : direction.y);
    if (!search.run(point, direction, error, trial) || !this.differentiate(trial)) return false;
    if (search.nonMonotone) details.nonMonotoneSteps++;
    this.#pair.measure(point, trial, direction.relaxation > 0 ? search.merit.y : direction.y);
    point.copyFrom(trial);
    // The curvature along a very short step is all noise.
    const doubt = 2 * error * p.reduce((sum, move, j) => sum + (move * point.amplification[j]) ** 2, 0) ** 0.5;
    if (Math.abs(dot(p, q)) < doubt && search.step ** 2 * direction.curvature < doubt) return true;
    const gamma = dot(p, q) / dot(p, p);
    if (this.#rescalesAt(this.#updates++) && gamma > 0 && gamma < Infinity) {
      resetToIdentity(this.B, gamma);
      details.scaledRestarts++;
    }
    dampedBfgsUpdate(this.B, p, q);
    return true;
  }

  #rescalesAt(update: number): boolean {
    const { scaledRestarts } = this.settings;
    const when = scaledRestarts !== "automatic" ? scaledRestarts : this.nlp.n > MANY_VARIABLES ? PERIOD : "first";
    return typeof when === "number" ? update % when === 0 : when === "first" && update === 0;
  }
}
