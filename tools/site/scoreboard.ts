import { escapeHtml } from "../../lib/core/display.ts";
import { formatNumber } from "../../lib/core/format.ts";
import type { JudgedClaim } from "../../lib/plot/claims.ts";
import { isLost } from "../notebook/faults.ts";

function claimRow(row: JudgedClaim): string {
  const text = (value: unknown): string =>
    escapeHtml(typeof value === "number" ? formatNumber(value, 8) : String(value));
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
export function claimsTable(groups: readonly { heading: string; rows: readonly JudgedClaim[] }[]): string {
  const bodies = groups.map(({ heading, rows }) =>
    `<tbody><tr><th colspan="4">${heading}</th></tr>${rows.map(claimRow).join("\n")}</tbody>`
  );
  const head = ["Claim", "Paper", "Computed", "Verdict"].map((name) => `<th>${name}</th>`).join("");
  return `<table class="claims"><thead><tr>${head}</tr></thead>${bodies.join("\n")}</table>`;
}
