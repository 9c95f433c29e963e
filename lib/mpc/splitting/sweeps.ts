// The two sweeps of Deng's Algorithm 3.3, as an approximate solver of the Newton system. Stage k has x_k as its parameter
// and chooses u_k and x_{k+1}. Written forward in time, it needs no inverse of A.
import { Matrix } from "../../linalg/dense/matrix.ts";
import { multiply } from "../../linalg/dense/product.ts";
import { type KktVectors, RiccatiKkt, type StageKkt } from "../interior/kkt.ts";
import { zeroVectors } from "../stage/qp.ts";
import { addRowSquare, addTimes, addTransposed, descend, factorInPlace } from "../stage/small.ts";
import type { FixedCurvature } from "./curvature.ts";

/** What stage k keeps between iterations. */
interface Stage {
  /** R + BᵀT B, with T the fixed curvature in x_{k+1}. */
  base: Matrix;
  /** How u_k moves the rows of the next stage. */
  CB?: Matrix;
  factor: Matrix;
}

export class Sweeps implements StageKkt {
  /** Whether the next factorisation renews the curvature at its weights, which makes its solves Newton's. */
  renew = false;
  readonly #newton: RiccatiKkt;
  #exact = false;
  #stages: Stage[] = [];
  #version = -1;
  /** Each constraint's weight, less what the fixed curvature already holds of it. */
  readonly #weights: Float64Array;
  readonly #lambda: Float64Array;
  readonly #damped: Float64Array;
  readonly #rows: Float64Array;

  constructor(readonly curvature: FixedCurvature, readonly damping: number) {
    const { layout, lower } = curvature.operators.qp;
    this.#newton = new RiccatiKkt(curvature.operators);
    [this.#weights, this.#lambda, this.#damped, this.#rows] = zeroVectors(
      ...[lower.length, layout.stateCount, layout.variableCount, layout.rowCount],
    );
  }

