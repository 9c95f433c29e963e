import { escapeHtml } from "../../lib/core/display.ts";
import { count } from "../../lib/core/format.ts";
import type { JudgedClaim } from "../../lib/plot/claims.ts";
import { page } from "./layout.ts";
import type { NotebookPage } from "./notebook_page.ts";
import { claimsTable } from "./scoreboard.ts";

/** `5 claims: 4 reproduced, 1 differs`. */
function tally(claims: readonly JudgedClaim[]): string {
  const groups = [...Map.groupBy(claims, ({ verdict }) => verdict)].sort(([, a], [, b]) => b.length - a.length);
  const parts = groups.map(([verdict, { length }]) =>
    `${length} ${verdict === "differs" && length > 1 ? "differ" : verdict}`
  );
  return claims.length ? escapeHtml(`${count(claims.length, "claim")}: ${parts.join(", ")}`) : "";
}

function link({ name }: NotebookPage, content: string): string {
  return `<a href="${encodeURIComponent(name)}.html">${content}</a>`;
}

function tile(notebook: NotebookPage): string {
  const [first] = notebook.images.keys();
  const image = first ? link(notebook, `<img src="figures/${encodeURIComponent(first)}" alt="Its first figure">`) : "";
  const failure = notebook.failed ? `<span class="verdict bad">failed</span> ` : "";
  return `<article>${image}<h2>${link(notebook, notebook.title)}</h2><p>${notebook.summary}</p>` +
    `<small>${failure}${tally(notebook.claims)}</small></article>`;
}

/** The front page: a tile for each notebook, the tour first, and the scoreboard of all claims. */
export function indexPage(pages: readonly NotebookPage[]): string {
  const ordered = pages.toSorted((a, b) => Number(b.name === "tour") - Number(a.name === "tour"));
  const groups = ordered.filter(({ claims }) => claims.length)
    .map((notebook) => ({ heading: link(notebook, notebook.title), rows: notebook.claims }));
  const total = tally(groups.flatMap(({ rows }) => rows));
  const scoreboard = groups.length ? `<h2 id="scoreboard">Scoreboard</h2><p>${total}.</p>${claimsTable(groups)}` : "";
  return page(
    "costate notebooks",
    `<main class="wide"><h1>costate notebooks</h1>
<p>Published methods in control and optimisation, rerun, with our numbers beside the papers'.
${total && `<a href="#scoreboard">${total}</a>.`}</p>
<div class="tiles">${ordered.map(tile).join("\n")}</div>
${scoreboard}</main>`,
  );
}
