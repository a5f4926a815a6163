"""Title, authors, identifiers and year, from wherever the dialect says they stand."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.renderer import MarkupRenderer

_NOT_IDENTIFIERS = ("skip", "title", "author", "surname", "given-names", "year")
_VALUE_ATTRIBUTES = ("content", "when", "year", "startdate", "date", "datetime")
_BIOC_NAME = re.compile(r"surname:(?P<surname>[^;]*);given-names:(?P<given>[^;]*)")
_YEAR = re.compile(r"(?<!\d)[12]\d{3}")


class MetadataReader:
    def __init__(self, dialect: MarkupDialect, renderer: MarkupRenderer) -> None:
        self._selectors = dialect.metadata
        self._renderer = renderer

    def read(self, root: Element) -> dict[str, Any]:
        by_name = defaultdict(list)
        for element in self._front_matter(root):
            by_name[element.name].append(element)

        def values(key: str) -> list[str]:
            """What the first selector that finds anything finds."""
            for selector in self._selectors.get(key, ()):
                elements = filter(selector.fits, by_name[selector.own.name])
                if found := list(filter(None, map(self._name if key == "author" else self._value, elements))):
                    return found
            return []

        years = [int(year[0]) for value in values("year") if (year := _YEAR.search(value))]
        kinds = [key for key in self._selectors if key not in _NOT_IDENTIFIERS]
        metadata = {
            "title": next(iter(values("title")), None),
            "authors": values("author"),
            "identifiers": {kind: found[0] for kind in kinds if (found := values(kind))},
            "year": min(years, default=None),
        }
        return {key: value for key, value in metadata.items() if value}

    def _front_matter(self, root: Element) -> Iterable[Element]:
        """The elements before the body; a sub-article's or a reference's fields are not the document's."""
        skips = self._selectors.get("skip", [])
        skipped = {selector.own.name for selector in skips}
        waiting = root.elements()[::-1] if self._selectors else []
        while waiting:
            element = waiting.pop()
            if element.name not in skipped or not any(selector.fits(element) for selector in skips):
                yield element
                waiting += element.elements()[::-1]

    def _value(self, element: Element) -> str:
        attributes = (self._renderer.copier.attribute(element, name) for name in _VALUE_ATTRIBUTES)
        return next(filter(None, attributes), "").strip() or self._renderer.text_of(element)

    def _name(self, author: Element) -> str:
        parts = [
            self._value(element)
            for key in ("given-names", "surname")
            for element in author.descendants()
            if any(selector.fits(element) for selector in self._selectors.get(key, ()))
        ]
        name = " ".join(parts) or self._value(author)
        return f"{found['given']} {found['surname']}" if (found := _BIOC_NAME.match(name)) else name
