"""The rows and columns of a table, which the blocks alone do not give."""

import re
from collections.abc import Iterator
from itertools import groupby

from spacy_techtext.reading.markup.element import Element

_CELLS = ("td", "th", "entry", "cell", "c")
_ROW_GROUPS = ("thead", "tbody", "tfoot")
_NUMBER = re.compile(r"\d{1,3}$")


def cell_around(element: Element | None) -> Element | None:
    while element is not None and element.name not in _CELLS:
        element = element.parent
    return element


def tables(contents: list[tuple[Element, str]]) -> Iterator[str]:
    """HTML for a run of cells, each with its element in the source. Empty cells are put back, so columns align."""
    for _, table in groupby(contents, lambda content: _table_of(content[0])):
        yield '<div class="grid"><table>'
        for row, cells in groupby(table, lambda content: content[0].parent):
            filled = {cell: "<br>".join(html for _, html in parts) for cell, parts in groupby(cells, lambda c: c[0])}
            siblings = [cell for cell in row.elements() if cell.name in _CELLS] if row else filled
            yield f"<tr>{''.join(_cell(cell, filled.get(cell, '')) for cell in siblings)}</tr>"
        yield "</table></div>"


def _table_of(cell: Element) -> Element | None:
    holder = cell.parent and cell.parent.parent
    return holder.parent if holder and holder.name in _ROW_GROUPS else holder


def _cell(cell: Element, html: str) -> str:
    def number(*names: str) -> int:
        return next((int(found[0]) for name in names if (found := _NUMBER.search(cell.attributes.get(name, "")))), 0)

    # HTML's attributes, TEI's, and those of the CALS tables that Elsevier uses.
    columns = number("colspan", "cols") or number("nameend") - number("namest") + 1
    rows = number("rowspan", "rows") or number("morerows") + 1
    group = cell.parent and cell.parent.parent
    name = "th" if cell.name == "th" or (group and group.name == "thead") else "td"
    spans = "".join(f' {key}="{count}"' for key, count in (("colspan", columns), ("rowspan", rows)) if count > 1)
    return f"<{name}{spans}>{html}</{name}>"
