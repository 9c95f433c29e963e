// Branch and bound for convex mixed-integer QPs and LPs. All nodes share one factorisation of H.
import { ActiveSetQp, type ActiveSetSolution, type ActiveSetStatus, type DenseQp } from "../active_set/solver.ts";
import { Brancher, type BranchingRule, fractionality, NEARLY_WHOLE } from "./branching.ts";
import { OpenNodes } from "./open_nodes.ts";

/** Which node to expand next. "best-of-two" follows the better child down to a leaf, then takes the best open node. */
export type NodeSelection = "best-of-two" | "best-first" | "depth-first";

export const NODE_SELECTIONS: readonly NodeSelection[] = ["best-of-two", "best-first", "depth-first"];

export interface MiqpOptions {
  /** Most relaxations to solve. @default {10000} */
  maxNodes?: number;
  /** A node must promise to beat the best point by gap·|its objective| + absoluteGap. @default {1e-9} */
  gap?: number;
  /** @default {1e-12} */
  absoluteGap?: number;
  /** @default {"pseudo-cost"} */
  branching?: BranchingRule;
  /** @default {"best-of-two"} */
  selection?: NodeSelection;
  /** A point whose integer entries are tried first. */
  guess?: Float64Array;
  /** Only points with a lower objective are wanted; with none the status is "infeasible". @default {Infinity} */
  cutoff?: number;
  /** The active set to start the root from. */
  warmStart?: Int8Array;
  /** A workspace of the problem's size, to save making one. */
  workspace?: ActiveSetQp;
  /** Asked before each iteration of the first relaxation, which is the longest. */
  interruptRoot?: () => boolean;
  /** Asked before each branching; true ends the search as "stopped". */
  interrupt?: (nodes: number, objective: number, bound: () => number) => boolean;
}

export interface MiqpSolution {
  /** "iteration-limit" is the node limit. "breakdown" means that a relaxation which mattered could not be solved. */
  status: ActiveSetStatus;
  /** The best integer point, if any was found, with the multipliers of the QP that has the integers fixed there. */
  best?: ActiveSetSolution;
  /** The continuous relaxation, with its certificate if it is infeasible or unbounded. */
  root: ActiveSetSolution;
  /** No integer point has a lower objective, up to the gap. */
  bound: number;
  nodes: number;
}

/** One bound that a branching tightened, and the chain of those before it. */
interface Branch {
  variable: number;
  up: number;
  limit: number;
  previous?: Branch;
}

/** A solved relaxation that waits to be split at x[variable] = value. */
interface Node {
  bound: number;
  variable: number;
  value: number;
  active: Int8Array;
  branch?: Branch;
  priority: number;
}

class Search {
  best: ActiveSetSolution | undefined;
  nodes = 1;
  /** The least bound of the nodes whose relaxation failed. */
  #lost = Infinity;
  readonly #open = new OpenNodes<Node>();
  readonly #box: DenseQp;
  readonly #brancher: Brancher;

  constructor(
    readonly qp: DenseQp,
    readonly integer: Int32Array,
    readonly solver: ActiveSetQp,
    readonly options: MiqpOptions,
  ) {
    this.#box = { ...qp, lower: qp.lower.slice(), upper: qp.upper.slice() };
    this.#brancher = new Brancher(solver.n, integer, options.branching ?? "pseudo-cost");
  }

