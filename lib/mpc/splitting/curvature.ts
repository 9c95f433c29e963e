// The fixed curvature through which a stage sees the rest of the horizon: Deng's (3.30), (3.31) and Remark 3.3.
import type { Matrix } from "../../linalg/dense/matrix.ts";
import { mirrorLower } from "../../linalg/dense/product.ts";
import type { StageOperators } from "../stage/operators.ts";
import { addRowSquare } from "../stage/small.ts";

export class FixedCurvature {
  /** 1 for a constraint on a state alone, after the first. It belongs to the stage that chooses that state. */
  readonly onState: Uint8Array;
  /** The weight with which the curvature holds each constraint. */
  readonly held: Float64Array;
  /** Changes whenever the curvature does. */
  version = 0;
  renewals = 0;
  #matrices: Matrix[] = [];
  #loaded = -1;
  #isOffline = false;

  /** `scale` is the γ of (3.31). */
  constructor(readonly operators: StageOperators, readonly scale: number) {
    this.onState = new Uint8Array(operators.qp.lower.length);
    this.held = new Float64Array(this.onState.length);
  }

  #classify(): void {
    const { layout, stages } = this.operators.qp, { onState } = this;
    for (let k = 1; k <= layout.horizon; k++) {
      const D = k < layout.horizon ? stages[k].D : undefined, first = layout.variableCount + layout.rowStart[k];
      onState.fill(1, layout.variableStart[k], layout.inputStart(k)).fill(1, first, first + layout.rows[k]);
      D?.data.forEach((entry, p) => entry !== 0 && (onState[first + p % D.rows] = 0));
    }
  }

  /** Goes back to the offline curvature, in which each finite bound has the weight Δ, unless it already is that. */
  reset(delta: number): void {
    const { operators, held, scale } = this, { lower, upper } = operators.qp;
    const weightOf = (j: number): number => delta * (+(lower[j] > -Infinity) + +(upper[j] < Infinity));
    const loaded = this.#loaded === operators.loads;
    if (!loaded) this.#classify();
    if (!loaded || !this.#isOffline || held.some((weight, j) => weight !== weightOf(j) / scale)) {
      this.renew(held.map((_, j) => weightOf(j)));
    }
    this.#loaded = operators.loads;
    this.#isOffline = true;
    this.renewals = 0;
  }

  /** One Riccati recursion, at these weights of the constraints. */
  renew(weights: Float64Array): void {
    this.operators.recursion.factor(weights, this.operators.stageRows(weights));
    for (let j = 0; j < weights.length; j++) this.held[j] = weights[j] / this.scale;
    this.#matrices.length = 0;
    this.#isOffline = false;
    this.version++;
    this.renewals++;
  }

  /** Tells that something else is about to factor the recursion. */
  release(): void {
    this.#isOffline = false;
  }

  /** Q_k + Λ_k, with the `held` weights of the constraints on x_k alone. */
  at(k: number): Matrix {
    return this.#matrices[k] ?? this.#read(k);
  }

  /** Λ_k: the cost-to-go from x_k without the state's own cost and constraints, over γ. */
  proximal(k: number): Matrix {
    const { layout, stages } = this.operators.qp, { Q, C } = stages[k], { held, onState } = this;
    const Lambda = Q ? this.at(k).minus(Q) : this.at(k).clone(), first = layout.variableCount + layout.rowStart[k];
    for (let i = 0; i < Lambda.rows; i++) Lambda.data[i * (Lambda.rows + 1)] -= held[layout.variableStart[k] + i];
    for (let i = 0; C && i < C.rows; i++) if (onState[first + i]) addRowSquare(-held[first + i], C, i, Lambda);
    mirrorLower(Lambda);
    return Lambda;
  }

  #read(wanted: number): Matrix {
    const { recursion, qp: { stages } } = this.operators, { scale } = this;
    this.#matrices = stages.map(({ Q }, k) => {
      const P = recursion.costToGo(k), { data } = P;
      for (let p = 0; scale !== 1 && p < data.length; p++) data[p] += (1 / scale - 1) * (data[p] - (Q?.data[p] ?? 0));
      return P;
    });
    return this.#matrices[wanted];
  }
}
