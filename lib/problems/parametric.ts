import type { ScpProblem } from "../nmpc/parametric/problem.ts";

/**
 * The tutorial problem (1.3) of Tran Dinh, Savorgnan and Diehl at ξ = 1.2, with its solution for any ξ ≥ 1. Their
 * inequality x₁² − x₂² + 1 ≤ 0 is written as the cone that it describes.
 */
export function coneTutorial(): { problem: ScpProblem; solution(xi: number): Float64Array } {
  return {
    problem: {
      variables: { x1: { start: 1, lower: 0 }, x2: { start: 2, lower: 0 } },
      parameters: { xi: 1.2 },
      minimize: "-x1",
      subjectTo: ["x1^2 + 2 x2 + 2 == 4 xi"],
      cones: [{ norm: ["x1", 1], atMost: "x2" }],
    },
    solution: (xi) => Float64Array.of(2 * Math.sqrt(xi - Math.sqrt(xi)), 2 * Math.sqrt(xi) - 1),
  };
}
