"""The fields of references against AnyStyle's gold, in anystyle/*.xml."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

from lxml import etree

from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from scripts.tally import share
from spacy_techtext import Reference

_LIST_SIZE = 10
_YEAR = re.compile(r"(?<!\d)(?:1[5-9]|20)\d\d(?!\d)")


def measure(corpora: Corpora) -> Rows:
    """The shares of years, titles and first authors that are right, in numbered lists."""
    nlp, outcomes = preset("fast"), defaultdict[str, Counter[bool]](Counter)
    references = [reference for path in corpora.files("anystyle", "*.xml") for reference in _references(path)]
    for start in range(0, len(references), _LIST_SIZE):
        numbered = list(enumerate(references[start : start + _LIST_SIZE], 1))
        text = "It is known [1].\n\nReferences\n\n" + "\n".join(f"[{number}] {line}" for number, (line, _) in numbered)
        found = nlp(nlp.tokenizer(text, format="plain"))._.bibliography
        for number, (_, gold) in numbered:
            for field, is_right in _judged(found.get(str(number)), gold):
                outcomes[field][is_right] += 1
    yield "references", {field: share(counts) for field, counts in outcomes.items()}


def _references(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    """Each reference without its label, and its first field of each kind."""
    for sequence in etree.parse(path, etree.XMLParser(resolve_entities=False)).iter("sequence"):
        fields = [(f.tag, " ".join(f.text.split())) for f in sequence if f.text and f.tag != "citation-number"]
        yield " ".join(text for _, text in fields), dict(reversed(fields))


def _judged(entry: Reference | None, gold: dict[str, str]) -> Iterator[tuple[str, bool]]:
    """The first surname must be a part of the gold's first name, and more than an initial."""
    if year := _YEAR.search(gold.get("date", "")):
        yield "year", entry is not None and entry.year == int(year[0])
    if "title" in gold:
        yield "title", entry is not None and _letters(entry.title or "") == _letters(gold["title"])
    if len(first := _letters(re.split(r"[,;&]| and ", gold.get("author", ""))[0])) > 1:
        name = _letters(entry.authors[0]) if entry and entry.authors else ""
        yield "author", len(name) > 1 and name in first


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())
