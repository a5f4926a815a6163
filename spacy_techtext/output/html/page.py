"""The page around the document: its switches, its tables, its style and its script."""

from collections import Counter
from html import escape
from pathlib import Path

from spacy.tokens import Doc

from spacy_techtext.output.html.body import PageBody
from spacy_techtext.output.html.highlights import SWITCHES, highlights
from spacy_techtext.output.html.templates import page_template
from spacy_techtext.output.tables import to_records
from spacy_techtext.reading.attributes import display_text, structure_of


class NotebookPage(str):
    """A whole page, which a notebook shows in a frame of its own."""

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 40em; border: 0; resize: vertical"
        attributes = f'title="Annotated document" sandbox="allow-scripts" style="{style}"'
        return f'<iframe {attributes} srcdoc="{escape(self)}"></iframe>'


def to_html(doc: Doc, doc_id: str = "") -> str:
    """One self-contained page with the document and its annotations.

    As the last expression of a notebook's cell, it is shown there.

    Args:
        doc: A Doc from any pipeline.
        doc_id: Shown above the text.

    Example:
        >>> to_html(nlp("It took 2 min."), "note").startswith("<!DOCTYPE html>")
        True
    """
    record = to_records(doc, doc_id)
    targets = {mark.attributes.get("id", ""): mark.start for mark in structure_of(doc).marks if mark.kind == "target"}
    found = highlights(record, targets)
    body = PageBody(doc, found, record["cells"])
    return NotebookPage(
        page_template(Path(__file__).with_suffix(".html")).render(
            switches=SWITCHES,
            record=record,
            body=body,
            counts=Counter(highlight.layer for highlight in found),
            quantities=[row for row in record["spans"] if row["quantity"]],
            display=lambda row: display_text(doc, row["start_char"], row["end_char"]),
            lang=doc.lang_,
        )
    )
