import { Check } from "../core/check.ts";
import { DISPLAY, type Displayable, tableBundle } from "../core/display.ts";
import { describe, formatNumber } from "../core/format.ts";
import { printsAs } from "./figure.ts";

/** How a run compares with a paper. */
export type Verdict = "reproduced" | "reproduced on a substitute" | "differs";

/** Something that a paper says, beside what this run computed. It needs either `tolerance` or `holds`. */
export interface Claim {
  /** What is claimed. */
  claim: string;
  /** The paper's figure or words. */
  paper: string | number;
  /** This run's. */
  computed: string | number;
  /** Whether the claim holds, worked out by the caller from this run. */
  holds?: boolean;
  /** The claim holds if |computed − paper| ≤ tolerance · |paper|. Zero asks for equality. */
  tolerance?: number;
  /** The experiment stands in for the paper's, whose data are lost. @default {false} */
  substitute?: boolean;
  /** The claim is about time, so it is reported but never fails a run. @default {false} */
  timing?: boolean;
  /** Why the row differs, or any other note. */
  reason?: string;
  /** The verdict that the row should get. Left out, it should be reproduced. `"differs"` needs a reason. */
  expected?: Verdict;
}

/** A claim with its verdict. */
export interface JudgedClaim extends Required<Pick<Claim, "claim" | "paper" | "computed" | "expected" | "timing">> {
  /** The verdict of this run. */
  verdict: Verdict;
  /** The note, or empty text. */
  reason: string;
}

/** A table of claims. It shows itself in a notebook. */
export interface ClaimsTable extends Displayable {
  /** The claims with their verdicts. */
  readonly rows: readonly JudgedClaim[];
}

/** The type under which a notebook's output carries the verdicts, as `{ version: 1, rows: JudgedClaim[] }`. */
export const CLAIMS_TYPE = "application/vnd.costate.claims+json";

const check = new Check("judge the claims");
const FIELDS = ["claim", "paper", "computed", "holds", "tolerance", "substitute", "timing", "reason", "expected"];

function isUpheld(name: string, { paper, computed, holds, tolerance }: Claim): boolean {
  if (holds !== undefined && tolerance !== undefined) {
    throw check.typeError(`${name} must have either holds or tolerance: it has both`);
  }
  if (holds !== undefined) return check.boolean(`${name}.holds`, holds);
  if (tolerance === undefined) {
    // Counts and words can be compared exactly. Real numbers cannot, and no default tolerance would suit them all.
    if (typeof paper === typeof computed && (typeof paper === "string" || Number.isInteger(paper))) {
      return paper === computed;
    }
    throw check.typeError(`${name} must have either holds or tolerance: it has neither`);
  }
  check.number(`${name}.tolerance`, tolerance, { min: 0 });
  const target = check.number(`${name}.paper`, paper);
  const value = typeof computed === "number" ? computed : check.number(`${name}.computed`, computed);
  return Math.abs(value - target) <= tolerance * Math.abs(target);
}

function judge(row: Claim, index: number): JudgedClaim {
  const name = `rows[${index}]`;
  const { claim, paper, computed, substitute = false, timing = false, reason = "" } = check.fields(name, row, FIELDS);
  check.string(`${name}.claim`, claim);
  check.string(`${name}.reason`, reason);
  check.boolean(`${name}.timing`, timing);
  for (const [key, value] of Object.entries({ paper, computed })) {
    if (typeof value === "number" || typeof value === "string") continue;
    throw check.typeError(`${name}.${key} must be a number or text: it is ${describe(value)}`);
  }
  const success = check.boolean(`${name}.substitute`, substitute) ? "reproduced on a substitute" : "reproduced";
  const expected = check.choice(`${name}.expected`, row.expected ?? success, [success, "differs"]);
  if (expected === "differs" && !reason.trim()) {
    throw check.typeError(`${name} is expected to differ, so it must have a reason: it has none`);
  }
  return { claim, paper, computed, verdict: isUpheld(name, row) ? success : "differs", expected, timing, reason };
}

function cells({ claim, paper, computed, verdict, expected, timing }: JudgedClaim, tolerance?: number): string[] {
  // Enough digits to see the agreement that the tolerance asks for.
  const digits = tolerance ? Math.max(4, Math.min(16, Math.ceil(-Math.log10(tolerance)) + 1)) : 6;
  const text = (value: string | number, digits: number): string =>
    typeof value === "number" ? formatNumber(value, digits) : value;
  const outcome = verdict === expected
    ? `${verdict === "differs" ? "≠" : "✓"} ${verdict}`
    : `⚠ ${verdict} (expected: ${expected}${timing ? "; timing is only reported" : ""})`;
  const within = tolerance ? ` (relative tolerance ${formatNumber(tolerance)})` : "";
  return [claim + within, text(paper, Math.max(digits, 10)), text(computed, digits), outcome];
}

/**
 * Sets a paper's claims beside this run's results, with a verdict computed for each. A row that loses its expected
 * verdict is marked, never thrown: it fails `deno task reproduce`, unless it is about timing.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { claims } from "@costate/costate/plot";
 * const { rows } = claims([
 *   { claim: "π", paper: 22 / 7, computed: Math.PI, tolerance: 1e-3 },
 *   { claim: "steps", paper: "at most 50", computed: 51, holds: 51 <= 50 },
 * ]);
 * assertEquals(rows.map((row) => row.verdict), ["reproduced", "differs"]);
 * ```
 * @param rows The claims. Two texts, or a number and a whole number in the paper, are compared exactly by default.
 */
export function claims(rows: readonly Claim[]): ClaimsTable {
  const judged = Array.from(check.array("rows", rows), judge), noted = judged.some(({ reason }) => reason);
  if (judged.length === 0) throw check.rangeError("rows must hold at least one claim: it is empty");
  const bundle = tableBundle(
    judged.map((row, k) => [...cells(row, rows[k].tolerance), ...noted ? [row.reason] : []]),
    ["claim", "paper", "this run", "verdict", ...noted ? ["note"] : []],
  );
  // JSON would turn NaN and the infinities into null.
  const portable = (value: string | number): string | number => Number.isFinite(value) ? value : String(value);
  const data = judged.map((row) => ({ ...row, paper: portable(row.paper), computed: portable(row.computed) }));
  const text = bundle["text/plain"];
  return printsAs(text, {
    rows: judged,
    toString: () => text,
    [DISPLAY]: () => ({ ...bundle, [CLAIMS_TYPE]: { version: 1, rows: data } }),
  });
}
