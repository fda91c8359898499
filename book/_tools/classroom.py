"""Write the classroom edition: the chapters as plain notebooks, without solutions and with them.

Usage: python book/_tools/classroom.py [FOLDER]   (default: classroom)

A notebook that has changed since it was written is never replaced; delete it to get a fresh one.
"""

import hashlib
import json
import re
import sys
from pathlib import Path

import nbformat
from contents import ROOT, chapters
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from plain_markdown import Index, figure_of

GATE = re.compile(r"^```\{solution-(start|end)\}.*\n(?::\w+:.*\n)*```$", re.M)


def convert(notebook, name: str, number: int, index: Index, solutions: bool):
    """Return the classroom version of one chapter."""
    cells, solving = [], False
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        if cell.cell_type == "markdown":
            # Splitting leaves text at the even places, and "start" or "end" between them.
            for k, part in enumerate(GATE.split(cell.source)):
                if k % 2:
                    solving = part == "start"
                    if solving:
                        cells.append(
                            new_markdown_cell("**Solution**")
                            if solutions
                            else new_code_cell("# Your answer")
                        )
                elif (solutions or not solving) and (text := index.convert(part, name)):
                    cells.append(
                        new_markdown_cell(
                            text if cells else text.replace("# ", f"# {number}. ", 1)
                        )
                    )
        elif "remove-cell" not in tags and (solutions or not solving):
            cells.append(new_code_cell(cell.source))
            if "hide-input" in tags:
                cells[-1].metadata["jupyter"] = {"source_hidden": True}
            if figure := figure_of(cell):
                title = index.titles.get(figure.get("name"), "Figure")
                cells.append(
                    new_markdown_cell(
                        f"**{title}.** {index.convert(figure['caption'], name)}"
                    )
                )
    if works := index.references(
        "\n".join(c.source for c in notebook.cells if c.cell_type == "markdown")
    ):
        cells.append(new_markdown_cell("## References\n\n" + "\n".join(works)))
    for k, cell in enumerate(cells):
        cell.id = f"cell-{k}"  # random ids would make every edition look changed
    return new_notebook(cells=cells, metadata=notebook.metadata)


def edition() -> dict[str, str]:
    """Return the text of every file of the edition, by its path in it."""
    books = {
        f"{k:02}-{path.stem.replace('_', '-')}.ipynb": nbformat.read(path, 4)
        for k, path in enumerate(chapters(), 1)
    }
    index = Index(books)
    return {
        f"{reader}/{name}": nbformat.writes(
            convert(notebook, name, number, index, reader == "teacher")
        )
        + "\n"
        for reader in ("student", "teacher")
        for number, (name, notebook) in enumerate(books.items(), 1)
    }


def write(folder: Path, files: dict[str, str]) -> list[str]:
    """Write the files, and return those left alone because someone has changed them."""
    ledger = folder / ".written.json"
    try:
        written = dict(json.loads(ledger.read_text()))
    except (
        OSError,
        ValueError,
        TypeError,
    ):  # with no record, whatever differs counts as edited
        written = {}
    kept = []
    for name, text in files.items():
        path, fresh = folder / name, text.encode()
        if path.exists() and digest(path.read_bytes()) not in (
            written.get(name),
            digest(fresh),
        ):
            kept.append(name)
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(fresh)
        written[name] = digest(fresh)
    ledger.write_text(json.dumps(written, indent=1))
    return kept


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def main(folder: Path) -> None:
    files = edition()
    kept = write(folder, files)
    print(f"Wrote {len(files) - len(kept)} notebooks to {folder}.")
    for name in kept:
        print(f"Kept your version of {name}; delete it to get a fresh one.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "classroom")
