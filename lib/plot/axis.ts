// Domains, ticks and tick labels.
import type { Plot } from "./observable.ts";
import { textWidth } from "./theme.ts";

export type Interval = readonly [number, number];

/** What a chart asks of an axis. */
export interface AxisRequest {
  label?: string;
  log?: boolean;
  /** Makes the axis linear up to about this distance from zero, and logarithmic on either side beyond. */
  linearWithin?: number;
  /** Ticks at whole numbers only. */
  integer?: boolean;
  /** Left out, it is fitted to the data. */
  domain?: Interval;
}

export interface Axis {
  domain: Interval;
  ticks: number[];
  format(value: number): string;
  /** From 0 to 1 across the domain, and not finite for a value that has no place on the axis. */
  position(value: number): number;
  /** The axis as Plot takes it. */
  scale: Plot.ScaleOptions;
}

export const LABEL_STYLE = { labelAnchor: "center", labelArrow: "none", tickSize: 4 } as const;

export function formatTick(value: number): string {
  const rounded = Number(value.toPrecision(13)), size = Math.abs(rounded);
  const text = size === 0 || (size >= 1e-4 && size < 1e6) ? String(rounded) : rounded.toExponential();
  return text.replace("e+", "e").replaceAll("-", "−");
}

function formatPower(value: number): string {
  if (value === 0) return "0";
  const exponent = String(Math.round(Math.log10(Math.abs(value))));
  const raised = exponent.replace(/./g, (digit) => digit === "-" ? "⁻" : "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(digit)]);
  return `${value < 0 ? "−" : ""}${exponent === "0" ? "1" : `10${raised}`}`;
}

const power = (exponent: number): number => Number(`1e${exponent}`);

function multiples(step: number, [low, high]: Interval): number[] {
  const first = Math.ceil(low / step - 1e-9), last = Math.floor(high / step + 1e-9);
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, k) => (first + k) * step + 0);
}

/** The step of 1, 2 or 5 times a power of ten that cuts an interval into about `count` parts. */
export function roundStep([low, high]: Interval, count: number): number {
  const rough = high / count - low / count, unit = power(Math.floor(Math.log10(rough))), ratio = rough / unit;
  return unit * (ratio > 7 ? 10 : ratio > 3.2 ? 5 : ratio > 1.42 ? 2 : 1);
}

type Ticks = Pick<Axis, "ticks" | "format">;

export function linearTicks(domain: Interval, count: number, integer = false): Ticks {
  return { ticks: multiples(Math.max(roundStep(domain, count), integer ? 1 : 0), domain), format: formatTick };
}

export function logTicks(domain: Interval, count: number): Ticks {
  const exponents: Interval = [Math.log10(domain[0]), Math.log10(domain[1])], decades = exponents[1] - exponents[0];
  if (decades < 0.8) return linearTicks(domain, Math.min(count, 5));
  if (decades > Math.max(2, Math.min(3, count / 3))) {
    return { ticks: linearTicks(exponents, count, true).ticks.map(power), format: formatPower };
  }
  const ticks = multiples(1, [exponents[0] - 1, exponents[1]]).flatMap((k) =>
    [1, 2, 5].map((m) => Number(`${m}e${k}`))
  );
  return { ticks: ticks.filter((tick) => tick >= domain[0] && tick <= domain[1]), format: formatTick };
}

function symlogTicks([low, high]: Interval, linearWithin: number, count: number): Ticks {
  const decades = (end: number): number => Math.log10(1 + Math.max(end, 0) / linearWithin);
  const step = Math.ceil((decades(high) + decades(-low)) / count), first = Math.round(Math.log10(linearWithin)) + step;
  const side = (end: number): number[] =>
    end > 0 ? multiples(step, [0, Math.log10(end) - first]).map((k) => power(first + k)) : [];
  const ticks = [...side(-low).map((tick) => -tick).reverse(), 0, ...side(high)];
  return { ticks: ticks.filter((tick) => tick >= low && tick <= high), format: formatPower };
}

/** The least and greatest finite value, or positive value. Without any, the first exceeds the second. */
export function extent(lists: readonly ArrayLike<number>[], positive = false): Interval {
  let low = Infinity, high = -Infinity;
  for (const list of lists) {
    for (let i = 0; i < list.length; i++) {
      if (!Number.isFinite(list[i]) || (positive && list[i] <= 0)) continue;
      low = Math.min(low, list[i]);
      high = Math.max(high, list[i]);
    }
  }
  return [low, high];
}

/** Keeps a finite value far enough from overflow and underflow for the arithmetic of ticks. */
function tamed(value: number, log: boolean): number {
  if (!Number.isFinite(value) || (log && value <= 0)) return value;
  return Math.max(log ? 1e-300 : -1e300, Math.min(1e300, value));
}

/** An interval that ticks can divide, even for no data or data that are constant up to rounding. */
export function widened(interval: Interval, log = false): Interval {
  const [low, high] = interval.map((end) => tamed(end, log));
  if (low > high) return log ? [0.1, 10] : [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (!log && size < 1e-290) return [-1, 1];
  if (high - low > 1e-11 * size) return [low, high];
  return log ? [low / 10, high * 10] : [low - size / 2, high + size / 2];
}

/** An axis that holds the data, with about `count` ticks. */
export function fitAxis(request: AxisRequest, data: readonly ArrayLike<number>[], count: number): Axis {
  const { label, log = false, linearWithin, integer } = request,
    domain = request.domain ?? widened(extent(data, log), log);
  const warp = log
    ? Math.log
    : linearWithin
    ? (value: number) => Math.sign(value) * Math.log1p(Math.abs(value) / linearWithin)
    : Number;
  const { ticks, format } = log
    ? logTicks(domain, count)
    : linearWithin
    ? symlogTicks(domain, linearWithin, count)
    : linearTicks(domain, count, integer);
  const start = warp(domain[0]), length = warp(domain[1]) - start;
  const type = log ? "log" : linearWithin ? "symlog" : "linear";
  return {
    domain,
    ticks,
    format,
    position: (value) => (warp(tamed(value, log)) - start) / length,
    scale: { ...LABEL_STYLE, type, constant: linearWithin, domain, ticks, tickFormat: format, label: label || null },
  };
}

/** The room that these tick labels and a turned axis label need on the left. */
export function leftMargin(labels: readonly string[]): number {
  return 28 + Math.max(16, ...labels.map((label) => textWidth(label)));
}