  #prepare(): void {
    const { curvature } = this, { layout, stages } = curvature.operators.qp;
    this.#version = curvature.version;
    this.#stages = Array.from({ length: layout.horizon }, (_, k) => {
      const B = stages[k].B!, R = stages[k].R, C = stages[k + 1].C;
      const BTB = multiply(B, multiply(curvature.at(k + 1), B), "TN");
      return { base: R ? BTB.plus(R) : BTB, CB: C && multiply(C, B), factor: new Matrix(B.cols, B.cols) };
    });
  }

  /** One Cholesky factorisation of order n_u for each stage. They are independent, and serve both sweeps. */
  factor(given: Float64Array): boolean {
    const { curvature } = this, { layout, stages } = curvature.operators.qp, { onState, held } = curvature;
    const { horizon, states, inputs, rows, variableStart, rowStart, variableCount } = layout, weights = this.#weights;
    if ((this.#exact = this.renew)) curvature.renew(given);
    if (this.#exact) return true;
    if (this.#version !== curvature.version) this.#prepare();
    for (let j = 0; j < weights.length; j++) weights[j] = onState[j] ? given[j] - held[j] : given[j];
    for (let k = 0; k < horizon; k++) {
      const { base, CB, factor: H } = this.#stages[k], { B, D } = stages[k], u = variableStart[k] + states[k];
      H.data.set(base.data);
      for (let i = 0; i < inputs[k]; i++) H.data[i * (inputs[k] + 1)] += weights[u + i];
      for (let i = 0, j = variableCount + rowStart[k]; D && i < rows[k]; i++, j++) {
        if (!onState[j]) addRowSquare(weights[j], D, i, H);
      }
      for (let i = 0, j = variableStart[k + 1]; i < states[k + 1]; i++, j++) {
        if (weights[j] !== 0) addRowSquare(weights[j], B!, i, H);
      }
      for (let i = 0, j = variableCount + rowStart[k + 1]; CB && i < rows[k + 1]; i++, j++) {
        if (onState[j]) addRowSquare(weights[j], CB, i, H);
      }
      factorInPlace(H);
    }
    return true;
  }

  solve(vectors: KktVectors): void {
    if (this.#exact) return this.#newton.solve(vectors);
    const { operators } = this.curvature, { layout, stages } = operators.qp, { g, b, pull, z, y, values } = vectors;
    const { horizon, states, variableStart, stateStart } = layout, lambda = this.#lambda.fill(0), damped = this.#damped;
    operators.addConstraintsTransposed(pull, g, -1);
    for (let k = horizon - 1; k >= 0; k--) {
      this.#solveStage(k, vectors, false);
      addTransposed(stages[k].A, y, stateStart[k + 1], lambda, stateStart[k]);
      addTimes(stages[k].S, z, layout.inputStart(k), lambda, stateStart[k]);
      this.#throughRows(k, 0, stages[k].D, z, layout.inputStart(k), stages[k].C, lambda, stateStart[k]);
    }
    for (let i = 0; i < states[0]; i++) z[i] = b[i], y[i] = g[i] + lambda[i];
    // Each stage's step is damped before the next stage sees its state. The caller damps the step that it takes.
    for (let k = 1; k < horizon; k++) {
      for (let j = variableStart[k], end = j + states[k]; j < end; j++) damped[j] = this.damping * z[j];
      this.#solveStage(k, vectors, true);
    }
    operators.multiplyConstraints(z, values);
  }

  /** out += Gᵀ W F v, over those rows of stage k that are on its state alone (1) or are not (0). */
  #throughRows(
    k: number,
    onState: 0 | 1,
    F: Matrix | undefined,
    v: Float64Array,
    from: number,
    G: Matrix | undefined,
    out: Float64Array,
    to: number,
  ): void {
    if (!F || !G) return;
    const { layout } = this.curvature.operators.qp,
      first = layout.variableCount + layout.rowStart[k],
      rows = this.#rows;
    for (let i = 0; i < F.rows; i++) rows[i] = 0;
    addTimes(F, v, from, rows, 0);
    for (let i = 0; i < F.rows; i++) {
      rows[i] *= this.curvature.onState[first + i] === onState ? this.#weights[first + i] : 0;
    }
    addTransposed(G, rows, 0, out, to);
  }

  /** y_k ← the gradient in x_k, at its step in z, of all that the stage before it sees. */
  #costate(k: number, { g, z, y }: KktVectors): void {
    const { layout, stages } = this.curvature.operators.qp, x = layout.variableStart[k], at = layout.stateStart[k];
    const lambda = this.#lambda, weights = this.#weights;
    for (let i = 0; i < layout.states[k]; i++) y[at + i] = g[x + i] + lambda[at + i] + weights[x + i] * z[x + i];
    addTransposed(this.curvature.at(k), z, x, y, at);
    this.#throughRows(k, 1, stages[k].C, z, x, stages[k].C, y, at);
  }

  /** The stage problem (3.10), condensed to the input. x_k has its damped step if `moved`, and else none. */
  #solveStage(k: number, vectors: KktVectors, moved: boolean): void {
    const { layout, stages } = this.curvature.operators.qp, { A, B, S, C, D } = stages[k], { g, b, z, y } = vectors;
    const x = layout.variableStart[k], u = layout.inputStart(k), next = layout.variableStart[k + 1];
    const ahead = layout.stateStart[k + 1], damped = this.#damped;
    for (let i = 0; i < layout.states[k + 1]; i++) z[next + i] = b[ahead + i];
    for (let j = u; j < next; j++) z[j] = g[j];
    if (moved) {
      addTimes(A, damped, x, z, next);
      addTransposed(S, damped, x, z, u);
      this.#throughRows(k, 0, C, damped, x, D, z, u);
    }
    this.#costate(k + 1, vectors);
    addTransposed(B, y, ahead, z, u);
    descend(this.#stages[k].factor, z, u);
    addTimes(B, z, u, z, next);
    this.#costate(k + 1, vectors);
  }
}
