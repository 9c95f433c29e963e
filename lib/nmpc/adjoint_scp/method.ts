// Multiple shooting as a parametric program whose parameter is the measured state: (5.4) to (5.9) of the paper.
import type { Check } from "../../core/check.ts";
import { resolveIntegrator, transition } from "../../model/integrators/integrator.ts";
import { PlainMap } from "../../model/plain_map.ts";
import { GraphMap } from "../../model/smooth_map.ts";
import { dependence } from "../../model/graph/walk.ts";
import type { StagePoint } from "../../mpc/stage/qp.ts";
import type { OcpResult } from "../result.ts";
import type { OcpForm } from "../shared/form.ts";
import { modelFailure } from "../shared/kkt.ts";
import type { OcpMethod, OcpSolver } from "../shared/method.ts";
import { symbolsOf } from "../shared/stage.ts";
import { placeFeasibleStart } from "../shared/steady_start.ts";
import { checkLinearizable, ConeConstraint, placeConeMultipliers } from "./cone.ts";
import { ScpIteration } from "./iteration.ts";
import {
  type AdjointScpOptions,
  resolveScpOptions,
  SCP_DEFAULTS,
  SCP_OPTIONS,
  type ScpStepOptions,
} from "./options.ts";
import type { Block, Rows } from "./program.ts";
import { readSets } from "./sets.ts";

type Options = AdjointScpOptions & Partial<Record<keyof ScpStepOptions, unknown>> & { warmStart?: Partial<OcpResult> };

/** The cones of stages 0, …, N. As with constraints, those on the state alone hold for k = 1..N. */
function stageCones(form: OcpForm): ConeConstraint[][] {
  const { check, scope, horizon, symbols: { graph, x, u, p } } = form, w = [...x, ...u];
  const given = check.fields("cones", form.problem.cones ?? {}, ["stage", "terminal"]);
  const stage = readSets(scope, w, "cones.stage", given.stage);
  const terminal = readSets(scope, w, "cones.terminal", given.terminal);
  const known = new Set([...w, ...p]), onInput = dependence(graph, u);
  const sets = [...stage, ...terminal].map((set) => {
    const usesInput = set.outputs.some((node) => onInput[node]), isTerminal = terminal.includes(set);
    if (isTerminal && usesInput) throw check.rangeError(`${set.name} must not depend on an input: it does`);
    if (set.outputs.some((node) => symbolsOf(graph, node).some((symbol) => !known.has(symbol)))) {
      throw check.rangeError(`${set.name} must not depend on what only the implicit equations determine: it does`);
    }
    const [inner, last] = [w, x].map((variables) => new GraphMap(graph, variables, p, set.outputs));
    return { set, inner, last, from: isTerminal ? horizon : usesInput ? 0 : 1, to: horizon - Number(usesInput) };
  });
  return form.stages.map((_, k) =>
    sets.filter(({ from, to }) => from <= k && k <= to).map(({ set, inner, last }) =>
      new ConeConstraint(set, k < horizon ? inner : last, `${set.name} at stage ${k}`)
    )
  );
}

function stageBlocks(form: OcpForm, point: StagePoint, { jacobianIntegrator }: Options): Block[] {
  const { check, nx, horizon, layout, equations } = form, zero = new Float64Array(nx), F = form.transition();
  const coarse = jacobianIntegrator === undefined
    ? undefined
    : transition(equations, form.dt, resolveIntegrator(check, equations, jacobianIntegrator, "jacobianIntegrator"));
  const w = form.stageViews(point.z), costates = form.blockViews(point.y), cones = stageCones(form);
  const [lower, upper, y] = [form.lower, form.upper, point.multipliers].map((v) => form.rowViews(v));
  const defining = (k: number): Omit<Rows, "map" | "p" | "costly"> => ({
    lower: zero,
    upper: zero,
    defines: layout.variableStart[k],
    y: costates[k],
    name: (i) => `the state "${form.nameOf(i)}" at stage ${k}`,
    failure: (cause) => modelFailure(k - 1, cause),
  });
  const measured = new PlainMap(0, nx, (_, x0, out) => out.set(x0), () => {});
  return form.stages.map((stage, k) => {
    const p = form.p[k], rows: Rows[] = [], { objective, residuals, cost, hasCost } = stage;
    if (k === 0) rows.push({ ...defining(0), map: measured, p: form.x0, costly: false });
    // The model's parameters come first. A change of any other leaves the dynamics as they were.
    const own = p.subarray(0, Object.keys(form.model.parameters).length);
    if (k < horizon) rows.push({ ...defining(k + 1), map: F, coarse, p: own, costly: true });
    if (stage.rows.m > 0) {
      rows.push({
        map: stage.rows,
        p,
        lower: lower[k],
        upper: upper[k],
        y: y[k],
        costly: false,
        name: (i) => `${stage.constraints[i].name} at stage ${k}`,
        failure: (_, row) =>
          `${stage.constraints[row]?.name ?? "A constraint's derivative"} is not finite at stage ${k}`,
      });
    }
    const functions = { objective, residuals, cost: hasCost ? cost : undefined };
    return { start: layout.variableStart[k], w: w[k], p, functions, rows, cones: cones[k], place: ` at stage ${k}` };
  });
}

function create(check: Check, form: OcpForm, options: Options): OcpSolver {
  const settings = resolveScpOptions(check, options, options.jacobianIntegrator !== undefined);
  const { nx, nu, horizon } = form, point = form.createPoint(), n = point.z.length;
  const blocks = stageBlocks(form, point, options), cones = blocks.flatMap((block) => block.cones);
  if (settings.linearizeCones) checkLinearizable(check, cones);
  const iteration = new ScpIteration({
    z: point.z,
    lower: form.lower,
    upper: form.upper,
    boundMultipliers: point.multipliers.subarray(0, n),
    blocks,
    period: nx + nu,
    // An iteration costs about (N·nu)³ on the inputs alone, against N(2nx + nu)³ on all stages.
    condense: check.boolean("condense", options.condense ?? (horizon * nu) ** 3 < horizon * (2 * nx + nu) ** 3),
    boundName: (j) => form.describeConstraint(j),
  }, settings);
  let warm = options.warmStart?.coneMultipliers;
  return {
    point,
    start(): void {
      iteration.forget();
      for (const { y } of cones) y.fill(0);
      const name = "warmStart.coneMultipliers";
      if (warm !== undefined && cones.length > 0) {
        placeConeMultipliers(check, name, check.array(name, warm).flat(), cones);
      }
      warm = undefined;
    },
    // A failure shows again in the solve, which reports it.
    prepare: () => void iteration.evaluate(),
    solve(run): ReturnType<OcpSolver["solve"]> {
      let outcome = iteration.solve(run, false);
      const mayRetry = outcome.status === "infeasible" && settings.lineSearch && cones.length === 0;
      if (mayRetry && !run.limitReached() && placeFeasibleStart(form, point)) {
        iteration.forget();
        outcome = iteration.solve(run, false, run.iterations + 1);
      }
      const coneMultipliers = blocks.map((block) => block.cones.map(({ y }) => y.slice()));
      return { ...outcome, extras: { coneMultipliers, work: iteration.takeWork() } };
    },
  };
}

export const ADJOINT_SCP: OcpMethod<Options> = {
  options: [...SCP_OPTIONS, "condense", "jacobianIntegrator"],
  fields: ["cones"],
  // Algorithm 1 does not shift the horizon.
  defaults: { ...SCP_DEFAULTS, shift: false },
  create,
};
