"""One self-contained page that shows a document and its annotations."""

from spacy_techtext.output.html.page import GENERATOR, to_html

__all__ = ["GENERATOR", "to_html"]
