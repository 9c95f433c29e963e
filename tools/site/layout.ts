import { escapeHtml } from "../../lib/core/display.ts";
import { type ClaimRow, isLost } from "../notebook/faults.ts";

/** A whole page around `body`, which is HTML. */
export function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="script-src 'none'">
<title>${escapeHtml(title)}</title>
<link rel="stylesheet" href="katex/katex.min.css">
<link rel="stylesheet" href="style.css">
</head>
<body>
${body}
</body>
</html>
`;
}

function claimRow(row: ClaimRow): string {
  const text = (value: unknown): string => escapeHtml(String(value ?? ""));
  const tone = isLost(row)
    ? "bad"
    : row.verdict === "reproduced"
    ? "good"
    : row.verdict === "differs"
    ? "warn"
    : "fair";
  const notes = [isLost(row) && `Expected: ${row.expected}.`, row.timing && "Timing: reported only.", row.reason];
  return `<tr><td>${text(row.claim)}</td><td data-label="Paper">${text(row.paper)}</td>` +
    `<td data-label="Computed">${text(row.computed)}</td><td><span class="verdict ${tone}">${
      text(row.verdict)
    }</span>` +
    `${notes.filter(Boolean).map((note) => `<small>${text(note)}</small>`).join("")}</td></tr>`;
}

/** Claims as one table. A group's heading is HTML. */
export function claimsTable(groups: readonly { heading?: string; rows: readonly ClaimRow[] }[]): string {
  const bodies = groups.map(({ heading, rows }) =>
    `<tbody>${heading ? `<tr><th colspan="4">${heading}</th></tr>` : ""}${rows.map(claimRow).join("\n")}</tbody>`
  );
  const head = ["Claim", "Paper", "Computed", "Verdict"].map((name) => `<th>${name}</th>`).join("");
  return `<table class="claims"><thead><tr>${head}</tr></thead>${bodies.join("\n")}</table>`;
}
