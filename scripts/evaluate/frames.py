"""The science frames against gold links: measurements on MeasEval, procedures on the syntheses and the protocols.

A found span counts if it overlaps the gold one and is at most 40 characters longer. Each threshold has its own rows.
"""

from collections.abc import Callable, Iterable, Mapping

from spacy.language import Language
from spacy.tokens import Doc, Span

import spacy_techtext
from scripts.corpora import Corpora, Range
from scripts.runner import Rows, Scores
from scripts.tally import Tally, overlap
from scripts.training import frames_gold as gold
from scripts.training.frames_gold import Link
from spacy_techtext.patterns.ranker.links import DEFAULT_THRESHOLD

_THRESHOLDS = (DEFAULT_THRESHOLD, 0.5, 0.7, 0.9)
_SLACK = 40
_SETTINGS = ("temperature", "duration", "speed")
_THINGS = ("material", "medium", "instrument")
_MEASURED = {"material": ["material"], "property": ["property"]}
_DONE = {"operations": ["operation"], "things": ["thing"], "settings": _SETTINGS}


def measure(corpora: Corpora) -> Rows:
    for threshold in _THRESHOLDS:
        nlp = spacy_techtext.load(config={"components.techtext_patterns.threshold": threshold})
        texts = gold.measeval(corpora, "trial" if corpora.split == "dev" else "eval")
        yield f"frames.measeval at {threshold}", _scores(nlp, texts, _measurement_links, _MEASURED)
        for corpus in ("syntheses", "protocols"):
            texts = gold.procedures(corpora, corpus, corpora.split)
            yield f"frames.{corpus} at {threshold}", _scores(nlp, texts, _procedure_links, _DONE)


def _scores(
    nlp: Language,
    texts: Iterable[gold.Annotated],
    links_of: Callable[[Doc], set[Link]],
    groups: Mapping[str, Iterable[str]],
) -> Scores:
    """The F1 of each group of roles, and the precision and recall of all."""
    tallies, whole = {name: Tally() for name in groups}, Tally()
    for doc, links in nlp.pipe(texts, as_tuples=True):
        found = links_of(doc)
        wanted = {link._replace(role="thing") if link.role == "instrument" else link for link in links}
        for name, roles in groups.items():
            ours, theirs = ([link for link in own if link.role in roles] for own in (found, wanted))
            hits = [(f, w) for f in ours for w in theirs if f.role == w.role and all(map(_is_near, f[1:], w[1:]))]
            recalled = len({w for _, w in hits})
            for tally in (tallies[name], whole):
                tally.add_counts(min(len({f for f, _ in hits}), recalled), len(ours), recalled, len(theirs))
    overall = {"precision": whole.right / max(whole.found, 1), "recall": whole.recalled / max(whole.wanted, 1)}
    return {name: tally.f1 for name, tally in tallies.items()} | overall


def _is_near(found: Range, wanted: Range) -> bool:
    return overlap(found, wanted) and found[1] - found[0] <= wanted[1] - wanted[0] + _SLACK


def _range(span: Span) -> Range:
    return span.start_char, span.end_char


def _measurement_links(doc: Doc) -> set[Link]:
    """MeasEval has no procedures: there, a setting measures its procedure's material."""
    stated, implied = set(), set()
    for frame in doc._.frames:
        fillers = [(role, _range(span)) for role in _MEASURED for span in frame.roles.get(role, ())]
        for role in ("quantity", *_SETTINGS):
            for value in frame.roles.get(role, ()):
                if role == "quantity" or any(map(str.isdigit, value.text)):
                    links = stated if role == "quantity" else implied
                    links.update(Link(name, _range(value), filler) for name, filler in fillers)
    return stated | {link for link in implied if not any(overlap(link.anchor, other.anchor) for other in stated)}


def _procedure_links(doc: Doc) -> set[Link]:
    links = set()
    for frame in doc._.frames:
        if frame.type not in ("measurement", "claim"):
            pivot = _range(frame.pivot)
            links.add(Link("operation", pivot, pivot))
            for role in (*_THINGS, *_SETTINGS):
                name = "thing" if role in _THINGS else role
                links.update(Link(name, pivot, _range(span)) for span in frame.roles.get(role, ()))
    return links
