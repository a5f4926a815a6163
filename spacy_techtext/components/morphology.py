"""English word lists and inflection rules, from spacy-lookups-data."""

import gzip
import json
from importlib.resources import files
from typing import Any


def english_table(name: str) -> Any:
    """One of the English tables, as plain data. spaCy's own loader would hash every key, which is slow."""
    return json.loads(gzip.decompress((files("spacy_lookups_data") / "data" / f"en_{name}.json.gz").read_bytes()))
