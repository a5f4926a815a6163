"""Articles as publishers' sites serve them, against a key that was read from each site's own layout.

Each page in the folder `sites` has a JSON file beside it, with the `article`'s text, its `references`, and its
`paragraphs`, each with its `text` and the positions of the references that it `cites`.
"""

import json
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from typing import Any

from rapidfuzz import fuzz, process
from spacy.tokens import Doc

import spacy_techtext
from scripts.corpora import Corpora
from scripts.letters import Letters
from scripts.runner import Rows, Scores, preset
from scripts.tally import Tally, share

_LEAST_SIMILARITY = 60  # Of 100, between an entry and the key's reference.
_EDGE = 30  # The letters at either end by which a block is found in the article.


def measure(corpora: Corpora) -> Rows:
    paths = corpora.files("sites", "*ml")
    nlp, sources = preset("fast"), list(map(spacy_techtext.read, paths))
    keys = [json.loads(path.with_suffix(".json").read_text("utf8")) for path in paths]
    yield "sites", scores(zip(nlp.pipe(sources), keys, strict=True))
    from trafilatura import extract

    # It gives a paragraph a line, and reads no XML.
    pages = [(source, key) for path, source, key in zip(paths, sources, keys, strict=True) if path.suffix == ".html"]
    texts = (((extract(source) or "").replace("\n", "\n\n"), key) for source, key in pages)
    yield "trafilatura, then ours", scores((nlp(nlp.tokenizer(text, format="plain")), key) for text, key in texts)


def scores(pages: Iterable[tuple[Doc, dict[str, Any]]]) -> Scores:
    """Shares of paragraphs read whole and of text that is the article's; F1 of references, and of citation links."""
    whole, clean, entries, links = Counter[bool](), Counter[bool](), Tally(), Tally()
    for doc, key in pages:
        letters, article, positions = Letters(doc.text), Letters(key["article"]).text, _positions(doc, key)
        for block in doc.spans["blocks"]:
            text = Letters(block.text).text
            clean[text[:_EDGE] in article or text[-_EDGE:] in article] += len(text)
        right = len(set(positions.values()))
        entries.add_counts(right, len(doc._.bibliography), right, len(key["references"]))
        citations = [(bisect_left(letters.offsets, s.start_char), s._.citation.targets) for s in doc.spans["citations"]]
        for paragraph in key["paragraphs"]:
            text = Letters(paragraph["text"]).text
            start = letters.text.find(text)
            whole[start >= 0] += 1
            if start >= 0:
                cited = (name for at, names in citations if start <= at < start + len(text) for name in names)
                links.add({positions.get(name, name) for name in cited}, set(paragraph["cites"]))
    return {"paragraphs": share(whole), "clean": share(clean), "entries": entries.f1, "links": links.f1}


def _positions(doc: Doc, key: dict[str, Any]) -> dict[str, int]:
    """The position in the key's list of each entry that is like one of its references."""
    wanted, positions = [Letters(text).text for text in key["references"]], {}
    for name, entry in doc._.bibliography.items():
        text = Letters(entry.span.text).text
        if best := process.extractOne(text, wanted, scorer=fuzz.ratio, score_cutoff=_LEAST_SIMILARITY):
            positions[name] = best[2]
    return positions
