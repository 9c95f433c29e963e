// Drops the points that a reader could not see, so that figures stay small.

/** A point in pixels. */
export type Pixel = readonly [number, number];

/** Of each run of points in one pixel column, keeps the ends and the extremes. */
function envelope(points: readonly Pixel[]): Pixel[] {
  const kept: Pixel[] = [];
  for (let first = 0, next = 0; first < points.length; first = next) {
    let low = first, high = first;
    for (; next < points.length && Math.floor(points[next][0]) === Math.floor(points[first][0]); next++) {
      if (points[next][1] < points[low][1]) low = next;
      if (points[next][1] > points[high][1]) high = next;
    }
    for (const k of new Set([first, Math.min(low, high), Math.max(low, high), next - 1])) kept.push(points[k]);
  }
  return kept;
}

function distanceToSegment([x, y]: Pixel, [x0, y0]: Pixel, [x1, y1]: Pixel): number {
  const dx = x1 - x0, dy = y1 - y0;
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
}

/** A line that looks the same: its envelope, simplified to a fifth of a pixel (Douglas and Peucker, 1973). */
export function thinLine(line: readonly Pixel[]): Pixel[] {
  const points = envelope(line), last = points.length - 1, kept = new Set([0, last]), spans = [[0, last]];
  while (spans.length) {
    const [from, to] = spans.pop()!;
    let farthest = -1, largest = 0.2;
    for (let k = from + 1; k < to; k++) {
      const distance = distanceToSegment(points[k], points[from], points[to]);
      if (distance > largest) [farthest, largest] = [k, distance];
    }
    if (farthest < 0) continue;
    kept.add(farthest);
    spans.push([from, farthest], [farthest, to]);
  }
  return points.filter((_, k) => kept.has(k));
}

/** Thins a long path made only of absolute straight segments, as Plot's lines, areas and contours are. */
export function thinPath(d: string): string {
  if (d.length < 500 || /[^MLZ\d.,e-]/.test(d)) return d;
  return d.replace(/M([^MZ]+)/g, (_, list: string) => {
    const points = list.split("L").map((pair) => pair.split(",").map(Number) as [number, number]);
    return `M${thinLine(points).join("L")}`;
  });
}

const MOST_POINTS = 2500;

/** One point from each square of a grid, which is as fine as the limit on points allows. Outliers always survive. */
export function thinPoints(points: readonly Pixel[]): readonly Pixel[] {
  for (let size = 1;; size++) {
    const kept = new Map(
      points.map((point) => [Math.round(point[0] / size) * 1e5 + Math.round(point[1] / size), point]),
    );
    if (kept.size <= MOST_POINTS) return [...kept.values()];
  }
}
