import { assertEquals, assertFalse, assertMatch, assertThrows } from "@std/assert";
import { jsdocExamples, markdownExamples } from "../../tools/examples/extract.ts";
import { runScript, toolTest, writeFiles } from "./support.ts";

const block = (code: string, info = "ts"): string => `\`\`\`${info}\n${code}\n\`\`\`\n`;

Deno.test("examples are found in Markdown and JSDoc, with their lines", () => {
  const page = `\`\`\`\`md\n${block("quoted")}\`\`\`\`\n- item\n  \`\`\`TS\n  if (a)\n    b;\n  \`\`\`\n${
    block("c", "ts ignore")
  }`;
  for (const text of [page, `\uFEFF${page.replaceAll("\n", "\r\n")}`]) {
    assertEquals(markdownExamples(text, "a.md"), [
      { line: 8, code: "if (a)\n  b;", ignored: false },
      { line: 12, code: "c", ignored: true },
    ]);
  }
  const source =
    '/** One line. */\nconst fence = "```ts";\n  /**\n   * ```ts\n   * a\n   *\n   *   * b\n   * ```\n   */';
  assertEquals(jsdocExamples(source, "a.ts"), [{ line: 5, code: "a\n\n  * b", ignored: false }]);
  assertThrows(() => markdownExamples("\n```ts\n1", "a.md"), SyntaxError, "a.md:2 opens a code block");
});

toolTest("every failing example is named by its file and line", async (root) => {
  writeFiles(root, {
    "README.md": block("Deno.exit(0);") + block('import { assertEquals } from "@std/assert";\nassertEquals(1, 2);'),
    "docs/stray.md": block('Promise.reject(new Error("stray"));'),
    "lib/good.ts": `/**\n${
      block('import { one } from "./good.ts";\nDeno.writeTextFileSync("x", `${one}`);')
    }*/\nexport const one = 1;`,
  });
  const { code, text } = await runScript("tools/doc_examples.ts", ["--root", root, "--no-check"]);
  assertEquals(code, 1);
  assertMatch(text, /4 examples[^]*README.md:2: The process ended[^]*README.md:6:1[^]*stray.md:2: [^]*Error: stray/);
  assertFalse(text.includes("good.ts"));
});

toolTest("an example that runs but has a type error fails", async (root) => {
  writeFiles(root, { "README.md": block('const n: number = "1";') });
  const { code, text } = await runScript("tools/doc_examples.ts", ["--root", root]);
  assertEquals(code, 1);
  assertMatch(text, /TS2322[^]*README.md:2:7/);
});
