// The backward Riccati factorisation (Wahlgreen and Jørgensen, Algorithm 1). P is never factored, so it may be
// singular or indefinite.
import { address } from "../memory";
import { addProduct, copyScaled } from "./matvec";
import { factorPreconditioned, solvePreconditioned } from "./preconditioned";
import { addOuter } from "./product";
// deno-fmt-ignore
import {
  dynamics, factors, hessian, inputs, luBlock, rowMatrix, rowOffset, rows, STAGE_BYTES, stageAt, states, stride,
  variableOffset,
} from "./stage";

// A pivot below LOST times its diagonal entry is rounding error. It becomes at least RAISED times that entry.
const LOST: f64 = 2e-16, RAISED: f64 = 1e-13;
// The pivot of an input that has neither cost nor effect.
const IDLE: f64 = 1e-13;

/** Eliminates the last nu columns of the upper triangle M by Cholesky's method, last column first. */
function eliminateInputs(nx: i32, nu: i32, M: usize, ld: usize, work: usize): i32 {
  const n = nx + nu;
  let replaced = 0;
  for (let j = nx; j < n; j++) store<f64>(work + address(j), load<f64>(M + (ld + 8) * (j as usize)));
  for (let end = n; end > nx;) {
    // The first block takes the odd columns, since it has nothing to subtract.
    const start = end - (((end - nx - 1) & 3) + 1), block = M + ld * (start as usize), done = M + ld * (end as usize);
    if (end < n) addOuter(false, end, end - start, n - end, -1, done, ld, done + address(start), ld, block, ld, block);
    for (let j = end - 1; j >= start; j--) {
      const column = M + ld * (j as usize), later = column + ld, height = (j + 2) & ~1;
      if (j + 1 < end) addProduct(height, end - j - 1, -1, later, ld, later + address(j), ld, column, column);
      let pivot = load<f64>(column + address(j));
      const size = abs(load<f64>(work + address(j)));
      if (!(pivot > LOST * size)) {
        pivot = size == 0 ? IDLE : max(abs(pivot), RAISED * size);
        replaced++;
      }
      const reciprocal = 1 / sqrt(pivot);
      copyScaled(height, reciprocal, column, column);
      store<f64>(column + address(j), reciprocal);
    }
    end = start;
  }
  const X = M + ld * (nx as usize);
  addOuter(true, nx, nx, nu, -1, X, ld, X, ld, M, ld, M);
  return replaced;
}

/** The same step with the preconditioned LU factors. */
function eliminatePreconditioned(nx: i32, nu: i32, M: usize, ld: usize, gamma: f64, block: usize, work: usize): i32 {
  const X = M + ld * (nx as usize), replaced = factorPreconditioned(nu, X + address(nx), ld, gamma, block);
  for (let j = 0; j < nx; j++) {
    const column = M + ld * (j as usize);
    for (let i = 0; i < nu; i++) store<f64>(work + address(i), load<f64>(X + address(j) + ld * (i as usize)));
    solvePreconditioned(nu, block, work);
    addProduct(j + 1, nu, -1, X, ld, work, 8, column, column);
  }
  return replaced;
}

/** Copies the upper triangle to the lower, in 2 × 2 blocks. */
function mirror(n: i32, M: usize, ld: usize): void {
  for (let j = 0; j < n; j += 2) {
    let p = M + ld * (j as usize), q = M + address(j);
    for (let i = 0; i < j; i += 2, p += 16, q += 2 * ld) {
      const left = v128.load(p), right = j + 1 < n ? v128.load(p + ld) : left;
      v128.store(q, v128.shuffle<f64>(left, right, 0, 2));
      v128.store(q + ld, v128.shuffle<f64>(left, right, 1, 3));
    }
    if (j + 1 < n) store<f64>(p, load<f64>(p + ld), 8);
  }
}

function factorStage(
  stage: usize,
  last: bool,
  diagonal: usize,
  weights: usize,
  gamma: f64,
  zeros: usize,
  W: usize,
): i32 {
  const nx = states(stage), nu = inputs(stage), n = nx + nu, ld = stride(stage), M = factors(stage);
  const next = stage + STAGE_BYTES, ahead = last ? 0 : states(next), G = dynamics(stage);
  // M = H + [A B]ᵀ P⁺ [A B] + [C D]ᵀ diag(weights) [C D] + diag(diagonal)
  if (!last) addOuter(false, n, ahead, ahead, 1, G, ld, factors(next), stride(next), zeros, 0, W);
  addOuter(true, n, n, ahead, 1, W, ld, G, ld, hessian(stage), ld, M);
  const nc = rows(stage), C = rowMatrix(stage);
  if (nc > 0) {
    for (let i: usize = 0; i < (nc as usize); i++) {
      copyScaled((n + 1) & ~1, load<f64>(weights + rowOffset(stage) + 8 * i), C + ld * i, W + ld * i);
    }
    addOuter(true, n, n, nc, 1, W, ld, C, ld, M, ld, M);
  }
  for (let i = 0, p = M, q = diagonal + variableOffset(stage); i < n; i++, p += ld + 8, q += 8) {
    store<f64>(p, load<f64>(p) + load<f64>(q));
  }
  let replaced = 0;
  if (nu > 0) {
    const block = luBlock(stage);
    replaced = block ? eliminatePreconditioned(nx, nu, M, ld, gamma, block, W) : eliminateInputs(nx, nu, M, ld, W);
  }
  mirror(nx, M, ld);
  return replaced;
}

/** Factors stages `horizon` down to 0. Returns how many pivots were not positive and had to be replaced. */
export function factor(table: i32, horizon: i32, diagonal: i32, weights: i32, gamma: f64, zeros: i32, work: i32): i32 {
  let replaced = 0;
  for (let k = horizon; k >= 0; k--) {
    const stage = stageAt(table, k);
    replaced += factorStage(
      stage,
      k == horizon,
      address(diagonal),
      address(weights),
      gamma,
      address(zeros),
      address(work),
    );
  }
  return replaced;
}
