"""Executes the notebook argv[1] with the kernel named "deno", up to its first error, and writes it to argv[2]."""
import os
import queue
import sys

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError


async def collect_late_output(cell, cell_index, **_):
    """Deno's kernel now and then sends a cell's output just after it reports idle, where nbclient would drop it."""
    try:
        while True:
            message = await client.kc.iopub_channel.get_msg(timeout=0.1 if cell.outputs else 0.3)
            if message["msg_type"] != "status":
                client.process_message(message, cell, cell_index)
    except queue.Empty:
        pass


notebook = nbformat.read(sys.argv[1], as_version=4)
nbformat.validate(notebook)
for cell in notebook.cells:
    if cell.cell_type == "code":
        cell.outputs, cell.execution_count = [], None
resources = {"metadata": {"path": os.path.dirname(sys.argv[1])}}
client = NotebookClient(
    notebook, kernel_name="deno", timeout=600, resources=resources, on_cell_executed=collect_late_output
)
try:
    client.execute()
except CellExecutionError:
    if not any(output.output_type == "error" for cell in notebook.cells for output in cell.get("outputs", [])):
        raise
nbformat.write(notebook, sys.argv[2])
