"""Citations against the publishers' own links: found in stripped paragraphs, and linked in stripped articles."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from scripts.corpora import Corpora, cited_paragraphs
from scripts.runner import Rows, Scores, preset
from scripts.tally import Range, Tally, overlap
from spacy_techtext.reading.attributes import structure_of

_GROUP = re.compile(r" ?\[ ?(?P<numbers>\d+(?:[,–-] ?\d+)*) ?\](?P<sign>[.,;:]?)")
# The corpora have few articles in these styles, so groups in square brackets are rewritten in them.
_STYLES = {
    "round brackets": " ({numbers}){sign}",
    "superscripts before the sign": "{numbers}{sign}",
    "superscripts after the sign": "{sign}{numbers}",
}


def measure(corpora: Corpora) -> Rows:
    for corpus in ("craft", "stm"):
        articles = corpora.articles(corpus)
        paragraphs = [paragraph for path in articles for paragraph in cited_paragraphs(path)]
        yield f"citations.{corpus}", {"found": _found(paragraphs), **_linked_when_stripped(articles)}
        if corpus == "craft":
            numbered = [text for text, cited in paragraphs if cited and _GROUP.search(text)]
            for name, style in _STYLES.items():
                yield f"rewritten as {name}", {"found": _found(_rewritten(text, style) for text in numbered)}


def _found(paragraphs: Iterable[tuple[str, list[Range]]]) -> float:
    tally = Tally()
    for text, cited in paragraphs:
        doc = preset("fast")(text)
        tally.add_overlapping([(span.start_char, span.end_char) for span in doc.spans["citations"]], cited)
    return tally.f1


def _rewritten(text: str, style: str) -> tuple[str, list[Range]]:
    written, cited, at = "", [], 0
    for group in _GROUP.finditer(text):
        written += text[at : group.start()]
        citation = style.format(numbers=group["numbers"].replace(" ", ""), sign=group["sign"])
        cited += [(len(written) + n.start(), len(written) + n.end()) for n in re.finditer(r"\d+", citation)]
        written, at = written + citation, group.end()
    return written + text[at:], cited


def _linked_when_stripped(articles: list[Path]) -> Scores:
    """The share of the publisher's links that the bare text gives again, and of its links that the markup confirms."""
    nlp, recalled, right = preset("fast"), Counter[bool](), Counter[bool]()
    for path in articles:
        marked = nlp(path.read_text("utf8"))
        stripped = nlp(nlp.tokenizer(marked.text, format="plain"))
        # Both have the same text, so an entry is known by where it begins.
        places = {name: (entry.span.start_char, entry.span.end_char) for name, entry in marked._.bibliography.items()}
        true_ids = {
            own: next((name for name, (start, end) in places.items() if start <= entry.span.start_char < end), None)
            for own, entry in stripped._.bibliography.items()
        }
        links = [
            ((span.start_char, span.end_char), true_ids[target])
            for span in stripped.spans["citations"]
            for target in span._.citation.targets
        ]
        for start, end, kind, attributes in structure_of(marked).marks:
            for target in attributes["targets"].split() if kind == "citation" else ():
                recalled[any(name == target and overlap(where, (start, end)) for where, name in links)] += 1
        known = [((span.start_char, span.end_char), span._.citation.targets) for span in marked.spans["citations"]]
        right.update(any(name in names and overlap(where, at) for at, names in known) for where, name in links)
    return {"linked": recalled[True] / recalled.total(), "links right": right[True] / max(right.total(), 1)}
