import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

import spacy_techtext

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="session")
def article(science):
    return science(spacy_techtext.read(Path(__file__).parents[2] / "assets/article.xml"))


@pytest.fixture(scope="session")
def scan(preset):
    return preset("ocr")("Tbe valve was opened and the pres-\nsure of the water was rneasured.")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


@pytest.fixture
def show(browser, tmp_path):
    """Open a page, and check afterwards that it asked for nothing and reported no error."""
    page, path, events = browser.new_page(viewport={"width": 1100, "height": 500}), tmp_path / "page.html", []
    page.set_default_timeout(15_000)
    page.on("request", lambda request: events.append(request.url))
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", events.append)

    def open_page(source):
        path.write_text(source, "utf8")
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert events == [path.as_uri()]
