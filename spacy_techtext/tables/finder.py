"""The step of `techtext_subgrammar` that reads the numbers of a Doc's tables by their headers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from spacy.tokens import Doc

from spacy_techtext.core.datafiles import DataFile
from spacy_techtext.core.index import index_of
from spacy_techtext.core.ranges import Range, RangeSet
from spacy_techtext.core.store import FoundSpan
from spacy_techtext.quantities.reader import QuantityReader
from spacy_techtext.quantities.stored import plain_data
from spacy_techtext.quantities.text import notation_text
from spacy_techtext.reading.tables import GridCell
from spacy_techtext.tables.attributes import tables_of
from spacy_techtext.tables.cells import CellQuantity, TableReading
from spacy_techtext.tables.headers import HeaderReader, TableWords
from spacy_techtext.tables.layout import DocumentText
from spacy_techtext.tables.measurements import measurement_of


class CellQuantityFinder:
    def __init__(self, word_files: Iterable[DataFile], quantities: QuantityReader) -> None:
        self._quantities = quantities
        self._headers = HeaderReader(TableWords(word_files), quantities.read_unit)

    def match(self, doc: Doc, found: list[FoundSpan], taken: Sequence[Range]) -> tuple[list[FoundSpan], list[Any]]:
        """The Doc's quantities with those of its cells read anew, and the cells' measurements as plain data.

        Args:
            found: The quantities as they were read in running text.
            taken: The tokens of citations, cross-references, terms and formulas.
        """
        index, tables = index_of(doc), tables_of(doc)
        quantities, measurements = [], []
        by_cell: dict[GridCell, list[CellQuantity]] = defaultdict(list)
        for span in found:
            start, end = index.starts[span.start], index.ends[span.end - 1]
            if (layout := tables.holding(start, end)) and (cell := layout.cell_at(start)):
                by_cell[cell].append(CellQuantity(start, end, span.value))
            else:
                quantities.append(span)
        read_alone = partial(self._read_alone, tables.layouts[0].document, RangeSet(index.character_ranges(taken)))
        for layout in tables.layouts:
            table = TableReading(layout, self._headers)
            for cell in layout.grid.cells:
                is_own = layout.is_numeric(cell) and tables.holding(cell.start, cell.end) is layout
                if not (is_own or cell in by_cell):
                    continue
                own = table.quantities(cell, by_cell.pop(cell, []), read_alone)
                quantities += [
                    FoundSpan(*index.token_range(start, end), data["kind"], data) for start, end, data in own
                ]
                if own and table.holds_value(cell, own) and (measurement := measurement_of(table, cell, own[0][:2])):
                    measurements.append(tuple(measurement))
        quantities.sort(key=lambda span: span.start)
        apart = [span for at, span in enumerate(quantities) if not at or span.start >= quantities[at - 1].end]
        return apart, measurements

    def _read_alone(self, document: DocumentText, taken: RangeSet, where: Range) -> list[CellQuantity]:
        if taken.overlaps(*where):
            return []
        written, scripts = document.styled(*where)
        text, found = notation_text(written, scripts), []
        for reading in self._quantities.read_alone(text):
            if data := plain_data(reading, text, written):
                start, end = (
                    text.offsets.source_range(reading.start, reading.end)
                    if text.offsets
                    else (reading.start, reading.end)
                )
                data["parts"] = [(first + where[0], after + where[0], *rest) for first, after, *rest in data["parts"]]
                found.append(CellQuantity(start + where[0], end + where[0], data))
        return found
