// Reorders a real Schur form in windows, so that most of the work is matrix products (Kressner, 2006).
import { copyBlock } from "../blas/block";
import { get, getInt, setInt } from "../memory";
import { blockAbove, moveBlockUp } from "./swap";
import { closeWindow, setIdentity } from "./transform";

const WINDOW = 64;

/** Moves the chosen rows to the top and returns their number, or −1 if a swap is refused. */
function gather(n: i32, t: i32, q: i32, chosen: i32, work: i32): i32 {
  let count = 0;
  for (let k = 0; k < n;) {
    const order = k + 1 < n && get(t + k + 1 + k * n) != 0 ? 2 : 1;
    if (getInt(chosen + k)) {
      if (!moveBlockUp(n, t, q, k, order, count, work)) return -1;
      count += order;
    }
    k += order;
  }
  for (let k = 0; k < n; k++) setInt(chosen + k, k < count ? 1 : 0);
  return count;
}

/** Moves the rows marked in `chosen` to the top, and says whether every swap was stable. */
export function reorder(n: i32, t: i32, q: i32, chosen: i32, work: i32): bool {
  if (n <= 2 * WINDOW) return gather(n, t, q, chosen, work) >= 0;
  for (let placed = 0;;) {
    while (placed < n && getInt(chosen + placed)) placed++;
    let end = placed;
    for (let k = placed, batch = 0; k < n && batch < WINDOW / 2; k++) {
      if (!getInt(chosen + k)) continue;
      batch++;
      end = k + 1;
    }
    if (end == placed) break;
    if (end < n && blockAbove(n, t, end + 1) == 2) end++;
    for (let top = end; top > placed;) {
      top = max(placed, end - WINDOW);
      if (blockAbove(n, t, top + 1) == 2) top--;
      const size = end - top, w = work, u = w + size * size, rest = u + size * size;
      copyBlock(size, size, t + top + top * n, n, w, size);
      setIdentity(size, u);
      const count = gather(size, w, u, chosen + top, rest);
      if (count < 0) return false;
      closeWindow(n, t, q, 0, top, size, w, u, rest);
      end = top + count;
    }
  }
  return true;
}
