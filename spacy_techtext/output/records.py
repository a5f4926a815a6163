"""A Doc's tables as one record, and as a line of JSON."""

import json
import re

from spacy.tokens import Doc

from spacy_techtext.output.tables import SCHEMA_VERSION, rows_of, tables_of
from spacy_techtext.output.values import Row

_UNICODE_LINE_END = re.compile("[\x85\u2028\u2029]")  # JSON allows them, but many readers split lines there.


def to_records(doc: Doc, doc_id: str = "", *, tokens: bool = False) -> Row:
    """The fields of the document's row, and its rows of the other tables under their names."""
    tables = {name: rows_of(columns) for name, columns in tables_of(doc, doc_id, tokens).items()}
    return {"techtext_schema": SCHEMA_VERSION, **tables.pop("documents")[0], **tables}


def to_jsonl(doc: Doc, doc_id: str = "", *, tokens: bool = False) -> str:
    """`to_records` as one line of JSON, with its line end."""
    line = json.dumps(to_records(doc, doc_id, tokens=tokens), ensure_ascii=False, separators=(",", ":"))
    return _UNICODE_LINE_END.sub(lambda found: f"\\u{ord(found[0]):04x}", line) + "\n"
