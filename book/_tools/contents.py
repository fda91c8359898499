"""The book's table of contents, for the other tools."""

from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]


def pages() -> list[str]:
    """Return every page in order, as a path without its suffix."""
    toc = yaml.safe_load((ROOT / "_toc.yml").read_text())
    return [
        toc["root"],
        *(chapter["file"] for part in toc["parts"] for chapter in part["chapters"]),
    ]


def chapters() -> list[Path]:
    """Return the notebooks in order."""
    return [path for page in pages() if (path := ROOT / f"{page}.ipynb").exists()]
