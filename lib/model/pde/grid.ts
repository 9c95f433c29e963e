// The points of a box, and the conditions on its sides.
import type { Check } from "../../core/check.ts";
import { count } from "../../core/format.ts";
import type { PdeBoundary, PdeDefinition, PdePoint } from "./definition.ts";

/** Each point costs some kilobytes of formulas. */
const MOST_POINTS = 1e6;

export interface Side extends PdeBoundary {
  /** For messages. */
  name: string;
}

export interface Axis {
  points: number;
  length: number;
  spacing: number;
  /** The distance between neighbours along this axis in the list of points. */
  stride: number;
  sides: readonly [Side, Side];
}

function readSide(check: Check, name: string, given: PdeBoundary): Side {
  const { value, slope } = check.fields(name, given, ["value", "slope"]);
  if ((value === undefined) !== (slope === undefined)) return { name, value, slope };
  throw check.typeError(`${name} must have one of value and slope: it has ${value === undefined ? "neither" : "both"}`);
}

function readSides(check: Check, boundary: PdeDefinition["boundary"] = { slope: 0 }, axes: number): [Side, Side][] {
  if (!Array.isArray(boundary)) {
    const side = readSide(check, "boundary", boundary as PdeBoundary);
    return Array.from({ length: axes }, () => [side, side]);
  }
  if (boundary.length !== axes) {
    throw check.typeError(`boundary must have ${count(axes, "pair")}, one for each axis: it has ${boundary.length}`);
  }
  return Array.from(boundary, (pair: PdeBoundary[], a) => {
    if (check.array(`boundary[${a}]`, pair).length !== 2) {
      throw check.typeError(`boundary[${a}] must have a lower and an upper side: it has ${pair.length}`);
    }
    return [readSide(check, `boundary[${a}][0]`, pair[0]), readSide(check, `boundary[${a}][1]`, pair[1])];
  });
}

export class Grid {
  readonly centered: boolean;
  readonly axes: readonly Axis[];
  readonly points: readonly PdePoint[];

  constructor(check: Check, { grid, size = 1, centered = false, boundary }: PdeDefinition) {
    const counts = Array.from(check.array("grid", grid), (n, a) => check.integer(`grid[${a}]`, n, { min: 2 }));
    if (counts.length < 1 || counts.length > 3) {
      throw check.typeError(`grid must have one, two or three entries: it has ${counts.length}`);
    }
    const total = counts.reduce((product, n) => product * n);
    if (total > MOST_POINTS) throw check.rangeError(`grid must have at most ${MOST_POINTS} points: it has ${total}`);
    const lengths = typeof size === "number" ? counts.map(() => size) : check.vector("size", size, counts.length);
    const sides = readSides(check, boundary, counts.length);
    this.centered = check.boolean("centered", centered);
    let stride = total;
    const axes = this.axes = counts.map((points, a) => {
      const length = check.number("size", lengths[a], { above: 0 });
      return {
        points,
        length,
        spacing: length / (centered ? points : points - 1),
        stride: stride /= points,
        sides: sides[a],
      };
    });
    this.points = Array.from({ length: total }, (_, place) => {
      const index = axes.map(({ points, stride }) => Math.floor(place / stride) % points);
      return { index, position: index.map((i, a) => (centered ? i + 0.5 : i) * axes[a].spacing) };
    });
  }

  /** The first side with a given value that the point lies on. */
  dirichletSide({ index }: PdePoint): Side | undefined {
    if (this.centered) return undefined;
    return this.axes.flatMap(({ points, sides }, a) => sides.filter((_, end) => index[a] === end * (points - 1)))
      .find(({ value }) => value !== undefined);
  }
}
