/** The Newton matrix with the semidefinite rows eliminated: they add their Schur complement to H. */
export interface Complement {
  factor(): boolean;
  /** Changes to a more accurate factorisation, now and from here on. False if there is none to change to. */
  sharpen?(): boolean;
  /** Overwrites x, and the rows of y outside the semidefinite cones, with the solution. */
  solve(x: Float64Array, y: Float64Array): void;
  /** Once sharpened, solves the Newton equations with the semidefinite rows included. Until then, returns false. */
  solveWhole?(x: Float64Array, y: Float64Array): boolean;
}
