// The sides of a stage form: side i is signs[i] times the value of constraint constraints[i].
import { address, get, getInt, madd, set } from "../memory";
import { largerLane, pair, put, within } from "./pairs";

/** The values of two sides' constraints. The list has a spare entry at its end. */
function gathered(constraints: i32, values: i32, p: usize): v128 {
  const at = ((constraints as usize) << 2) + (p >> 1), first = v128.load64_zero(address(values + load<i32>(at)));
  return v128.load64_lane(address(values + load<i32>(at, 4)), first, 1);
}

export function gather(n: i32, constraints: i32, signs: i32, values: i32, out: i32): void {
  const end = address(n);
  for (let p: usize = 0; p < end; p += 16) {
    put(out, p, end, f64x2.mul(pair(signs, p), gathered(constraints, values, p)));
  }
}

/** Adds u[i]·v[i] to the entry of each side's constraint. */
export function scatter(n: i32, constraints: i32, u: i32, v: i32, out: i32): void {
  for (let i = 0; i < n; i++) {
    const j = out + getInt(constraints + i);
    set(j, get(j) + get(u + i) * get(v + i));
  }
}

/** Each side's weight 1 / (compliance + ratio), times its sign. */
export function signedWeights(n: i32, signs: i32, compliance: i32, ratios: i32, out: i32): void {
  const end = address(n);
  for (let p: usize = 0; p < end; p += 16) {
    put(out, p, end, f64x2.div(pair(signs, p), f64x2.add(pair(compliance, p), pair(ratios, p))));
  }
}

/** y ← weight·(sign·value − y), from the signed weights. */
export function recoverMultipliers(n: i32, constraints: i32, signs: i32, weights: i32, values: i32, y: i32): void {
  const end = address(n);
  for (let p: usize = 0; p < end; p += 16) {
    const miss = f64x2.sub(gathered(constraints, values, p), f64x2.mul(pair(signs, p), pair(y, p)));
    put(y, p, end, f64x2.mul(pair(weights, p), miss));
  }
}

/** size²·give / max(curvature, size·y·perMultiplier). */
// deno-fmt-ignore
export function compliances(
  n: i32, sizes: i32, y: i32, give: f64, curvature: f64, perMultiplier: f64, out: i32,
): void {
  const end = address(n), gives = f64x2.splat(give), least = f64x2.splat(curvature), per = f64x2.splat(perMultiplier);
  for (let p: usize = 0; p < end; p += 16) {
    const size = pair(sizes, p), force = f64x2.pmax(least, f64x2.mul(f64x2.mul(size, pair(y, p)), per));
    put(out, p, end, f64x2.mul(f64x2.mul(size, size), f64x2.div(gives, force)));
  }
}

/** The largest |residual| / (floor·size + tau·|b|). NaN is passed over. */
export function largestRelative(n: i32, residual: i32, floor: f64, sizes: i32, tau: f64, b: i32): f64 {
  const end = address(n), floors = f64x2.splat(floor), taus = f64x2.splat(tau);
  let worst = f64x2.splat(0);
  for (let p: usize = 0; p < end; p += 16) {
    const scale = madd(floors, pair(sizes, p), f64x2.mul(taus, f64x2.abs(pair(b, p))));
    worst = f64x2.pmax(worst, within(p, end, f64x2.div(f64x2.abs(pair(residual, p)), scale)));
  }
  return largerLane(worst);
}
