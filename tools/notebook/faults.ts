// What makes an executed notebook fail.
import { CLAIMS_TYPE, type JudgedClaim } from "../../lib/plot/claims.ts";
import { joinLines, type Notebook, outputsOf, shownAs } from "./ipynb.ts";
import type { SourceCell } from "./percent.ts";

export function claimsOf(notebook: Notebook): JudgedClaim[] {
  return (shownAs(notebook, CLAIMS_TYPE) as { version: number; rows: JudgedClaim[] }[]).flatMap(({ version, rows }) => {
    if (version !== 1 || !Array.isArray(rows)) throw new SyntaxError("Cannot read claims that are not of version 1");
    return rows;
  });
}

/** Timing depends on the machine, so such rows are only reported. */
export function isLost({ timing, verdict, expected }: JudgedClaim): boolean {
  return !timing && verdict !== expected;
}

/** A notebook's errors and lost claims. */
export function faultsOf(notebook: Notebook): string[] {
  const errors = outputsOf(notebook).filter((output) => output.output_type === "error")
    .map(({ ename, evalue, traceback }) => traceback.join("\n") || `${ename}: ${evalue}`);
  const lost = claimsOf(notebook).filter(isLost).map(({ claim, paper, computed, verdict, expected }) =>
    `Claim "${claim}": the verdict is "${verdict}", not "${expected}" (paper: ${paper}; computed: ${computed})`
  );
  return [...errors, ...lost];
}

/** How a stored notebook fails to be an execution of its source, if it does. */
export function staleness(notebook: Notebook, sources: readonly SourceCell[]): string | undefined {
  for (const [k, { type, text, line }] of sources.entries()) {
    const cell = notebook.cells.at(k);
    if (cell?.cell_type !== type || joinLines(cell.source) !== text) {
      return `Cell ${k + 1} differs from the source at line ${line}`;
    }
    if (type === "code" && !cell.execution_count) return `Cell ${k + 1} has not been run`;
  }
  return notebook.cells.length > sources.length ? "It has more cells than the source" : undefined;
}
