// A check of the given derivatives against differences.
import { formatNumber } from "../../core/format.ts";
import { addProduct } from "../../linalg/sparse/product.ts";
import { dot } from "../../linalg/vector.ts";
import { differenceJacobian } from "../../smooth/differences.ts";
import type { Model } from "../shared/model.ts";
import type { Point } from "../shared/nlp.ts";

/** The first function whose slope along `direction` is beyond doubt not the given one. */
function compare(model: Model, point: Point, direction: Float64Array, where: string, unit = 1): string | undefined {
  const probe = model.point(), given = new Float64Array(model.m + 1), noise = Math.max(model.noise, 1e-13);
  given[0] = dot(point.g, direction);
  addProduct(1, point.J, direction, given.subarray(1));
  const along = (t: Float64Array, out: Float64Array): void => {
    probe.x.forEach((_, j) => probe.x[j] = point.x[j] + t[0] * direction[j]);
    model.evaluate(probe);
    out[0] = probe.f;
    out.set(probe.c, 1);
  };
  const bounds = { noise, lower: Float64Array.of(0), upper: Float64Array.of(1) };
  const [rough, fine] = (["forward", "central"] as const).map((scheme) =>
    differenceJacobian(along, model.m + 1, new Float64Array(1), { scheme, ...bounds }).data
  );
  const wrong = given.findIndex((slope, i) => {
    const size = 1 + Math.abs(i === 0 ? point.f : point.c[i - 1]);
    const doubt = 10 * Math.abs(rough[i] - fine[i]) + 1e-3 * Math.abs(slope) + 10 * Math.sqrt(noise) * size;
    return !model.missing[i] && Math.abs(slope - fine[i]) > doubt;
  });
  if (wrong < 0) return undefined;
  const [name, sign] = wrong === 0 ? ["the objective", model.sign] : [model.rowName(wrong - 1), 1];
  return `The derivative of ${name} ${where} seems wrong: it is given as ${
    formatNumber(sign * given[wrong] / unit, 4)
  }, ` +
    `and differences give ${formatNumber(sign * fine[wrong] / unit, 4)}`;
}

/** Says which derivative at x is wrong, if one is. All evaluations are within the bounds. */
export function wrongDerivative(model: Model, x: Float64Array, entries: boolean): string | undefined {
  const point = model.point(x);
  if (!model.missing.includes(0) || !model.evaluate(point) || !model.differentiate(point)) return undefined;
  const direction = x.map((value, j) => {
    const up = model.upper[j] - value, down = value - model.lower[j], size = 1 + Math.abs(value);
    return (up >= down ? Math.min(up, size) : -Math.min(down, size)) * (0.75 + 0.25 * Math.cos(j * j + 1));
  });
  const summary = compare(model, point, direction, "along a test direction");
  if (!entries && !(summary && model.n <= 100)) return summary;
  const unit = new Float64Array(model.n);
  for (let j = 0; j < model.n; unit[j++] = 0) {
    const length = unit[j] = direction[j], where = `in ${model.names[j]}`;
    const fault = length !== 0 && compare(model, point, unit, where, length);
    if (fault) return fault;
  }
  return summary;
}
