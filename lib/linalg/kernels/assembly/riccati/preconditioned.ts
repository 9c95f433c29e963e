// Rₑ scaled from the left by its diagonal plus γ (Wahlgreen and Jørgensen, (21) and (29)). That is no longer
// symmetric, so it is factored by LU. A block holds the m × m factors, then m row scales, then m pivots.
import { address } from "../memory";

function at(block: usize, m: i32, i: i32, j: i32): usize {
  return block + address(i + j * m);
}

function exchange(first: usize, second: usize): void {
  const kept = load<f64>(first);
  store<f64>(first, load<f64>(second));
  store<f64>(second, kept);
}

/** Factors the matrix whose upper triangle is at `re`. Returns how many zero pivots had to be replaced. */
export function factorPreconditioned(m: i32, re: usize, ld: usize, gamma: f64, block: usize): i32 {
  let replaced = 0;
  for (let i = 0; i < m; i++) {
    const scale = 1 / (load<f64>(re + address(i) + ld * (i as usize)) + gamma);
    store<f64>(at(block, m, i, m), scale);
    for (let j = 0; j < m; j++) {
      store<f64>(at(block, m, i, j), scale * load<f64>(re + address(min(i, j)) + ld * (max(i, j) as usize)));
    }
  }
  for (let j = 0; j < m; j++) {
    let best = j;
    for (let i = j + 1; i < m; i++) {
      if (abs(load<f64>(at(block, m, i, j))) > abs(load<f64>(at(block, m, best, j)))) best = i;
    }
    store<i32>(at(block, m, j, m + 1), best);
    for (let l = 0; l < m; l++) exchange(at(block, m, j, l), at(block, m, best, l));
    if (load<f64>(at(block, m, j, j)) == 0) {
      store<f64>(at(block, m, j, j), 1e-13);
      replaced++;
    }
    for (let i = j + 1; i < m; i++) {
      const ratio = load<f64>(at(block, m, i, j)) / load<f64>(at(block, m, j, j));
      store<f64>(at(block, m, i, j), ratio);
      for (let l = j + 1; l < m; l++) {
        store<f64>(at(block, m, i, l), load<f64>(at(block, m, i, l)) - ratio * load<f64>(at(block, m, j, l)));
      }
    }
  }
  return replaced;
}

/** v ← Rₑ⁻¹ v. */
export function solvePreconditioned(m: i32, block: usize, v: usize): void {
  for (let i = 0; i < m; i++) store<f64>(v + address(i), load<f64>(v + address(i)) * load<f64>(at(block, m, i, m)));
  for (let i = 0; i < m; i++) exchange(v + address(i), v + address(load<i32>(at(block, m, i, m + 1))));
  for (let i = 0; i < m; i++) {
    let sum = load<f64>(v + address(i));
    for (let j = 0; j < i; j++) sum -= load<f64>(at(block, m, i, j)) * load<f64>(v + address(j));
    store<f64>(v + address(i), sum);
  }
  for (let i = m - 1; i >= 0; i--) {
    let sum = load<f64>(v + address(i));
    for (let j = i + 1; j < m; j++) sum -= load<f64>(at(block, m, i, j)) * load<f64>(v + address(j));
    store<f64>(v + address(i), sum / load<f64>(at(block, m, i, i)));
  }
}
