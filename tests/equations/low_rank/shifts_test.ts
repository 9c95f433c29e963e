import { assertEquals, assertLess } from "@std/assert";
import { CyclicShifts } from "../../../lib/equations/low_rank/shifts/cyclic.ts";
import { wachspressShifts } from "../../../lib/equations/low_rank/shifts/wachspress.ts";
import { evenPencilValues } from "../../../lib/equations/low_rank/lure/even_pencil.ts";
import { supplyOf } from "../../../lib/equations/low_rank/lure/supply.ts";
import { ShiftedPencil } from "../../../lib/equations/low_rank/pencil.ts";
import { spectralScale } from "../../../lib/equations/low_rank/spectrum.ts";
import { matrix, sparse } from "../../../lib/linalg/mod.ts";
import { gridLaplacian } from "../../../lib/problems/grid_laplacian.ts";
import { assertRelative } from "./support.ts";

Deno.test("Wachspress's shifts match SciPy's elliptic functions", () => {
  const shifts = wachspressShifts(2 * Math.PI ** 2, 9800 * Math.PI ** 2, 30);
  assertRelative(shifts[0].re, -20.00761, 1e-6);
  assertRelative(shifts[29].re, -95424.61, 1e-6);
});

Deno.test("Arnoldi's method finds the size of the Laplacian's spectrum", () => {
  assertRelative(spectralScale(new ShiftedPencil(gridLaplacian(20))), 8 * 21 ** 2, 0.1);
});

Deno.test("the even pencil of a first-order system has the zeros of its Popov function", () => {
  const pencil = new ShiftedPencil(sparse([[-2]])), ports = { B: matrix(1), Ct: matrix(1), D: matrix(0.5) };
  // With G = 1/(s + 2), 1 + G(s) + G(−s) vanishes at s² = 8, and 1 − G(s)G(−s) at s² = 3.
  for (
    const [supply, square] of [
      [supplyOf({ ...ports, kind: "positive-real" }), 8],
      [supplyOf({ ...ports, D: matrix(0), kind: "bounded-real" }), 3],
    ] as const
  ) {
    const values = evenPencilValues(pencil, supply, 1, 10, 1);
    assertEquals(values.length, 2);
    for (const { re } of values) assertLess(Math.abs(re * re - square), 1e-10);
  }
});

Deno.test("a short cycle that stalls gives way to the whole list", () => {
  const source = new CyclicShifts([-1, -2, -3].map((re) => ({ re, im: 0 })), 1);
  const residuals = [1, 0.9, 0.01, 0.009, 0.001, 0.0009, 0.0008];
  assertEquals(residuals.map((residual) => source.next(residual).re), [-1, -2, -3, -2, -2, -1, -2]);
});
