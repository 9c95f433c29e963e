"""The Python end of python.ts: reads one job and its inputs, then takes a timed sample for each line it is sent."""
import ast
import json
import os
import sys
import textwrap
import time

requests = sys.stdin.buffer
replies = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)  # What a solver prints, from C too, must not mix with the replies.


def read_array(length, dtype):
    import numpy

    array = numpy.empty(length, dtype)
    if requests.readinto(memoryview(array).cast("B")) != array.nbytes:
        raise EOFError("the inputs were cut off")
    return array


def read_input(item):
    kind = item["kind"]
    if kind == "plain":
        return item["value"]
    if kind == "float":
        return float(item["value"])
    if kind == "array":
        return read_array(item["length"], item["dtype"])
    if kind == "complex":
        return read_input(item["re"]) + 1j * read_input(item["im"])
    if kind == "dense":
        return read_input(item["data"]).reshape(item["shape"], order="F")
    import scipy.sparse

    return scipy.sparse.csc_matrix(tuple(map(read_input, item["parts"])), shape=item["shape"])


def compile_work(source):
    """A closing expression is kept in `answer`."""
    tree = ast.parse(textwrap.dedent(source).strip())
    if tree.body and isinstance(tree.body[-1], ast.Expr):
        tree.body[-1] = ast.Assign([ast.Name("answer", ast.Store())], tree.body[-1].value)
    return compile(ast.fix_missing_locations(tree), "<work>", "exec")


job = json.loads(requests.readline())
scope = {name: read_input(item) for name, item in job["inputs"]}
exec(compile(textwrap.dedent(job["setup"]).strip(), "<setup>", "exec"), scope)
work = compile_work(job["work"])
while requests.readline():
    started = time.perf_counter()
    for _ in range(job["repeats"]):
        exec(work, scope)
    seconds = (time.perf_counter() - started) / job["repeats"]
    answer = float(eval(job["answer"].strip(), scope))
    print(seconds, json.dumps(answer), file=replies, flush=True)
