import { column } from "../../linalg/dense/blocks.ts";
import { Matrix } from "../../linalg/dense/matrix.ts";
import { congruence } from "../semidefinite/congruence.ts";
import type { Block } from "./problem.ts";

/**
 * A map ℒ whose range is the null space of 𝒦*, with the two solves that go with it. That is all it takes to remove
 * P and most of Z from the Newton equations (Vandenberghe et al., 2005, section 5.1).
 */
export interface NullSpace {
  /** The length of u: nm + m(m + 1)/2. */
  readonly dimension: number;
  /** ℒ(u). */
  span(u: Float64Array): Matrix;
  /** ℒ*(S). */
  adjoint(S: Matrix): Float64Array;
  /** The matrix H of u ↦ ℒ*(W·ℒ(u)·W). */
  gram(W: Matrix): Matrix;
  /** Some Z with 𝒦*(Z) = R. */
  particular(R: Matrix): Matrix;
  /** The P with 𝒦(P) = S, given that ℒ*(S) = 0. */
  preimage(S: Matrix): Matrix;
}

/** Coordinates in which a constraint has another pair: Tᵀ·𝒦(P)·T is that pair's 𝒦 of VᵀPV. */
export interface Frame {
  T: Matrix;
  inverseV: Matrix;
}

/** The null space in the caller's coordinates, from that in a frame. */
export function throughFrame(space: NullSpace, { T, inverseV }: Frame): NullSpace {
  return {
    dimension: space.dimension,
    span: (u) => congruence(T, space.span(u), true),
    adjoint: (S) => space.adjoint(congruence(T, S)),
    gram: (W) => space.gram(congruence(T, W)),
    particular: (R) => congruence(T, space.particular(congruence(inverseV, R, true)), true),
    preimage: (S) => congruence(inverseV, space.preimage(congruence(T, S))),
  };
}

/** The matrix G of (46), whose column j is ℒ*(Mⱼ). */
export function coupling(space: NullSpace, { M }: Block): Matrix {
  const G = new Matrix(space.dimension, M.length);
  M.forEach((Mj, j) => Mj && column(G, j).set(space.adjoint(Mj.toDense())));
  return G;
}

/** The places (i, j) on and below the diagonal whose indices run from `start` up to `end`, column by column. */
export function lowerPlaces(start: number, end: number): [number, number][] {
  const places: [number, number][] = [];
  for (let j = start; j < end; j++) for (let i = j; i < end; i++) places.push([i, j]);
  return places;
}
