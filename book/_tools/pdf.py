"""Print the built book to one PDF, with its solutions unfolded and its explorers at their defaults.

Usage: python book/_tools/pdf.py [OUTPUT]   (default: _build/sysrel.pdf; build the book first)

Needs Chromium or Chrome: on the path, or named by the variable CHROMIUM.
"""

import os
import posixpath
import shutil
import sys
from pathlib import Path

from bs4 import BeautifulSoup
from contents import ROOT, pages
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

HTML = ROOT / "_build/html"
STYLE = """
html, body { background: white; } body { display: block; font-size: 10.5pt; } html { font-size: 13.5px; }
.bd-content, .bd-article { display: block !important; } .page { break-before: page; }
.title-page { text-align: center; padding-top: 8cm; }
.contents p { margin: 0 0 0.6em !important; }
.contents a { display: flex; justify-content: space-between; color: black; text-decoration: none; }
.headerlink, .explorer input, .toctree-wrapper, .tag_hide-input details, script { display: none !important; }
figure, .explorer, .sysrel, .exercise, tr, div.math { break-inside: avoid; } h1, h2, h3, .sysrel-title { break-after: avoid; }
.sysrel, div.math mjx-container, .pst-scrollable-table-container { overflow: visible !important; }
pre { white-space: pre-wrap !important; } .bd-content .cell_output img { width: 560px; }
.bd-content div.cell_output .sysrel table { font-size: 0.8rem; } .admonition { box-shadow: none !important; }
"""


def find_browser() -> str:
    names = (
        os.environ.get("CHROMIUM", "chromium"),
        "chromium-browser",
        "google-chrome",
        "chrome",
    )
    return next(filter(None, map(shutil.which, names)), "") or sys.exit(
        "Install Chromium, or set CHROMIUM to its path."
    )


def anchor(page: str, target: str = "") -> str:
    return f"{page.replace('/', '-')}--{target}"


def article(page: str):
    """Return a page's content, with its links and ids made to work inside one long document."""
    content = BeautifulSoup(
        (HTML / f"{page}.html").read_text(encoding="utf-8"), "html.parser"
    ).select_one("article")
    folder = posixpath.dirname(page)
    for script in content.select("script"):
        script.decompose()
    for element in content.select(".dropdown, .toggle"):
        element["class"] = [
            name for name in element["class"] if name not in ("dropdown", "toggle")
        ]
    for element in content.select("[id]"):
        element["id"] = anchor(page, element["id"])
    for image in content.select("img:not([src^='data:'])"):
        image["src"] = (HTML / folder / image["src"]).resolve().as_uri()
    for link in content.select("a[href]:not([href^='http'])"):
        file, _, target = link["href"].partition("#")
        link["href"] = "#" + anchor(
            posixpath.normpath(f"{folder}/{file}").removesuffix(".html")
            if file
            else page,
            target,
        )
    content["class"], content["id"] = ["bd-article", "page"], anchor(page)
    return content


def whole_book() -> str:
    """Return one page that holds them all, in the style sheets and with the MathJax of a chapter."""
    articles = [article(page) for page in pages()]
    chapter = HTML / f"{pages()[1]}.html"
    head = BeautifulSoup(chapter.read_text(encoding="utf-8"), "html.parser").head
    for element in head.select("script, link"):
        key = "src" if element.name == "script" else "href"
        if element.name == "script" and "mathjax" not in str(element).lower():
            element.decompose()
        elif element.get(key):
            element[key] = f"{chapter.parent.as_uri()}/{element[key]}"
    title = head.title.string = articles[0].h1.get_text().rstrip("#")
    listed = "".join(
        f"<p><a href='#{a['id']}'>{a.h1.get_text().rstrip('#')}<span></span></a></p>"
        for a in articles[1:]
    )
    front = f"<h1 class='title-page'>{title}</h1><div class='page contents'><h2>Contents</h2>{listed}</div>"
    body = f"<style>{STYLE}</style><div class='bd-content'>{front}{''.join(map(str, articles))}</div>"
    return f"<!DOCTYPE html><html lang='en' data-theme='light'>{head}<body>{body}</body></html>"


def print_to(page, output: Path) -> None:
    page.pdf(
        path=output,
        format="A4",
        margin={"top": "18mm", "bottom": "20mm", "left": "18mm", "right": "18mm"},
        print_background=True,
        outline=True,
        tagged=True,
        display_header_footer=True,
        header_template="<span></span>",
        footer_template="<div style='font-size: 9px; margin: auto' class='pageNumber'></div>",
    )


def first_pages(output: Path) -> list[int]:
    """Return the printed page on which each entry of the contents starts."""
    pdf = PdfReader(output)
    places = {name.lstrip("/"): to for name, to in pdf.named_destinations.items()}
    return [
        pdf.get_destination_page_number(places[anchor(page)]) + 1
        for page in pages()[1:]
    ]


def main(output: Path) -> None:
    if not (HTML / "index.html").exists():
        sys.exit("Build the book first: make book")
    browser_path, source = find_browser(), ROOT / "_build/print.html"
    source.write_text(whole_book(), encoding="utf-8")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser_path).new_page(
            viewport={"width": 700, "height": 900}
        )
        page.emulate_media(
            media="screen"
        )  # the theme's print rules are for single pages
        page.goto(source.as_uri(), timeout=300_000)
        page.evaluate(
            "MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)"
        )
        if page.locator(".math:not(:has(mjx-container)), mjx-merror").count():
            sys.exit("Some formulas were not typeset.")
        print_to(page, output)  # only a first printing tells the page numbers
        page.locator(".contents span").evaluate_all(
            "(spans, numbers) => spans.forEach((span, k) => span.textContent = numbers[k])",
            first_pages(output),
        )
        print_to(page, output)
    print(f"Wrote {output}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "_build/sysrel.pdf")
