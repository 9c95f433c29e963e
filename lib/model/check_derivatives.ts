import { Check, type VectorLike } from "../core/check.ts";
import { count, formatNumber } from "../core/format.ts";
import { type MatrixLike, toMatrix } from "../linalg/arguments.ts";
import { Differences, type VectorFunction } from "../smooth/differences.ts";
import { Dynamics, insideOf } from "./dynamics/model.ts";
import { type OperatingPoint, readPoint } from "./dynamics/point.ts";

/** A function of a vector, with the derivative that is to be checked. */
export interface Differentiated {
  /** The function, with one value or several. */
  value(x: Float64Array): number | VectorLike;
  /** Its gradient, or its Jacobian with a row for each value. */
  derivative(x: Float64Array): MatrixLike;
}

/** One entry of a derivative that differences contradict. */
export interface DerivativeMismatch {
  /** The value, by its state's name or its index. */
  of: string;
  /** The variable. */
  in: string;
  /** What the supplied derivative says. */
  given: number;
  /** What differences say. */
  estimated: number;
}

/** The verdict of {@linkcode checkDerivatives}. */
export interface DerivativeReport {
  /** Whether every entry agrees. */
  ok: boolean;
  /** The verdict in words, with the first wrong entry. */
  message: string;
  /** The entries that disagree, or that are not finite. */
  mismatches: DerivativeMismatch[];
}

/** A function, its supplied Jacobian at x, and the names of the rows and columns. */
interface Subject {
  f: VectorFunction;
  x: Float64Array;
  J: Float64Array;
  rows: readonly string[];
  cols: readonly string[];
}

const check: Check = new Check("check derivatives");
const RELATIVE_TOLERANCE = 1e-6;

function modelSubject(model: Dynamics, point: OperatingPoint): Subject {
  const { map, form } = insideOf(check, model).equations;
  if (form === "equations") throw check.typeError("the model must have rates or next: it has implicit equations");
  const { w, p } = readPoint(check, model, check.fields("the point", point, ["x", "u", "parameters"]));
  const J = new Float64Array(map.m * map.n), cols = [...model.states, ...model.inputs];
  map.jacobian(w, p, new Float64Array(map.m), J);
  return { f: (at, out) => map.evaluate(at, p, out), x: w, J, rows: model.states, cols };
}

function functionSubject(subject: Differentiated, point: OperatingPoint): Subject {
  const { value, derivative } = check.fields("the subject", subject, ["value", "derivative"]);
  const x = check.vector("x", check.fields("the point", point, ["x"]).x);
  const m = check.vector("value(x)", check.function("value", value)(x.slice())).length;
  const J = toMatrix(check, "derivative(x)", check.function("derivative", derivative)(x.slice()), {
    rows: m,
    cols: x.length,
  });
  const f: VectorFunction = (at, out) => {
    const values = value(at.slice());
    if (typeof values === "number") out[0] = values;
    else out.set("toArray" in values ? check.vector("value(x)", values, m) : values);
  };
  const indexed = (name: string, length: number): string[] => Array.from({ length }, (_, i) => `${name}[${i}]`);
  return { f, x, J: J.data, rows: indexed("value", m), cols: indexed("x", x.length) };
}

/** The derivatives in x[j], and their likely errors from truncation and rounding. */
function estimateColumn(
  f: VectorFunction,
  x: Float64Array,
  values: Float64Array,
  j: number,
  typicalSize: number,
): { slopes: Float64Array; doubts: Float64Array } {
  const differences = new Differences(f, values.length, { scheme: "fourth-order", step: 3e-4, typicalSize });
  const coarse = new Float64Array(values.length), slopes = new Float64Array(values.length);
  differences.column(x, values, j, coarse);
  differences.options.step = 1e-4;
  differences.column(x, values, j, slopes);
  const noise = 10 * Number.EPSILON * differences.amplification;
  return { slopes, doubts: slopes.map((slope, i) => Math.abs(slope - coarse[i]) + noise * Math.abs(values[i])) };
}

/**
 * Compares a model's `jacobian`, or any function's derivative, with differences at a point. An entry passes if it is
 * within 10⁻⁶ of the estimate, relatively, plus the estimate's own error. Choose a point where no term vanishes.
 *
 * @example
 * ```ts
 * import { assertEquals } from "@std/assert";
 * import { checkDerivatives } from "@costate/costate/model";
 *
 * const report = checkDerivatives({ value: ([a, b]) => a * b * b, derivative: ([a, b]) => [b * b, a * b] }, { x: [2, 3] });
 * assertEquals(report.mismatches.map((entry) => entry.in), ["x[1]"]);
 * ```
 */
export function checkDerivatives(subject: Dynamics | Differentiated, point: OperatingPoint): DerivativeReport {
  const { f, x, J, rows, cols } = subject instanceof Dynamics
    ? modelSubject(subject, point)
    : functionSubject(subject, point);
  const m = rows.length, values = new Float64Array(m), mismatches: DerivativeMismatch[] = [];
  f(x, values);
  cols.forEach((variable, j) => {
    // A small variable may be small by nature or by chance, so both scales are tried and the surer estimate is kept.
    const [unit, own] = [1, Math.abs(x[j]) || 1].map((size) => estimateColumn(f, x, values, j, size));
    rows.forEach((row, i) => {
      const { slopes, doubts } = own.doubts[i] < unit.doubts[i] || Number.isNaN(unit.doubts[i]) ? own : unit;
      const given = J[i + j * m], estimated = slopes[i];
      if (Math.abs(given - estimated) <= RELATIVE_TOLERANCE * Math.abs(estimated) + 10 * doubts[i]) return;
      mismatches.push({ of: row, in: variable, given, estimated });
    });
  });
  const [first] = mismatches;
  const message = first
    ? `Differences contradict ${count(mismatches.length, "entry", "entries")}: the derivative for ${first.of} in ` +
      `${first.in} is given as ${formatNumber(first.given, 8)} but estimated as ${formatNumber(first.estimated, 8)}`
    : "Every entry agrees with differences";
  return { ok: !first, message, mismatches };
}
