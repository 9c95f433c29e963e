// The ten lines of text that open a .nl file of either form.
import { count } from "../../core/format.ts";
import { foreignError } from "../foreign.ts";
import type { InputFile } from "../input_file.ts";
import { MAX_PROBLEM_SIZE } from "../limits.ts";
import { decodeText, Lines } from "../text.ts";
import { BinaryTokens, nextContent, TextTokens, type Tokens } from "./tokens.ts";

const FORMAT = "an AMPL .nl file";

/** Far more than ten lines of counts and their comments take. */
const MAX_BINARY_HEADER = 2 ** 14;

export interface Header {
  variables: number;
  constraints: number;
  objectives: number;
  /** How many defined variables (named subexpressions) there are. They are numbered after the variables. */
  defined: number;
  /** How many entries the J segments and the G segments have in all. */
  entries: { J: number; G: number };
  integer: number[];
}

/**
 * Integers are not marked. They come last among the variables that are nonlinear in both objective and constraints,
 * in constraints only and in objectives only, and last of all.
 */
function integerIndices(file: InputFile, variables: number, nonlinear: number[], discrete: number[]): number[] {
  const [inConstraints, inObjectives, inBoth = 0] = nonlinear, [binary, whole, ...amounts] = discrete;
  const ends = [inBoth, inConstraints, Math.max(inConstraints, inObjectives), variables], indices: number[] = [];
  for (const [group, end] of ends.entries()) {
    const first = end - (group === 3 ? binary + whole : amounts[group] ?? 0);
    if (first < (ends[group - 1] ?? 0) || end > variables) {
      throw file.error(`its counts of nonlinear and integer variables do not fit its ${count(variables, "variable")}`);
    }
    for (let j = first; j < end; j++) indices.push(j);
  }
  return indices;
}

function readCounts(lines: Lines): { header: Header; arithmetic: number } {
  const { file } = lines;
  const counts = (least: number): number[] => {
    const line = nextContent(lines);
    if (line === undefined) throw file.error("it is cut off in its header");
    const numbers = lines.split(line, /\s+/).map((field) => lines.integer("a count in the header", field));
    if (numbers.length < least) throw lines.error(`the line must have ${least} counts: it has ${numbers.length}`);
    return numbers;
  };
  const refuse = (amount: number | undefined, what: string): void => {
    if (amount) throw lines.error(`${what} cannot be read: it has ${amount}`);
  };
  const [variables, constraints, objectives, , , logical] = counts(3);
  refuse(logical, "logical constraints");
  const [, , linearPairs = 0, nonlinearPairs = 0] = counts(2);
  refuse(linearPairs + nonlinearPairs, "complementarity constraints");
  counts(2); // Network constraints are read as any others.
  const nonlinear = counts(2), [, functions, arithmetic = 0] = counts(2);
  refuse(functions, "imported functions");
  const discrete = counts(2), [J, G] = counts(2);
  counts(2); // The lengths of the longest names.
  const defined = counts(3).reduce((sum, amount) => sum + amount);
  for (const [what, amount] of Object.entries({ variables, constraints, objectives, "defined variables": defined })) {
    if (amount > MAX_PROBLEM_SIZE) throw file.tooLarge(what, MAX_PROBLEM_SIZE, amount);
    if (amount > file.bytes.length) throw file.error(`it is cut off: it is too short for ${amount} ${what}`);
  }
  if (variables === 0) throw file.error("it has no variables");
  const integer = integerIndices(file, variables, nonlinear, discrete);
  return { header: { variables, constraints, objectives, defined, entries: { J, G }, integer }, arithmetic };
}

/** The header, and the tokens that follow it. */
export function openNl(file: InputFile): { header: Header; tokens: Tokens } {
  const start = String.fromCharCode(...file.bytes.subarray(0, MAX_BINARY_HEADER)), binary = /^b[\d\s]/.test(start);
  const lines = new Lines(file, binary ? start : decodeText(file, FORMAT));
  if (!(binary ? /^b/ : /^g(\d|\s|$)/).test(nextContent(lines) ?? "")) {
    throw foreignError(file, FORMAT, 'it does not begin with "g" or "b" (for a .mod file, run AMPL\'s "write gNAME;")');
  }
  const { header, arithmetic } = readCounts(lines);
  if (!binary) return { header, tokens: new TextTokens(lines) };
  if (arithmetic > 2) throw file.error(`its numbers are not IEEE doubles: they are of kind ${arithmetic}`);
  return { header, tokens: new BinaryTokens(file, start.length - lines.remaining, arithmetic !== 2) };
}
