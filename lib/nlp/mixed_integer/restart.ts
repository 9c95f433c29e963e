// Where a search starts again. Each generator gives candidates in order of preference.
import type { Random } from "../../core/random.ts";
import type { Engine } from "../trust_region/engine.ts";

/** The rounded solution of the relaxed QP, as in Exler et al. (2012), and then its neighbours on the grid. */
export function* roundedStarts(engine: Engine): Generator<Float64Array> {
  const { nlp: { integer, lower, upper }, point, step, region } = engine;
  engine.reopen("restart");
  region.centre(point.x);
  if (!engine.subproblems.penalised(point, engine.penalty.sigma, step)) step.d.fill(0);
  const relaxed = point.x.map((value, j) => value + step.d[j]), rounded = relaxed.slice();
  for (const j of integer) rounded[j] = Math.round(relaxed[j]) + 0;
  const moves = [...integer].flatMap((j) =>
    [rounded[j] - 1, rounded[j] + 1].filter((value) => value >= lower[j] && value <= upper[j])
      .map((value) => ({ j, value, distance: Math.abs(value - relaxed[j]), force: Math.abs(step.z[j]) }))
  );
  // Among equally near points, leave first the bound that holds least firmly.
  moves.sort((a, b) => a.distance - b.distance || a.force - b.force);
  yield rounded;
  for (const { j, value } of moves) yield rounded.with(j, value);
}

/** A random start moves each scaled variable by up to half its size, or by this much, times the spread. */
const LEAST_REACH = 2;
const DRAWS = 20;

/** Random points around the iterate. They leave places where the slopes say nothing, such as x = y = 0 for xy ≥ 1. */
export function* scatteredStarts(
  { nlp: { integer, lower, upper }, point }: Engine,
  random: Random,
  spread: number,
): Generator<Float64Array> {
  for (let draw = 0; draw < DRAWS; draw++) {
    yield point.x.map((value, j) => {
      const reach = spread * Math.max(LEAST_REACH, Math.abs(value) / 2);
      const low = Math.max(lower[j], value - reach), high = Math.min(upper[j], value + reach);
      if (!integer.includes(j)) return random.uniform(low, high);
      return Math.floor(random.uniform(Math.ceil(low), Math.floor(high) + 1)) + 0;
    });
  }
}
