// The inside of a model, which solvers and integrators work with.
import { Graph, type Node } from "../graph/graph.ts";
import { substitute } from "../graph/walk.ts";
import { PlainMap } from "../plain_map.ts";
import { GraphMap, type SmoothMap } from "../smooth_map.ts";

export class ModelEquations {
  #residual?: SmoothMap;

  /**
   * @param map For "rates" and "next", the right side as a function of w = (x, u). For "equations", the residuals as a
   * function of (ẋ, z, x, u). It is a `GraphMap` if the model came as formulas.
   * @param algebraicGuess Where Newton's method starts for z.
   */
  constructor(
    readonly form: "rates" | "next" | "equations",
    readonly nx: number,
    readonly nu: number,
    readonly map: SmoothMap,
    readonly algebraicGuess: Float64Array = new Float64Array(0),
  ) {}

  get nz(): number {
    return this.algebraicGuess.length;
  }

  /** A continuous model as 0 = F(ẋ, z, x, u), with nx + nz values. Rates become ẋ − f(x, u). */
  get residual(): SmoothMap {
    return this.#residual ??= this.form === "equations" ? this.map : this.#implicitForm();
  }

  /** The nodes of `map` in another graph, with the given nodes for its variables and parameters. Undefined for a plain function. */
  build(target: Graph, w: readonly Node[], p: readonly Node[]): Node[] | undefined {
    const { map } = this;
    if (!(map instanceof GraphMap)) return undefined;
    return substitute(map.graph, map.outputs, [...map.variables, ...map.parameters], [...w, ...p], target);
  }

  #implicitForm(): SmoothMap {
    const { map, nx } = this;
    if (map instanceof GraphMap) {
      const graph = new Graph(), v = graph.symbols(nx + map.n), p = graph.symbols(map.parameters.length);
      return new GraphMap(graph, v, p, this.build(graph, v.slice(nx), p)!.map((f, i) => graph.subtract(v[i], f)));
    }
    const value = new Float64Array(nx);
    return new PlainMap(nx + map.n, nx, (v, p, out) => {
      map.evaluate(v.subarray(nx), p, out);
      for (let i = 0; i < nx; i++) out[i] = v[i] - out[i];
    }, (v, p, J) => {
      map.jacobian(v.subarray(nx), p, value, J.subarray(nx * nx));
      for (let k = 0; k < nx * nx; k++) J[k] = k % (nx + 1) === 0 ? 1 : 0;
      for (let k = nx * nx; k < nx * (nx + map.n); k++) J[k] = -J[k];
    }, map instanceof PlainMap && map.exact);
  }
}
