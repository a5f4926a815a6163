"""A Doc as tables, JSON, CoNLL-U, text, inline XML or a page to look at."""

from spacy_techtext.output.conllu import to_conllu
from spacy_techtext.output.docbin import to_docbin
from spacy_techtext.output.html import to_html
from spacy_techtext.output.parquet import write_parquet
from spacy_techtext.output.records import to_jsonl, to_records
from spacy_techtext.output.summary import to_summary
from spacy_techtext.output.text import to_text
from spacy_techtext.output.xml import strip_xml, to_xml

__all__ = [
    "strip_xml",
    "to_conllu",
    "to_docbin",
    "to_html",
    "to_jsonl",
    "to_records",
    "to_summary",
    "to_text",
    "to_xml",
    "write_parquet",
]
