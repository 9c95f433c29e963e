// A stage is a record of integers. Matrices are given by byte addresses, and their rows follow w = (x, u).
// Every column is padded to an even length, so that products may run one row past the end.

export const STAGE_BYTES: usize = 48;

/** The byte address of the record of stage k, in a table that starts at the given integer. */
export function stageAt(table: i32, k: i32): usize {
  return ((table as usize) << 2) + (k as usize) * STAGE_BYTES;
}

export function states(stage: usize): i32 {
  return load<i32>(stage);
}

export function inputs(stage: usize): i32 {
  return load<i32>(stage, 4);
}

export function rows(stage: usize): i32 {
  return load<i32>(stage, 8);
}

/** Bytes from one column to the next, in all matrices of the stage. */
export function stride(stage: usize): usize {
  return load<u32>(stage, 12);
}

/** [A B]ᵀ. */
export function dynamics(stage: usize): usize {
  return load<u32>(stage, 16);
}

/** [Q S; Sᵀ R]. */
export function hessian(stage: usize): usize {
  return load<u32>(stage, 20);
}

/** [C D]ᵀ. */
export function rowMatrix(stage: usize): usize {
  return load<u32>(stage, 24);
}

/** [P X; · U], where Rₑ = U Uᵀ and U holds the reciprocals of its diagonal. With an LU block it is [P X; · Rₑ]. */
export function factors(stage: usize): usize {
  return load<u32>(stage, 28);
}

/** The LU factors of the preconditioned Rₑ, its row scales and its pivots; 0 when Rₑ is factored by Cholesky. */
export function luBlock(stage: usize): usize {
  return load<u32>(stage, 32);
}

/** Bytes before this stage in a vector of all variables. */
export function variableOffset(stage: usize): usize {
  return load<u32>(stage, 36);
}

/** The same in a vector of all states. */
export function stateOffset(stage: usize): usize {
  return load<u32>(stage, 40);
}

/** The same in a vector of all rows. */
export function rowOffset(stage: usize): usize {
  return load<u32>(stage, 44);
}
