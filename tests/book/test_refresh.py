"""The whole chain of checks, run for real on a copy of a chapter."""

import subprocess
import sys
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]


def run(*args):
    return subprocess.run([sys.executable, *map(str, args)], capture_output=True, text=True)


def test_a_wrong_formula_fails_the_notebook_even_after_a_refresh(tmp_path):
    notebook = nbformat.read(ROOT / "book/correlated/series.ipynb", 4)
    right, wrong = "corr = alpha @ alpha.T", "corr = (alpha @ alpha.T) ** 2"
    last = next(i for i, cell in enumerate(notebook.cells) if '"TC2004-ex5"' in cell.source)
    notebook.cells = [cell for cell in notebook.cells[: last + 1] if "_explorer()" not in cell.source]
    (cell,) = [cell for cell in notebook.cells if right in cell.source]
    cell.source = cell.source.replace(right, wrong)
    path = tmp_path / "faulty.ipynb"
    nbformat.write(notebook, path)

    refresh = run(ROOT / "book/_tools/refresh.py", path)
    assert refresh.returncode == 1 and "0.98 is printed" in refresh.stderr
    assert nbformat.read(path, 4) == notebook

    # Even with the faulty outputs stored by other means, error included, nbval rejects it.
    from nbclient import NotebookClient

    NotebookClient(notebook, allow_errors=True).execute()
    nbformat.write(notebook, path)
    nbval = run("-m", "pytest", "--nbval", "--nbval-current-env", "-p", "no:cacheprovider", path)
    assert nbval.returncode == 1 and "Mismatch" in nbval.stdout and "1 failed" in nbval.stdout
