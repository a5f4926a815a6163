"""Quantities against MeasEval's, with quantulum3 beside us; and stripped articles against their own markup."""

import warnings
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from spacy.tokens import Doc

from scripts.corpora import Corpora
from scripts.runner import Rows, Scores, preset
from scripts.tally import Range, Tally, overlap


def measure(corpora: Corpora) -> Rows:
    paragraphs = list(corpora.quantities())
    yield "quantities", _against_gold(_ours, paragraphs)
    yield "quantities in stripped articles", _when_stripped(corpora.articles("stm"))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from quantulum3 import parser

        # It gives no unit as written.
        scores = _against_gold(lambda text: dict.fromkeys(found.span for found in parser.parse(text)), paragraphs)
    yield "quantulum3", {name: scores[name] for name in ("exact", "overlap")}


def _ours(text: str) -> dict[Range, str | None]:
    doc = preset("fast")(text)
    return {(span.start_char, span.end_char): span._.quantity.unit_text for span in doc.spans["quantities"]}


def _against_gold(find: Callable[[str], dict[Range, str | None]], gold: list[tuple[str, dict[Range, str]]]) -> Scores:
    """F1 of exact and of overlapping ranges, and the share of units found as written."""
    exact, overlapping, units = Tally(), Tally(), Counter[bool]()
    for text, wanted in gold:
        found = find(text)
        exact.add(set(found), set(wanted))
        overlapping.add_overlapping(found, wanted)
        units.update(
            any(overlap(at, where) and written == unit for at, written in found.items())
            for where, unit in wanted.items()
            if unit
        )
    return {"exact": exact.f1, "overlap": overlapping.f1, "units": units[True] / units.total()}


def _when_stripped(articles: list[Path]) -> Scores:
    """Of the quantities with a unit and a superscript, the shares that the bare text gives alike, and otherwise."""
    nlp, outcomes = preset("fast"), Counter[str]()
    for path in articles:
        marked = nlp(path.read_text("utf8"))
        stripped = _readings(nlp(nlp.tokenizer(marked.text, format="plain")))
        raised = [start for start, _, style in marked._.styles if style == "sup"]
        for where, reading in _readings(marked).items():
            if reading[1] and any(where[0] <= start < where[1] for start in raised):
                near = [other for at, other in stripped.items() if overlap(at, where)]
                outcomes["same" if near == [reading] else "different" if near else "left out"] += 1
    return {outcome: outcomes[outcome] / outcomes.total() for outcome in ("same", "left out", "different")}


def _readings(doc: Doc) -> dict[Range, tuple[tuple[float, ...], str | None]]:
    spans = doc.spans["quantities"]
    return {(span.start_char, span.end_char): (span._.quantity.values, span._.quantity.unit) for span in spans}
