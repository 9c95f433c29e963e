import { intervalMap } from "../reverse_time/discretization.ts";
import { pairStages } from "../reverse_time/pairing.ts";
import type { OcpMethod } from "../shared/method.ts";
import { startTeam } from "./kernel.ts";
import type { Shape } from "./memory.ts";
import { type GivenOptions, OPTION_NAMES, resolveSettings } from "./options.ts";
import { costSources, localModel, modelSource } from "./programs.ts";
import { ParallelNewton } from "./solver.ts";

/** Where each of `count` segments of nearly equal length starts. */
function cutHorizon(horizon: number, count: number): boolean[] {
  const cuts = new Array<boolean>(horizon).fill(false);
  for (let segment = 0; segment < count; segment++) cuts[Math.floor(segment * horizon / count)] = true;
  return cuts;
}

export const PARALLEL_NEWTON: OcpMethod<GivenOptions> = {
  options: OPTION_NAMES,
  defaults: { tolerance: 1e-6, maxIterations: 300, shift: false },

  create(check, form, options) {
    const settings = resolveSettings(check, form, options), { discretization, hessian, workers } = settings;
    const Phi = intervalMap(form, discretization);
    const curved = settings.hessianIntegrator
      ? intervalMap(form, discretization, settings.hessianIntegrator)
      : hessian === "exact"
      ? Phi
      : undefined;
    const source = modelSource(Phi, curved);
    if (!source && workers > 1) {
      throw check.rangeError(
        "workers must be 1 unless the model has formulas for next, or for rates with an explicit integrator, " +
          `since only those can be sent to a worker: it is ${workers}`,
      );
    }
    const paired = pairStages(form);
    const { inner, last, rowStarts, rowColumns } = costSources(form.symbols.graph, paired, hessian !== "gauss-newton");
    const shape: Shape = {
      horizon: form.horizon,
      nx: form.nx,
      nu: form.nu,
      np: form.symbols.p.length,
      modelParameters: Object.keys(form.model.parameters).length,
      nc: rowStarts.length - 1,
      rowStarts,
      rowColumns,
      reverse: discretization === "reverse-time",
      neumann: settings.inverse === "neumann",
      primalBarrier: settings.barrierHessian === "primal",
      cuts: cutHorizon(form.horizon, settings.parallelism),
      boundaryFraction: settings.boundaryFraction,
      damping: 1e-4,
    };
    const team = startTeam(shape, { model: source ?? localModel(Phi, curved), inner, last }, workers);
    return new ParallelNewton(form, settings, team, paired);
  },
};
