"""Short forms and their long forms against Ab3P's annotated MEDLINE abstracts, one record in each ab3p/*.txt."""

import re
from collections.abc import Callable, Iterable

from scripts.corpora import Corpora
from scripts.runner import Rows, Scores, preset
from scripts.tally import Tally

_PAIR = re.compile(r"^  ([^|\n]+)\|([^|\n]+)", re.MULTILINE)
_SET_ASIDE = re.compile(r"^//\*\s*([^|\n]+)\|", re.MULTILINE)
_ANNOTATION = re.compile(r"//|  .*\|")


def measure(corpora: Corpora) -> Rows:
    yield "definitions", _scores(corpora, _ours)
    from abbreviations.schwartz_hearst import extract_abbreviation_definition_pairs as extract

    # It wants one sentence a line.
    def theirs(text: str) -> Iterable[tuple[str, str]]:
        return extract(doc_text="\n".join(sentence.text for sentence in preset("fast")(text).sents)).items()

    yield "abbreviations (Schwartz-Hearst)", _scores(corpora, theirs)


def _ours(text: str) -> list[tuple[str, str]]:
    nlp = preset("fast")
    doc = nlp(nlp.tokenizer(text, format="plain"))
    return [(span.text, span._.expansion.text) for span in doc.spans["abbreviations"]]


def _scores(corpora: Corpora, find: Callable[[str], Iterable[tuple[str, str]]]) -> Scores:
    """Precision and F1 of exact pairs. Short forms that the annotators set aside in comments do not count."""
    tally = Tally()
    for path in corpora.files("ab3p", "*.txt"):
        record = path.read_text("utf8")
        pairs = _PAIR.findall(record)
        aside = {short.strip() for short in _SET_ASIDE.findall(record)} - {short for short, _ in pairs}
        title, *rest = (line.strip() for line in record.split("\n") if line.strip() and not _ANNOTATION.match(line))
        found = {_pair(short, long) for short, long in find(f"{title}\n\n{' '.join(rest)}") if short not in aside}
        tally.add(found, {_pair(*pair) for pair in pairs})
    return {"precision": tally.right / max(tally.found, 1), "pairs": tally.f1}


def _pair(short: str, long: str) -> tuple[str, str]:
    """A use in the plural or the singular belongs to the same pair."""
    return short.removesuffix("s"), long.strip().lower()
