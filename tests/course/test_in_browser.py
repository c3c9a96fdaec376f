"""The book and JupyterLab in a real browser, on files and on loopback."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from book.site import write_site
from prioq_sym import Verdict
from prioq_sym.proof.reading.catalogue import catalogue, claims_of

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
TOUR = Path(__file__).parents[2] / "notebooks" / "01-tour.ipynb"
PATIENCE_MS = 180_000
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="needs Chromium")


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_page(viewport={"width": 1200, "height": 900})
        page.set_default_timeout(PATIENCE_MS)
        yield page
        browser.close()


def test_the_book_typesets_every_lecture_and_claim(page, tmp_path):
    """Every statement is typeset; one erratum is also checked, for its counterexample."""
    claims = claims_of(catalogue())
    erratum = next(claim for claim in claims if claim.expected == "refuted").check()
    verdicts = [erratum if c.id == erratum.claim.id else Verdict("undecided", c.describe()) for c in claims]
    write_site(tmp_path, verdicts)

    shown = 0
    for path in sorted(set(tmp_path.glob("*.html")) - {tmp_path / "index.html"}):
        page.goto(path.as_uri())
        page.evaluate("MathJax.startup.promise.then(() => true)")
        faults = page.locator("[data-mjx-error], [data-mml-node=mtext][fill=red]")
        assert [fault.evaluate("node => node.outerHTML.slice(0, 300)") for fault in faults.all()] == [], (
            path.name
        )
        prose = page.evaluate(
            "() => { document.querySelectorAll('pre, code, mjx-container').forEach(node => node.remove());"
            " return document.body.textContent }"
        )
        assert not re.findall(r"\\[a-zA-Z]{3,}.{0,30}|\$.{0,30}", prose), f"raw LaTeX in {path.name}"
        shown += page.locator(".claim").count() if path.stem != "errata" else 0
        for target in re.findall(r'href="([\w-]+\.html)"', path.read_text()):
            assert (tmp_path / target).exists()
    assert shown == len(claims)
    page.goto((tmp_path / "errata.html").as_uri())
    page.evaluate("MathJax.startup.promise.then(() => true)")
    assert page.locator(".refuted .statement mjx-container > svg").first.is_visible()
    assert erratum.left in page.locator(".refuted").text_content()


@pytest.fixture
def lab_address(tmp_path):
    shutil.copy(TOUR, tmp_path)
    token, log = secrets.token_hex(16), tmp_path / "lab.log"
    folders = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        f"--IdentityProvider.token={token}",
        # These three would otherwise ask the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    with log.open("w") as stream:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | folders, stdout=stream, stderr=stream
        )
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (address := re.search(r"http://127\.0\.0\.1:[1-9]\d*/lab", log.read_text())):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        yield f"{address[0]}/tree/{TOUR.name}?token={token}"
    finally:
        server.terminate()
        server.wait()


def test_in_jupyterlab_mathematics_is_typeset_and_a_slider_redraws_its_figure(page, lab_address):
    # Tall enough that JupyterLab draws every cell.
    page.set_viewport_size({"width": 1200, "height": 6000})
    page.goto(lab_address)
    page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]").wait_for()
    page.locator(".jp-OutputArea mjx-container").first.wait_for()
    assert page.locator("mjx-merror").count() == 0
    assert page.locator(".jp-OutputArea img").count() == 2, "a reader who runs nothing sees both figures"

    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => true)")
    figure = page.locator("img.widget-image")
    expect(figure).to_have_attribute("src", re.compile("blob:"), timeout=PATIENCE_MS)
    source, before = figure.get_attribute("src"), figure.screenshot()
    page.locator(".noUi-handle").press("ArrowRight")
    expect(figure).not_to_have_attribute("src", source, timeout=PATIENCE_MS)
    assert figure.screenshot() != before