  /** Searches below the root, which the solver has just solved. */
  run(): { status: ActiveSetStatus; bound: number } {
    const { maxNodes = 10_000, selection = "best-of-two", guess, interrupt } = this.options, open = this.#open;
    let node = this.#examine();
    if (node && guess) this.#tryFixed(guess);
    const objective = (): number => this.best?.objective ?? Infinity;
    const bound = (): number =>
      open.nodes.reduce(
        (least, { bound }) => Math.min(least, bound),
        Math.min(node?.bound ?? Infinity, this.#lost, objective()),
      );
    while (node) {
      const parent: Node = node;
      const promising = this.#promises(parent.bound);
      if (promising && this.nodes + 2 > maxNodes) return { status: "iteration-limit", bound: bound() };
      if (promising && interrupt?.(this.nodes, objective(), bound)) return { status: "stopped", bound: bound() };
      node = undefined;
      const children = promising ? [this.#child(parent, 0), this.#child(parent, 1)].filter((child) => !!child) : [];
      children.sort((a, b) => a.bound - b.bound);
      if (selection !== "best-first") node = children.shift();
      for (const child of children) {
        if (selection === "depth-first") child.priority = -this.nodes;
        open.push(child);
      }
      node ??= open.pop();
    }
    return { status: this.#promises(this.#lost) ? "breakdown" : this.best ? "solved" : "infeasible", bound: bound() };
  }

  #promises(bound: number): boolean {
    const { gap = 1e-9, absoluteGap = 1e-12, cutoff = Infinity } = this.options, best = this.best?.objective;
    return bound < (best === undefined ? cutoff : best - gap * Math.abs(best) - absoluteGap);
  }

  #child(parent: Node, up: number): Node | undefined {
    const { variable, value } = parent, { lower, upper } = this.#box, solver = this.solver;
    const branch: Branch = { variable, up, limit: Math.floor(value) + up, previous: parent.branch };
    lower.set(this.qp.lower);
    upper.set(this.qp.upper);
    for (let link: Branch | undefined = branch; link; link = link.previous) {
      if (link.up) lower[link.variable] = Math.max(lower[link.variable], link.limit);
      else upper[link.variable] = Math.min(upper[link.variable], link.limit);
    }
    this.nodes++;
    solver.resolve(this.#box, { warmStart: parent.active });
    if (solver.status !== "solved" && solver.status !== "infeasible") solver.solve(this.#box);
    if (solver.status === "infeasible") return;
    if (solver.status !== "solved") return void (this.#lost = Math.min(this.#lost, parent.bound));
    this.#brancher.learn(variable, up, Math.abs(branch.limit - value), solver.objective - parent.bound);
    return this.#examine(branch);
  }

  /** The node for the relaxation just solved, unless it needs no branching. */
  #examine(branch?: Branch): Node | undefined {
    const { x, objective: bound } = this.solver;
    if (!this.#promises(bound)) return;
    const variable = this.#brancher.choose(x);
    if (variable < 0) return void (this.best = this.solver.copy());
    const node = { bound, variable, value: x[variable], active: this.solver.active.slice(), branch, priority: bound };
    // Rounding alone could break a row with large coefficients, so the rest of the point is solved for again.
    if (fractionality(node.value) <= NEARLY_WHOLE) this.#tryFixed(x);
    return this.#promises(bound) ? node : undefined;
  }

  #tryFixed(x: Float64Array): void {
    const { lower, upper } = this.#box, { qp, solver } = this;
    for (const j of this.integer) lower[j] = upper[j] = Math.min(Math.max(Math.round(x[j]), qp.lower[j]), qp.upper[j]);
    if (solver.resolve(this.#box).status === "solved" && this.#promises(solver.objective)) this.best = solver.copy();
  }
}

/** Minimises a convex QP with the variables listed in `integer` at whole numbers. */
export function solveMiqp(problem: DenseQp, integer: ArrayLike<number>, options: MiqpOptions = {}): MiqpSolution {
  const indices = Int32Array.from(integer),
    qp = { ...problem, lower: problem.lower.slice(), upper: problem.upper.slice() };
  for (const j of indices) {
    qp.lower[j] = Math.ceil(qp.lower[j] - 1e-9) + 0;
    qp.upper[j] = Math.floor(qp.upper[j] + 1e-9);
  }
  const solver = options.workspace ?? new ActiveSetQp(qp.c.length, qp.A.rows);
  const root = solver.solve(qp, { warmStart: options.warmStart, interrupt: options.interruptRoot }).copy();
  if (root.status === "unbounded") {
    // With rational data, any integer point shows that the problem is unbounded too.
    const found = solveMiqp({ ...qp, H: undefined, c: qp.c.map(() => 0) }, indices, { ...options, cutoff: Infinity });
    const best = found.best && { ...found.best, objective: -Infinity };
    return { status: best ? "unbounded" : found.status, best, root, bound: -Infinity, nodes: found.nodes + 1 };
  }
  if (root.status === "infeasible") return { status: "infeasible", root, bound: Infinity, nodes: 1 };
  if (root.status !== "solved") {
    return { status: root.status === "stopped" ? "stopped" : "breakdown", root, bound: -Infinity, nodes: 1 };
  }
  const search = new Search(qp, indices, solver, options);
  return { ...search.run(), best: search.best, root, nodes: search.nodes };
}
