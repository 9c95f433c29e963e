// The optimal control models of COPS, discretised by the trapezoidal rule on n intervals.
import type { FormulaNlp, NlpVariable } from "../../nlp/problem.ts";

interface Signal {
  /** The first guess, as a function of the share of the time that has passed. */
  guess?: (t: number) => number;
  range?: readonly [lower: number, upper: number];
  first?: number;
  last?: number;
  /** A state's derivative, in which # stands for the index of the grid point. */
  rate?: string;
}

/** With `freeTime`, the final time is the variable tf, and otherwise it is 1. */
function transcribe(n: number, freeTime: boolean, signals: Record<string, Signal>): FormulaNlp {
  const variables: Record<string, NlpVariable> = freeTime ? { tf: { start: 1, lower: 0 } } : {},
    subjectTo: string[] = [];
  const half = `${0.5 / n}${freeTime ? " * tf" : ""}`;
  for (const [name, { guess, range = [-Infinity, Infinity], first, last, rate }] of Object.entries(signals)) {
    const at = (k: number): string => `(${rate!.replaceAll("#", `_${k}`)})`;
    for (let k = 0; k <= n; k++) {
      const fixed = k === 0 ? first : k === n ? last : undefined;
      variables[`${name}_${k}`] = { start: guess?.(k / n) ?? 0, lower: fixed ?? range[0], upper: fixed ?? range[1] };
      if (rate && k < n) subjectTo.push(`${name}_${k + 1} - ${name}_${k} - ${half} * (${at(k)} + ${at(k + 1)}) == 0`);
    }
  }
  return { variables, subjectTo };
}

/** The mixture of two catalysts along a tubular reactor that yields the most product. */
export function catmix(n: number): FormulaNlp {
  const model = transcribe(n, false, {
    u: { range: [0, 1] },
    a: { guess: () => 1, first: 1, rate: "u# * (10 b# - a#)" },
    b: { first: 0, rate: "u# * (a# - 10 b#) - (1 - u#) * b#" },
  });
  return { ...model, minimize: `a_${n} + b_${n} - 1` };
}

/** The fastest way to a given height and horizontal speed, under a thrust of which only the angle can be chosen. */
export function steering(n: number): FormulaNlp {
  const model = transcribe(n, true, {
    u: { range: [-Math.PI / 2, Math.PI / 2] },
    x: { first: 0, rate: "vx#" },
    y: { guess: (t) => 5 * t, first: 0, last: 5, rate: "vy#" },
    vx: { guess: (t) => 45 * t, first: 0, last: 45, rate: "100 cos(u#)" },
    vy: { first: 0, last: 0, rate: "100 sin(u#)" },
  });
  return { ...model, minimize: "tf" };
}

/** Goddard's rocket: the thrust that reaches the greatest height against drag. */
export function rocket(n: number): FormulaNlp {
  const model = transcribe(n, true, {
    thrust: { guess: () => 1.75, range: [0, 3.5] },
    h: { guess: () => 1, range: [1, Infinity], first: 1, rate: "v#" },
    v: {
      guess: (t) => t * (1 - t),
      range: [0, Infinity],
      first: 0,
      rate: "(thrust# - 310 v#^2 * exp(-500 (h# - 1))) / m# - 1 / h#^2",
    },
    m: { guess: (t) => 1 - 0.4 * t, range: [0.6, 1], first: 1, last: 0.6, rate: "-2 thrust#" },
  });
  return { ...model, maximize: `h_${n}` };
}

/** The fastest turn of a telescopic robot arm through a third of a circle. */
export function robot(n: number): FormulaNlp {
  const inertia = "(((5 - rho#)^3 + rho#^3) / 3)", force = { range: [-1, 1] } as const, rest = { first: 0, last: 0 };
  const turn = 2 * Math.PI / 3, tilt = Math.PI / 4;
  const model = transcribe(n, true, {
    uRho: force,
    uTheta: force,
    uPhi: force,
    rho: { guess: () => 4.5, range: [0, 5], first: 4.5, last: 4.5, rate: "dRho#" },
    theta: { guess: (t) => turn * t * t, range: [-Math.PI, Math.PI], first: 0, last: turn, rate: "dTheta#" },
    phi: { guess: () => tilt, range: [0, Math.PI], first: tilt, last: tilt, rate: "dPhi#" },
    dRho: { ...rest, rate: "uRho# / 5" },
    dTheta: { ...rest, guess: (t) => 2 * turn * t, rate: `uTheta# / (${inertia} * sin(phi#)^2)` },
    dPhi: { ...rest, rate: `uPhi# / ${inertia}` },
  });
  return { ...model, minimize: "tf" };
}

/** A chain of length 4 that hangs between the heights 1 and 3, with the least potential energy. */
export function chain(n: number): FormulaNlp {
  const height = (t: number): number => 1 + 8 * t * (t / 2 - 0.25);
  const model = transcribe(n, false, {
    u: { guess: (t) => 8 * (t - 0.25) },
    x: { guess: height, first: 1, last: 3, rate: "u#" },
    energy: { guess: (t) => height(t) * 8 * (t - 0.25), first: 0, rate: "x# * sqrt(1 + u#^2)" },
    arc: { guess: (t) => 8 * (t - 0.25), first: 0, last: 4, rate: "sqrt(1 + u#^2)" },
  });
  return { ...model, minimize: `energy_${n}` };
}
