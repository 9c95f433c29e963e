// A textbook SQP with no safeguards, to test the shared parts apart from any real method.
import { ActiveSetQp } from "../../../lib/convex/active_set/solver.ts";
import { identity } from "../../../lib/linalg/mod.ts";
import { addTransposedProduct } from "../../../lib/linalg/sparse/product.ts";
import { dot } from "../../../lib/linalg/vector.ts";
import { type NlpMethod, undefinedStart } from "../../../lib/nlp/shared/method.ts";
import { kktError, largestViolation, Point } from "../../../lib/nlp/shared/nlp.ts";
import { gradientScaling, ScaledNlp } from "../../../lib/nlp/shared/scaling.ts";
import { lineSearch } from "../../../lib/smooth/line_search.ts";
import { dampedBfgsUpdate } from "../../../lib/smooth/quasi_newton.ts";
import type { Status } from "../../../lib/core/mod.ts";

export const plainSqp: NlpMethod<{ unit?: number }, unknown, { unit: number }> = {
  optionNames: ["unit"],
  maxIterations: 300,
  configure: (check, { unit = 1 }) => ({ unit: check.number("unit", unit, { above: 0 }) }),
  solve({ model, run, options }) {
    const first = model.point();
    if (!model.evaluate(first) || !model.differentiate(first)) return undefinedStart(first.x);
    const nlp = new ScaledNlp(model, gradientScaling(first, 100, first.x.map(() => options.unit)));
    const B = identity(nlp.n), qp = new ActiveSetQp(nlp.n, nlp.m);
    let point = nlp.scalePoint(first), trial = new Point(nlp), penalty = 0;
    const end = (status: Status, message: string) => ({ status, message, ...nlp.unscale(point.x, qp.y, qp.z) });
    const violation = ({ c }: Point) => largestViolation(c, nlp.rowLower, nlp.rowUpper);
    const lagrangianGradient = ({ g, J }: Point) => (g = g.slice(), addTransposedProduct(1, J, qp.y, g), g);
    for (let iteration = 0;; iteration++) {
      const { x, c, g, J } = point,
        [lower, upper] = [nlp.lower, nlp.upper].map((v) => v.map((bound, j) => bound - x[j]));
      const [rowLower, rowUpper] = [nlp.rowLower, nlp.rowUpper].map((v) => v.map((bound, i) => bound - c[i]));
      qp.solve({ H: B, c: g, A: J, lower, upper, rowLower, rowUpper }, { warmStart: qp.active });
      if (qp.status !== "solved") {
        return end(qp.status === "infeasible" ? qp.status : "breakdown", "The QP has no solution");
      }
      const early = run.record({ iteration, ...nlp.progress(point) });
      if (kktError(nlp.residuals(point, qp.y, qp.z)) <= run.settings.tolerance) return end("solved", "");
      if (early) return end(early.status, early.message);
      const needed = 2 * qp.y.reduce((sum, y) => sum + Math.abs(y), 0);
      penalty = Math.max(needed, (penalty + needed) / 2);
      const meritAt = (step: number) => {
        for (let j = 0; j < nlp.n; j++) trial.x[j] = x[j] + step * qp.x[j];
        return nlp.evaluate(trial) ? trial.f + penalty * violation(trial) : NaN;
      };
      const search = lineSearch(
        meritAt,
        point.f + penalty * violation(point),
        dot(g, qp.x) - penalty * violation(point),
      );
      if (!search.accepted || !nlp.differentiate(trial)) return end("breakdown", "The line search failed");
      const before = lagrangianGradient(point);
      dampedBfgsUpdate(B, trial.x.map((v, j) => v - x[j]), lagrangianGradient(trial).map((v, j) => v - before[j]));
      [point, trial] = [trial, point];
    }
  },
};
