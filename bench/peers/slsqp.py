"""SciPy's SLSQP on functions that the parent process evaluates. Time spent waiting for them is not counted.

Each problem arrives as six lines of numbers: maxiter and ftol, the start, and the bounds of the variables and of the
rows. A line "at x..." is answered by f, c, the gradient and the dense Jacobian. A line "end solved seconds x..." ends
the problem.
"""
import sys
import time
import warnings

import numpy as np
from scipy.optimize import Bounds, minimize

warnings.simplefilter("ignore")


def read():
    line = sys.stdin.readline()
    if not line:
        sys.exit()
    return np.array(line.split(), dtype=float)


def solve(limits, start, lower, upper, row_lower, row_upper):
    n, m = len(start), len(row_lower)
    last, parts, waited = None, None, 0.0

    def at(x):
        nonlocal last, parts, waited
        if x.tobytes() != last:
            began = time.perf_counter()
            print("at", *x.tolist(), flush=True)
            last, (f, c, g, J) = x.tobytes(), np.split(read(), [1, 1 + m, 1 + m + n])
            parts = f[0], c, g, J.reshape(m, n)
            waited += time.perf_counter() - began
        return parts

    def rows(kind, chosen, sign, bound):
        fun = lambda x: sign * (at(x)[1] - bound)[chosen]
        return [{"type": kind, "fun": fun, "jac": lambda x: sign * at(x)[3][chosen]}] if chosen.any() else []

    equal = row_lower == row_upper
    constraints = (
        rows("eq", equal, 1, row_lower)
        + rows("ineq", ~equal & np.isfinite(row_lower), 1, row_lower)
        + rows("ineq", ~equal & np.isfinite(row_upper), -1, row_upper)
    )
    began = time.perf_counter()
    result = minimize(
        lambda x: at(x)[0], start, jac=lambda x: at(x)[2].copy(), method="SLSQP", bounds=Bounds(lower, upper),
        constraints=constraints, options={"maxiter": int(limits[0]), "ftol": limits[1]},
    )
    print("end", int(result.success), time.perf_counter() - began - waited, *result.x.tolist(), flush=True)


while True:
    solve(*[read() for _ in range(6)])
