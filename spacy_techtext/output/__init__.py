"""A Doc as tables, JSON, CSV, CoNLL-U, text, inline XML or a page to look at."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from spacy_techtext.output.cells import to_csv
    from spacy_techtext.output.html.page import to_html
    from spacy_techtext.output.lines import to_conllu, to_text
    from spacy_techtext.output.parquet import write_parquet
    from spacy_techtext.output.sinks import to_docbin
    from spacy_techtext.output.summary import to_summary
    from spacy_techtext.output.tables import to_jsonl, to_records
    from spacy_techtext.output.xml import strip_xml, to_xml

__all__ = [
    "strip_xml",
    "to_conllu",
    "to_csv",
    "to_docbin",
    "to_html",
    "to_jsonl",
    "to_records",
    "to_summary",
    "to_text",
    "to_xml",
    "write_parquet",
]
# Imported on first use, since `techtext find` needs parts of this package but not spaCy.
_MODULES = {
    "strip_xml": "xml",
    "to_conllu": "lines",
    "to_csv": "cells",
    "to_docbin": "sinks",
    "to_html": "html.page",
    "to_jsonl": "tables",
    "to_records": "tables",
    "to_summary": "summary",
    "to_text": "lines",
    "to_xml": "xml",
    "write_parquet": "parquet",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
