"""Shares of body paragraphs read whole, of cited entries linked, and of words traced to the source."""

import re
from collections import Counter
from pathlib import Path

from scripts.corpora import Corpora, citation_targets, cited_paragraphs, parse_xml
from scripts.runner import Rows, Scores, preset

_EVERY_NTH_TOKEN = 7
_TAG_OR_SPACE = re.compile(r"<[^>]*>|\s")


def measure(corpora: Corpora) -> Rows:
    for corpus in ("craft", "stm"):
        yield corpus, _scores(corpora.articles(corpus))


def _scores(articles: list[Path]) -> Scores:
    paragraphs, links, offsets = Counter(), Counter(), Counter()
    for path in articles:
        source = path.read_text("utf8")
        doc = preset("fast")(source)
        text = " ".join(doc.text.split())
        paragraphs.update(" ".join(paragraph.split()) in text for paragraph, _ in cited_paragraphs(path))
        linked = {target for span in doc.spans["citations"] for target in span._.citation.targets}
        links.update(target in linked for target in _cited_entries(path))
        for i in range(0, len(doc), _EVERY_NTH_TOKEN):
            if doc[i].is_alpha and doc[i].is_ascii:
                written = _TAG_OR_SPACE.sub("", source[slice(*doc[i : i + 1]._.source_range)])
                offsets[written == doc[i].text or "&" in written] += 1
    shares = {"paragraphs": paragraphs, "links": links, "offsets": offsets}
    return {name: counts[True] / max(counts.total(), 1) for name, counts in shares.items()}


def _cited_entries(path: Path) -> set[str]:
    root = parse_xml(path)
    entries = {entry.get("id") for entry in root.iter("{*}ref", "{*}bib-reference")}
    return {
        target for body in root.iter("{*}body") for link in body.iter() for target in citation_targets(link, entries)
    }
