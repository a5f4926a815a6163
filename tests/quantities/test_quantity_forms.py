"""Each row of the tables of forms in the manual and in forms.md, and each line of readings.txt."""

import re
from pathlib import Path

import pytest
import spacy

PAGE = (Path(__file__).parents[2] / "docs" / "quantities.md").read_text("utf8")
FORMS = PAGE.partition("\n## Forms\n")[2].partition("\n## ")[0]
FORMS += Path(__file__).with_name("forms.md").read_text("utf8")
ROWS = [
    pytest.param("nb" if section.startswith("Norwegian") else "fast", *row, id=row[0])
    for section in FORMS.split("\n### ")
    for row in re.findall(r"^\| `(.+?)` \|(.*?)\| (.+) \|$", section, re.MULTILINE)
]
SAMPLES = [
    line.split(" => ")
    for line in Path(__file__).with_name("readings.txt").read_text("utf8").splitlines()
    if line and not line.startswith("#")
]


def reading(quantity):
    words = [
        quantity.kind != "value" and quantity.kind,
        quantity.symbol,
        quantity.is_difference and "Δ",
        quantity.comparator,
        ", ".join(f"{value:g}" for value in quantity.values),
        quantity.uncertainty and f"± {quantity.uncertainty:g}",
        quantity.tolerance and "[{:g}, {:g}]".format(*quantity.tolerance),
        quantity.unit or (quantity.unit_text and f'"{quantity.unit_text}"'),
    ]
    return " ".join(filter(None, words))


def readings(doc):
    return "; ".join(reading(span._.quantity) for span in doc.spans["quantities"]) or "none"


@pytest.fixture(scope="module")
def blank():
    nlp = spacy.blank("en")
    nlp.add_pipe("techtext_subgrammar")
    return nlp


def test_every_row_is_run():
    assert len(ROWS) == FORMS.count("\n| `") > 0


@pytest.mark.parametrize(("name", "text", "spans", "expected"), ROWS)
def test_form(preset, name, text, spans, expected):
    doc = preset(name)(f"<p>{text}</p>" if "</" in text else text)
    assert readings(doc) == expected
    if expected != "none":
        assert [span.text for span in doc.spans["quantities"]] == (re.findall("`(.+?)`", spans) or [doc.text.strip()])


@pytest.mark.parametrize(
    ("text", "expected"),
    [(row.values[1], row.values[3]) for row in ROWS if row.values[0] == "fast" and "</" not in row.values[1]],
)
def test_form_with_the_tokens_of_spacy(blank, text, expected):
    assert readings(blank(text)) == expected


@pytest.mark.parametrize(("text", "expected"), SAMPLES)
def test_sample(preset, text, expected):
    assert readings(preset("science")(text)) == expected
