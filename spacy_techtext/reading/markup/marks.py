"""Collects what the markup says its text means, and resolves its links once all targets are known."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from spacy_techtext.reading.markup.dialect import MarkupDialect, Rule
from spacy_techtext.reading.markup.element import Element
from spacy_techtext.reading.markup.page import Page, Steps
from spacy_techtext.reading.structure import Block, Mark


class _Target(NamedTuple):
    start: int
    end: int
    id: str
    kind: str
    element: Element


class MarkCollector:
    def __init__(self, page: Page, dialect: MarkupDialect, text_of: Callable[[Element], str]) -> None:
        self.ranges: dict[Element, tuple[int, int]] = {}
        self.has_table = False
        self._page = page
        self._dialect = dialect
        self._text_of = text_of
        self._marks: list[Mark] = []
        self._links: list[Mark] = []
        self._targets: list[_Target] = []
        self._in_reference = self._in_editors = self._in_formula = False

    def around(self, element: Element, rule: Rule, steps: Steps) -> Steps:
        outer = self._in_reference, self._in_editors, self._in_formula
        is_entry = rule.layout == "reference" and not self._in_reference
        kind = self._kind(rule)
        self._in_reference |= is_entry
        self._in_editors |= rule.field == "editors"
        self._in_formula |= kind == "formula"
        checkpoint = self._page.writer.checkpoint()
        yield steps
        self._in_reference, self._in_editors, self._in_formula = outer
        start, end = self._page.writer.range_since(checkpoint)
        if start < end:
            self.ranges[element] = start, end
        self.has_table |= rule.table == "row"
        own_id = element.attributes.get("id", "") if "id" in element.written.lower() else ""
        if is_entry:
            self._marks.append(Mark(start, end, "reference", {"id": own_id}))
        elif own_id or rule.target:
            self._targets.append(_Target(start, end, own_id, rule.target, element))
        if kind in ("link", "citation"):
            self._links.append(Mark(start, end, kind, {"targets": " ".join(self._linked_ids(element))}))
        elif kind and start < end:
            attributes = {"expansion": self._expansion(element)} if kind == "abbreviation" else {}
            self._marks.append(Mark(start, end, kind, attributes))

    def finish(self, unmarked_entries: Sequence[Block]) -> list[Mark]:
        """`unmarked_entries` are references only by standing under such a heading."""
        # Inner elements come first, so the first id at an entry's start is its own rather than its list's.
        ids_by_start = {target.start: target.id for target in reversed(self._targets) if target.id}
        self._marks += [
            Mark(b.start, b.end, "reference", {"id": ids_by_start.get(b.start, "")}) for b in unmarked_entries
        ]
        entries = {mark.attributes["id"] for mark in self._marks if mark.kind == "reference"}
        linked = {name for link in self._links for name in link.attributes["targets"].split()}
        marks = [*self._marks, *self._resolved_links(entries), *self._target_marks(linked - entries)]
        return sorted(marks, key=lambda mark: (mark.start, -mark.end, mark.kind != "reference"))

    def _kind(self, rule: Rule) -> str:
        if rule.layout == "label":
            return "label"
        if rule.field and self._in_reference:
            is_editor = rule.field == "editors" or (self._in_editors and rule.field in ("surname", "given-names"))
            return "" if is_editor else rule.field
        return "" if rule.mark == "formula" and self._in_formula else rule.mark

    def _linked_ids(self, element: Element) -> list[str]:
        for name in self._dialect.links:
            ids = element.attributes.get(name, "").split()
            if name == "href":
                ids = [address for address in ids if address.startswith("#")]
            if ids:
                return [address.removeprefix("#") for address in ids]
        return []

    def _expansion(self, element: Element) -> str:
        return self._page.attribute(element, "title") or self._page.attribute(element, "alt")

    def _resolved_links(self, entries: set[str]) -> Iterable[Mark]:
        kinds = {target.id: target.kind or "other" for target in self._targets}
        for start, end, kind, attributes in self._links:
            ids = attributes["targets"].split()
            if kind == "citation" or entries.intersection(ids):
                yield Mark(start, end, "citation", attributes)
            elif ids:
                yield Mark(start, end, "crossref", {**attributes, "kind": kinds.get(ids[0], "")})

    def _target_marks(self, linked: set[str]) -> Iterable[Mark]:
        for start, end, own_id, kind, element in self._targets:
            if (kind or own_id in linked) and ((label := self._label(element)) or own_id):
                yield Mark(start, end, "target", {"id": own_id or label, "kind": kind or "other", "label": label})

    def _label(self, element: Element) -> str:
        for child in element.elements():
            layout = self._dialect.rule(child).layout
            if layout == "label" or child.name == "label":  # Also one that is hidden for repeating a caption.
                return self._text_of(child)
            if layout == "heading" and "n" in child.attributes:
                return self._page.attribute(child, "n")
        return self._page.attribute(element, "n")
