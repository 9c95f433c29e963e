import { stripTypeScriptTypes } from "node:module";
import { type ImportDeclaration, parse } from "npm:acorn@8.19.2";

/** The global function through which cells import. */
export const IMPORT = "__costateImport";

function withoutTypes(source: string): string {
  try {
    return stripTypeScriptTypes(source); // Keeps every position, so stacks point into the source.
  } catch {
    return stripTypeScriptTypes(source, { mode: "transform" }); // Enums and parameter properties.
  }
}

/** Always a declaration, so that a cell that ends in an import has no value. */
function dynamicImport({ source, specifiers, attributes }: ImportDeclaration, script: string): string {
  const options = attributes.map(({ start, end }) => script.slice(start, end)).join(", ");
  const module = `await ${IMPORT}(${source.raw}, { with: { ${options} } })`;
  const bindings = specifiers.map((specifier) => {
    if (specifier.type === "ImportNamespaceSpecifier") return `${specifier.local.name} = ${module}`;
    const imported = specifier.type === "ImportSpecifier" ? specifier.imported : undefined;
    const name = imported ? script.slice(imported.start, imported.end) : "default";
    return `{ ${name}: ${specifier.local.name} } = ${module}`;
  });
  return `const ${bindings.join(", ") || `{} = ${module}`};`;
}

/** A TypeScript cell as the script that Deno's kernel would give V8: no types, no exports, and dynamic imports. */
export function cellScript(text: string, line: number): string {
  let script = withoutTypes("\n".repeat(line - 1) + text);
  for (const node of parse(script, { ecmaVersion: "latest", sourceType: "module" }).body.toReversed()) {
    if (node.type === "ImportDeclaration") {
      const lineBreaks = script.slice(node.start, node.end).replace(/[^\n]/g, "");
      script = script.slice(0, node.start) + dynamicImport(node, script) + lineBreaks + script.slice(node.end);
    } else if (node.type === "ExportNamedDeclaration") {
      script = script.slice(0, node.start) + script.slice(node.declaration?.start ?? node.end);
    }
  }
  // The timer takes the cell out of the inspector's own call, inside which Deno.exit would make Deno panic.
  return `"use strict"; void await new Promise((resume) => setTimeout(resume)); ${script}`;
}
