// Butcher tableaux.

/** A Runge–Kutta method: stage i is taken at x + h Σⱼ A[i][j] kⱼ, and the step ends at x + h Σᵢ b[i] kᵢ. */
export interface Tableau {
  /** The rows of an explicit method stop before the diagonal. */
  readonly A: readonly (readonly number[])[];
  readonly b: readonly number[];
  readonly order: number;
  /** b less the weights of an embedded method of one order lower. */
  readonly error?: readonly number[];
}

export const EXPLICIT_TABLEAUX = {
  euler: { A: [[]], b: [1], order: 1 },
  midpoint: { A: [[], [1 / 2]], b: [0, 1], order: 2 },
  heun: { A: [[], [1]], b: [1 / 2, 1 / 2], order: 2 },
  rk4: { A: [[], [1 / 2], [0, 1 / 2], [0, 0, 1]], b: [1 / 6, 1 / 3, 1 / 3, 1 / 6], order: 4 },
} satisfies Record<string, Tableau>;

const FIFTH_ORDER = [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84];

/** Dormand and Prince (1980), RK5(4)7M. */
export const DORMAND_PRINCE: Tableau = {
  A: [
    [],
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
    FIFTH_ORDER,
  ],
  b: [...FIFTH_ORDER, 0],
  order: 5,
  error: [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
};

/** The Gauss–Legendre rule on [0, 1], by Newton's method on the Legendre polynomial. */
function gaussRule(count: number): { nodes: number[]; weights: number[] } {
  const nodes: number[] = [], weights: number[] = [];
  for (let i = 0; i < count; i++) {
    let t = -Math.cos(Math.PI * (i + 0.75) / (count + 0.5)), slope = 1;
    for (let iteration = 0; iteration < 8; iteration++) {
      let previous = 1, value = t;
      for (let k = 2; k <= count; k++) [previous, value] = [value, ((2 * k - 1) * t * value - (k - 1) * previous) / k];
      slope = count * (t * value - previous) / (t * t - 1);
      t -= value / slope;
    }
    nodes.push((1 + t) / 2);
    weights.push(1 / ((1 - t * t) * slope * slope));
  }
  return { nodes, weights };
}

/** The collocation method on the nodes c: its coefficients are integrals of their Lagrange polynomials. */
function collocation(c: number[], order: number): Tableau {
  const { nodes, weights } = gaussRule(c.length);
  const lagrange = (j: number, t: number): number =>
    c.reduce((l, ck, k) => k === j ? l : l * (t - ck) / (c[j] - ck), 1);
  const row = (end: number): number[] =>
    c.map((_, j) => end * nodes.reduce((total, t, q) => total + weights[q] * lagrange(j, end * t), 0));
  return { A: c.map(row), b: row(1), order };
}

export function gaussLegendre(stages: number): Tableau {
  return collocation(gaussRule(stages).nodes, 2 * stages);
}

/** Radau IIA with three stages, which damps stiff modes where Gauss–Legendre lets them ring. */
export const RADAU: Tableau = collocation([(4 - Math.sqrt(6)) / 10, (4 + Math.sqrt(6)) / 10, 1], 5);
