"""Executes the notebook argv[1] with the kernel named "deno", up to its first error, and writes it to argv[2]."""
import os
import sys

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

notebook = nbformat.read(sys.argv[1], as_version=4)
nbformat.validate(notebook)
for cell in notebook.cells:
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None
resources = {"metadata": {"path": os.path.dirname(sys.argv[1])}}
try:
    NotebookClient(notebook, kernel_name="deno", timeout=600, resources=resources).execute()
except CellExecutionError:
    if not any(output.output_type == "error" for cell in notebook.cells for output in cell.get("outputs", [])):
        raise
nbformat.write(notebook, sys.argv[2])
