"""Short forms and their long forms against Ab3P's annotated MEDLINE abstracts, one record in each ab3p/*.txt."""

import re

from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from scripts.tally import Tally

_PAIR = re.compile(r"^  ([^|\n]+)\|([^|\n]+)", re.MULTILINE)
_SET_ASIDE = re.compile(r"^//\*\s*([^|\n]+)\|", re.MULTILINE)
_ANNOTATION = re.compile(r"//|  .*\|")


def measure(corpora: Corpora) -> Rows:
    """Precision and F1 of exact pairs. Short forms that the annotators set aside in comments do not count."""
    nlp, tally = preset("fast"), Tally()
    for path in corpora.files("ab3p", "*.txt"):
        record = path.read_text("utf8")
        pairs = _PAIR.findall(record)
        aside = {short.strip() for short in _SET_ASIDE.findall(record)} - {short for short, _ in pairs}
        title, *rest = (line.strip() for line in record.split("\n") if line.strip() and not _ANNOTATION.match(line))
        doc = nlp(nlp.tokenizer(f"{title}\n\n{' '.join(rest)}", format="plain"))
        uses = doc.spans["abbreviations"]
        found = {_pair(span.text, span._.expansion.text) for span in uses if span.text not in aside}
        tally.add(found, {_pair(*pair) for pair in pairs})
    yield "definitions", {"precision": tally.right / max(tally.found, 1), "pairs": tally.f1}


def _pair(short: str, long: str) -> tuple[str, str]:
    """A use in the plural or the singular belongs to the same pair."""
    return short.removesuffix("s"), long.strip().lower()
