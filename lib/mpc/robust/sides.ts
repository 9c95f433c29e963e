/** One side of one constraint. */
export interface ConstraintSide {
  /** What is bounded. Terminal rows are "rows" at stage N, and coupling rows are listed there too. */
  kind: "x" | "u" | "rows" | "slew" | "coupling";
  /** The stage. */
  stage: number;
  /** The component, or the row. */
  index: number;
  /** Which of its bounds. */
  side: "lower" | "upper";
  /** The value of that bound. */
  bound: number;
}

/**
 * A term of a proof of infeasibility. The weights are positive and add up to 1, and whatever the inputs do, the
 * weighted sum of the worst-case excesses over these bounds is positive.
 */
export interface WeightedSide extends ConstraintSide {
  /** The weight of this side. */
  weight: number;
}

/** A side as the row sign · value[place] ≤ sign · bound. */
export interface Side {
  readonly name: ConstraintSide;
  readonly place: number;
  readonly sign: 1 | -1;
}

/** The finite sides of lower ≤ value[place] ≤ upper. */
export function sidesOf(
  { kind, stage, index }: Pick<ConstraintSide, "kind" | "stage" | "index">,
  place: number,
  lower: number,
  upper: number,
): Side[] {
  const sides: Side[] = [];
  if (lower > -Infinity) sides.push({ name: { kind, stage, index, side: "lower", bound: lower }, place, sign: -1 });
  if (upper < Infinity) sides.push({ name: { kind, stage, index, side: "upper", bound: upper }, place, sign: 1 });
  return sides;
}

/** The certificate held by the multipliers of the sides. */
export function toCertificate(sides: readonly Side[], multipliers: Float64Array): WeightedSide[] {
  const total = sides.reduce((sum, _, i) => sum + Math.max(0, multipliers[i]), 0);
  return sides.map(({ name }, i) => ({ ...name, weight: multipliers[i] / total })).filter(({ weight }) => weight > 0);
}
