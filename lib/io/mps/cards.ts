// Splits the lines of an MPS file into section headings and fields, by blanks or by column.
import { describe } from "../../core/format.ts";
import type { Lines } from "../text.ts";

/** The sections that describe more than a quadratic program, with what they hold. */
const UNSUPPORTED: Record<string, string> = {
  QCMATRIX: "quadratic constraints",
  CSECTION: "cones",
  SOS: "special ordered sets",
  SETS: "special ordered sets",
  INDICATORS: "indicator constraints",
  GENCONS: "general constraints",
  PWLOBJ: "a piecewise linear objective",
  LAZYCONS: "lazy constraints",
  USERCUTS: "cuts",
};
const PREAMBLE = ["NAME", "OBJSENSE", "OBJSENS", "OBJNAME"] as const;
const BODY = ["ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "ENDATA"] as const;
const KEYWORDS = new Set<string>([...PREAMBLE, ...BODY, ...Object.keys(UNSUPPORTED)]);
const WITH_ARGUMENT = new Set<string>([...PREAMBLE, "QSECTION", "QCMATRIX", "CSECTION"]);

export type Section = typeof PREAMBLE[number] | typeof BODY[number];

/** One line. The fields of a heading are what follows its keyword. */
export interface Card {
  section: Section;
  heading: boolean;
  fields: string[];
}

/** The six fields of the fixed form begin in columns 2, 5, 15, 25, 40 and 50. */
const FIXED_LINE = /^ (.{2}) (.{8}) {2}(.{8}) {2}(.{12}) {3}(.{8}) {2}(.{12}) *$/;

function fixedFields(lines: Lines, line: string): string[] {
  // Punched cards kept columns 73 to 80 for a sequence number.
  const match = FIXED_LINE.exec(line.slice(0, 72).padEnd(61));
  if (!match) throw lines.error("its fields must keep to the columns of the fixed form, since names hold blanks");
  return match.slice(1).map((field) => field.trim()).filter((field) => field !== "");
}

/** Each line that is neither blank nor a comment. It stops at text that stands before any section or after ENDATA. */
export function* cardsOf(lines: Lines, fixed: boolean): Generator<Card> {
  let section: Section | undefined, inBody = false;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    const text = line.trim();
    if (text === "" || (inBody ? line : text)[0] === "*") continue;
    const words = lines.split(text, /\s+/), keyword = words[0].toUpperCase(), flush = line[0] === text[0];
    // "RHS" is also the usual name of a set, and not everybody indents data, so a heading must look like one.
    const takesArgument = WITH_ARGUMENT.has(keyword) &&
      (!inBody || (flush && (words.length < 3 || keyword[0] === "C")));
    if (KEYWORDS.has(keyword) && (words.length === 1 || takesArgument)) {
      if (keyword in UNSUPPORTED) throw lines.error(`${UNSUPPORTED[keyword]} (section ${keyword}) cannot be read`);
      section = keyword as Section;
      inBody = (BODY as readonly string[]).includes(section);
      yield { section, heading: true, fields: words.slice(1) };
    } else if (!section || section === "ENDATA") return;
    else if (flush && words.length === 1 && !section.startsWith("OBJ") && lines.remaining > 0) {
      throw lines.error(`it has the unknown section ${describe(text)}`);
    } else yield { section, heading: false, fields: fixed && inBody ? fixedFields(lines, line) : words };
  }
}
