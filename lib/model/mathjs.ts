// The one place that imports mathjs. Its single-file build loads in less than half the time of its thousand modules.
import type * as Mathjs from "npm:mathjs@15.3.0";
import bundle from "npm:mathjs@15.3.0/lib/browser/math.js";

export type { Mathjs };
export const math = bundle as unknown as Mathjs.MathJsInstance;

/** The fields of mathjs's syntax nodes that formulas need. */
export interface Tree {
  type: string;
  name?: string;
  op?: string;
  implicit?: boolean;
  args?: Tree[];
  content?: Tree;
  condition?: Tree;
  trueExpr?: Tree;
  falseExpr?: Tree;
  conditionals?: string[];
  params?: Tree[];
}

export function parseTree(text: string): Tree {
  return math.parse(text) as Tree;
}
