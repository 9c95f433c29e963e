import { Check, type VectorLike } from "../core/check.ts";
import { count } from "../core/format.ts";
import { checkFigureOptions, type Figure, FIGURE_OPTIONS, type FigureOptions } from "./figure.ts";
import { anyNumbers, type Labelled, labelled, type Named, summary } from "./labelled.ts";
import { type Guide, lineFigure, type Panel, type Series } from "./line_chart.ts";
import { INK, linePen, type Pen } from "./theme.ts";

/** States and inputs stage by stage, as the optimal control solvers and simulations return them. */
export interface Trajectory {
  /** The state at each stage. */
  readonly x: readonly (VectorLike | number)[];
  /** The input held from each stage to the next. */
  readonly u?: readonly (VectorLike | number)[];
}

/** One state or input to draw. */
export interface Component {
  /** Its place in the vector. Left out, it is its place in the list of components. */
  index?: number;
  /** Its name on the axis. @default {"x[index]" or "u[index]"} */
  name?: string;
  /** Its unit, shown after the name. */
  unit?: string;
  /** A lower bound, drawn dashed unless it is infinite. */
  lower?: number;
  /** An upper bound, drawn dashed unless it is infinite. */
  upper?: number;
  /** A reference, drawn dotted: one value, or one for each stage. */
  reference?: number | VectorLike;
}

/** Options for {@linkcode plotTrajectory}. */
export interface TrajectoryOptions extends FigureOptions {
  /** The time from one stage to the next. Left out, the axis counts stages. */
  dt?: number;
  /** Label of the time axis. @default {"time (s)" with dt, and "stage" without} */
  xLabel?: string;
  /** The states to draw. Text stands for `{ name }` and a number for `{ index }`. Left out, all are drawn. */
  states?: readonly (Component | string | number)[];
  /** The inputs to draw, in the same way. */
  inputs?: readonly (Component | string | number)[];
  /** One panel for all states and one for all inputs. Left out, it is so for more than eight components. */
  overlay?: boolean;
  /** Panels in a row. @default {1, or 2 for more than four panels} */
  columns?: number;
}

/** What is drawn of one component: a curve for each run that has it, and its bounds and reference. */
interface Signal {
  name: string;
  curves: Series[];
  references: Series[];
  guides: Guide[];
}

const check = new Check("plot the trajectory");
const REFERENCE_PEN: Pen = { color: INK, line: true, dash: "2 3" };

/** The vectors of all stages, of each run. Every vector has the same length. */
function toStages(runs: readonly Named<Trajectory>[], field: "x" | "u"): Float64Array[][] {
  let length: number | undefined;
  return runs.map(({ name, value }) => {
    const given = check.fields(name, value)[field];
    if (given === undefined && field === "u") return [];
    return Array.from(check.array(`${name}.${field}`, given), (stage, k) => {
      const vector = anyNumbers(check, `${name}.${field}[${k}]`, typeof stage === "number" ? [stage] : stage, length);
      length = vector.length;
      return vector;
    });
  });
}

/** Inputs are held for one more stage, so that the last step is as long as the others. */
function curve(values: ArrayLike<number>, dt: number, steps: boolean): Pick<Series, "x" | "y" | "steps"> {
  const y = Array.from(values);
  if (steps && y.length) y.push(y.at(-1)!);
  return { x: y.map((_, k) => k * dt), y, steps };
}

