/** A fenced TypeScript block. */
export interface Example {
  /** Where its code starts in the file, counted from 1. */
  line: number;
  code: string;
  /** Whether its fence says `ignore`, as in `deno test --doc`. */
  ignored: boolean;
}

const LANGUAGES = ["ts", "typescript"];

/** The examples in Markdown. */
export function markdownExamples(text: string, file: string): Example[] {
  const lines = text.replace(/^\uFEFF/, "").split(/\r\n?|\n/), examples: Example[] = [];
  for (let k = 0; k < lines.length; k++) {
    const opening = /^([\s>]*)(`{3,}(?!.*`)|~{3,})\s*(.*)$/.exec(lines[k]);
    if (!opening) continue;
    const [, indent, fence, info] = opening, [language, ...flags] = info.toLowerCase().split(/[\s,]+/);
    const closing = new RegExp(`^[\\s>]*${fence}+\\s*$`), start = k + 1;
    k = lines.findIndex((line, at) => at >= start && closing.test(line));
    if (k < 0) throw new SyntaxError(`${file}:${start} opens a code block that is never closed`);
    if (!LANGUAGES.includes(language)) continue;
    const margin = new RegExp(`^[\\s>]{0,${indent.length}}`);
    const code = lines.slice(start, k).map((line) => line.replace(margin, "")).join("\n");
    examples.push({ line: start + 1, code, ignored: flags.includes("ignore") });
  }
  return examples;
}

/** The examples in a module's JSDoc comments. */
export function jsdocExamples(source: string, file: string): Example[] {
  let inComment = false;
  // Code is blanked, so the lines keep their numbers.
  const prose = source.replace(/^\uFEFF/, "").split(/\r\n?|\n/).map((line) => {
    inComment ||= /^\s*\/\*\*/.test(line);
    const text = inComment ? line.replace(/\*\/.*/, "").replace(/^\s*(\/\*\*|\*) ?/, "") : "";
    if (line.includes("*/")) inComment = false;
    return text.replace(/^@example\s+(?=```)/, "");
  });
  return markdownExamples(prose.join("\n"), file);
}
