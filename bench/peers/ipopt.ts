// Ipopt through its C interface, fed by our compiled derivatives.
import { columnIndices } from "../../lib/linalg/sparse/graph.ts";
import { zerosLike } from "../../lib/nlp/shared/block.ts";
import type { Model } from "../../lib/nlp/shared/model.ts";

const P = "pointer", B = "buffer", I = "i32";
const SYMBOLS = {
  CreateIpoptProblem: { parameters: [I, B, B, I, B, B, I, I, I, P, P, P, P, P], result: P },
  FreeIpoptProblem: { parameters: [P], result: "void" },
  AddIpoptStrOption: { parameters: [P, B, B], result: I },
  AddIpoptNumOption: { parameters: [P, B, "f64"], result: I },
  AddIpoptIntOption: { parameters: [P, B, I], result: I },
  IpoptSolve: { parameters: [P, B, P, P, P, P, P, P], result: I },
} as const;

let library: Deno.DynamicLibrary<typeof SYMBOLS> | undefined;

/** Why Ipopt cannot be loaded, if it cannot. */
export function missingIpopt(): string | undefined {
  try {
    Deno.env.set("OPENBLAS_NUM_THREADS", "1");
    Deno.env.set("OMP_NUM_THREADS", "1");
    library ??= Deno.dlopen("libipopt.so", SYMBOLS);
  } catch (error) {
    return `Ipopt cannot be loaded (Debian: coinor-libipopt-dev): ${(error as Error).message}`;
  }
}

const text = (value: string) => new TextEncoder().encode(`${value}\0`);
const bytes = (pointer: Deno.PointerValue, length: number): ArrayBuffer =>
  length === 0 ? new ArrayBuffer(0) : Deno.UnsafePointerView.getArrayBuffer(pointer!, length);
const doubles = (pointer: Deno.PointerValue, count: number) => new Float64Array(bytes(pointer, 8 * count));
const integers = (pointer: Deno.PointerValue, count: number) => new Int32Array(bytes(pointer, 4 * count));

/** Solves with exact Hessians, unrelaxed bounds and otherwise default options. "Acceptable" counts as solved. */
export function solveWithIpopt(model: Model, tolerance: number): { solved: boolean; x: Float64Array } {
  const ipopt = library!.symbols, { n, m, pattern } = model, point = model.point();
  const hessian = model.hessian()!, H = zerosLike(hessian.pattern), columns = columnIndices(H.columnStarts);
  const triangle = Int32Array.from(columns.keys().filter((k) => H.rowIndices[k] >= columns[k]));
  let evaluated: boolean | undefined, differentiated: boolean | undefined;
  const move = (x: Deno.PointerValue, isNew: number): void => {
    if (!isNew && evaluated !== undefined) return;
    point.x.set(doubles(x, n));
    evaluated = model.evaluate(point);
    differentiated = undefined;
  };
  const differentiate = (): boolean => differentiated ??= model.differentiate(point);
  const callbacks = [
    new Deno.UnsafeCallback({ parameters: [I, P, I, P, P], result: I }, (_n, x, isNew, out) => {
      move(x, isNew);
      doubles(out, 1)[0] = point.f;
      return +evaluated!;
    }),
    new Deno.UnsafeCallback({ parameters: [I, P, I, I, P, P], result: I }, (_n, x, isNew, _m, out) => {
      move(x, isNew);
      doubles(out, m).set(point.c);
      return +evaluated!;
    }),
    new Deno.UnsafeCallback({ parameters: [I, P, I, P, P], result: I }, (_n, x, isNew, out) => {
      move(x, isNew);
      if (differentiate()) doubles(out, n).set(point.g);
      return +differentiate();
    }),
    new Deno.UnsafeCallback(
      { parameters: [I, P, I, I, I, P, P, P, P], result: I },
      (_n, x, isNew, _m, count, rows, cols, out) => {
        if (out === null) {
          integers(rows, count).set(pattern.rowIndices);
          integers(cols, count).set(columnIndices(pattern.columnStarts));
          return 1;
        }
        move(x, isNew);
        if (differentiate()) doubles(out, count).set(point.J.values);
        return +differentiate();
      },
    ),
    new Deno.UnsafeCallback(
      { parameters: [I, P, I, "f64", I, P, I, I, P, P, P, P], result: I },
      (_n, x, isNew, weight, _m, y, _isNewY, count, rows, cols, out) => {
        if (out === null) {
          integers(rows, count).set(triangle.map((k) => H.rowIndices[k]));
          integers(cols, count).set(triangle.map((k) => columns[k]));
          return 1;
        }
        move(x, isNew);
        const finite = hessian.evaluate(point.x, weight, doubles(y, m), H), values = doubles(out, count);
        for (let k = 0; k < count; k++) values[k] = H.values[triangle[k]];
        return +finite;
      },
    ),
  ];
  const [f, c, g, J, h] = callbacks.map(({ pointer }) => pointer), x = model.start.slice();
  const [lower, upper, rowLower, rowUpper] = [model.lower, model.upper, model.rowLower, model.rowUpper].map((bound) =>
    bound.length > 0 ? bound.slice() : null
  );
  const sizes = [pattern.values.length, triangle.length] as const;
  const problem = ipopt.CreateIpoptProblem(n, lower, upper, m, rowLower, rowUpper, ...sizes, 0, f, c, g, J, h);
  ipopt.AddIpoptIntOption(problem, text("print_level"), 0);
  ipopt.AddIpoptStrOption(problem, text("sb"), text("yes"));
  ipopt.AddIpoptNumOption(problem, text("tol"), tolerance);
  // Our functions clamp x to its bounds, so relaxed bounds would hand Ipopt wrong values.
  ipopt.AddIpoptNumOption(problem, text("bound_relax_factor"), 0);
  const status = ipopt.IpoptSolve(problem, x, null, null, null, null, null, null);
  ipopt.FreeIpoptProblem(problem);
  for (const callback of callbacks) callback.close();
  return { solved: status === 0 || status === 1, x };
}
