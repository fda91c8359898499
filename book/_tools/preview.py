"""Build single chapters and photograph them, to proof-read without building the whole book.

Usage: python book/_tools/preview.py NOTEBOOK [--dark] [--phone]

Writes _build/preview/NAME/page-01.png and so on, with the solutions unfolded, and for each
explorer a sheet of its extreme positions. Links to other chapters stay unresolved.
"""

import argparse
import base64
import io
import itertools
import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
SLICE = 1900  # pixels of page in one picture


def build(notebook: Path, folder: Path) -> Path:
    """Build a book of one chapter in `folder`, and return the chapter's page."""
    source = folder / "source"
    shutil.rmtree(folder, ignore_errors=True)
    for part in ("_ext", "_static"):
        shutil.copytree(ROOT / "book" / part, source / "book" / part)
    shutil.copy(ROOT / "_config.yml", source)
    shutil.copy(ROOT / "book/references.bib", source / "book")
    shutil.copy(notebook, source / f"chapter{notebook.suffix}")
    (source / "front.md").write_text("# Preview\n\n```{bibliography}\n```\n")
    (source / "_toc.yml").write_text(
        "format: jb-book\nroot: front\noptions: {numbered: 2}\nchapters: [{file: chapter}]"
    )
    command = [Path(sys.executable).with_name("jupyter-book"), "build", "-q", source]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return source / "_build/html/chapter.html"


def photograph(html: Path, folder: Path, dark: bool, phone: bool) -> None:
    width = 390 if phone else 900
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(
            viewport={"width": width, "height": 900},
            color_scheme="dark" if dark else "light",
        )
        page.goto(html.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate(
            "document.querySelectorAll('.solution').forEach(e => e.classList.remove('toggle-hidden'))"
        )
        page.wait_for_timeout(600)
        whole = Image.open(io.BytesIO(page.screenshot(full_page=True)))
        explorers = page.locator(
            ".explorer script[type='application/json']"
        ).all_text_contents()
    across = 5 if phone else 2
    slices = [
        whole.crop((0, top, width, top + SLICE))
        for top in range(0, whole.height, SLICE)
    ]
    for k in range(0, len(slices), across):
        sheet(slices[k : k + across], across).save(
            folder / f"page-{k // across + 1:02}.png"
        )
    for k, data in enumerate(map(json.loads, explorers), 1):
        sizes = [len(labels) for labels in data["labels"]]
        states = list(itertools.product(*map(range, sizes)))
        ends = [
            sorted({0, n // 3, 2 * n // 3, n - 1} if len(sizes) == 1 else {0, n - 1})
            for n in sizes
        ]
        frames = [
            data["frames"][states.index(state)].partition(",")[2]
            for state in itertools.product(*ends)
        ]
        sheet([Image.open(io.BytesIO(base64.b64decode(f))) for f in frames], 2).save(
            folder / f"explorer-{k}.png"
        )


def sheet(pictures: list[Image.Image], across: int) -> Image.Image:
    width, height = pictures[0].size
    out = Image.new(
        "RGB", (across * width, math.ceil(len(pictures) / across) * height), "white"
    )
    for k, picture in enumerate(pictures):
        out.paste(picture, (k % across * width, k // across * height))
    return out


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("notebook", type=Path)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--phone", action="store_true")
    args = parser.parse_args()
    target = ROOT / "_build/preview" / args.notebook.stem
    built = build(args.notebook, target)
    photograph(built, target, args.dark, args.phone)
    print(
        f"The page weighs {built.stat().st_size / 1e6:.1f} MB.",
        *sorted(target.glob("*.png")),
        sep="\n",
    )
