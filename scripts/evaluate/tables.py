"""Tables as data, against lxml's reading of XHTML and CALS tables."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, product
from pathlib import Path

from lxml import etree
from spacy.language import Language
from spacy.tokens import Doc, Span

from scripts.corpora import INLINE, Corpora, parse_xml
from scripts.letters import Letters
from scripts.runner import Rows, Scores, preset
from scripts.tally import share

Slots = dict[tuple[int, int], etree._Element]
NUMBER = re.compile(r"[-−]?\d+(\.\d+)?")
UNITLESS = re.compile(r"[Nn]|[Pp]([ -]?[Vv]alue)?|No\.|df|R2|r")
# Units that mean one thing at the end of a column's header, as in "Depth (cm)".
_SYMBOLS = "% K mm cm km nm µm μm mg kg min eV kDa MPa GPa Hz mV µM μM mM nM ppm mg/L g/L"
UNITS = {unit: unit for unit in _SYMBOLS.split()}
UNITS |= {"°C": "degC", "Å": "angstrom", "m": "meter", "g": "gram", "h": "hour", "days": "day", "years": "year"}
UNITS |= {"mg/mL": "mg/ml", "μg/mL": "ug/ml", "µg/mL": "ug/ml", "μg/ml": "ug/ml", "mg/kg": "mg/kg", "m/s": "m/s"}


def measure(corpora: Corpora) -> Rows:
    for corpus in ("craft", "stm", "renditions"):
        yield f"tables.{corpus}", grids(preset("fast"), corpora.articles(corpus))


def _text(cell: etree._Element) -> str:
    return " ".join("".join(cell.itertext()).split())


def _slots(table: etree._Element) -> Slots:
    """The cell in each row and column. One that spans several stands in each."""
    columns = {
        c.get("colname"): int(c.get("colnum", i + 1)) - 1 for i, c in enumerate(table.iterchildren("{*}colspec"))
    }
    slots: Slots = {}
    for top, row in enumerate(table.iter("{*}tr", "{*}row")):
        at = 0
        for cell in row.iterchildren("{*}td", "{*}th", "{*}entry"):
            free = next(column for column in count(at) if (top, column) not in slots)
            left = columns.get(cell.get("namest") or cell.get("colname"), free)
            at = columns.get(cell.get("nameend"), left + int(cell.get("colspan", 1)) - 1) + 1
            height = int(cell.get("rowspan", 1)) + int(cell.get("morerows", 0))
            slots |= dict.fromkeys(product(range(top, top + height), range(left, at)), cell)
    return slots


def _tables(path: Path) -> Iterator[tuple[str, Slots]]:
    """Each table that has an id and a single grid with a head and no foot."""
    for wrap in parse_xml(path).iter("{*}table-wrap", "{*}table"):
        grids = list(wrap.iter("{*}tgroup")) or list(wrap.iterdescendants("{*}table"))
        is_plain = len(grids) == 1 and grids[0].find("{*}thead") is not None and grids[0].find("{*}tfoot") is None
        if wrap.get("id") and is_plain:
            yield wrap.get("id"), _slots(grids[0])


def _in_head(cell: etree._Element) -> bool:
    return next(cell.iterancestors("{*}thead"), None) is not None


def _reads(doc: Doc, cell: Span | None, value: float, unit: str) -> bool:
    inside = [s._.quantity for s in doc.spans["quantities"] if cell and cell.start <= s.start < cell.end]
    try:
        return len(inside) == 1 and inside[0].unit is not None and math.isclose(inside[0].to(unit)[0], value)
    except (TypeError, ValueError):
        return False


def grids(nlp: Language, articles: list[Path]) -> Scores:
    """Shares of cells in their right place, of numbers that take their header's unit, and of those that take none."""
    cells, units, unitless = Counter[bool](), Counter[bool](), Counter[bool]()
    for path in articles:
        doc = nlp(path.read_text("utf8"))
        found = {span._.table.id: span._.table.rows for span in doc.spans.get("tables", [])}
        with_unit = {span.start for span in doc.spans["quantities"] if span._.quantity.unit}
        for name, slots in _tables(path):
            ours = {(r, c): cell for r, row in enumerate(found.get(name, [])) for c, cell in enumerate(row)}
            headers = {c: _text(cell) for (_, c), cell in sorted(slots.items()) if _in_head(cell) and _text(cell)}
            for place, gold in slots.items():
                cell, text, header = ours.get(place), _text(gold), headers.get(place[1], "")
                if text and all(str(e.tag).rpartition("}")[2] in INLINE for e in gold.iterdescendants()):
                    cells[cell is not None and Letters(cell.text).text == Letters(text).text] += 1
                if NUMBER.fullmatch(text) and not _in_head(gold) and not len(gold):
                    if (written := re.search(r"\(([^()]+)\)$", header)) and written[1] in UNITS:
                        units[_reads(doc, cell, float(text.replace("−", "-")), UNITS[written[1]])] += 1
                    elif UNITLESS.fullmatch(header):
                        unitless[cell is not None and with_unit.isdisjoint(range(cell.start, cell.end))] += 1
    return {"cells": share(cells), "units": share(units), "unitless": share(unitless)}
