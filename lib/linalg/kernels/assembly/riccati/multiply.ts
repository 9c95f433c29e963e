// Products with the block matrices of the whole horizon. E z = (−x₀, A x₀ + B u₀ − x₁, …).
import { address } from "../memory";
import { addProduct, addTransposedProduct, copyScaled } from "./matvec";
// deno-fmt-ignore
import {
  dynamics, hessian, inputs, rowMatrix, rowOffset, rows, STAGE_BYTES, stageAt, stateOffset, states, stride,
  variableOffset,
} from "./stage";

/** out ← H z. */
export function multiplyHessian(table: i32, horizon: i32, z: i32, out: i32, zeros: i32): void {
  for (let stage = stageAt(table, 0); stage <= stageAt(table, horizon); stage += STAGE_BYTES) {
    const n = states(stage) + inputs(stage), at = variableOffset(stage);
    addProduct(n, n, 1, hessian(stage), stride(stage), address(z) + at, 8, address(zeros), address(out) + at);
  }
}

/** out ← E z. */
export function multiplyDynamics(table: i32, horizon: i32, z: i32, out: i32): void {
  for (let k = 0; k <= horizon; k++) {
    const stage = stageAt(table, k), before = stage - STAGE_BYTES, target = address(out) + stateOffset(stage);
    copyScaled(states(stage), -1, address(z) + variableOffset(stage), target);
    if (k == 0) continue;
    const n = states(before) + inputs(before), w = address(z) + variableOffset(before);
    addTransposedProduct(n, states(stage), dynamics(before), stride(before), w, target, target);
  }
}

/** out ← Eᵀ y. */
export function multiplyDynamicsTransposed(table: i32, horizon: i32, y: i32, out: i32): void {
  for (let k = 0; k <= horizon; k++) {
    const stage = stageAt(table, k), next = stage + STAGE_BYTES, target = address(out) + variableOffset(stage);
    const nx = states(stage), n = nx + inputs(stage);
    copyScaled(nx, -1, address(y) + stateOffset(stage), target);
    for (let i = nx; i < n; i++) store<f64>(target + address(i), 0);
    if (k == horizon) continue;
    addProduct(n, states(next), 1, dynamics(stage), stride(stage), address(y) + stateOffset(next), 8, target, target);
  }
}

/** out ← C z. */
export function multiplyRows(table: i32, horizon: i32, z: i32, out: i32, zeros: i32): void {
  for (let stage = stageAt(table, 0); stage <= stageAt(table, horizon); stage += STAGE_BYTES) {
    const n = states(stage) + inputs(stage), w = address(z) + variableOffset(stage);
    const target = address(out) + rowOffset(stage);
    addTransposedProduct(n, rows(stage), rowMatrix(stage), stride(stage), w, address(zeros), target);
  }
}

/** out ← out + Cᵀ v. */
export function addRowsTransposed(table: i32, horizon: i32, v: i32, out: i32): void {
  for (let stage = stageAt(table, 0); stage <= stageAt(table, horizon); stage += STAGE_BYTES) {
    const n = states(stage) + inputs(stage), target = address(out) + variableOffset(stage);
    addProduct(n, rows(stage), 1, rowMatrix(stage), stride(stage), address(v) + rowOffset(stage), 8, target, target);
  }
}
