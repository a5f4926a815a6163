"""The page around the document: its switches, its tables, its style and its script."""

import base64
import hashlib
from collections import Counter
from functools import cache
from html import escape
from pathlib import Path

from jinja2 import Environment, StrictUndefined, Template
from spacy.tokens import Doc

from spacy_techtext.output import wording
from spacy_techtext.output.html.body import Body
from spacy_techtext.output.html.highlights import SWITCHES, highlights
from spacy_techtext.output.records import to_records
from spacy_techtext.reading.attributes import display_text, structure_of

GENERATOR = '<meta name="generator" content="spacy-techtext">'
_FOLDER = Path(__file__).parent


class Page(str):
    """A whole page, which a notebook shows in a frame of its own."""

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 40em; border: 0; resize: vertical"
        attributes = f'title="Annotated document" sandbox="allow-scripts" style="{style}"'
        return f'<iframe {attributes} srcdoc="{escape(self)}"></iframe>'


def to_html(doc: Doc, doc_id: str = "") -> str:
    """One self-contained page. As the last expression of a notebook's cell, it is shown there."""
    record = to_records(doc, doc_id)
    targets = {mark.attributes.get("id", ""): mark.start for mark in structure_of(doc).marks if mark.kind == "target"}
    found = highlights(record, targets)
    body = Body(doc, found)
    return Page(
        _template().render(
            record=record,
            body=body,
            counts=Counter(highlight.layer for highlight in found),
            quantities=[row for row in record["spans"] if row["quantity"]],
            display=lambda row: display_text(doc, row["start_char"], row["end_char"]),
            lang=doc.lang_,
        )
    )


@cache
def _template() -> Template:
    style, script = ((_FOLDER / name).read_text("utf8") for name in ("page.css", "page.js"))
    # The browser itself then refuses any other script or style, and any request.
    policy = f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; img-src data:"
    constants = {"style": style, "script": script, "policy": policy, "generator": GENERATOR}
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    source = (_FOLDER / "page.html").read_text("utf8")
    return environment.from_string(source, {**constants, "switches": SWITCHES, "wording": wording})


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