function toSignals(runs: readonly Named<Trajectory>[], field: "x" | "u", options: TrajectoryOptions): Signal[] {
  const option = field === "x" ? "states" : "inputs", steps = field === "u", { dt = 1 } = options;
  const stages = toStages(runs, field), size = stages.find((run) => run.length)?.[0].length ?? 0;
  const chosen = options[option] ?? Array.from({ length: size }, (_, index) => index);
  return Array.from(check.array(option, chosen), (entry, place) => {
    const at = `${option}[${place}]`;
    const component = typeof entry === "string"
      ? { name: entry }
      : typeof entry === "number"
      ? { index: entry }
      : entry;
    const { index = place, name = `${field}[${index}]`, unit = "", lower, upper, reference }: Component = check
      .fields(at, component, ["index", "name", "unit", "lower", "upper", "reference"]);
    if (check.integer(`${at}.index`, index, { min: 0 }) >= size) {
      throw check.rangeError(
        `${at} must be among the ${count(size, "entry", "entries")} of ${field}: its index is ${index}`,
      );
    }
    check.string(`${at}.name`, name);
    const bounds = check.bounds([`${at}.lower`, `${at}.upper`], lower, upper, 1);
    const guides: Guide[] = [bounds.lower[0], bounds.upper[0]].filter(Number.isFinite).map((y) => ({
      y,
      label: "bound",
    }));
    const references: Series[] = [], style = { label: "reference", pen: REFERENCE_PEN };
    if (typeof reference === "number") guides.push({ ...style, y: check.number(`${at}.reference`, reference) });
    else if (reference !== undefined) {
      references.push({ ...style, ...curve(check.vector(`${at}.reference`, reference), dt, steps) });
    }
    const curves = stages.map((run, k) => ({
      label: runs[k].label,
      pen: linePen(k),
      ...curve(run.map((vector) => vector[index]), dt, steps),
    }));
    return { name: check.string(`${at}.unit`, unit) ? `${name} (${unit})` : name, curves, references, guides };
  });
}

function toPanel(label: string, signals: readonly Signal[]): Panel {
  return {
    y: { label },
    series: [...signals.flatMap(({ curves }) => curves), ...signals.flatMap(({ references }) => references)],
    guides: signals.flatMap(({ guides }) => guides),
  };
}

/**
 * Draws states as lines and inputs as steps, in panels over one time axis.
 *
 * @example
 * ```ts
 * import { assertStringIncludes } from "@std/assert";
 * import { plotTrajectory } from "@costate/costate/plot";
 * const figure = plotTrajectory({ x: [[1, 0], [0.5, -1], [0, 0]], u: [[-1], [1]] }, {
 *   dt: 1,
 *   states: [{ name: "position", unit: "m", reference: 0 }, "speed"],
 *   inputs: [{ name: "force", unit: "N", lower: -1, upper: 1 }],
 * });
 * assertStringIncludes(figure.toSvg(), "force (N)");
 * ```
 * @param trajectories Anything with `x` and perhaps `u`, or several such by label.
 * @param options Time step, components and size.
 */
export function plotTrajectory(trajectories: Labelled<Trajectory>, options: TrajectoryOptions = {}): Figure {
  checkFigureOptions(check, options, [...FIGURE_OPTIONS, "xLabel", "dt", "states", "inputs", "overlay", "columns"]);
  const { dt, xLabel = dt === undefined ? "stage" : "time (s)" } = options;
  if (dt !== undefined) check.number("dt", dt, { above: 0 });
  const runs = labelled(check, "trajectory", trajectories, ({ x, u }) => Array.isArray(x) || Array.isArray(u));
  const states = toSignals(runs, "x", options), inputs = toSignals(runs, "u", options), all = [...states, ...inputs];
  if (all.length === 0) throw check.rangeError("there must be a state or an input to draw: there is none");
  const { overlay = all.length > 8 } = options;
  if (check.boolean("overlay", overlay) && runs.length === 1) {
    // With one run, colour is free to tell the components apart.
    all.forEach(({ name, curves }, k) =>
      Object.assign(curves[0], { label: all.length > 16 ? "" : name, pen: linePen(k) })
    );
  }
  const panels = overlay
    ? [toPanel("states", states), toPanel("inputs", inputs)].filter(({ series }) => series.length)
    : all.map((signal) => toPanel(signal.name, [signal]));
  const columns = check.integer("columns", options.columns ?? (panels.length > 4 ? 2 : 1), { min: 1 });
  return lineFigure(summary("Trajectory", runs, runs[0].value.x.length, "stage"), options, {
    x: { label: xLabel, integer: dt === undefined },
    panels,
    columns: Math.min(columns, panels.length),
  });
}
