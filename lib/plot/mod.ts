/**
 * Figures, tables and the claims table. Each shows itself in a notebook, and each figure is one standalone SVG.
 *
 * @module
 */
export type { Displayable, MimeBundle } from "../core/display.ts";
export { type Claim, claims, type ClaimsTable, type JudgedClaim, type Verdict } from "./claims.ts";
export { type ConvergenceOptions, type History, plotConvergence } from "./convergence.ts";
export { type FieldOptions, plotField } from "./field.ts";
export type { ChartOptions, Figure, FigureOptions } from "./figure.ts";
export type { Labelled } from "./labelled.ts";
export { Plot } from "./marks.ts";
export { type LayoutOptions, plot } from "./plot.ts";
export { plotProfile, type ProfileOptions } from "./profile.ts";
export { plotScaling, type ScalingOptions, type Timings } from "./scaling.ts";
export { show } from "./show.ts";
export { plotSingularValues, type SingularValueOptions } from "./singular_values.ts";
export { plotSparsity } from "./sparsity.ts";
export { plotSpectrum, type SpectrumOptions } from "./spectrum.ts";
export { table, type TableOptions } from "./table.ts";
export { type Component, plotTrajectory, type Trajectory, type TrajectoryOptions } from "./trajectory.ts";
export { type BodeOptions, plotBode } from "./bode.ts";
export type { FrequencyOptions } from "./frequency_data.ts";
export { plotSigma, type SigmaOptions } from "./sigma.ts";
