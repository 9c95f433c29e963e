// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assert, assertEquals, assertLess, assertStringIncludes, assertThrows } from "@std/assert";
import { plotBode } from "../../lib/plot/bode.ts";
import { sampleSystems } from "../../lib/plot/frequency_data.ts";
import { plotSigma } from "../../lib/plot/sigma.ts";
import { Check } from "../../lib/core/check.ts";
import { modalSystem } from "../systems/support.ts";

const lag = { A: -1, B: 1, C: 1 }, square = { A: [[-1, 0], [0, -5]], B: [[1, 0], [0, 1]], C: [[1, 1], [0, 1]] };
const curves = (figure) => figure.toSvg().match(/aria-label="series"/g).length;

Deno.test("the default frequencies hit a narrow resonance, also of a large system, and stop at Nyquist's", () => {
  for (const size of [3, 700]) {
    const system = modalSystem([[-0.01, 37.3], ...Array.from({ length: size }, (_, k) => -1 - k)]);
    const [{ samples }] = sampleSystems(new Check("test"), system, {});
    assertLess(0.9 * 100, Math.max(...samples.map(({ G }) => G.norm())));
  }
  const [{ samples }] = sampleSystems(new Check("test"), { A: 0.5, B: 1, C: 1, dt: 0.1 }, {});
  assertEquals(samples.at(-1).frequency, Math.PI / 0.1);
});

Deno.test("plotBode draws each channel in two panels, and unwraps the phase", () => {
  assertEquals(curves(plotBode(square)), 8);
  assertEquals(curves(plotBode(square, { input: 1, output: 0 })), 2);
  const chain = { A: [[-1, 1, 0, 0], [0, -1, 1, 0], [0, 0, -1, 1], [0, 0, 0, -1]], B: [0, 0, 0, 1], C: [1, 0, 0, 0] };
  assertStringIncludes(plotBode(chain).toSvg(), ">−300<");
});

Deno.test("plotSigma draws all singular values, errors on request, and labels as text", () => {
  assertEquals(curves(plotSigma({ A: square, B: square })), 4);
  const figure = plotSigma({ full: square, "<b>": { ...square, A: [[-2, 0], [0, -5]] } }, {
    largest: true,
    error: true,
  });
  assertEquals(curves(figure), 3);
  assert(!figure.toSvg().includes("<b>"));
});

Deno.test("frequency plots refuse bad options by name", () => {
  assertThrows(() => plotBode(lag, { frequencies: [0, 1] }), RangeError, "frequencies[0] must be above 0");
  assertThrows(() => plotBode(lag, { input: 1 }), RangeError, "input must be below 1");
  assertThrows(() => plotSigma({ lag, square }, { error: true }), TypeError, "one shape");
});
