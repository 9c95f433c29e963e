// Chooses and checks an integrator.
import type { Check } from "../../core/check.ts";
import type { ModelEquations } from "../dynamics/equations.ts";
import { AdaptiveFlow } from "./adaptive.ts";
import { CollocationScheme } from "./collocation.ts";
import { ExplicitScheme } from "./explicit.ts";
import { FixedFlow, type Transition } from "./flow.ts";
import { DORMAND_PRINCE, EXPLICIT_TABLEAUX, gaussLegendre, RADAU } from "./tableau.ts";

export type { Transition };

/**
 * A way to integrate. "adaptive" is Dormand and Prince's explicit pair, or "stiff" for implicit equations; "stiff" is
 * Radau IIA with adaptive steps. The others take equal steps.
 */
export type IntegratorMethod = "euler" | "midpoint" | "heun" | "rk4" | "gauss-legendre" | "adaptive" | "stiff";

/** An integrator with its settings. */
export interface IntegratorOptions {
  /** The method. Left out, it is "rk4", or "gauss-legendre" for implicit equations, unless `tolerance` is given. */
  method?: IntegratorMethod;
  /** Equal steps in each sampling interval. @default {1} */
  steps?: number;
  /** Stages of "gauss-legendre", from 1 to 8. Its order is twice this. @default {2} */
  stages?: number;
  /** Local error of an adaptive step, relative to each state or to 10⁻³ if that is larger. @default {1e-9} */
  tolerance?: number;
}

/** An integrator, by name or with settings. */
export type Integrator = IntegratorMethod | IntegratorOptions;

const METHODS = ["euler", "midpoint", "heun", "rk4", "gauss-legendre", "adaptive", "stiff"] as const;

/** Checks the option `integrator` against the model, and fills in its defaults. */
export function resolveIntegrator(
  check: Check,
  model: ModelEquations,
  given?: Integrator,
  option = "integrator",
): Required<IntegratorOptions> {
  if (model.form === "next" && given !== undefined) {
    throw check.typeError(`${option} must be left out for a model in discrete time: it is given`);
  }
  const options = typeof given === "string" ? { method: given } : given ?? {}, implicit = model.form === "equations";
  const { steps, stages, tolerance } = check.fields(option, options, ["method", "steps", "stages", "tolerance"]);
  const fallback = tolerance !== undefined ? "adaptive" : implicit || stages !== undefined ? "gauss-legendre" : "rk4";
  const method = check.choice(option, options.method ?? fallback, METHODS);
  if (implicit && method in EXPLICIT_TABLEAUX) {
    throw check.rangeError(
      `${option} must be "gauss-legendre", "adaptive" or "stiff" for implicit equations: it is "${method}"`,
    );
  }
  const adaptive = method === "adaptive" || method === "stiff";
  const used = { steps: !adaptive, stages: method === "gauss-legendre", tolerance: adaptive };
  for (const name of ["steps", "stages", "tolerance"] as const) {
    if (used[name] || options[name] === undefined) continue;
    throw check.typeError(`${option}.${name} must be left out for "${method}": it is ${options[name]}`);
  }
  return {
    method: implicit && method === "adaptive" ? "stiff" : method,
    steps: check.integer(`${option}.steps`, steps ?? 1, { min: 1 }),
    stages: check.integer(`${option}.stages`, stages ?? 2, { min: 1, max: 8 }),
    tolerance: check.number(`${option}.tolerance`, tolerance ?? 1e-9, { min: 1e-14, below: 1 }),
  };
}

/**
 * The map from (x, u) to the state `dt` later, with all derivatives. For a discrete model it is the model's own map.
 * Newton's method starts each call from `algebraicGuess`, which the caller may update between calls.
 */
export function transition(
  model: ModelEquations,
  dt: number,
  { method, steps, stages, tolerance }: Required<IntegratorOptions>,
  algebraicGuess: Float64Array = model.algebraicGuess,
): Transition {
  const { map, nx } = model, n = nx + model.nu;
  if (model.form === "next") return map;
  switch (method) {
    case "adaptive":
      return new AdaptiveFlow(new ExplicitScheme(map, DORMAND_PRINCE), nx, n, dt, tolerance);
    case "stiff":
      return new AdaptiveFlow(new CollocationScheme(model, RADAU, algebraicGuess), nx, n, dt, tolerance);
    case "gauss-legendre":
      return new FixedFlow(new CollocationScheme(model, gaussLegendre(stages), algebraicGuess), nx, n, dt, steps);
    default:
      return new FixedFlow(new ExplicitScheme(map, EXPLICIT_TABLEAUX[method]), nx, n, dt, steps);
  }
}
