/**
 * The bridge to mathjs.
 *
 * @module
 */
export { toMathjs } from "./to_mathjs.ts";
