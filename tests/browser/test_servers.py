"""The two servers, started as the Makefile starts them, and the printed book."""

import os
import re
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
import uuid
from contextlib import contextmanager

import pytest
from contents import ROOT
from playwright.sync_api import expect
from pypdf import PdfReader

pytestmark = pytest.mark.browser
PATIENCE = 90_000  # milliseconds; a kernel starts slowly on a busy machine


@contextmanager
def served(what, folder, browser):
    """Yield a page that may reach only the server, and the server's address with its token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    home = {
        f"JUPYTER{name}_DIR": str(folder / name) for name in ("_CONFIG", "_RUNTIME", "LAB_WORKSPACES", "LAB_SETTINGS")
    }
    command = [sys.executable, ROOT / "book/_tools/serve.py", what, "--no-browser", f"--port={port}"]
    if what == "class":
        command += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command,
            stdout=output,
            stderr=output,
            env=os.environ | home | {"SYSREL_CLASSROOM": str(folder / "classroom")},
        )
    try:
        for _ in range(600):
            if (token := re.search(r"token=([0-9a-f]{16,})", log.read_text())) or server.poll() is not None:
                break
            time.sleep(0.2)
        assert token, log.read_text()
        with browser.new_context(viewport={"width": 1400, "height": 1000}) as context:
            context.route(re.compile(rf"^https?://(?!127\.0\.0\.1:{port}/)"), lambda route: route.abort())
            context.set_default_timeout(PATIENCE)
            yield context.new_page(), f"http://127.0.0.1:{port}", token[1]
    finally:
        server.terminate()
        server.wait(60)


def assert_closed_to_strangers(address, path):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(address + path)
    with pytest.raises(OSError):  # a server that listened on every interface would answer here too
        socket.create_connection(("127.0.0.2", int(address.rpartition(":")[2])), 2)


def move_a_slider(page):
    picture = page.locator("img.widget-image").first
    expect(picture).to_have_attribute("src", re.compile("blob:"), timeout=PATIENCE)
    picture.scroll_into_view_if_needed()
    source, before = picture.get_attribute("src"), picture.screenshot()
    page.locator(".widget-slider .noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", source, timeout=PATIENCE)
    page.wait_for_function("image => image.complete", arg=picture.element_handle())
    assert picture.screenshot() != before
    return picture


def test_a_live_slider_in_jupyterlab(browser, tmp_path):
    with served("class", tmp_path, browser) as (page, address, token):
        page.goto(f"{address}/lab/tree/student/03-series.ipynb?token={token}")
        assert_closed_to_strangers(address, "/api/contents")
        page.get_by_text(re.compile(r"Python 3.*\| Idle")).wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        page.get_by_role("heading", name="Takeaways").first.wait_for(state="attached")
        for _ in range(600):  # the notebook draws only the cells in view
            if page.locator("img.widget-image").count():
                break
            page.evaluate(
                "(e = document.querySelector('.jp-WindowedPanel-outer')).scrollTop = (e.scrollTop + 500) % 5000"
            )
            page.wait_for_timeout(250)
        move_a_slider(page)


def test_a_live_slider_in_the_gallery(browser, tmp_path):
    with served("widgets", tmp_path, browser) as (page, address, token):
        page.goto(f"{address}/?token={token}")
        assert_closed_to_strangers(address, f"/api/kernels/{uuid.uuid4()}")
        assert move_a_slider(page).bounding_box()["width"] > 900
        assert page.locator("select option").count() >= 40 and "import" not in page.locator("body").inner_text()
        page.locator("select").select_option(index=4)
        page.get_by_text("The normals are").wait_for()


def test_the_book_prints(tmp_path):
    subprocess.run([sys.executable, ROOT / "book/_tools/pdf.py", tmp_path / "book.pdf"], check=True)
    pdf = (tmp_path / "book.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) > 150 and pdf.count(b"/Subtype /Image") > 100
    assert b"MathJax" in pdf and b"file://" not in pdf
    pages = PdfReader(tmp_path / "book.pdf").pages
    listed = int(re.search(r"Daniels bundles\s*(\d+)", pages[1].extract_text())[1])
    assert pages[listed - 1].extract_text().startswith("13. Daniels bundles")
