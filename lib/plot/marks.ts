// Observable Plot as users get it. Re-exporting its namespace would make its whole manual part of ours.
import { Plot as Observable } from "./observable.ts";

/** @ignore It has its own manual. */
type PlotModule = typeof Observable;

/**
 * Observable Plot, for the marks and transforms that {@linkcode plot} draws. For its types, use `import type` on
 * `npm:@observablehq/plot`.
 */
export const Plot: PlotModule = Observable;
