"""The tables of spacy-lookups-data, as plain data.

spaCy's own loader hashes every key and cannot stop early: the English word frequencies take it 3.4 s, and us 1.3 s
for the whole table.
"""

import gzip
import json
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def lookups_table(language: str, name: str) -> Any:
    """A table such as "lemma_index"; empty if the language has none."""
    return json.loads(lookups_bytes(language, name) or "{}")


def lookups_bytes(language: str, name: str, size: int = -1) -> bytes:
    """The first bytes of a table's JSON."""
    spec = find_spec("spacy_lookups_data")  # Importing the package would cost more than finding its folder.
    path = Path(spec.origin).parent / "data" / f"{language}_{name}.json.gz" if spec and spec.origin else None
    if path is None or not path.is_file():
        return b""
    with gzip.open(path) as file:
        return file.read(size)
