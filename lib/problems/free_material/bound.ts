// A lower bound on the least worst compliance, from weak duality. It needs no solver, and so checks one.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { symmetricEigenvalues } from "../../linalg/dense/symmetric_eig.ts";

/** The plate's response to one load: twelve strains for each element, three at each Gauss point. */
export interface Response {
  compliance: number;
  strains: Float64Array;
}

/**
 * Any displacement u has compliance ≥ (fᵀu)² / uᵀKu. Over all admissible designs, the mean of uᵀKu over the loads is
 * greatest when the trace beyond the least goes to the most strained elements, along their principal strains.
 */
export function complianceBound(
  responses: readonly Response[],
  { minStiffness, meanTrace, maxTrace }: Record<"minStiffness" | "meanTrace" | "maxTrace", number>,
): number {
  const elements = responses[0].strains.length / 12, G = new Matrix(3, 3), principal = new Float64Array(elements);
  let energy = 0;
  for (let i = 0; i < elements; i++) {
    G.data.fill(0);
    for (const { strains } of responses) {
      for (let k = 12 * i; k < 12 * i + 12; k += 3) {
        for (let ab = 0; ab < 9; ab++) G.data[ab] += strains[k + Math.floor(ab / 3)] * strains[k + ab % 3];
      }
    }
    if (!Number.isFinite(G.trace())) return NaN;
    energy += minStiffness * G.trace();
    principal[i] = Math.max(...symmetricEigenvalues(G));
  }
  let spare = (meanTrace - 3 * minStiffness) * elements;
  for (const strain of principal.sort().reverse()) {
    const share = Math.min(spare, maxTrace - 3 * minStiffness);
    energy += share * strain;
    spare -= share;
  }
  const work = responses.reduce((sum, { compliance }) => sum + compliance, 0);
  return work && work * work / (responses.length * energy);
}
