"""Start JupyterLab on the classroom edition, or Voilà on the gallery of explorers.

Usage: python book/_tools/serve.py {class,widgets} [OPTIONS FOR THE SERVER]

Both listen on this machine only and ask for the token in the address they print.
The variable SYSREL_CLASSROOM names another folder for the edition.
"""

import os
import sys
from pathlib import Path

import classroom
import nbformat
from contents import ROOT


def lab_arguments() -> list[str]:
    folder = Path(os.environ.get("SYSREL_CLASSROOM", ROOT / "classroom"))
    classroom.main(folder)
    as_root = (
        ["--allow-root"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    )  # usual in a container
    return [
        "jupyterlab",
        "--ServerApp.ip=127.0.0.1",
        f"--ServerApp.root_dir={folder}",
        *as_root,
    ]


def gallery_arguments() -> list[str]:
    # Voilà serves the notebook's folder, so it gets an empty one.
    path = ROOT / "_build/gallery/Explorers.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    cell = nbformat.v4.new_code_cell("from sysrel.teaching import gallery\n\ngallery()")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}), path
    )
    return ["voila", str(path), "--Voila.ip=127.0.0.1", "--Voila.auto_token=True"]


if __name__ == "__main__":
    servers = {"class": lab_arguments, "widgets": gallery_arguments}
    if len(sys.argv) < 2 or sys.argv[1] not in servers:
        sys.exit(__doc__)
    os.environ.pop("SYSREL_STATIC", None)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    arguments = servers[sys.argv[1]]()
    sys.stdout.flush()
    os.execv(sys.executable, [sys.executable, "-m", *arguments, *sys.argv[2:]])
