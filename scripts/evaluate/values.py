"""Values and units against the annotated articles of grobid-quantities."""

import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pint
from lxml import etree
from spacy.tokens import Span

from scripts.corpora import Corpora
from scripts.runner import Rows, preset
from scripts.tally import Range, Tally, overlap

# The gold's unit names that Pint reads as something else, or that the gold uses for two things.
RENAMED = {"AU": "au", "kD": "kDa", "molarity": "molar", "w/w%": "percent", "°": "degree", "m2": "m^2", "m3": "m^3"}
UNSCORED = {"am", "as", "c", "pH", "ton", "grain", "kG", "U", "S", "MJ", "Gb", "AT/cm", "bpm", "grain.m^-2"}
DIGITS = re.compile(r"[-+]?(\d+|[1-9]\d{0,2}(,\d{3})+)?(\.\d+)?(?<=\d)")


class GoldNumber(NamedTuple):
    """One gold number. `unit` is None where the gold does not settle it."""

    where: Range
    value: float
    unit: str | None


def measure(corpora: Corpora) -> Rows:
    """F1 of overlapping spans; the share of numbers read with value and unit; the share of those found not misread."""
    nlp, spans, verdicts = preset("science"), Tally(), Counter[str]()
    for text, measures, dates, numbers in _paragraphs(corpora.files("grobid", "**/*.tei.xml")):
        doc = nlp(nlp.tokenizer(text, format="plain"))
        quantities = list(doc.spans["quantities"])
        found = [(span.start_char, span.end_char) for span in quantities]
        spans.add_overlapping((at for at in found if not any(overlap(at, date) for date in dates)), measures)
        verdicts.update(_verdict(quantities, number) for number in numbers)
    wrong, found_count = verdicts["wrong_value"] + verdicts["wrong_unit"], verdicts.total() - verdicts["missed"]
    read = verdicts["right"] / verdicts.total()
    yield "values", {"overlap": spans.f1, "read": read, "not wrong": 1 - wrong / max(found_count, 1)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from quantulum3 import parser

        spans = Tally()
        for text, measures, dates, _ in _paragraphs(corpora.files("grobid", "**/*.tei.xml")):
            found = (quantity.span for quantity in parser.parse(text))
            spans.add_overlapping((at for at in found if not any(overlap(at, date) for date in dates)), measures)
    yield "quantulum3", {"overlap": spans.f1}


@cache
def _registry() -> pint.UnitRegistry:
    return pint.UnitRegistry()


def _pint(name: str | None) -> str | None:
    if not name or name in UNSCORED:
        return None
    try:
        return str(_registry().Unit(RENAMED.get(name, name).replace(".", "*")))
    except Exception:  # Pint's parser raises errors of many kinds.
        return None


def _number(text: str) -> float | None:
    """The value of digits, or of a power of ten as GROBID prints it (2.7 × 10 4)."""
    text = text.strip().replace("−", "-")
    if power := re.fullmatch(r"(?:([\d.]+) ?[×x·] ?10 ?|10 |10(?=-))(-?\d\d?)", text):
        return float(f"{power[1] or 1}e{power[2]}")
    return float(text.replace(",", "")) if DIGITS.fullmatch(text) else None


def _amounts(measure: etree._Element, places: dict[etree._Element, Range], text: str) -> Iterator[GoldNumber]:
    """None where the gold has lost a separator or leaves a shared multiplier out; no unit where it cuts a rate."""
    start, end = places[measure]
    nums = measure.findall("{*}num")
    glued = any(places[a][1] == places[b][0] for a, b in pairwise(nums))
    shared = re.search(r"[×x] ?10|illion", text[start : end + 8]) and (len(nums) > 1 or "€" in text[start:end])
    for num in [] if glued or shared else nums:
        units = [*num.itersiblings("{*}measure"), *num.itersiblings("{*}measure", preceding=True)]
        unit = _pint(units[0].get("unit")) if units and not text.startswith((" per ", "/"), end) else None
        if (value := _number(num.text or "")) is not None:
            yield GoldNumber(places[num], value, unit)


def _paragraphs(paths: list[Path]) -> Iterator[tuple[str, list[Range], list[Range], list[GoldNumber]]]:
    """Each paragraph's text, measurements, dates and numbers."""
    for path in paths:
        for paragraph in etree.parse(path, etree.XMLParser(remove_comments=True, resolve_entities=False)).iter("{*}p"):
            text, starts, places = "", {}, {}
            for event, element in etree.iterwalk(paragraph, events=("start", "end")):
                if event == "start":
                    starts[element], text = len(text), text + (element.text or "")
                elif element is not paragraph:
                    places[element], text = (starts[element], len(text)), text + (element.tail or "")
            measures = [m for m in paragraph.findall("{*}measure") if m.find("{*}num") is not None]
            amounts = [amount for measure in measures for amount in _amounts(measure, places, text)]
            yield text, [places[m] for m in measures], [places[d] for d in paragraph.iter("{*}date")], amounts


def _verdict(spans: list[Span], gold: GoldNumber) -> str:
    """One of right, missed, no_unit, wrong_unit and wrong_value."""
    found = [s._.quantity for s in spans if overlap((s.start_char, s.end_char), gold.where)]
    if not found:
        return "missed"
    quantity = found[0]
    written = [*quantity.values, quantity.uncertainty or math.nan]
    has_value = any(math.isclose(value, gold.value, rel_tol=1e-6) for value in written)
    if gold.unit is None or quantity.unit is None:
        return "wrong_value" if not has_value else "no_unit" if gold.unit else "right"
    try:
        zero, *values = (_registry().Quantity(v, quantity.unit).m_as(gold.unit) for v in (0, *written))
    except pint.PintError:
        return "wrong_unit"
    if any(math.isclose(value, gold.value, rel_tol=1e-4, abs_tol=1e-30) for value in (*values[:-1], values[-1] - zero)):
        return "right"
    return "wrong_unit" if has_value else "wrong_value"
