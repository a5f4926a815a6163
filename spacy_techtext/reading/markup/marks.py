"""Collects what the markup says its text means, and resolves its links once all targets are known."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from spacy_techtext.reading.markup.dialect import MarkupDialect
from spacy_techtext.reading.markup.element import Element, ElementRule
from spacy_techtext.reading.markup.writer import Steps, TextCopier
from spacy_techtext.reading.structure import Block, Mark

_NAMED_IN_WARNING = 5
_TITLE_WITHIN = 3  # Children.


class _LinkTarget(NamedTuple):
    start: int
    end: int
    id: str
    kind: str
    element: Element


class MarkCollector:
    def __init__(self, copier: TextCopier, dialect: MarkupDialect, text_of: Callable[[Element], str]) -> None:
        self.ranges: dict[Element, tuple[int, int]] = {}
        self.has_table = False
        self._copier = copier
        self._dialect = dialect
        self._text_of = text_of
        self._marks: list[Mark] = []
        self._links: list[Mark] = []
        self._targets: list[_LinkTarget] = []
        self._in_reference = self._in_editors = self._in_formula = self._in_literal = False
        self._step = ""  # The number of the step that is open.
        self._last_steps: dict[Element | None, int] = {}  # By list.
        self._unresolved: dict[str, Element] = {}

    def around(self, element: Element, rule: ElementRule, steps: Steps) -> Steps:
        outer = self._in_reference, self._in_editors, self._in_formula, self._in_literal, self._step
        is_entry = rule.layout == "reference" and not self._in_reference
        is_literal = rule.literal and not (self._in_literal or self._copier.is_verbatim)
        kind = self._kind(rule) if rule.mark or rule.field or rule.layout == "label" else ""
        if kind or is_entry or is_literal or rule.field:
            self._in_reference |= is_entry
            self._in_editors |= rule.field == "editors"
            self._in_formula |= kind == "formula"
            self._in_literal |= bool(is_literal)
            if kind == "step":
                self._step = self._step_number(element)
        checkpoint = self._copier.writer.checkpoint()
        yield steps
        start, end = self._copier.writer.range_since(checkpoint)
        own_id = element.attributes.get("id", "") if is_entry or "id" in element.written.lower() else ""
        if is_entry:
            doi = {"doi": element.attributes["doi"]} if "doi" in element.attributes else {}
            self._marks.append(Mark(start, end, "reference", {"id": own_id, **doi}))
        elif own_id or rule.target:
            self._targets.append(_LinkTarget(start, end, own_id, rule.target, element))
        if kind in ("link", "citation"):
            self._links.append(Mark(start, end, kind, {"targets": " ".join(self._linked_ids(element))}))
        elif kind and start < end:
            self._marks.append(Mark(start, end, kind, self._attributes(kind, element, rule)))
        if start < end:
            self.ranges[element] = start, end
            if is_literal and self._copier.writer.is_in_open_block(start):
                self._marks.append(Mark(start, end, "literal", {"kind": rule.literal}))
            if rule.admonition and (start := self._after_title(element, start)) < end:
                self._marks.append(Mark(start, end, "admonition", {"kind": rule.admonition}))
        if rule.table == "row":
            self.has_table = True
        elif rule.table == "wrapper" and any(child.name in ("tr", "tbody", "row") for child in element.elements()):
            self._dialect.overrule(element, table="table")  # DocBook's <table> wraps a CALS table, or is XHTML's.
        self._in_reference, self._in_editors, self._in_formula, self._in_literal, self._step = outer

    def add_unresolved(self, start: int, end: int, key: str, element: Element) -> None:
        self._marks.append(Mark(start, end, "unresolved", {"key": key}))
        self._unresolved.setdefault(key, element)

    def warn_of_unresolved(self) -> None:
        if self._unresolved:
            line = self._copier.source.count("\n", 0, next(iter(self._unresolved.values())).start) + 1
            keys, left_out = list(self._unresolved)[:_NAMED_IN_WARNING], len(self._unresolved) - _NAMED_IN_WARNING
            names = ", ".join(keys) + f" and {left_out} more" * (left_out > 0)
            warnings.warn(
                f"line {line}: cannot resolve the reference to {names}; its key stands in braces", stacklevel=2
            )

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

    def _kind(self, rule: ElementRule) -> str:
        if rule.layout == "label":
            return "label"
        if rule.layout == "reference":
            return "" if rule.mark == "step" else rule.mark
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

    def _attributes(self, kind: str, element: Element, rule: ElementRule) -> dict[str, str]:
        if kind == "abbreviation":
            return {"expansion": self._copier.attribute(element, "title") or self._copier.attribute(element, "alt")}
        if kind == "step":
            return {"number": self._step}
        return {"notation": "tex"} if kind == "formula" and rule.layout == "tex" else {}

    def _step_number(self, step: Element) -> str:
        """Steps are counted within their list, from its `start`; a nested one is numbered as in 3.1."""
        number = self._last_steps.get(step.parent, 0) + 1
        stated = step.attributes.get("value") or (number == 1 and step.parent and step.parent.attributes.get("start"))
        if stated and stated.isdecimal() and len(stated) < 10:
            number = int(stated)
        self._last_steps[step.parent] = number
        return f"{self._step}.{number}" if self._step else str(number)

    def _after_title(self, element: Element, start: int) -> int:
        """Where the content starts that follows the element's own title, if it has one."""
        for child in element.elements()[:_TITLE_WITHIN]:
            first, after = self.ranges.get(child, (-1, -1))
            if first == start and self._dialect.rule(child).layout in ("heading", "label"):
                return self._copier.writer.next_text(after)
        return start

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
                return self._copier.attribute(child, "n")
        return self._copier.attribute(element, "n")
