"""Tables as data."""

from collections.abc import Callable
from typing import Any

from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element

TextRange = Callable[[Element], tuple[int, int] | None]


def read_tables(root: Element, dialect: MarkupDialect, text_range: TextRange) -> list[tuple[Any, ...]]:
    """The range of each table's text."""
    tables = (element for element in root.descendants() if dialect.rule(element).table == "table")
    return sorted(filter(None, map(text_range, tables)))
