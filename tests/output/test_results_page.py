"""The page of `techtext find --to html`."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from spacy_techtext.cli.app import app
from spacy_techtext.output import write_parquet

ACTIVE = "&lt;img src=x onerror=\"document.title = 'ran'\"&gt;"
NOTES = {
    "oak": "<p>The plank was 1.1 m long. The beam was 115 cm long.</p>",
    '"><img src=x>': f"<p>The pole was 3 m long {ACTIVE}. It weighed 4 kg.</p>",
}


@pytest.fixture(scope="module")
def results(fast, tmp_path_factory):
    folder = tmp_path_factory.mktemp("facts")
    write_parquet([(fast(text), name) for name, text in NOTES.items()], folder)

    def page(*arguments):
        path = Path(tmp_path_factory.mktemp("page"), "found.html")
        assert CliRunner().invoke(app, ["find", str(folder), *arguments, "-o", str(path)]).exit_code == 0
        return path.read_text("utf8")

    return page


def test_a_bar_of_the_histogram_leads_to_its_rows(show, results):
    page = show(results("--unit", "cm"))
    bars, marks = page.locator(".bar"), page.locator("tbody tr:visible mark")
    assert [bar.get_attribute("aria-label") for bar in bars.all()] == ["110 to 120 cm: 2", "300 to 310 cm: 1"]
    tall, short = (bar.locator("rect").last.bounding_box()["height"] for bar in bars.all())
    assert tall == pytest.approx(2 * short, rel=0.01)
    assert marks.all_inner_texts() == ["1.1 m", "115 cm", "3 m"]
    bars.first.click()
    assert marks.all_inner_texts() == ["1.1 m", "115 cm"]
    page.get_by_role("searchbox").fill("BEAM")
    assert marks.all_inner_texts() == ["115 cm"]
    page.get_by_role("searchbox").fill("")
    bars.last.press("Enter")
    assert marks.all_inner_texts() == ["3 m"]


def test_without_a_unit_the_commonest_dimension_is_drawn(show, results):
    page = show(results())
    assert page.locator("figcaption").inner_text().startswith("3 values in m")
    assert page.locator("tbody tr").count() == 4


def test_the_documents_and_the_users_text_stay_text(show, results):
    page = show(results("--unit", "m", "--words", "<img pole"))
    assert page.title() == '--words "<img pole" --unit m'
    assert "<img src=x onerror=" in page.locator(".sentence").inner_text()
    assert page.locator(".source").inner_text() == '"><img src=x>'
    assert page.locator("img").count() == 0


def test_no_match_is_a_page_that_says_why(show, results):
    assert "--unit eV leaves none" in show(results("--unit", "eV")).locator("main").inner_text()
