// The backward and forward sweeps of one solve (Wahlgreen and Jørgensen, Algorithm 2).
import { address } from "../memory";
import { addProduct, addTransposedProduct, copyScaled } from "./matvec";
import { solvePreconditioned } from "./preconditioned";
// deno-fmt-ignore
import {
  dynamics, factors, inputs, luBlock, STAGE_BYTES, stageAt, stateOffset, states, stride, variableOffset,
} from "./stage";

/** v ← U⁻¹ v. */
function solveUpper(m: i32, U: usize, ld: usize, v: usize): void {
  const end = v + address(m);
  for (let i = m - 1; i >= 0; i--) {
    const diagonal = U + (ld + 8) * (i as usize), entry = v + address(i);
    let sum = load<f64>(entry);
    // The newest unknown comes last, so the rest of the sum need not wait for it.
    for (let q = end - 8, p = diagonal + ld * ((m - 1 - i) as usize); q > entry; q -= 8, p -= ld) {
      sum -= load<f64>(p) * load<f64>(q);
    }
    store<f64>(entry, sum * load<f64>(diagonal));
  }
}

/** u ← −U⁻ᵀ u, or −Rₑ⁻¹ u with an LU block. */
function finishInputs(stage: usize, u: usize): void {
  const m = inputs(stage), ld = stride(stage);
  if (luBlock(stage)) {
    solvePreconditioned(m, luBlock(stage), u);
    copyScaled(m, -1, u, u);
    return;
  }
  let column = factors(stage) + (ld + 8) * (states(stage) as usize);
  for (let entry = u; entry < u + address(m); entry += 8, column += ld) {
    let sum = load<f64>(entry), p = column;
    for (let q = u; q < entry; q += 8, p += 8) sum += load<f64>(p) * load<f64>(q);
    store<f64>(entry, -sum * load<f64>(p));
  }
}

/** Leaves p in the place of the stage's state, and the half-solved right-hand side in the place of its input. */
function backward(stage: usize, g: usize, b: usize, z: usize, work: usize): void {
  const nx = states(stage), nu = inputs(stage), ld = stride(stage), X = factors(stage) + ld * (nx as usize);
  const next = stage + STAGE_BYTES, ahead = states(next), w = z + variableOffset(stage), u = w + address(nx);
  let v = z + variableOffset(next);
  if (b) {
    addProduct(ahead, ahead, 1, factors(next), stride(next), b + stateOffset(next), 8, v, work);
    v = work;
  }
  addProduct(nx + nu, ahead, 1, dynamics(stage), ld, v, 8, g + variableOffset(stage), w);
  if (luBlock(stage)) {
    copyScaled(nu, 1, u, work);
    solvePreconditioned(nu, luBlock(stage), work);
    addProduct(nx, nu, -1, X, ld, work, 8, w, w);
  } else {
    solveUpper(nu, X + address(nx), ld, u);
    addProduct(nx, nu, -1, X, ld, u, 8, w, w);
  }
}

/** Takes the state from `x`, and leaves the next one there. */
function forward(stage: usize, last: bool, b: usize, z: usize, y: usize, zeros: usize, x: usize): void {
  const nx = states(stage), nu = inputs(stage), ld = stride(stage), P = factors(stage);
  const next = stage + STAGE_BYTES, w = z + variableOffset(stage), u = w + address(nx);
  // y = P x + p. The adjoint recursion (36b) would amplify errors at the rate of an unstable plant.
  if (y) addProduct(nx, nx, 1, P, ld, x, 8, w, y + stateOffset(stage));
  copyScaled(nx, 1, x, w);
  if (last) return;
  addTransposedProduct(nx, nu, P + ld * (nx as usize), ld, w, u, u);
  finishInputs(stage, u);
  addTransposedProduct(nx + nu, states(next), dynamics(stage), ld, w, b ? b + stateOffset(next) : zeros, x);
}

/** Minimises the factored cost plus gᵀz with offsets b. An index of 0 for b means zero, and for y, not wanted. */
export function solve(table: i32, horizon: i32, g: i32, b: i32, z: i32, y: i32, zeros: i32, work: i32): void {
  const last = stageAt(table, horizon);
  copyScaled(states(last), 1, address(g) + variableOffset(last), address(z) + variableOffset(last));
  for (let k = horizon - 1; k >= 0; k--) backward(stageAt(table, k), address(g), address(b), address(z), address(work));
  copyScaled(states(stageAt(table, 0)), 1, address(b ? b : zeros), address(work));
  for (let k = 0; k <= horizon; k++) {
    forward(stageAt(table, k), k == horizon, address(b), address(z), address(y), address(zeros), address(work));
  }
}

/** Writes the feedback gain of stage k, inputs × states. */
export function gain(table: i32, k: i32, K: i32): void {
  const stage = stageAt(table, k), nx = states(stage), nu = inputs(stage), ld = stride(stage);
  const X = factors(stage) + ld * (nx as usize);
  for (let j = 0; j < nx; j++) {
    const column = address(K + j * nu);
    for (let i = 0; i < nu; i++) store<f64>(column + address(i), load<f64>(X + address(j) + ld * (i as usize)));
    finishInputs(stage, column);
  }
}
