"""Run notebooks again and store their text outputs, which nbval then compares.

Usage: python book/_tools/refresh.py [NOTEBOOK ...]   (default: every chapter)

Pictures are left out: the book build draws them anew. A notebook that raises is not changed.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

BOOK = Path(__file__).resolve().parents[1]
UNSTABLE = ("image/png", "application/vnd.jupyter.widget-view+json")


def refresh(path: Path) -> str:
    """Rewrite one notebook; return the error that prevented it, if any."""
    notebook = nbformat.read(path, 4)
    resources = {"metadata": {"path": path.parent}}
    try:
        NotebookClient(
            notebook,
            kernel_name="python3",
            record_timing=False,
            coalesce_streams=True,
            resources=resources,
        ).execute()
    except CellExecutionError as error:
        return f"{path}: {error}"
    notebook.metadata = {
        "kernelspec": {
            "name": "python3",
            "display_name": "Python 3",
            "language": "python",
        },
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.execution_count = 1  # never None, or nbval would not compare the cell
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = 1
                if "data" in output:
                    output.metadata = {}
                    output.data = {
                        mime: data
                        for mime, data in output.data.items()
                        if mime not in UNSTABLE
                    }
    nbformat.write(notebook, path)
    return ""


if __name__ == "__main__":
    os.environ.pop("SYSREL_STATIC", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    paths = [Path(name) for name in sys.argv[1:]] or sorted(BOOK.glob("[!_.]*/*.ipynb"))
    with ProcessPoolExecutor(2) as pool:
        sys.exit("\n".join(filter(None, pool.map(refresh, paths))) or None)
