// The public sets of .nl files: "hock-schittkowski", "minlplib" and "sparse-nlp".
import { readNl } from "../../../lib/io/nl/read.ts";
import { type FunctionNlp, toFunctionNlp } from "../../../lib/nlp/mod.ts";
import { violationAt } from "./kkt.ts";

export interface NlCase {
  name: string;
  variables: number;
  constraints: number;
  /** The best known objective. */
  best: number;
  /** Every column of reference.csv, as text. */
  reference: Record<string, string>;
  /** With functions that can be called; `solveNlp` still takes their exact derivatives. */
  load(): Promise<FunctionNlp>;
}

/** The problems of the set in a folder, as `dataTest` gives it. */
export function nlCases(folder: string): NlCase[] {
  const [header, ...lines] = Deno.readTextFileSync(`${folder}/reference.csv`).trim().split(/\r?\n/).map((line) =>
    Array.from(
      line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g),
      ([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain,
    )
  );
  return lines.map((cells) => {
    const reference = Object.fromEntries(header.map((key, k) => [key, cells[k]])),
      { name, variables, constraints, best_known_objective } = reference;
    return {
      name,
      variables: +variables,
      constraints: +constraints,
      best: +best_known_objective,
      reference,
      load: async () => toFunctionNlp(await readNl(`${folder}/${name}.nl`)),
    };
  });
}

/** Whether x is feasible and as good as the best known point, judged by the problem's own functions. */
export function reachesBest(problem: FunctionNlp, x: Float64Array, best: number, tolerance = 1e-5): boolean {
  return violationAt(problem, x) <= tolerance && problem.minimize!(x) <= best + tolerance * Math.max(1, Math.abs(best));
}

/** The problem with only its values, so that a solver must use differences. `spoil` may add noise to each value. */
export function asBlackBox(problem: FunctionNlp, spoil = (value: number) => value): FunctionNlp {
  const { minimize, maximize, constraints } = problem;
  return {
    ...problem,
    gradient: undefined,
    jacobian: undefined,
    hessian: undefined,
    minimize: minimize && ((x) => spoil(minimize(x))),
    maximize: maximize && ((x) => spoil(maximize(x))),
    constraints: constraints && ((x) => Array.from(constraints(x) as ArrayLike<number>, (value) => spoil(value))),
  };
}
