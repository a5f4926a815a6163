"""The headings above each point of a document."""

from spacy_techtext.reading.structure import Section


class Outline:
    def __init__(self) -> None:
        self.sections: list[Section] = []
        self.current = -1
        self.scope = -1  # The section around the innermost sectioning element.
        self._levels: list[int] = []
        self._by_number: dict[str, int] = {}

    def parent_for(self, level: int, number: str = "") -> int:
        """The section that a heading falls under. Without a level or a number, nesting decides."""
        if (numbered := self._by_number.get(number.rstrip(".").rpartition(".")[0])) is not None:
            return numbered
        if not level:
            return self.scope
        parent = self.current
        while parent >= 0 and self._levels[parent] >= level:
            parent = self.sections[parent].parent
        return parent

    def open(self, heading: str, parent: int, level: int, number: str = "") -> None:
        self.current = len(self.sections)
        self.sections.append(Section(heading, parent))
        self._levels.append(level)
        if number:
            self._by_number[number.rstrip(".")] = self.current
