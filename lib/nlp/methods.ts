// The table of methods. A new one adds its import, a member of NlpMethods and an entry of METHODS.
import { feasibleScp } from "./feasible_scp/method.ts";
import type { FeasibleScpOptions } from "./feasible_scp/options.ts";
import { type MixedIntegerDetails, type MixedIntegerOptions, mixedIntegerSqp } from "./mixed_integer/method.ts";
import { noisySqp } from "./noisy/method.ts";
import type { NoisySqpDetails, NoisySqpOptions } from "./noisy/options.ts";
import type { NlpMethod } from "./shared/method.ts";
import type { SparseSqpDetails } from "./sparse_sqp/details.ts";
import { sparseSqp } from "./sparse_sqp/method.ts";
import type { SparseSqpOptions } from "./sparse_sqp/options.ts";
import { sqpIpm, type SqpIpmDetails } from "./sqp_ipm/method.ts";
import type { SqpIpmOptions } from "./sqp_ipm/options.ts";
import { type TrustRegionOptions, trustRegionSqp } from "./trust_region/method.ts";

/** For each method of `solveNlp`, the types of its own `options` and of its result's `details`. */
export interface NlpMethods {
  /** Chosen from the problem. */
  "automatic": { options: unknown; details: unknown };
  /** Dense BFGS SQP that survives noisy values. */
  "noisy-sqp": { options: NoisySqpOptions; details: NoisySqpDetails };
  /** Moving asymptotes, with the safe set kept exact. */
  "feasible-scp": { options: FeasibleScpOptions; details: undefined };
  /** Sparse active-set SQP with elastic mode, on first derivatives. */
  "sparse-sqp": { options: SparseSqpOptions; details: SparseSqpDetails };
  /** Sparse, from an interior-point method to SQP. */
  "sqp-ipm": { options: SqpIpmOptions; details: SqpIpmDetails };
  /** Dense, with a trust region. */
  "trust-region-sqp": { options: TrustRegionOptions; details: undefined };
  /** For integer variables, which it never asks to be fractional. */
  "mixed-integer-sqp": { options: MixedIntegerOptions; details: MixedIntegerDetails };
}

/** A method, whatever its options. */
export type AnyNlpMethod = Omit<NlpMethod<never, unknown, unknown>, "optionNames"> & { optionNames: readonly string[] };

export const METHODS: Record<string, AnyNlpMethod> = {
  "sqp-ipm": sqpIpm,
  "sparse-sqp": sparseSqp,
  "feasible-scp": feasibleScp,
  "trust-region-sqp": trustRegionSqp,
  "mixed-integer-sqp": mixedIntegerSqp,
  "noisy-sqp": noisySqp,
};
