"""Make a virtual environment with Python 3.12 or later, which Pystra needs.

Usage: python benchmarks/environment.py FOLDER [PYTHON]
"""

import os
import subprocess
import sys
from pathlib import Path


def is_recent(python):
    try:
        check = [python, "-c", "import sys; sys.exit(sys.version_info < (3, 12))"]
        return subprocess.run(check, capture_output=True).returncode == 0
    except OSError:
        return False


if __name__ == "__main__":
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    usual = [sys.executable, "python3.12", "python3.13", "python3.14", *sorted(pyenv.glob("versions/3.1*/bin/python"))]
    python = next(filter(is_recent, sys.argv[2:] or usual), None)
    if python is None:
        sys.exit("The peers need Python 3.12 or later: make bench PEER_PYTHON=/path/to/python3.12")
    subprocess.run([python, "-m", "venv", sys.argv[1]], check=True)
