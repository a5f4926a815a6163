"""Each row of the tables of forms in docs/citations.md, docs/definitions.md and forms.md."""

import re
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


def rows(page, header):
    """The rows under a header. A cell is the list of its code spans, or its text if it has none."""
    texts = [path.read_text("utf8") for path in (DOCS / page, Path(__file__).with_name("forms.md"))]
    tables = [text.split(f"| {header} |\n")[1].split("\n\n")[0] for text in texts]
    lines = [line.strip("|").split("|") for table in tables for line in table.splitlines()[1:]]
    assert lines
    return [
        pytest.param(*(re.findall("`(.+?)`", cell) or cell.strip() for cell in line), id=line[0].strip(" `"))
        for line in lines
    ]


@pytest.mark.parametrize(
    ("text", "written", "keys", "role", "locator"), rows("citations.md", "Text | Span | Keys | Role | Locator")
)
def test_citation(fast, text, written, keys, role, locator):
    doc = fast(*text)
    [span] = doc.spans["citations"]
    citation = span._.citation
    assert ([span.text], list(citation.keys), citation.role) == (written, keys, role)
    assert citation.locator == (locator[0] if locator else None)


@pytest.mark.parametrize(("text", "what"), rows("citations.md", "Not a citation | What it is"))
def test_no_citation(fast, text, what):
    doc = fast(*text)
    assert not list(doc.spans["citations"]), what


@pytest.mark.parametrize(("text", "written", "kind", "keys"), rows("citations.md", "Text | Span | Kind | Keys"))
def test_crossref(fast, text, written, kind, keys):
    doc = fast(*text)
    [span] = doc.spans["crossrefs"]
    assert ([span.text], span.label_, span._.crossref.kind, list(span._.crossref.keys)) == (written, kind, kind, keys)
    assert not [*doc.spans["citations"], *doc.spans["quantities"]]


@pytest.mark.parametrize(("text", "short", "long"), rows("definitions.md", "Text | Short form | Long form"))
def test_definition(fast, text, short, long):
    doc = fast(*text)
    [span] = doc.spans["abbreviations"]
    assert ([span.text], [span._.expansion.text]) == (short, long)
