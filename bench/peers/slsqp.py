"""SciPy's SLSQP on functions that live in the parent process. Each message is one line of JSON."""
import json
import sys
import warnings

import numpy as np
from scipy.optimize import Bounds, minimize

warnings.simplefilter("ignore")


def send(message):
    print(json.dumps(message), flush=True)


def ask(points):
    """The objective and then the rows, for each point."""
    send({"points": np.nan_to_num(points).tolist()})
    return np.array(json.loads(input()), dtype=float)


def solve(start, lower, upper, rowLower, rowUpper, step):
    lower, upper, low, high = (np.array(v, dtype=float) for v in (lower, upper, rowLower, rowUpper))
    last = {}

    def once(compute):
        def cached(x):
            if last.get(compute, (None,))[0] != x.tobytes():
                last[compute] = (x.tobytes(), compute(np.clip(x, lower, upper)))
            return last[compute][1].copy()
        return cached

    @once
    def values(x):
        return ask([x])[0]

    @once
    def slopes(x):
        moves = np.diag(step * np.maximum(1, abs(x)))
        above, below = np.minimum(x + moves, upper), np.maximum(x - moves, lower)
        v, widths = ask(np.vstack([above, below])), np.diag(above - below)
        return (v[:len(x)] - v[len(x):]).T / np.where(widths > 0, widths, 1)

    def rows(kind, chosen, sign, bound):
        return {
            "type": kind,
            "fun": lambda x: sign * (values(x)[1:][chosen] - bound[chosen]),
            "jac": lambda x: sign * slopes(x)[1:][chosen],
        }

    sides = [("eq", low == high, 1, low), ("ineq", (low < high) & (low > -np.inf), 1, low),
             ("ineq", (low < high) & (high < np.inf), -1, high)]
    result = minimize(lambda x: values(x)[0], np.clip(start, lower, upper), method="SLSQP",
                      jac=lambda x: np.ascontiguousarray(slopes(x)[0]), bounds=Bounds(lower, upper),
                      constraints=[rows(*side) for side in sides if side[1].any()],
                      options={"maxiter": 500, "ftol": 1e-7})
    send({"x": np.nan_to_num(np.clip(result.x, lower, upper)).tolist(), "converged": bool(result.success)})


for line in sys.stdin:
    solve(**json.loads(line))
