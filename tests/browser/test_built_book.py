"""The built book, opened from disk with the network cut off."""

from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

pytestmark = pytest.mark.browser
ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"], *(chapter["file"] for part in TOC["parts"] for chapter in part["chapters"])]
CHAPTERS = [name for name in PAGES if (ROOT / f"{name}.ipynb").exists()]


@contextmanager
def opened(browser, name, **options):
    """Open a page, and fail if it asks the network for anything or a script breaks."""
    path = ROOT / "_build/html" / f"{name}.html"
    assert path.exists(), "run `make book` first"
    problems = []
    with browser.new_context(offline=True, **options) as context:
        page = context.new_page()
        page.on("request", lambda r: r.url.startswith(("file:", "data:", "blob:")) or problems.append(r.url))
        page.on("requestfailed", lambda r: problems.append(r.url))
        # The theme declares this constant twice, harmlessly.
        page.on("pageerror", lambda e: "THEBE_JS_URL" in str(e) or problems.append(str(e)))
        page.goto(path.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        yield page
    assert problems == []


@pytest.mark.parametrize("name", PAGES)
def test_a_page_reads_offline_on_a_phone(browser, name):
    with opened(browser, name, viewport={"width": 375, "height": 700}) as page:
        assert page.locator("mjx-merror").count() == 0
        # MathJax prints an unknown command in red instead of raising an error.
        assert page.locator("mjx-mtext[style*='red']").count() == 0
        assert page.locator("article .math:not(:has(mjx-container))").count() == 0
        prose = " ".join(page.locator("article p:not(:has(code), .field-list p:has(> strong))").all_inner_texts())
        assert not [mark for mark in ("$", "`", "**", "\\") if mark in prose]
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
        assert page.evaluate("[...document.querySelectorAll('article img')].every(i => i.naturalWidth && i.alt)")
    assert (ROOT / "_build/html" / f"{name}.html").stat().st_size < 3e6


@pytest.mark.parametrize("name", CHAPTERS)
def test_no_formula_is_cut_off_on_a_laptop(browser, name):
    with opened(browser, name, viewport={"width": 1280, "height": 800}) as page:
        hidden = page.locator("div.math mjx-container").evaluate_all(
            "all => all.filter(e => e.scrollWidth > e.clientWidth + 2).map(e => e.parentElement.id)"
        )
        assert hidden == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_every_slider_changes_its_picture_from_the_keyboard(browser, name):
    with opened(browser, name) as page:
        assert page.locator("mjx-container").count() > 0
        explorers = page.locator(".explorer").all()
        assert len(explorers) >= 2
        for explorer in explorers:
            picture = explorer.locator("img")
            for slider in explorer.get_by_role("slider").all():
                assert slider.get_attribute("aria-label")
                before = picture.get_attribute("src"), slider.get_attribute("aria-valuetext")
                there, back = ("ArrowRight", "ArrowLeft")[:: 1 if slider.input_value() == "0" else -1]
                slider.press(there)
                assert picture.get_attribute("src") != before[0]
                assert slider.get_attribute("aria-valuetext") != before[1]
                slider.press(back)
                assert picture.get_attribute("src") == before[0]


def test_dragging_a_slider_changes_what_is_on_the_screen(browser):
    with opened(browser, "book/correlated/series") as page:
        explorer = page.locator(".explorer").first
        before = explorer.locator("img").screenshot()
        slider = explorer.get_by_role("slider")
        slider.drag_to(slider, target_position={"x": 2, "y": 10})
        assert explorer.locator("img").screenshot() != before


CONTRAST = """element => {
    const parts = colour => colour.match(/[\\d.]+/g).map(Number);
    const light = colour => parts(colour).slice(0, 3).reduce(
        (sum, c, i) => sum + [0.2126, 0.7152, 0.0722][i] * ((c / 255 + 0.055) / 1.055) ** 2.4, 0.05);
    let back = element;
    while (parts(getComputedStyle(back).backgroundColor)[3] === 0) back = back.parentElement;
    const [a, b] = [light(getComputedStyle(element).color), light(getComputedStyle(back).backgroundColor)];
    return Math.max(a / b, b / a);
}"""


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_controls_and_tables_are_readable_in_both_themes(browser, theme):
    with opened(browser, "book/correlated/series", color_scheme=theme) as page:
        assert page.locator("html").get_attribute("data-theme") == theme
        for selector in (".explorer label span", ".explorer-readout", ".sysrel td", ".sysrel th", ".sysrel-note"):
            assert page.locator(selector).first.evaluate(CONTRAST) >= 4.5, selector
