// @ts-nocheck: untyped test code, which a plain `deno test` would refuse to run.
import { assertEquals } from "@std/assert";
import { existsSync, globSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const ignore = (await Deno.permissions.query({ name: "read", path: ROOT })).state !== "granted";
const prose = (page) => Deno.readTextFileSync(join(ROOT, page)).replace(/^```[^]*?^```/gm, "");

function anchors(page) {
  const headings = [...prose(page).matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, text]) => text.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-"));
}

Deno.test("every link between the pages leads somewhere (needs --allow-read)", { ignore }, () => {
  const broken = globSync(["README.md", "docs/*.md"], { cwd: ROOT }).flatMap((page) =>
    [...prose(page).replace(/`[^`\n]*`/g, "").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(ROOT, target)) || anchor && !anchors(target).includes(anchor);
      })
      .map(([link]) => `${page}: ${link}`)
  );
  assertEquals(broken, []);
});

Deno.test("the README lists every page and every notebook (needs --allow-read)", { ignore }, () => {
  const readme = prose("README.md"), files = globSync(["docs/*.md", "notebooks/*.ipynb"], { cwd: ROOT });
  assertEquals(files.filter((file) => !readme.includes(`/${basename(file)})`)), []);
});
