// Entry-by-entry work of the interior-point method, on vectors that stay in the workspace.
export { absoluteSum, add, addToSum, dot, dotAfter, largest, scale } from "./arithmetic";
export { correctorOffset, margin, slackStep, stepLength, updateScaling } from "./cone";
export { compliances, gather, largestRelative, recoverMultipliers, scatter, signedWeights } from "./sides";
