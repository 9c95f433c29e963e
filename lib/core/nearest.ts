/** Edits from one word to the other, with a swap of neighbours counted as one. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) row[j] = Math.min(row[j], older[j - 2] + 1);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length];
}

/** The known name that a mistyped or shortened one most likely meant. */
export function nearestName(name: string, known: Iterable<string>): string | undefined {
  const typed = name.toLowerCase().slice(0, 64);
  let nearest: string | undefined, least = Infinity;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    const distance = typed.length >= 3 && lower.startsWith(typed) && lower !== typed ? 0.5 : editDistance(typed, lower);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}
